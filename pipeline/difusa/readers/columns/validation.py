"""One candidate against physics: its unit, whether it is a counter, and what speaks against it."""

import copy
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.notices import Notice, warning
from difusa.core.wording import join_names, option, quote
from difusa.readers.advice import Offer, Unsettled
from difusa.readers.columns.candidates import MAIN, SOLAR, Candidate
from difusa.readers.columns.counters import differenced
from difusa.readers.columns.names import MatchConfidence
from difusa.readers.columns.physics import DARK_AT_NIGHT, GHI_CLEARNESS, Sample, in_range, quantile
from difusa.readers.columns.units import Unit, find_unit, units_of

#: W. An array whose daily peaks lie outside this range is logged in another unit.
_LEAST_PEAK, _MOST_PEAK = 150, 1e10
#: Limits of `Sample.night_share`, above and below which a column is not sunlight as it stands.
_LIT_AT_NIGHT, _NEGATIVE = 0.5, -0.9
#: W/m² or W. A column whose values all lie this close is from a dead or stuck sensor.
_FLAT = 20
#: W/m². Neither a tilted sensor nor a wrong site gives such peaks on many days.
_IMPOSSIBLE_PEAK = 1700
#: Limits of `Sample.size`, chosen on the catalogue's stations. A healthy sensor lies in the first.
HEALTHY_SIZE, _TOO_HIGH, _HUGE, _TINY = (0.45, 1.15), 1.6, 2, 0.003
_DIM_TOTAL, _DIM_PART = 0.33, 0.1
#: Days. Cloud, snow, and winter at an unknown site keep a sensor dim for no longer than these.
_CLOUDY_DAYS, _SNOWY_DAYS, _WINTER_DAYS = 14, 90, 200
#: Daily clearness indices: below an overcast day's, a dull fortnight's best, and above any day's.
_OVERCAST, _DULL, _MOST_CLEARNESS = 0.1, 0.25, 0.93
#: No fixed plane exceeds this daily clearness index, nor this daily mean in W/m² (10.3 kWh/m²).
_TILTED_CLEARNESS, _TILTED_MEAN = 2.0, 430
#: K. The air's median daily range stays below this, even in deserts; a module's does not.
_MOST_DAILY_RANGE = 26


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
    #: Why its values cannot be used in ``unit``, with the units that fit.
    unit_fault: Unsettled | None = None
    notices: list[Notice] = field(default_factory=list)

    @property
    def title(self) -> str:
        """How a message about the column begins."""
        return f"{self.candidate.variable}: column {quote(self.candidate.name)}"

    def converted(self, sample: Sample, unit: Unit | None = None) -> Floats:
        """The sample's values in the canonical unit, if they are in this one or in their own."""
        return (unit or self.unit).convert(self.values, sample.seconds)

    def doubt(self, code: str, text: str) -> None:
        """Add a warning that naming the variable's column settles."""
        variable = self.candidate.variable
        self.notices.append(warning(code, text, variables=[variable], option=f"columns.{variable}"))

    def warn(self, finding: str, unit: Unit | None) -> None:
        """Add a doubt about the unit, with the option that settles it."""
        variable, key = self.candidate.variable, f"units.{self.candidate.variable}"
        fix = f"To settle it, use {option(key, unit.name if unit else 'UNIT')}."
        text = f"{self.title} {finding}. {fix}"
        self.notices.append(warning("unit-doubted", text, variables=[variable], option=key))

    def read_in(self, unit: Unit, finding: str) -> None:
        """Change the unit, with a warning."""
        self.unit = unit
        self.warn(f"{finding}, and is read in {unit.name}", unit)

    def rule_out(self, finding: str, unit: Unit | None, *others: Offer) -> None:
        """Keep the column from being read until its unit is given. ``unit`` is one that fits."""
        key, problem = f"units.{self.candidate.variable}", f"{self.title} {finding}."
        names = join_names(each.name for each in units_of(self.candidate.variable))
        offers = [Offer(f"If it is in {unit.name}, use", {key: unit.name})] if unit else []
        fix = f"{option(key, 'UNIT')} takes {names}, with a factor such as 0.1 in front if need be."
        self.unit_fault = Unsettled(self.candidate.variable, problem, *offers, *others, closing=fix)


def validate(
    candidate: Candidate, rows: pd.DataFrame, sample: Sample, *, unit_given: bool
) -> ValidatedColumn:
    """Test a candidate's values. A unit that the user gave may be ruled out, but never changed."""
    variable = candidate.variable
    columns = [rows[position].to_numpy() for position in candidate.positions]
    if len(columns) > 1 and not candidate.members:
        columns = [np.sum(columns, axis=0)]
    gains = None
    if variable in (*SOLAR, "precipitation"):
        gains = differenced(columns, rows, energy=candidate.energy, rain=variable not in SOLAR)
    some = np.array([column[sample.rows] for column in gains or columns])
    values = some.sum(axis=0) if variable == "power" else some.mean(axis=0)
    unit = candidate.unit or units_of(variable)[0]
    column = ValidatedColumn(candidate, gains or columns, values, unit, counter=bool(gains))
    if candidate.foreign_unit:
        column.rule_out(f"is in {candidate.foreign_unit}, which is not a unit of {variable}", None)
    elif variable in SOLAR:
        _check_solar(column, sample, unit_given)
    elif variable == "temp_air" and not candidate.says_air and _heats_in_sun(column, sample):
        column.fault = "varies more over a day than the air does"
    elif not in_range(variable, values, unit, sample.seconds):
        _check_weather(column, sample, unit_given)
    return column


def _heats_in_sun(column: ValidatedColumn, sample: Sample) -> bool:
    values = column.converted(sample)
    ranges = sample.peaks(values)[0] + sample.peaks(-values)[0]
    return bool(column.candidate.unit) and quantile(ranges, 0.5) > _MOST_DAILY_RANGE


def _check_solar(column: ValidatedColumn, sample: Sample, unit_given: bool) -> None:
    """Check that irradiance or power is dark at night and positive by day, and then its unit."""
    candidate, unit, variable = column.candidate, column.unit, column.candidate.variable
    energy = find_unit(variable, unit.name.replace("W", "Wh").removesuffix("/day"))
    mislabelled = column.counter and candidate.unit and not unit.time_power and not unit_given
    if mislabelled and energy and variable == "power":
        column.read_in(energy, f"is a counter, although labelled {unit.name}")
    values = column.converted(sample)
    night = sample.night_share(column.values * np.sign(unit.scale))
    reversible = night < _NEGATIVE and not unit_given and quantile(-values, 0.99) > _LEAST_PEAK
    if reversible and candidate.confidence > MatchConfidence.VAGUE and sample.follows_sun(-values):
        unit = replace(column.unit, name=f"-1{column.unit.name}", scale=-column.unit.scale)
        column.read_in(unit, "is negative by day")
    elif night > _LIT_AT_NIGHT or night < _NEGATIVE:
        column.fault = "is not near zero at night" if night > 0 else "is mainly negative"
        certain = variable != "power" and candidate.confidence >= MatchConfidence.EXACT
        column.checkable = certain or quantile(values, 0.99) - quantile(values, 0.01) < _FLAT
    elif variable != "power":
        daily = variable == "ghi" and sample.daily and not (unit_given or column.counter)
        if not (daily and _settle_daily_unit(column, sample)):
            _check_irradiance(column, sample, unit_given)
    elif night < -DARK_AT_NIGHT:
        column.fault = "is often well below zero, like a meter with loads behind it"
    else:
        _check_power(column, sample, unit_given)
    if column.counter and not column.unit.time_power:
        column.rule_out(f"is a counter, so its unit cannot be {unit.name}", energy)


def _check_power(column: ValidatedColumn, sample: Sample, unit_given: bool) -> None:
    units, stated = {unit.name: unit for unit in units_of("power")}, column.candidate.unit
    energy = not stated and (column.counter or column.candidate.energy)
    peaks, whole = sample.peaks(column.converted(sample, units["Wh"] if energy else None))
    peak, least = quantile(peaks[whole], 0.9), _LEAST_PEAK / (5 if stated else 1)
    if energy:
        column.read_in(units["kWh" if peak < least else "Wh"], "is an energy with no stated unit")
    elif not unit_given and (peak > _MOST_PEAK or 0 < peak < least):
        likely = units["kW"] if column.unit == units["W"] and peak < least else None
        cause = "it is probably in kW, or else MW" if likely else "its unit is probably another"
        # An outage keeps a plant this low too, and so does snow for some days.
        idle = abs(sample.night_share(column.values)) > DARK_AT_NIGHT
        brief = stated and whole.sum() < _CLOUDY_DAYS and peak < least
        tell = column.warn if idle or brief else column.rule_out
        tell(f"peaks at {peak:.3g} W, so {cause}", likely)


def _settle_daily_unit(column: ValidatedColumn, sample: Sample) -> bool:
    """If daily GHI does not fit the sun, read it in the one unit that does, or rule it out."""
    kt, own = sample.clearness(ghi := column.converted(sample)), column.unit
    dullest = _DULL if len(ghi) >= _CLOUDY_DAYS else _OVERCAST
    if not (sample.site and (kt < dullest or kt > HEALTHY_SIZE[1])):
        return False
    mirrored = copy.copy(sample)
    mirrored.site = replace(sample.site, latitude=-sample.site.latitude)

    def fits(unit: Unit, where: Sample) -> bool:
        values, (low, high) = column.converted(sample, unit), GHI_CLEARNESS
        return low < where.clearness(values) < high and where.clearness(values, 0.5) > _OVERCAST

    # Langleys are too near to W/m² to overrule a label.
    units = [u for u in units_of("ghi", "daily") if "Ly" not in u.name or not column.candidate.unit]
    fitting = [unit for unit in units if fits(unit, sample)]
    unit, finding = fitting[0] if len(fitting) == 1 else None, f"does not fit the sun in {own.name}"
    if 1 < kt < _TILTED_CLEARNESS and quantile(ghi, 0.9) < _TILTED_MEAN:
        tilted = {"columns.poa_global": column.candidate.name}
        column.rule_out(f"{finding} at this latitude", unit, Offer("If it is tilted, use", tilted))
    elif unit and not fits(own, mirrored):  # or else the latitude's sign may be wrong
        column.read_in(unit, finding)
    elif kt > 1:
        column.rule_out(f"{finding} at this latitude", unit)
    return bool(column.notices or column.unit_fault)


def _check_irradiance(column: ValidatedColumn, sample: Sample, unit_given: bool) -> None:
    """Compare the size of the values with the sun's, in their own unit and in the usual others."""
    candidate, variable, own = column.candidate, column.candidate.variable, column.unit
    label = f"is labelled {own.name}, but" if candidate.unit else f"in {own.name}"

    def size(unit: Unit) -> float:
        return sample.size(variable, column.converted(sample, unit))

    found, (peaks, whole_days) = size(own), sample.peaks(column.converted(sample))
    # Cloud can dim a few days, and the direct part for many; without the site, so can winter.
    weeks = whole_days.sum() >= (_CLOUDY_DAYS if sample.site else _WINTER_DAYS)
    total, impossible = variable in MAIN, quantile(peaks, 0.75) > _IMPOSSIBLE_PEAK
    huge, tiny = found > _HUGE and impossible, found < _TINY and (total or weeks)
    dim = found < (_DIM_TOTAL if total else _DIM_PART)
    dark_nights = abs(sample.night_share(column.values)) < DARK_AT_NIGHT
    units = [u for u in units_of(variable, "guesses") if u.time_power or not column.counter]
    fitting = next((u for u in units if HEALTHY_SIZE[0] < size(u) < HEALTHY_SIZE[1]), None)
    if huge and not column.counter and not size(units[0]) > _TOO_HIGH:
        fitting = units[0]  # however dull the days, a wrong label is likelier than a rare unit
    wrong = huge or (column.counter and not own.time_power)
    unstated = not candidate.unit and candidate.confidence != MatchConfidence.DECLARED
    too_dim = dim and (weeks or (total and sample.site and unstated and fitting))
    if fitting and not unit_given and (wrong or (tiny and (sample.site or dark_nights))):
        column.read_in(fitting, f"{label} cannot be an irradiance")
    elif found > _TOO_HIGH or tiny or too_dim:
        causes = [f"its unit may be {fitting.name if fitting else 'another'}"]
        causes += ["the sensor tilted, or the site wrong"] * (found > 1 and not huge)
        finding = f"{label} peaks at {found:.2g} times the sun's irradiance, so {', '.join(causes)}"
        # Else the cause may be the site, or a sensor's fault, which quality control finds.
        days = (
            _CLOUDY_DAYS
            if unstated and candidate.confidence < MatchConfidence.EXACT
            else _SNOWY_DAYS
        )
        ever_dim = dim and variable == "ghi" and sample.site and whole_days.sum() >= days
        too_low = dark_nights and (tiny or (ever_dim and not unit_given))
        if impossible or too_low:
            column.rule_out(finding, fitting)
        else:  # a tilt or a fault is likelier than a wrong label, so no other unit is offered
            column.warn(finding, fitting if unstated else None)
    elif variable == "ghi":
        kt = sample.clearness(column.converted(sample), 0.8)  # not a fault of a few days
        if kt > _MOST_CLEARNESS:
            column.checkable = True  # the site may be wrong, which the check of the clock tells
            column.fault = (
                f"has a daily clearness index over {kt:.2f} on many days, which GHI cannot have. "
                f"If the sensor is tilted, use {option('columns.poa_global', candidate.name)}"
            )


def _check_weather(column: ValidatedColumn, sample: Sample, unit_given: bool) -> None:
    """For values outside a station's range, find the unit that brings them into it."""
    variable, values, seconds = column.candidate.variable, column.values, sample.seconds
    evident, guesses = (
        [unit for unit in units_of(variable, key) if in_range(variable, values, unit, seconds)]
        for key in ("evident", "guesses")
    )
    median, fitting = np.nanmedian(values, keepdims=True), [*evident, *guesses]
    finding = f"lies about {median[0]:.4g}, which is impossible in {column.unit.name}"
    if not fitting:
        column.fault = finding
        column.checkable = in_range(variable, median, column.unit, seconds[:1])
    elif unit_given:
        column.rule_out(finding, fitting[0])
    elif column.candidate.unit or not evident:
        column.read_in(fitting[0], finding)
    else:
        column.unit = fitting[0]
