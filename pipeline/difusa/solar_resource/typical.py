"""A typical year, whose months come from different years, on the dates of one."""

import dataclasses

import pandas as pd

from difusa.core.errors import OptionError
from difusa.core.record import Record
from difusa.readers.limits import FIRST_YEAR, LAST_YEAR
from difusa.solar_resource.periods import local_dates, local_middles

#: The year that pvlib gives to PVGIS's typical years.
TYPICAL_YEAR = 1990
#: A month with rows on fewer days is only another's overspill, from a time zone or a clock repair.
_MIN_DAYS = 5
#: Months and years that it takes. Twelve months in a row reach into two years, but never three.
_MIN_MONTHS, _MIN_YEARS = 9, 3


def is_typical(record: Record) -> bool:
    """Whether it has most calendar months, each just once, from three years or more."""
    months = _months_held(record)
    return (
        len(months) >= _MIN_MONTHS
        and months.month.is_unique
        and months.year.nunique() >= _MIN_YEARS
    )


def _months_held(record: Record) -> pd.PeriodIndex:
    days = local_dates(record).to_period("M").value_counts()
    return pd.PeriodIndex(days.index[days >= _MIN_DAYS])


def in_year(dates: pd.DatetimeIndex, year: int) -> pd.DatetimeIndex:
    """The same dates of ``year``; NaT for a 29 February that it lacks."""
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise OptionError("year", f"should lie between {FIRST_YEAR} and {LAST_YEAR}.")
    parts = pd.DataFrame({"year": year, "month": dates.month, "day": dates.day})
    return pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce"))


def moved_times(record: Record, year: int) -> pd.Series:
    """A typical year's timestamps on the dates of ``year``, by the old ones and sorted by the new.

    Where two rows land on one time, a month's own row stays and another's overspill goes.
    """
    dates = local_middles(record).normalize()
    moved = pd.Series(record.times + (in_year(dates, year) - dates), record.times)
    own = dates.to_period("M").isin(_months_held(record))
    return pd.concat([moved[own], moved[~own]]).dropna().drop_duplicates().sort_values()


def at_times(record: Record, moved: pd.Series) -> Record:
    """The record's rows at their `moved_times`."""
    data = record.data.loc[moved.index].set_axis(pd.DatetimeIndex(moved, name="time"))
    return dataclasses.replace(record, data=data, annotations=None, clock_shifts=())
