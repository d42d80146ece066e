"""Snow on the modules, known by its weather and by its shape.

The thresholds were chosen on the simulator's development plants and the catalogue's real ones.
"""

import pandas as pd

from difusa.plant.logs import grid
from difusa.plant.losses.shortfall import Shortfall

#: °C. Snow falls if the night is below the first, and lies while the nights are below the second.
_FALLS, _LIES = 1.0, 5.0
#: Snow falls on a day with less than this share of the best of the `_FORTNIGHT` around it, at most
#: `_FRESH` days before it is seen.
_DULL, _FORTNIGHT, _FRESH = 0.55, 15, 2
#: The morning is this share of a day's available energy. Its dim part is below this share of the
#: rating.
_MORNING, _DIM = 0.35, 0.2
#: Shares of the available power: of a covered morning, and of one that is deeply covered.
_COVERED, _DEEP = 0.75, 0.55
#: Hours at the rating that a covered morning costs at the least.
_LEAST_COST = 0.03
#: Snow lets at least this share of the light through, for this many hours of one of its days.
_SEEPING = 0.01, 2.0
#: A share that varies less than this over more than so many days is a fault, unless it is tiny.
_FIXED_SHARE, _FIXED_DAYS, _TINY = 0.08, 3, 0.15
#: The snow is gone after this many hours above this share of the available power.
_RECOVERED = 0.5, 0.9


def under_snow(steps: Shortfall, weather: pd.DataFrame) -> pd.Series:
    """Find the steps in which snow lay on the modules.

    Snow follows a cold day that is dull or wet. Unlike curtailment it takes its share from first
    light; unlike an outage it lets some light through; and unlike a fault its share changes.

    Parameters
    ----------
    steps : Shortfall
        Power and available power, as shares of the rating.
    weather : pandas.DataFrame
        By date: the ``coldest`` temperature in °C and the ``precipitation`` in mm. Both may be NaN.

    Returns
    -------
    pandas.Series of bool
        True in the covered steps.
    """
    day, ratio = steps.day, steps.ratio
    available = steps.available.where(ratio.notna())
    total = available.groupby(day).sum(min_count=1)
    morning = available.groupby(day).cumsum() - available < _MORNING * day.map(total)
    first_light = (available < _DIM) | (ratio.notna().groupby(day).cumsum() == 1)
    dim, early = steps.share(morning & first_light), steps.share(morning)
    lost = (available - steps.power).where(morning).groupby(day).sum() * steps.hours
    dull = ~(total > _DULL * total.rolling(_FORTNIGHT, center=True, min_periods=1).max())
    falling = (dull | (weather["precipitation"] > 0)).astype(float)
    frost = weather["coldest"].rolling(_FRESH, min_periods=1).min() < _FALLS
    fresh = (falling.rolling(_FRESH + 1, min_periods=1).max() > 0) & frost
    fell = fresh & (early < _COVERED) & ~(dim > _COVERED)
    lying = (early < _RECOVERED[1]) & ~(dim > _RECOVERED[1]) & (weather["coldest"] < _LIES)
    covered = (1.0 * fell).groupby(grid.runs(lying)).cummax() > 0
    if not covered.any():
        return pd.Series(False, day.index)
    episode, whole = grid.runs(covered), steps.share(available.notna())

    def ever(days: pd.Series) -> pd.Series:
        return grid.run_sum(covered, 1.0 * days) > 0

    deep = ever((early < _DEEP) & ~(dim > _DEEP) & (lost > _LEAST_COST))
    seeping = ratio.between(_SEEPING[0], _COVERED).groupby(day).sum() >= steps.count(_SEEPING[1])
    shares = whole.groupby(episode)
    spread = shares.transform("quantile", 0.8) - shares.transform("quantile", 0.2)
    fixed = (grid.run_sum(covered) > _FIXED_DAYS) & (spread < _FIXED_SHARE)
    usual = shares.transform("median")
    fixed &= (usual > _TINY) & (whole > usual - _TINY)
    # A fault can outlast the snow, or begin under it.
    fixed |= grid.level_for(whole.where(whole > _DEEP), _FIXED_DAYS, _FIXED_SHARE / 2)
    well = (ratio > _RECOVERED[1]) & (available > _DIM / 2)
    recovered = well.groupby(day).cumsum() >= steps.count(_RECOVERED[0])
    return day.map(deep & ever(seeping) & ~fixed) & ~recovered & ratio.notna()
