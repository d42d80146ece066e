"""Means over the clock hours of one year, from a record of any step and alignment."""

import dataclasses
from collections.abc import Collection

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.averaging import average
from difusa.core.record import Record, require_site
from difusa.core.timeseries import MIN_COVERAGE, nanoseconds
from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site
from difusa.solar_resource.grid import HOUR

_MINUTE = pd.Timedelta(minutes=1)


def year_of(step: pd.Timedelta, year: int, site: Site) -> pd.DatetimeIndex:
    """The UTC starts of all intervals of a calendar year in local standard time."""
    local = pd.date_range(f"{year:04}", f"{year + 1:04}", freq=step, inclusive="left", tz="UTC")
    return local - site.standard_offset


def hourly_means(record: Record, year: int, horizontal: Collection[str] = ()) -> pd.DataFrame:
    """The record's columns for every hour of ``year``; NaN with under `MIN_COVERAGE`.

    Each value is spread over the minutes that it stands for, and the ``horizontal`` irradiances in
    proportion to the sun's height. So energy is kept and none moves into the night, even where the
    record's intervals straddle the clock hours.
    """
    site = require_site(record)
    hours = year_of(HOUR, year, site)
    data = record.data[hours[0] - 24 * HOUR : hours[-1] + 24 * HOUR]
    record = dataclasses.replace(record, data=data)
    ticks, step = nanoseconds(site.local_time(record.times)).to_numpy(), record.step.value
    if data.empty or not (record.instant or HOUR.value % step or (ticks % step).any()):
        return average(record, HOUR, MIN_COVERAGE).data.reindex(hours)

    fine = average(record, _MINUTE, min_coverage=0)
    minutes = year_of(_MINUTE, year, site)
    sunlight = sun_geometry(minutes, _MINUTE, site)["ghi_extra"].to_numpy()
    rows, covered = _rows_holding(minutes + _MINUTE / 2, fine)
    shape = 1.0 if fine.instant else _relative_to_row(sunlight, rows, covered)

    means = {}
    for name in fine.data:
        values = np.where(covered, fine.data[name].to_numpy()[rows], np.nan)
        if name in horizontal:
            means[name] = _hourly(values * shape, sunlight)
        else:
            means[name] = _hourly(values, np.ones(len(values)))
    return pd.DataFrame(means, index=minutes[::60])


def _rows_holding(moments: pd.DatetimeIndex, record: Record) -> tuple[np.ndarray, np.ndarray]:
    """The last row that begins before each moment, and whether it reaches that far."""
    starts = nanoseconds(record.times - (record.step - record.span) / 2).to_numpy()
    at = nanoseconds(moments).to_numpy()
    rows = np.maximum(np.searchsorted(starts, at, side="right") - 1, 0)
    return rows, (at >= starts[rows]) & (at < starts[rows] + record.step.value)


def _relative_to_row(sunlight: Floats, rows: np.ndarray, covered: np.ndarray) -> Floats:
    """Each minute's sunlight over the mean of its row's minutes; zero at night."""
    total, count = np.bincount(rows, sunlight * covered)[rows], np.bincount(rows, covered)[rows]
    return np.divide(sunlight * count, total, out=np.zeros_like(total), where=total > 0)


def _hourly(values: Floats, weights: Floats) -> Floats:
    """Means of 60 minutes, scaled up for the share of ``weights`` that has no value."""
    values, weights = values.reshape(-1, 60), weights.reshape(-1, 60)
    whole, present = weights.sum(axis=1), (weights * ~np.isnan(values)).sum(axis=1)
    coverage = np.divide(present, whole, out=np.ones_like(whole), where=whole > 0)
    means = np.nansum(values, axis=1) / 60 / np.maximum(coverage, MIN_COVERAGE)
    return np.where(coverage >= MIN_COVERAGE - 1e-9, means * (whole > 0), np.nan)
