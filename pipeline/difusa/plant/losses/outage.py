"""The steps in which the whole plant gave next to nothing."""

import pandas as pd

from difusa.plant.logs import grid
from difusa.plant.losses.shortfall import Shortfall

#: No power is less than this share of the rating, plus this share of the available power.
_STANDBY, _TRICKLE = 0.002, 0.01
#: Hours at the rating. A late start at dawn costs less than the first; in good light, less than
#: the second.
_LATE_START, _BRIEF = 0.3, 0.05
#: Of the rating: good light.
_GOOD_LIGHT = 0.2
#: A step beside an outage belongs to it if it gives less than this share of the available power.
_CUT_SHORT = 0.75


def at_zero(steps: Shortfall, *, measured: bool) -> pd.Series:
    """Find the runs of next to no power that cost more than a late start at dawn does.

    Parameters
    ----------
    steps : Shortfall
        Power and available power, as shares of the rating.
    measured : bool
        False for modelled irradiance, whose good light may have been a dark cloud.

    Returns
    -------
    pandas.Series of bool
        True in those runs, and in a step beside one that the outage cut short.
    """
    zero = (steps.power < _STANDBY + _TRICKLE * steps.available) & (steps.available > _TRICKLE)
    lost = grid.run_sum(zero, steps.available) * steps.hours
    bright = grid.run_sum(zero, 1.0 * (steps.available > _GOOD_LIGHT)) > 0
    down = zero & ((lost > _LATE_START) | ((lost > _BRIEF) & bright & measured))
    beside = down.shift(1, fill_value=False) | down.shift(-1, fill_value=False)
    return down | (beside & (steps.ratio < _CUT_SHORT))


def share_on_return(down: pd.Series, share: pd.Series, hours: float) -> pd.Series:
    """For each step, the mean ``share`` in the next hour of light in which nothing is ``down``.

    Snow thins out before it slides, so power returns as a trickle. A plant that is switched on
    gives all its power at once. ``share`` is power over a reference, and NaN in the dark; ``hours``
    is the length of a step. The result is NaN where the logs end before power returns.
    """
    running = share[~down].dropna()
    next_hour = running[::-1].rolling(max(round(1 / hours), 1), min_periods=1).mean()[::-1]
    return next_hour.reindex(down.index).bfill()
