"""One candidate against physics: its unit, whether it is a counter, and what speaks against it."""

import copy
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.wording import join_names, option, quote
from difusa.readers.advice import UNIT_DOUBTED, Offer, Unsettled
from difusa.readers.columns.candidates import MAIN, SOLAR, Candidate
from difusa.readers.columns.counters import differenced
from difusa.readers.columns.names import MatchConfidence
from difusa.readers.columns.physics import DARK_AT_NIGHT, GHI_CLEARNESS, Sample, in_range, quantile
from difusa.readers.columns.units import Unit, find_unit, units_of
from difusa.readers.vocabulary import pattern, words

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
    sample: Sample
    #: For each of its columns, the values per step, still in ``unit``.
    columns: list[Floats]
    #: Their sum for power, or else their mean, in the sample's rows.
    values: Floats
    unit: Unit
    #: A unit that the user gave may be ruled out, but never changed.
    unit_given: bool
    counter: bool
    #: Why this is hardly the variable.
    fault: Unsettled | None = None
    #: True if quality control will tell the bad values of such a column from its good ones.
    checkable: bool = False
    #: Why its values cannot be used in ``unit``, with the units that fit.
    unit_fault: Unsettled | None = None
    #: The warnings that are due if it is read, each with its code.
    doubts: list[tuple[str, Unsettled]] = field(default_factory=list)

    @property
    def variable(self) -> str:
        """What it may hold."""
        return self.candidate.variable

    def converted(self, unit: Unit | None = None) -> Floats:
        """The sample's values in the canonical unit, if they are in this one or in their own."""
        return (unit or self.unit).convert(self.values, self.sample.seconds)

    def problem(self, finding: str, *offers: Offer, closing: str = "") -> Unsettled:
        """A sentence about the column, which ends in ``finding``."""
        text = f"{self.variable}: column {quote(self.candidate.name)} {finding}."
        return Unsettled(self.variable, text, *offers, closing=closing)

    def read_in(self, unit: Unit, finding: str) -> None:
        """Change the unit, with a warning."""
        self.unit, fix = unit, f"To settle it, use {option(f'units.{self.variable}', unit.name)}."
        doubt = self.problem(f"{finding}, and is read in {unit.name}", closing=fix)
        self.doubts.append((UNIT_DOUBTED, doubt))

    def question(self, finding: str, unit: Unit | None, *others: Offer, read: bool = False) -> None:
        """Ask for the unit, offering one that fits. Until then, ``read`` the column or do not."""
        key, names = f"units.{self.variable}", join_names(u.name for u in units_of(self.variable))
        offers = [Offer(f"If it is in {unit.name}, use", {key: unit.name})] if unit else []
        fix = f"{option(key, 'UNIT')} takes {names}, with a factor such as 0.1 in front if need be."
        if read:
            self.doubts.append((UNIT_DOUBTED, self.problem(finding, *offers, closing=fix)))
        else:
            self.unit_fault = self.problem(finding, *offers, *others, closing=fix)

    def if_tilted(self) -> Offer:
        """The offer to read it as a tilted sensor's."""
        return Offer("If the sensor is tilted, use", {"columns.poa_global": self.candidate.name})


def validate(
    candidate: Candidate, rows: pd.DataFrame, sample: Sample, *, unit_given: bool
) -> ValidatedColumn:
    """Test a candidate's values."""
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
    columns, counter = gains or columns, bool(gains)
    column = ValidatedColumn(candidate, sample, columns, values, unit, unit_given, counter)
    if candidate.foreign_unit:
        column.question(f"is in {candidate.foreign_unit}, which is not a unit of {variable}", None)
    elif variable in SOLAR:
        _check_solar(column)
    elif variable == "temp_air" and not candidate.says_air and _heats_in_sun(column):
        column.fault = column.problem("varies more over a day than the air does")
    elif not in_range(variable, values, unit, sample.seconds):
        _check_weather(column)
    return column


def _heats_in_sun(column: ValidatedColumn) -> bool:
    values, sample = column.converted(), column.sample
    ranges = sample.peaks(values)[0] + sample.peaks(-values)[0]
    return bool(column.candidate.unit) and quantile(ranges, 0.5) > _MOST_DAILY_RANGE


def _check_solar(column: ValidatedColumn) -> None:
    """Check that irradiance or power is dark at night and positive by day, and then its unit."""
    candidate, unit, variable = column.candidate, column.unit, column.variable
    sample, may_change = column.sample, not column.unit_given
    energy = find_unit(variable, unit.name.replace("W", "Wh").removesuffix("/day"))
    mislabelled = column.counter and candidate.unit and not unit.time_power and may_change
    if mislabelled and energy and variable == "power":
        column.read_in(energy, f"is a counter, although labelled {unit.name}")
    values = column.converted()
    night = sample.night_share(column.values * np.sign(unit.scale))
    reversible = night < _NEGATIVE and may_change and quantile(-values, 0.99) > _LEAST_PEAK
    if reversible and candidate.confidence > MatchConfidence.VAGUE and sample.follows_sun(-values):
        unit = replace(column.unit, name=f"-1{column.unit.name}", scale=-column.unit.scale)
        column.read_in(unit, "is negative by day")
    elif night > _LIT_AT_NIGHT or night < _NEGATIVE:
        finding = "is not near zero at night" if night > 0 else "is mainly negative"
        column.fault = column.problem(finding)
        certain = variable != "power" and candidate.confidence >= MatchConfidence.EXACT
        column.checkable = certain or quantile(values, 0.99) - quantile(values, 0.01) < _FLAT
    elif variable != "power":
        daily = variable == "ghi" and sample.daily and may_change and not column.counter
        if not (daily and _settle_daily_unit(column)):
            _check_irradiance(column)
    elif night < -DARK_AT_NIGHT:
        column.fault = column.problem("is often well below zero, like a meter with loads behind it")
    else:
        _check_power(column)
    if column.counter and not column.unit.time_power:
        column.question(f"is a counter, so its unit cannot be {unit.name}", energy)


def _check_power(column: ValidatedColumn) -> None:
    units, stated = {unit.name: unit for unit in units_of("power")}, column.candidate.unit
    energy = not stated and (column.counter or column.candidate.energy)
    peaks, whole = column.sample.peaks(column.converted(units["Wh"] if energy else None))
    peak, least = quantile(peaks[whole], 0.9), _LEAST_PEAK / (5 if stated else 1)
    either = pattern("variables", "power", "either").search(words(column.candidate.name))
    if energy and either and not (column.counter or column.sample.seconds.min() >= 3600):
        power, total = ("kW", "kWh") if peak < least else ("W", "Wh")
        other = Offer(f"If in {total}, use", {"units.power": total})
        column.question("states no unit, so it may be a power or an energy", units[power], other)
    elif energy:
        column.read_in(units["kWh" if peak < least else "Wh"], "is an energy with no stated unit")
    elif not column.unit_given and (peak > _MOST_PEAK or 0 < peak < least):
        likely = units["kW"] if column.unit == units["W"] and peak < least else None
        cause = "it is probably in kW, or else MW" if likely else "its unit is probably another"
        # An outage keeps a plant this low too, and so does snow for some days.
        idle = abs(column.sample.night_share(column.values)) > DARK_AT_NIGHT
        brief = stated and whole.sum() < _CLOUDY_DAYS and peak < least
        column.question(f"peaks at {peak:.3g} W, so {cause}", likely, read=bool(idle or brief))


def _settle_daily_unit(column: ValidatedColumn) -> bool:
    """If daily GHI does not fit the sun, read it in the one unit that does, or rule it out."""
    sample, ghi, own = column.sample, column.converted(), column.unit
    kt, dullest = sample.clearness(ghi), _DULL if len(ghi) >= _CLOUDY_DAYS else _OVERCAST
    if not (sample.site and (kt < dullest or kt > HEALTHY_SIZE[1])):
        return False
    mirrored = copy.copy(sample)
    mirrored.site = replace(sample.site, latitude=-sample.site.latitude)

    def fits(unit: Unit, where: Sample) -> bool:
        values, (low, high) = column.converted(unit), GHI_CLEARNESS
        return low < where.clearness(values) < high and where.clearness(values, 0.5) > _OVERCAST

    # Langleys are too near to W/m² to overrule a label.
    units = [u for u in units_of("ghi", "daily") if "Ly" not in u.name or not column.candidate.unit]
    fitting = [unit for unit in units if fits(unit, sample)]
    unit, finding = fitting[0] if len(fitting) == 1 else None, f"does not fit the sun in {own.name}"
    if 1 < kt < _TILTED_CLEARNESS and quantile(ghi, 0.9) < _TILTED_MEAN:
        column.question(f"{finding} at this latitude", unit, column.if_tilted())
    elif unit and not fits(own, mirrored):  # or else the latitude's sign may be wrong
        column.read_in(unit, finding)
    elif kt > 1:
        column.question(f"{finding} at this latitude", unit)
    return bool(column.doubts or column.unit_fault)


def _check_irradiance(column: ValidatedColumn) -> None:
    """Compare the size of the values with the sun's, in their own unit and in the usual others."""
    candidate, variable, own, sample = column.candidate, column.variable, column.unit, column.sample
    label = f"is labelled {own.name}, but" if candidate.unit else f"in {own.name}"

    def size(unit: Unit) -> float:
        return sample.size(variable, column.converted(unit))

    found, (peaks, whole_days) = size(own), sample.peaks(column.converted())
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
    if fitting and not column.unit_given and (wrong or (tiny and (sample.site or dark_nights))):
        column.read_in(fitting, f"{label} cannot be an irradiance")
    elif found > _TOO_HIGH or tiny or too_dim:
        causes = [f"its unit may be {fitting.name if fitting else 'another'}"]
        causes += ["the sensor tilted, or the site wrong"] * (found > 1 and not huge)
        finding = f"{label} peaks at {found:.2g} times the sun's irradiance, so {', '.join(causes)}"
        # Else the cause may be the site, or a sensor's fault, which quality control finds.
        guessed = candidate.confidence < (
            MatchConfidence.EXACT if unstated else MatchConfidence.LIKELY
        )
        long = whole_days.sum() >= (_CLOUDY_DAYS if guessed else _SNOWY_DAYS)
        ever_dim = dim and variable == "ghi" and sample.site and long and not column.unit_given
        refused = impossible or (dark_nights and (tiny or ever_dim))
        # A tilt or a fault is likelier than a wrong label, so no other unit is offered for that.
        column.question(finding, fitting if refused or unstated else None, read=not refused)
    elif variable == "ghi":
        kt = sample.clearness(column.converted(), 0.8)  # not a fault of a few days
        if kt > _MOST_CLEARNESS:
            column.checkable = True  # the site may be wrong, which the check of the clock tells
            finding = f"has a daily clearness index over {kt:.2f} on many days, too high for GHI"
            column.fault = column.problem(finding, column.if_tilted())


def _check_weather(column: ValidatedColumn) -> None:
    """For values outside a station's range, find the unit that brings them into it."""
    variable, values, seconds = column.variable, column.values, column.sample.seconds
    evident, guesses = (
        [unit for unit in units_of(variable, key) if in_range(variable, values, unit, seconds)]
        for key in ("evident", "guesses")
    )
    median, fitting = np.nanmedian(values, keepdims=True), [*evident, *guesses]
    finding = f"lies about {median[0]:.4g}, which is impossible in {column.unit.name}"
    if not fitting:
        column.fault = column.problem(finding)
        column.checkable = in_range(variable, median, column.unit, seconds[:1])
    elif column.unit_given:
        column.question(finding, fitting[0])
    elif column.candidate.unit or not evident:
        column.read_in(fitting[0], finding)
    else:
        column.unit = fitting[0]
