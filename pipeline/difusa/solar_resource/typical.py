"""A typical year, whose months come from different years, on the dates of one."""

import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.record import Record
from difusa.readers.limits import FIRST_YEAR, LAST_YEAR
from difusa.solar_resource.periods import local_middles

#: The year that pvlib gives to PVGIS's typical years.
TYPICAL_YEAR = 1990


def as_one_year(record: Record, year: int | None = None) -> Record | None:
    """The record on the same dates of ``year``; None unless it is a typical year.

    That is one with rows from three years or more, in which hardly any date comes twice.
    """
    data, times, year = record.data, record.times, TYPICAL_YEAR if year is None else year
    dates = local_middles(record).normalize()
    days = dates.unique()
    # Where the files are in UTC, a month spills into a day of the next.
    if days.year.nunique() < 3 or days.strftime("%m-%d").duplicated().sum() > 12:
        return None
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise DifusaError(f"--year must lie between {FIRST_YEAR} and {LAST_YEAR}.")
    parts = pd.DataFrame({"year": year, "month": dates.month, "day": dates.day})
    moved = times + (pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce")) - dates)
    kept = moved.notna() & ~moved.duplicated()  # a common year has no 29 February
    return Record(
        data.set_axis(moved.rename("time"))[kept].sort_index(),
        record.step,
        record.instant,
        record.site,
        record.origin,
        record.notices,
    )
