"""A year of temperature, wind and the like: from the files, a second source, or the user."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.record import UNITS, Record, require_site
from difusa.solar_resource.filling import SHORT_GAP
from difusa.solar_resource.grid import HOUR
from difusa.solar_resource.periods import MOST_FILLED, local_dates
from difusa.solar_resource.weather_files import gaps
from difusa.solar_resource.weather_files.hours import hourly_means, year_of

#: The weather that a file may carry, and the range outside which a value counts as a gap.
WEATHER_RANGES = {
    "temp_air": (-70, 70),
    "wind_speed": (0, 40),
    "relative_humidity": (0, 110),
    "pressure": (31_000, 120_000),
    "lwd": (40, 700),
}
#: What a second source may give. Pressure and longwave follow the altitude too closely.
LENT = ("temp_air", "wind_speed", "relative_humidity")
#: So many of the nearest other years are searched for a gap's dates: of the station, and of a
#: second source, which may be a typical year with each month from another.
_MAX_OWN_YEARS, _MAXLENT_YEARS = 4, 12
#: Hours in common that give the mean difference of a second source's temperature from the site's.
_MIN_OVERLAP = 20 * 24


@dataclass(frozen=True, eq=False)
class Weather:
    """The variables that are known for most of a year, in every hour of it."""

    data: pd.DataFrame
    #: True where a value was filled in.
    filled: pd.DataFrame
    #: For each variable that is not from the files, a sentence on where it is from.
    provenance: dict[str, str]


def plausible_weather(record: Record) -> Record:
    """The record's weather, with NaN outside the `WEATHER_RANGES`."""
    data = record.data
    columns = {
        name: data[name].where(data[name].between(*limits))
        for name, limits in WEATHER_RANGES.items()
        if name in data
    }
    return record.with_data(pd.DataFrame(columns, data.index, copy=False))


def lends_weather(second: Record) -> bool:
    """Whether a second source has weather, at a step that shows the course of a day."""
    return second.step <= SHORT_GAP * HOUR and any(name in second.data for name in LENT)


def lent_weather(second: Record, years: Sequence[int]) -> pd.DataFrame:
    """A second source's weather in each hour of ``years``, or else on those dates of its others."""
    if not (years and lends_weather(second)):
        return pd.DataFrame()
    second = second.with_data(second.data.filter(LENT))
    return pd.concat(
        _with_other_years(second, year, _own_hours(second, year), _MAXLENT_YEARS) for year in years
    )


def year_of_weather(
    record: Record, lent: pd.DataFrame, constants: Mapping[str, float], year: int, lit: Bools
) -> Weather:
    """The weather in each hour of ``year``, of which those with the sun up are ``lit``.

    A gap gets the first there is of: a line, if it is short; the ``lent`` weather; and the same
    dates of another year. What remains is filled, if the variable has three quarters of the sunlit
    hours. Otherwise the variable gets its constant there, or is left out.
    """
    own = _own_hours(record, year)
    lent = lent.reindex(own.index).dropna(axis="columns", how="all")
    if "temp_air" in own and "temp_air" in lent:
        difference = own["temp_air"] - lent["temp_air"]
        lent["temp_air"] += difference.mean() if difference.count() >= _MIN_OVERLAP else 0
    known = _bridged(own).combine_first(_bridged(lent))
    known = _with_other_years(record, year, known, _MAX_OWN_YEARS)
    known = known.reindex(columns=list(WEATHER_RANGES))
    missing = own.reindex(columns=known.columns).isna()

    data, filled, provenance = {}, {}, {}
    for name in WEATHER_RANGES:
        hours, filled[name] = known[name], missing[name]
        if hours[lit].isna().mean() <= MOST_FILLED:
            data[name] = gaps.fill(hours)
            if name in lent and missing[name][lit].mean() > MOST_FILLED:
                filled[name] = missing[name] & lent[name].isna()
                provenance[name] = f"{name} is from the second source."
        elif name in constants:
            data[name], part = hours.fillna(constants[name]), hours.count() > 0
            filled[name] = missing[name] & hours.notna()
            provenance[name] = (
                f"{name} is a constant of {constants[name]:g} {UNITS[name]} that the user gave"
                + (f", in the {hours.isna().sum()} hours without a value." if part else ".")
            )
    marks = pd.DataFrame({name: filled[name] for name in data}, own.index)
    return Weather(pd.DataFrame(data, own.index), marks, provenance)


def _own_hours(record: Record, year: int) -> pd.DataFrame:
    hours = year_of(HOUR, year, require_site(record))
    near = record.data[hours[0] - 24 * HOUR : hours[-1] + 24 * HOUR]
    return hourly_means(plausible_weather(record.with_data(near)), year)


def _bridged(hours: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {name: gaps.interpolate_short_gaps(hours[name]) for name in hours}, hours.index
    )


def _with_other_years(record: Record, year: int, hours: pd.DataFrame, most: int) -> pd.DataFrame:
    """The hours of ``year``, each gap from the same dates of the nearest year that has them."""

    def dates(table: pd.DataFrame) -> pd.Index:
        local = require_site(record).local_time(pd.DatetimeIndex(table.index))
        return 10_000 * local.month + 100 * local.day + local.hour

    others = set(local_dates(record).year) - {year}
    for other in sorted(others, key=lambda each: (abs(each - year), each))[:most]:
        if hours.filter(record.data.columns).isna().any(axis=None):
            theirs = _own_hours(record, other)
            theirs = theirs.set_axis(dates(theirs)).reindex(dates(hours))
            hours = hours.fillna(theirs.set_axis(hours.index))
    return hours
