"""One candidate against physics: its unit, whether it is a counter, and what speaks against it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from difusa.core.wording import option, quote
from difusa.readers.columns import counters
from difusa.readers.columns.candidates import MAIN, SOLAR, Candidate
from difusa.readers.columns.names import MatchConfidence
from difusa.readers.columns.physics import Sample, in_range, quantile
from difusa.readers.columns.units import Unit, find_unit, units_of
from difusa.readers.table import Floats

#: Watts. An array that never gives more is probably logged in another unit.
_LEAST_PEAK = 150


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
    warnings: list[str] = field(default_factory=list)

    def converted(self, sample: Sample, unit: Unit | None = None) -> Floats:
        """The sample's values in the canonical unit, if they are in this one or in their own."""
        return (unit or self.unit).convert(self.values, sample.seconds)

    def warn(self, finding: str, unit: Unit | None) -> None:
        """Add a doubt about the unit, with the option that settles it."""
        variable = self.candidate.variable
        self.warnings.append(
            f"{variable}: column {quote(self.candidate.name)} {finding}. To settle it, use "
            f"{option(f'units.{variable}', unit.name if unit else 'UNIT')}."
        )


def judge(
    candidate: Candidate, rows: pd.DataFrame, sample: Sample, *, unit_given: bool
) -> ValidatedColumn:
    """Test a candidate's values. A unit that the user gave is questioned, but never changed."""
    variable = candidate.variable or "power"
    columns = [rows[position].to_numpy() for position in candidate.positions]
    if not candidate.members:
        columns = [np.sum(columns, axis=0)]
    counter = variable in (*SOLAR, "precipitation") and _difference(columns, rows, candidate)
    some = np.array([column[sample.rows] for column in columns])
    values = some.sum(axis=0) if variable == "power" else some.mean(axis=0)
    unit = candidate.unit or units_of(variable)[0]
    judged = ValidatedColumn(candidate, columns, values, unit, counter)
    if variable in SOLAR:
        night = sample.night_share(judged.values)
        if night > 0.5:
            judged.fault = "is not near zero at night"
        elif night < -0.9 and unit.scale > 0 and candidate.sureness > MatchConfidence.VAGUE:
            judged.warn("is negative by day", Unit(f"-1{unit.name}"))
        elif night < -0.1 and variable == "power" and unit.scale > 0:
            judged.fault = "is often well below zero, as a meter with loads behind it is"
        elif variable == "power":
            _power_unit(judged, sample, unit_given)
        else:
            _irradiance_unit(judged, sample, unit_given)
    elif not in_range(variable, judged.values, unit):
        _weather_unit(judged, unit_given)
    if counter and variable in SOLAR and not judged.unit.time_power:
        energy = find_unit(variable, unit.name.replace("W", "Wh"))
        judged.warn(f"is a counter, so its unit can hardly be {unit.name}", energy)
    return judged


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
        peak > 1e10 or 0 < peak < (_LEAST_PEAK / 5 if stated else _LEAST_PEAK)
    ):
        likely = units["kW"] if judged.unit == units["W"] and peak < _LEAST_PEAK else None
        cause = "it is probably in kW, or else MW" if likely else "its unit is probably another"
        judged.warn(f"peaks at {peak:.3g} W, so {cause}", likely)


def _irradiance_unit(judged: ValidatedColumn, sample: Sample, unit_given: bool) -> None:
    candidate, variable = judged.candidate, judged.candidate.variable

    def size(unit: Unit) -> float:
        return sample.size(variable, judged.converted(sample, unit))

    found, (peaks, whole_days) = size(judged.unit), sample.peaks(judged.converted(sample))
    # Cloud can dim a few days, and the direct part for many; without the site, so can winter.
    weeks, total = whole_days.sum() >= (14 if sample.site else 200), variable in MAIN
    # A tilted sensor or a wrong site can feign twice the sun's irradiance, but not such peaks.
    huge, tiny = found > 2 and quantile(peaks, 0.75) > 1700, found < 0.003 and (total or weeks)
    unitless = judged.counter and not judged.unit.time_power
    dim = found < (0.33 if total else 0.1)
    units = [u for u in units_of(variable, "guesses") if u.time_power or not judged.counter]
    fitting = next((unit for unit in units if 0.45 < size(unit) < 1.15), None)
    if huge and not judged.counter and not size(units[0]) > 1.6:
        fitting = units[0]  # however dull the days, a wrong label is likelier than a rare unit
    unknown = not candidate.unit and candidate.sureness != MatchConfidence.DECLARED
    label = f"is labelled {judged.unit.name}, but" if candidate.unit else f"in {judged.unit.name}"
    if fitting and not unit_given and (huge or unitless or (tiny and sample.site)):
        judged.unit = fitting
        judged.warn(f"{label} cannot be an irradiance, and is read in {fitting.name}", fitting)
    elif (
        found > 1.6 or tiny or (dim and (weeks or (total and sample.site and unknown and fitting)))
    ):
        causes = [f"its unit may be {fitting.name if fitting else 'another'}"]
        causes += ["the sensor tilted, or the site wrong"] * (found > 1 and not huge)
        finding = f"{label} peaks at {found:.2g} times the sun's irradiance, so {', '.join(causes)}"
        judged.warn(finding, fitting)
    elif variable == "ghi" and (kt := sample.clearness(judged.converted(sample))) > 0.93:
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
    elif unit_given:
        judged.warn(f"{typical} in {judged.unit.name}", fitting[0])
    else:
        if stated or not evident:
            finding = f"{typical} in {judged.unit.name}, and is read in {fitting[0].name}"
            judged.warn(finding, fitting[0])
        judged.unit = fitting[0]
