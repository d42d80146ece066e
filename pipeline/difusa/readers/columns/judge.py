"""One candidate against physics: its unit, whether it is a counter, and what speaks against it."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from difusa.core.notices import Notice, warning
from difusa.core.wording import option, quote
from difusa.readers.columns import counters
from difusa.readers.columns.candidates import MAIN, SOLAR, Candidate
from difusa.readers.columns.daily import daily_unit
from difusa.readers.columns.names import MatchConfidence
from difusa.readers.columns.physics import Sample, in_range, quantile
from difusa.readers.columns.units import Unit, find_unit, units_of
from difusa.readers.table import COLUMN_LEFT_OUT, Floats

#: Watts. An array that never gives more is probably logged in another unit.
_LEAST_PEAK = 150
#: Watts. No plant gives more.
_MOST_PEAK = 1e10
#: Limits of `Sample.night_share`: a column follows the sun within the first, on either side of
#: zero, and cannot above the second.
FOLLOWS_SUN, _LIT_AT_NIGHT = 0.1, 0.5
#: W/m² or W. A column whose values all lie this close is a dead or stuck sensor's.
_FLAT = 20
#: W/m². Neither a tilted sensor nor a wrong site gives such peaks on many days.
_IMPOSSIBLE_PEAK = 1700
#: Limits of `Sample.size`. A sound sensor lies in the range `_SOUND`.
_SOUND, _TOO_HIGH, _HUGE, _TINY = (0.45, 1.15), 1.6, 2, 0.003
_DIM_TOTAL, _DIM_PART = 0.33, 0.1
#: Whole days that cannot all be dim by cloud alone; without a site, by winter; and by snow.
_CLOUDY_DAYS, _WINTER_DAYS, _SNOWY_DAYS = 14, 200, 90
#: The clearest days on Earth have a daily clearness index of about 0.85.
_MOST_CLEARNESS = 0.93


@dataclass
class ValidatedColumn:
    """A candidate with its values, and what they show."""

    candidate: Candidate
    #: For each of its columns, the values per step, still in ``unit``.
    columns: list[Floats]
    #: Their sum for power, or else their mean, in the sample's rows.
    values: Floats
    unit: Unit
    counter: bool
    #: Why this is hardly the variable, as the end of a sentence.
    fault: str = ""
    #: True if quality control will tell the bad values of such a column from its good ones.
    checkable: bool = False
    #: Why its values cannot be used in ``unit``, with the option that settles it.
    unit_fault: Notice | None = None
    notices: list[Notice] = field(default_factory=list)

    def converted(self, sample: Sample, unit: Unit | None = None) -> Floats:
        """The sample's values in the canonical unit, if they are in this one or in their own."""
        return (unit or self.unit).convert(self.values, sample.seconds)

    def warn(self, finding: str, unit: Unit | None) -> None:
        """Add a doubt about the unit, with the option that settles it."""
        self.notices.append(self._about_unit("unit-doubted", finding, unit))

    def rule_out(self, finding: str, unit: Unit | None) -> None:
        """Keep the column from being read until its unit is given."""
        self.unit_fault = self._about_unit(COLUMN_LEFT_OUT, f"{finding}. It is not read", unit)

    def _about_unit(self, code: str, finding: str, unit: Unit | None) -> Notice:
        variable = self.candidate.variable
        key = f"units.{variable}"
        text = (
            f"{variable}: column {quote(self.candidate.name)} {finding}. To settle it, use "
            f"{option(key, unit.name if unit else 'UNIT')}."
        )
        return warning(code, text, variables=[variable], option=key)


def judge(
    candidate: Candidate, rows: pd.DataFrame, sample: Sample, *, unit_given: bool
) -> ValidatedColumn:
    """Test a candidate's values. A unit that the user gave may be ruled out, but never changed."""
    variable = candidate.variable or "power"
    columns = [rows[position].to_numpy() for position in candidate.positions]
    if len(columns) > 1 and not candidate.members:
        columns = [np.sum(columns, axis=0)]
    counter = variable in (*SOLAR, "precipitation") and _difference(columns, rows, candidate)
    some = np.array([column[sample.rows] for column in columns])
    values = some.sum(axis=0) if variable == "power" else some.mean(axis=0)
    unit = candidate.unit or units_of(variable)[0]
    judged = ValidatedColumn(candidate, columns, values, unit, counter)
    if variable in SOLAR:
        _judge_solar(judged, sample, unit_given)
    elif not in_range(variable, judged.values, unit):
        _weather_unit(judged, unit_given)
    return judged


def _judge_solar(judged: ValidatedColumn, sample: Sample, unit_given: bool) -> None:
    candidate, unit = judged.candidate, judged.unit
    variable = candidate.variable or "power"
    if judged.counter and candidate.unit and not unit.time_power and not unit_given:
        energy = find_unit(variable, f"{unit.name}h")
        if energy and variable == "power":
            judged.unit = energy
            judged.warn(f"is a counter, so it is read in {energy.name}, not {unit.name}", energy)
    night = sample.night_share(judged.values * np.sign(unit.scale))
    if night < -0.9 and not unit_given and _has_reversed_sign(judged, sample):
        judged.unit = replace(judged.unit, name=f"-1{judged.unit.name}", scale=-judged.unit.scale)
        judged.warn("is negative by day, and is read with the other sign", judged.unit)
        return
    if night > _LIT_AT_NIGHT or night < -0.9:
        judged.fault = "is not near zero at night" if night > 0 else "is mainly negative"
        values = judged.converted(sample)
        flat = quantile(values, 0.99) - quantile(values, 0.01) < _FLAT
        certain = variable != "power" and candidate.sureness >= MatchConfidence.EXACT
        judged.checkable = flat or certain
    elif night < -FOLLOWS_SUN and variable == "power":
        judged.fault = "is often well below zero, as a meter with loads behind it is"
    elif variable == "power":
        _power_unit(judged, sample, unit_given)
    else:
        _irradiance_unit(judged, sample, unit_given)
    if judged.counter and not judged.unit.time_power:
        energy = find_unit(variable, unit.name.replace("W", "Wh"))
        judged.rule_out(f"is a counter, so its unit cannot be {unit.name}", energy)


def _has_reversed_sign(judged: ValidatedColumn, sample: Sample) -> bool:
    """Whether minus the values follow the sun, and are too large to be a dead sensor's offset."""
    values = -judged.converted(sample)
    return (
        judged.candidate.sureness > MatchConfidence.VAGUE
        and abs(sample.night_share(values)) < FOLLOWS_SUN
        and quantile(values, 0.99) > _LEAST_PEAK
    )


def _difference(columns: list[Floats], rows: pd.DataFrame, candidate: Candidate) -> bool:
    """If most devices' columns are counters, turn them all into values per step."""
    times, steps = rows["time"].to_numpy(), rows["step"].to_numpy()
    codes = rows["device"].cat.codes.to_numpy()
    devices = [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]
    series = [(column, own) for column in columns for own in devices if column[own].any()]
    rain = candidate.variable == "precipitation"
    # The first weeks tell.
    found = [
        counters.is_counter(times[some], column[some], energy=candidate.energy, rain=rain)
        for column, own in series
        for some in [own[np.argmax(column[own] > 0) :][:40_000]]
    ]
    if 2 * sum(found) < max(len(found), 1):
        return False
    for number, column in enumerate(columns):
        columns[number] = np.empty(len(column))
        for own in devices:
            columns[number][own] = counters.per_step(times[own], steps[own], column[own])
    return True


def _power_unit(judged: ValidatedColumn, sample: Sample, unit_given: bool) -> None:
    units, stated = {unit.name: unit for unit in units_of("power")}, judged.candidate.unit
    energy = not stated and (judged.counter or judged.candidate.energy)
    peaks, whole = sample.peaks(judged.converted(sample, units["Wh"] if energy else None))
    peak = quantile(peaks[whole], 0.9)
    if energy:
        judged.unit = units["kWh" if peak < _LEAST_PEAK else "Wh"]
        judged.warn(f"states no unit, and is taken as an energy in {judged.unit.name}", judged.unit)
    elif not unit_given and (
        peak > _MOST_PEAK or 0 < peak < (_LEAST_PEAK / 5 if stated else _LEAST_PEAK)
    ):
        likely = units["kW"] if judged.unit == units["W"] and peak < _LEAST_PEAK else None
        cause = "it is probably in kW, or else MW" if likely else "its unit is probably another"
        # An outage keeps a plant this low too, and so does snow for some days.
        idle = abs(sample.night_share(judged.values)) > FOLLOWS_SUN
        brief = stated and whole.sum() < _CLOUDY_DAYS and peak < _MOST_PEAK
        tell = judged.warn if idle or brief else judged.rule_out
        tell(f"peaks at {peak:.3g} W, so {cause}", likely)


def _irradiance_unit(judged: ValidatedColumn, sample: Sample, unit_given: bool) -> None:
    candidate, variable = judged.candidate, judged.candidate.variable

    guessed = variable == "ghi" and not (unit_given or judged.counter)
    if guessed and (unit := daily_unit(judged.values, judged.unit, sample)):
        judged.warn(f"does not fit the sun in {judged.unit.name}, and is read in {unit.name}", unit)
        judged.unit = unit
        return

    def size(unit: Unit) -> float:
        return sample.size(variable, judged.converted(sample, unit))

    found, (peaks, whole_days) = size(judged.unit), sample.peaks(judged.converted(sample))
    # Cloud can dim a few days, and the direct part for many; without the site, so can winter.
    weeks, total = (
        whole_days.sum() >= (_CLOUDY_DAYS if sample.site else _WINTER_DAYS),
        variable in MAIN,
    )
    impossible = quantile(peaks, 0.75) > _IMPOSSIBLE_PEAK
    huge, tiny = found > _HUGE and impossible, found < _TINY and (total or weeks)
    follows_sun = abs(sample.night_share(judged.values)) < FOLLOWS_SUN
    unitless = judged.counter and not judged.unit.time_power
    dim = found < (_DIM_TOTAL if total else _DIM_PART)
    units = [u for u in units_of(variable, "guesses") if u.time_power or not judged.counter]
    fitting = next((unit for unit in units if _SOUND[0] < size(unit) < _SOUND[1]), None)
    if huge and not judged.counter and not size(units[0]) > _TOO_HIGH:
        fitting = units[0]  # however dull the days, a wrong label is likelier than a rare unit
    unknown = not candidate.unit and candidate.sureness != MatchConfidence.DECLARED
    label = f"is labelled {judged.unit.name}, but" if candidate.unit else f"in {judged.unit.name}"
    if fitting and not unit_given and (huge or unitless or (tiny and (sample.site or follows_sun))):
        judged.unit = fitting
        judged.warn(f"{label} cannot be an irradiance, and is read in {fitting.name}", fitting)
    elif (
        found > _TOO_HIGH
        or tiny
        or (dim and (weeks or (total and sample.site and unknown and fitting)))
    ):
        causes = [f"its unit may be {fitting.name if fitting else 'another'}"]
        causes += ["the sensor tilted, or the site wrong"] * (found > 1 and not huge)
        finding = f"{label} peaks at {found:.2g} times the sun's irradiance, so {', '.join(causes)}"
        # Else the cause may be the site, or a sensor's fault, which quality control finds.
        ever_dim = dim and variable == "ghi" and sample.site and whole_days.sum() >= _SNOWY_DAYS
        too_low = follows_sun and (tiny or (ever_dim and not unit_given))
        (judged.rule_out if impossible or too_low else judged.warn)(finding, fitting)
    elif variable == "ghi" and (kt := sample.clearness(judged.converted(sample))) > _MOST_CLEARNESS:
        judged.checkable = True  # or the site is wrong, which the clock's check tells
        judged.fault = (
            f"has a daily clearness index of up to {kt:.2f}, as the top of the atmosphere has, or "
            f"a tilted sensor, which is named with {option('columns.poa_global', candidate.name)}"
        )


def _weather_unit(judged: ValidatedColumn, unit_given: bool) -> None:
    variable, stated = judged.candidate.variable, judged.candidate.unit
    evident, guesses = (
        [unit for unit in units_of(variable, key) if in_range(variable, judged.values, unit)]
        for key in ("evident", "guesses")
    )
    typical = f"lies about {np.nanmedian(judged.values):.4g}, which is impossible"
    if not (fitting := [*evident, *guesses]):
        judged.fault = typical
        judged.checkable = in_range(variable, np.array([np.nanmedian(judged.values)]), judged.unit)
    elif unit_given:
        judged.rule_out(f"{typical} in {judged.unit.name}", fitting[0])
    else:
        if stated or not evident:
            finding = f"{typical} in {judged.unit.name}, and is read in {fitting[0].name}"
            judged.warn(finding, fitting[0])
        judged.unit = fitting[0]
