"""Filling gaps: a line across short ones, and real days of the same season in long ones."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, Ints, ratio
from difusa.solar_resource.grid import HOUR, Grid
from difusa.solar_resource.kriging import Kriging, season_apart

#: Hours. A gap no longer than this is bridged by a straight line.
SHORT_GAP = 3
#: So many days of the nearest season may stand in for a missing one, and at least so many.
_POOL, _LEAST_POOL = 30, 10
#: The standard error of a day's interpolated rows, as a share of their `Grid.reference`.
_INTERPOLATION_ERROR = 0.12
#: The same of hours that are missing day after day, as the catalogue's mornings and afternoons
#: differ. It does not average out.
_TIME_OF_DAY_ERROR = 0.08
#: An hour of the day with less than this share of the `Grid.reference` is dawn or dusk.
_TWILIGHT_SHARE = 0.02


def fill(grid: Grid, ghi: Floats, kd: Floats, totalled: pd.PeriodIndex) -> dict[str, float]:
    """Fill the sunlit rows that have no GHI.

    A gap of up to `SHORT_GAP` hours gets a straight line in the clear-sky index. A longer one gets
    real days of the same season, chosen so that each month's gaps hold the irradiation that
    `Kriging` expects. Real days keep the mix of clear and cloudy hours that decides the beam; a
    mean day would lose it.

    Parameters
    ----------
    grid : Grid
        The record's rows.
    ghi, kd : array
        GHI in W/m², and the diffuse fraction. Both are filled in place.
    totalled : PeriodIndex
        The months that get a total. In others, a day is the same date of another year if there is
        one.

    Returns
    -------
    dict
        The standard error of the filling in kWh/m², by the name of each month and year.
    """
    missing = grid.lit & np.isnan(ghi)
    index, known = grid.sky_index(ghi), grid.lit & ~missing
    partly_known = (grid.daily(grid.reference, known) > 0)[grid.day]
    short = missing & partly_known & ~grid.gaps_over(SHORT_GAP + 1e-6, missing)
    long = missing & ~short
    for each in (index, kd):
        _interpolate(grid, each, short)
    ghi[short] = index[short] * grid.reference[short]

    bridged = pd.Series((_INTERPOLATION_ERROR * grid.daily(grid.reference, short)) ** 2)
    variances = pd.concat([bridged.groupby(by).sum() for by in (grid.months, grid.dates.year)])
    variances = variances.rename(str)
    if long.any():
        kriging = Kriging(grid, ghi, ~long)
        donors, scales = _donors(grid, kriging, ghi, long, totalled)
        day = grid.day[long]
        rows = _nearest_rows(grid, grid.middles(long) + (donors[day] - day) * 24 * HOUR.value)
        index[long], kd[long] = index[rows] * scales[day], kd[rows]
        for each in (index, kd):  # the donor's sun may have set, or it has a gap of its own
            _interpolate(grid, each, long & np.isnan(each))
        ghi[long] = index[long] * grid.reference[long]
        errors = pd.Series(kriging.errors(grid.daily(grid.reference, long)))
        variances = variances.add(errors**2, fill_value=0)
        variances += _time_of_day_errors(grid, long).reindex(variances.index, fill_value=0) ** 2
    return {str(period): value**0.5 for period, value in variances.items()}


def _time_of_day_errors(grid: Grid, missing: Bools) -> pd.Series:
    """For each month and year, the standard error in kWh/m² of gaps that favour certain hours.

    Where afternoons are cloudier than mornings, for example, neither can stand for the other.
    """
    hours = [pd.DataFrame(grid.by_hour(grid.reference, rows)) for rows in (missing, grid.lit)]
    errors = []
    for periods in (grid.months, grid.dates.year):
        hidden, whole = (each.groupby(periods).sum() for each in hours)
        daytime = whole.gt(_TWILIGHT_SHARE * whole.sum(axis="columns"), axis="index")
        # The share that every hour of the day lacks alike is the kriging's concern.
        evenly = (hidden / whole)[daytime].min(axis="columns") * whole.sum(axis="columns")
        errors.append(_TIME_OF_DAY_ERROR * (hidden.sum(axis="columns") - evenly).clip(lower=0))
    return pd.concat(errors).rename(str).fillna(0)


def _nearest_rows(grid: Grid, moments: Ints) -> Ints:
    middles = grid.middles()
    after = np.minimum(np.searchsorted(middles, moments), len(middles) - 1)
    before = np.maximum(after - 1, 0)
    return np.where(moments - middles[before] <= middles[after] - moments, before, after)


def _interpolate(grid: Grid, values: Floats, where: Bools) -> None:
    known = ~np.isnan(values)
    if where.any() and known.any():
        values[where] = np.interp(grid.middles(where), grid.middles(known), values[known])


def _donors(
    grid: Grid, kriging: Kriging, ghi: Floats, missing: Bools, totalled: pd.PeriodIndex
) -> tuple[Ints, Floats]:
    """For each day with ``missing`` rows, the day to take them from, and a factor near 1."""
    known = grid.lit & ~missing
    # Where nearly every day has a gap, the few that have none must not stand for all the others.
    best = np.sort(kriging.coverage[kriging.days])[::-1]
    (whole,) = np.nonzero(kriging.coverage >= 0.95 * best[min(_LEAST_POOL, len(best) // 4)])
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
