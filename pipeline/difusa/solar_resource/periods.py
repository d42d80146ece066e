"""Which months and years a record can stand for, and a row for every step of them."""

import dataclasses

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.errors import DifusaError
from difusa.core.record import Record, require_site
from difusa.core.timeseries import nanoseconds, run_sums
from difusa.core.wording import option
from difusa.solar.geometry import sun_geometry

#: The largest share of a year's daylight that may be made up for a weather file.
MOST_FILLED = 0.25
#: The rows that a record's first or last month needs. Fewer may be a time zone's overspill.
_LEAST_ROWS = pd.Timedelta(hours=36)
#: More months than this without a value are a break between two records, and are not filled.
_LONGEST_GAP = 6
_DAY = pd.Timedelta(days=1)


def local_middles(record: Record) -> pd.DatetimeIndex:
    """The middle of each row's interval, in local standard time."""
    return require_site(record).local_time(record.times + record.span / 2)


def in_zone(record: Record, utc_offset: float | None) -> Record:
    """The record with this local standard time, if one is given."""
    if utc_offset is None:
        return record
    site = dataclasses.replace(require_site(record), utc_offset_hours=utc_offset)
    return dataclasses.replace(record, site=site)


def _rows_by_date(record: Record, rows: Bools | slice = slice(None)) -> pd.Series:
    """The number of these rows on each local date that has any."""
    offset, times = require_site(record).standard_offset + record.span / 2, record.times[rows]
    first, last = (times[[0, -1]] + offset).normalize()
    midnights = pd.date_range(first, last + _DAY)
    counts = np.diff(times.searchsorted(midnights - offset))
    return pd.Series(counts, midnights[:-1].tz_localize(None))[counts > 0]


def local_dates(record: Record) -> pd.DatetimeIndex:
    """The dates in local standard time that have a row."""
    return pd.DatetimeIndex(_rows_by_date(record).index)


def dates_with_ghi(record: Record) -> pd.DatetimeIndex:
    """The local dates on which any light was measured."""
    lit = record.data["ghi"].to_numpy() > 0
    return pd.DatetimeIndex(_rows_by_date(record, lit).index)


def months_of(record: Record) -> pd.PeriodIndex:
    """The local months that get a total: from the record's first to its last."""
    by_date = _rows_by_date(record)
    counts = by_date.groupby(pd.DatetimeIndex(by_date.index).to_period("M")).sum()
    held = counts.index[counts >= min(_LEAST_ROWS / record.step, counts.max() / 2)]
    months = pd.period_range(held[0], held[-1], freq="M")
    return months[run_sums(~months.isin(held)) <= _LONGEST_GAP]


def _daylight_covered(record: Record) -> pd.DataFrame:
    """Each year's share of daylight on dates with GHI: its ``own``, and those of ``any`` year."""
    dates, site = dates_with_ghi(record), require_site(record)
    shares = {}
    for year in map(int, dates.year.unique()):
        days = pd.date_range(f"{year:04}-01-01", f"{year:04}-12-31")
        sun = sun_geometry(days.tz_localize("UTC"), pd.Timedelta(days=1), site)
        slope = np.tan(np.radians(site.latitude)) * np.tan(np.radians(sun["declination"]))
        length = np.arccos(np.clip(-slope, -1, 1))
        anywhere = (100 * days.month + days.day).isin(100 * dates.month + dates.day)
        shares[year] = [np.average(has, weights=length) for has in (days.isin(dates), anywhere)]
    return pd.DataFrame.from_dict(shares, orient="index", columns=["own", "any"])


def weather_years(record: Record) -> list[int]:
    """The nearly whole years. Without one, the fullest year, if the others' dates complete it."""
    covered = _daylight_covered(record)
    whole = covered.index[covered["own"] >= 1 - MOST_FILLED].tolist()
    fullest = int(covered["own"].idxmax())
    return whole or [fullest] * bool(covered["any"][fullest] >= 1 - MOST_FILLED)


def chosen_year(record: Record, asked: int | None) -> int:
    """The year for one weather file."""
    covered = _daylight_covered(record)
    listed = ", ".join(map(str, covered.index))
    if covered["any"].max() < 0.5:
        raise DifusaError(
            "A weather file needs a whole year, and the files have GHI on "
            f"{len(dates_with_ghi(record))} days. Give more files, or use "
            f"{option('format', 'csv')}."
        )
    if asked is None and (covered["own"] >= 1 - MOST_FILLED).sum() > 1:
        raise DifusaError(
            f"A weather file holds one year. Choose one of {listed} with {option('year')}."
        )
    if asked is not None and asked not in covered.index:
        raise DifusaError(
            f"The files have no GHI in {asked}. For {option('year')} choose from {listed}."
        )
    year = int(covered["own"].idxmax()) if asked is None else asked
    if (lacking := 1 - covered["any"][year]) > MOST_FILLED:
        raise DifusaError(
            f"{lacking:.0%} of the daylight of {year} has no valid GHI, and at most "
            f"{MOST_FILLED:.0%} can be filled. Give more files, or use {option('format', 'csv')}."
        )
    return year


def on_whole_index(record: Record, months: pd.PeriodIndex) -> Record:
    """The record with an empty row at each step of ``months`` that it lacks."""
    times = _whole_index(record, months)
    if len(times) == len(record.data):
        return record
    # Unlike ``reindex``, this builds no hash table, which is larger than the data.
    rows = times.searchsorted(record.times)
    columns = {name: np.full(len(times), np.nan) for name in record.data}
    for name, column in columns.items():
        column[rows] = record.data[name]
    return record.with_data(pd.DataFrame(columns, times, copy=False))


def _whole_index(record: Record, months: pd.PeriodIndex) -> pd.DatetimeIndex:
    """The record's timestamps, and more at its step wherever it or ``months`` have a gap.

    New rows keep the rhythm of the row before them, so a record off the clock hour stays so.
    """
    site, step, own = require_site(record), record.step.value, nanoseconds(record.times).to_numpy()
    edges = [
        (each.to_timestamp().as_unit("ns") - site.standard_offset - record.span / 2).asi8
        for each in (months.sort_values(), months.sort_values() + 1)
    ]
    parts = [own[own < edges[0][0]]]
    for first, end, following in zip(*edges, [*edges[0][1:], np.iinfo(np.int64).max], strict=True):
        inside, after, beyond = np.searchsorted(own, [first, end, following])
        # The ticks start within a step before the month, in the rhythm of the nearest earlier row.
        anchor = own[max(inside - 1, 0)]
        starts = np.r_[anchor + (first - 1 - anchor) // step * step, own[inside:after]]
        stop = min(own[after], end + 2 * step) if after < len(own) else end + 2 * step
        counts = np.maximum(np.round(np.diff(starts, append=stop) / step).astype(int), 1)
        within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        ticks = np.repeat(starts, counts) + step * within
        parts += [ticks[(ticks >= first) & (ticks < end)], own[after:beyond]]
    return pd.DatetimeIndex(np.concatenate(parts).view("M8[ns]"), name="time").tz_localize("UTC")
