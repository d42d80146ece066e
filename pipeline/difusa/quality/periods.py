"""Periods of consecutive days. Each array has one element for each day."""

import numpy as np
from numpy.typing import ArrayLike

from difusa.core.arrays import Bools, Floats
from difusa.core.timeseries import run_sums


def keep_long_runs(days: Bools, length: float) -> Bools:
    """The days that belong to an unbroken period of at least ``length``."""
    return days & (run_sums(days) >= length)


def bridge_gaps(days: Bools, gap: int) -> Bools:
    """``days``, and those in gaps of at most ``gap`` days between two of them."""
    inside = np.maximum.accumulate(days) & np.maximum.accumulate(days[::-1])[::-1]
    return days | (inside & ~keep_long_runs(~days, gap + 1))


def extend_runs(core: Bools, over: Bools) -> Bools:
    """``core``, and the periods of ``over`` that touch it."""
    return run_sums(core | over, core) > 0


def with_adjacent_days(days: Bools) -> Bools:
    """``days``, and the day on either side, during which a fault began or ended."""
    return np.convolve(days, np.ones(3))[1:-1] > 0


def fill_from_nearest(values: Floats, reach: Floats | float = np.inf) -> Floats:
    """``values``, with each NaN replaced by the nearest value within ``reach`` days."""
    (known,) = np.nonzero(~np.isnan(values))
    if not len(known):
        return values
    days = np.arange(len(values))
    nearest = known[np.searchsorted((known[:-1] + known[1:]) / 2, days)]
    return np.where(np.abs(nearest - days) <= reach, values[nearest], np.nan)


def on_every_day(count: int, days: ArrayLike, values: Floats | Bools) -> Floats:
    """The ``values`` of some of ``count`` days, with every other day as the nearest of those."""
    every = np.full(count, np.nan)
    every[np.asarray(days, dtype=int)] = values
    return fill_from_nearest(every)
