"""The plant's best consistent periods, which stand for the healthy plant if none is stated."""

import numpy as np
import pandas as pd

from difusa.plant.expected.baseline import LEAST_DAYS, hold_out
from difusa.plant.expected.physical import SEASONS, season_terms, spans_a_year
from difusa.plant.losses.soiling import Decomposition

#: Days over which the index is smoothed. A shorter spell of high values may be the sensor's.
_PERIOD = 21
#: The healthy level is this quantile of the periods' levels.
_BEST = 0.75
#: Shares below and above that level, within which a period is consistent with it.
_BELOW, _ABOVE = 0.015, 0.05


def best_level(index: pd.Series) -> float:
    """The level of the index in its best periods, or in its first if that is higher."""
    if (seen := index.dropna()).empty:
        return 1.0
    periods = seen.rolling(_PERIOD, center=True, min_periods=1).median()
    return float(max(periods.quantile(_BEST), seen.head(_PERIOD).median()))


def best_periods(
    usable: pd.Series,
    whole: pd.Series,
    index: pd.Series,
    found: Decomposition,
    greatest_swing: float,
) -> tuple[pd.Series, dict[str, float]]:
    """Choose the days that stand for the healthy plant, where no baseline is stated.

    These are the days without a fault, in periods when the index, less soiling and season, is near
    its upper quartile.

    Parameters
    ----------
    usable, whole : pandas.Series of bool
        By date: whether it can be judged, and whether events left most of it.
    index : pandas.Series
        The daily performance index.
    found : Decomposition
        Its soiling and faults.
    greatest_swing : float
        The largest amplitude of the seasons, as a share. Without this bound, a loss that lasts for
        months would pass for a season.

    Returns
    -------
    parts : pandas.Series
        Each date's part, as `assign_parts` gives it.
    seasons : dict
        The model's corrections for the time of year.
    """
    dates, left = pd.DatetimeIndex(usable.index), found.left_by_faults()
    healthy = (index / found.ratio.fillna(1) / left).where(left > 1 / 2).dropna()
    level = healthy.rolling(_PERIOD, center=True, min_periods=1).median()
    seasons = {}
    if spans_a_year(level.index.to_series()):
        terms = season_terms(pd.DatetimeIndex(level.index))
        age = (level.index - level.index[0]).days.to_numpy() / 365
        # In under two years, a trend and a season are much alike.
        design = np.column_stack([terms, np.ones(len(age)), age * (age[-1] > 1.5)])
        swing = np.linalg.lstsq(design, np.log(level))[0][:2]
        swing *= min(greatest_swing / np.hypot(*swing), 1)
        seasons = dict(zip(SEASONS, swing.tolist(), strict=True))
        level = level / (1 + terms @ swing)
    relative = (level / level.quantile(_BEST)).reindex(dates).interpolate(limit_direction="both")
    best = whole & (left == 1) & relative.between(1 - _BELOW, 1 + _ABOVE)
    return with_baseline(usable, best, usable), seasons


def with_baseline(usable: pd.Series, best: pd.Series, others: pd.Series) -> pd.Series:
    """The parts, with the ``best`` days as the baseline, or if too few, the ``others``."""
    parts = pd.Series(np.where(usable, "later", ""), usable.index)
    parts.update(hold_out(usable.index[best if best.sum() >= LEAST_DAYS else others]))
    return parts
