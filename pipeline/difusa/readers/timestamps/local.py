"""A table's local times, with a missing date, month or year taken from its titles or name."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from difusa.core.arrays import Bools, Floats
from difusa.core.errors import DifusaError
from difusa.core.wording import option, quote
from difusa.readers.columns.names import time_part
from difusa.readers.limits import FIRST_YEAR, LAST_YEAR
from difusa.readers.long_tables import device_column, named_like_devices
from difusa.readers.table import NotATable, RawTable
from difusa.readers.timestamps import dates
from difusa.readers.timestamps.parse import (
    DAY,
    counts_hours_from_one,
    full_years,
    numbers,
    parse_timestamps,
)
from difusa.readers.timestamps.roles import TimeColumns

#: A date without a year that jumps by more days than this has crossed New Year.
_NEW_YEAR = 330
#: Dates are in order if this net share of their steps goes one way.
_IN_ORDER = 0.9
_NO_YEAR_BEGINS = int(np.datetime64(str(dates.NO_YEAR), "D").astype(int))


def local_times(table: RawTable, time: TimeColumns, cells: Mapping[int, pa.Array]) -> pd.DataFrame:
    """The result of `parse_timestamps`, with each date complete."""
    columns = {role: cells[place] for role, place in time.positions.items()}
    if counts_hours_from_one(columns):
        columns["hour_from_one"] = columns.pop("hour")
        text = "The hours run from 1 to 24, so hour 1 begins at midnight."
        table.remarks.note("hours-from-one", text)
    if not {"date", "unix", "serial", "day", "day_of_year"} & set(columns):
        return _on_one_day(table, columns)
    year, month = int(table.format.year or table.options.year or 0), table.format.month
    day = table.names[time.positions.get("day_of_year", 0)]
    bare = "day_of_year" in columns and time_part(day) == "day" and not table.format.time
    if bare and not (numbers(columns["day_of_year"]) > 31).any():
        columns["day"] = columns["day_of_year"]
        year, month = _month_of(table, day, year, "year" in columns)
    if month:
        columns["month"] = pa.repeat(str(month), len(columns["day"]))
    rows = parse_timestamps(table.name, columns)
    first = np.fmin(rows["dmy"].to_numpy(), rows["mdy"].to_numpy())
    if _lacks_year(first).mean() <= 0.5:
        return rows
    leap_day = 365 if "day_of_year" in columns and not month else 59
    own = full_years(columns["year"]) if "year" in columns else None
    year = year or (own is None and _year_of(table, time.written(cells, 0), pd.Series(first)))
    for order in dates.ORDERS:
        years = year + _new_years(rows[order]).to_numpy() if own is None else own
        rows[order] = _in_years(rows[order].to_numpy(), years, leap_day)
    again = any(rows[order].max() - rows[order].min() > 366 for order in dates.ORDERS)
    if again and own is None and (device_column(table) or named_like_devices(table)):
        raise DifusaError(
            f"{table.name}: the dates have no year and start again, which may be another year "
            "or another device. Add a column of years, or pick one device with "
            f"{option('where.COLUMN', 'VALUE')}."
        )
    return rows


def _lacks_year(days: Floats) -> Bools:
    return (days >= _NO_YEAR_BEGINS) & (days < _NO_YEAR_BEGINS + 366)


def _in_years(days: Floats, years: Floats, leap_day: int) -> Floats:
    """Move days from `dates.NO_YEAR` to these years. A common year lacks its day ``leap_day``."""
    since_1970, passed = (np.nan_to_num(years) - 1970).astype("M8[Y]"), days - _NO_YEAR_BEGINS
    start, end = (each.astype("M8[D]").astype("f4") for each in (since_1970, since_1970 + 1))
    lacking = 366 - (end - start)
    moved = np.where(lacking * (passed == leap_day) + np.isnan(years), np.nan, start + passed)
    return np.where(_lacks_year(days), moved - lacking * (passed > leap_day), days)


def _new_years(days: pd.Series) -> pd.Series:
    """For dates without a year, in order or in reverse: the New Years since the earliest."""
    steps = days.ffill().diff().fillna(0)
    crossed = (steps < -_NEW_YEAR).astype(int) - (steps > _NEW_YEAR)
    directions = np.sign(steps + 366 * crossed)
    in_order = abs(directions.sum()) >= _IN_ORDER * directions.abs().sum()
    passed = crossed.cumsum() * in_order
    return (passed - passed.min()).clip(upper=LAST_YEAR - FIRST_YEAR)


def _on_one_day(table: RawTable, columns: Mapping[str, pa.Array]) -> pd.DataFrame:
    """Times of day, on the date in the titles or name. A few rows may lie past either midnight."""
    date = pa.repeat(dates.date_in(table.name, table.titles), len(next(iter(columns.values()))))
    rows = parse_timestamps(table.name, {"date": date, **columns})
    seconds = rows["seconds"].dropna()
    midnights = (seconds.diff() < -DAY / 2).cumsum()
    running = seconds + DAY * (midnights - np.round(midnights.median()))
    if running.max() - running.min() <= DAY:
        rows["seconds"] = running
    if dates.date_in("", table.titles):
        table.remarks.note("date-from-title", "The date is taken from the title rows.")
    else:
        table.remarks.warn("date-from-name", "The rows' date is taken from the file's name.")
    return rows


def _month_of(table: RawTable, day: str, year: int, has_years: bool) -> tuple[int, int]:
    """The year and month of a table whose column ``day`` stays below 32."""
    if found := not has_years and dates.month_in(table.name, table.titles):
        table.remarks.note("month-from-title", "The month is taken from the titles or the name.")
        return year or found[0], found[1]
    problem = f"{table.name}: no column gives the month of {quote(day)}"
    fix = f"If one does, use {option('columns.time', 'YEAR+MONTH+DAY+HOUR')}."
    if not (has_years or year or re.search(dates.YEAR, table.name)):
        raise NotATable(f"{problem}. {fix} Otherwise put the month in the file's name, as 2024-01.")
    text = f"{problem}, so it is taken as January. {fix}"
    table.remarks.warn("month-assumed", text, option="columns.time")
    return year, 1


def _year_of(table: RawTable, example: str, days: pd.Series) -> int:
    """The one year in the name of a sheet, or else of its file. CR2000 and SN2019 have none.

    A whole date there may be that of the export, so ``days`` that begin after it are a year older.
    """
    for part in dates.name_parts(table.name):
        if len(years := set(re.findall("(?:(?<![A-Z])|(?<=[A-Z]{3}))" + dates.YEAR, part))) == 1:
            text = "The year is taken from the name of the file or sheet."
            table.remarks.note("year-from-name", text, option="year")
            _, named, _ = dates.parse_date(dates.date_in(part, ())[5:])
            return int(years.pop()) - int(days[_new_years(days) == 0].min() > named + 1)
    raise NotATable(
        f"{table.name}: the year is missing from timestamps such as {quote(example)}. Give it "
        f"with {option('year', 'YEAR')}."
    )
