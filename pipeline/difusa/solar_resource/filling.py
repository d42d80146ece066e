"""Filling gaps: a line across short ones, and real days of the same season in long ones."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Ints, ratio
from difusa.solar.geometry import Floats
from difusa.solar_resource.grid import HOUR, Grid
from difusa.solar_resource.kriging import Kriging, season_apart

#: Hours. A gap no longer than this is bridged by a straight line.
SHORT_GAP = 3
#: So many days of the nearest season may stand in for a missing one.
_POOL = 30
#: The standard error of a day's interpolated rows, as a share of their `Grid.reference`.
_INTERPOLATION_ERROR = 0.12


def fill(
    grid: Grid, ghi: Floats, kd: Floats, totalled: pd.PeriodIndex
) -> tuple[Floats, Floats, dict[str, float]]:
    """GHI and Kd in all sunlit rows, and the standard error that this adds to each period's GHI.

    In each month, days are chosen so that the gaps hold what `Kriging` expects there. Real days
    keep the mix of clear and cloudy hours, which a mean day would lose, and with it the beam.
    Outside the ``totalled`` months, a day is the same date of another year if there is one.
    """
    missing = grid.lit & np.isnan(ghi)
    index, known = grid.sky_index(ghi), grid.lit & ~missing
    partly_known = (grid.daily(grid.reference, known) > 0)[grid.day]
    short = missing & partly_known & (grid.gap_hours(missing) <= SHORT_GAP + 1e-6)
    index, kd = _interpolated(grid, index, short), _interpolated(grid, kd, short)
    ghi, long = np.where(short, index * grid.reference, ghi), missing & ~short

    bridged = pd.Series((_INTERPOLATION_ERROR * grid.daily(grid.reference, short)) ** 2)
    variances = pd.concat([bridged.groupby(by).sum() for by in (grid.months, grid.dates.year)])
    variances = variances.rename(str)
    if long.any():
        kriging = Kriging(grid, ghi, ~long)
        donors, scales = _donors(grid, kriging, ghi, long, totalled)
        day = grid.day[long]
        moments = grid.middles[long] + (donors[day] - day) * 24 * HOUR.value
        rows = np.searchsorted((grid.middles[:-1] + grid.middles[1:]) // 2, moments)
        index[long], kd[long] = index[rows] * scales[day], kd[rows]
        # The donor's sun may have set, or it has a gap of its own.
        index, kd = (_interpolated(grid, each, long & np.isnan(each)) for each in (index, kd))
        ghi = np.where(long, index * grid.reference, ghi)
        errors = pd.Series(kriging.errors(grid.daily(grid.reference, long)))
        variances = variances.add(errors**2, fill_value=0)
    return ghi, kd, {str(period): value**0.5 for period, value in variances.items()}


def _interpolated(grid: Grid, values: Floats, where: Bools) -> Floats:
    known, values = ~np.isnan(values), values.copy()
    if where.any() and known.any():
        values[where] = np.interp(grid.middles[where], grid.middles[known], values[known])
    return values


def _donors(
    grid: Grid, kriging: Kriging, ghi: Floats, missing: Bools, totalled: pd.PeriodIndex
) -> tuple[Ints, Floats]:
    """For each day with ``missing`` rows, the day to take them from, and a factor near 1."""
    known = grid.lit & ~missing
    (whole,) = np.nonzero(kriging.coverage >= 0.95 * kriging.coverage.max())
    hourly = ratio(grid.by_hour(ghi, known), grid.by_hour(grid.reference, known))[whole]
    hourly = np.where(np.isnan(hourly), kriging.index[whole, None], np.minimum(hourly, 1.2))
    hidden = grid.by_hour(grid.reference, missing)
    donors, scales = np.arange(len(hidden)), np.ones(len(hidden))
    for month in grid.months[hidden.any(axis=1)].unique():
        (days,) = np.nonzero(hidden.any(axis=1) & (grid.months == month))
        apart = season_apart(days, whole)
        nearest = np.argsort(apart + 1e-4 * np.abs(days[:, None] - whole), axis=1, kind="stable")
        pool = nearest[:, :_POOL]
        # What each day of the pool would put into each gap, the dullest first.
        gives = np.einsum("dh,dph->dp", hidden[days], hourly[pool])
        order = np.argsort(gives, axis=1, kind="stable")
        expected, _ = kriging.total(hidden.sum(axis=1) * (grid.months == month))
        # Ranks that are spread evenly over the pool, all moved until the sum is right.
        spread = (days * 0.618034) % 1 + np.linspace(-1, 1, 121)[:, None]
        ranks = np.clip(spread * pool.shape[1], 0, pool.shape[1] - 1).astype(int)
        each = np.arange(len(days))
        sums = gives[each, order[each, ranks]].sum(axis=1)
        best = np.abs(sums - expected).argmin()
        donors[days] = whole[pool[each, order[each, ranks[best]]]]
        scales[days] = np.clip(expected / max(sums[best], 1e-9), 0.8, 1.1)
        if month not in totalled:
            same = apart.min(axis=1) < 0.8
            donors[days[same]], scales[days[same]] = whole[nearest[same, 0]], 1
    return donors, scales
