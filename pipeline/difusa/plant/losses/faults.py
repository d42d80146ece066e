"""Which drops of the performance index are faults.

The thresholds were chosen on the simulator's development plants and the catalogue's real ones.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.robust import robust_sd

#: Days with an index: in a fault, outside it, and on each side of one of its edges.
_LEAST_INSIDE, _LEAST_OUTSIDE, _EDGE = 2, 5, 7
#: At one edge at least, the index jumps by this share of the depth, and by this many times its
#: usual change from week to week.
_SUDDEN, _BEYOND_CHANCE = 0.6, 3.0
#: Weeks from which that usual change is known.
_LEAST_WEEKS = 8
#: A day's index is sure below this noise. Without such a day, a drop needs this many others, since
#: a satellite can misjudge a few dark days in a row.
_SURE, _LEAST_UNSURE = 0.05, 4
#: A drop is steady if its sure days differ by less than this share of its depth.
_STEADY = 1 / 3
#: A drop of up to this many days, with snow at one of its edges, may be a thin cover.
_THIN_SNOW = 14
#: Days on either side of an edge, in which snow counts as being at it.
_BESIDE_SNOW = 2
#: A fault leaves the index below that of the days without one, by this share of its depth.
_LOW = 0.4
#: A rise is a repair if it is this high, and this share of it lasts, for this many days or more.
_LEAST_REPAIR, _LASTING, _LASTING_DAYS = 0.08, 0.7, 14
#: The healthy level may meanwhile wander by this much.
_WANDER = 0.02


class Drop(NamedTuple):
    """Positions of the first day and of the day after the last, and the share that is lost."""

    first: int
    stop: int
    depth: float


def confirmed(days: pd.DataFrame, drops: list[Drop]) -> list[Drop]:
    """Keep the drops that are sudden and are seen on several days.

    At its onset or its repair, the week's weighted median of the index must jump by most of the
    drop's depth, and by more than it changes by chance. The index must also stay below that of
    the days without a drop. Any other drop stays unexplained.

    Parameters
    ----------
    days : pandas.DataFrame
        By date: the ``index`` without soiling, its ``noise``, and the mask ``snow``.
    drops : list of Drop
        The candidates.

    Returns
    -------
    list of Drop
        Each starts on the first day with an index that shows it.
    """
    (seen,) = np.nonzero(days["index"].notna().to_numpy())
    index, noise = days[["index", "noise"]].to_numpy()[seen].T
    weeks = pd.Series(index).rolling(_EDGE).median().dropna().to_numpy()[::_EDGE]
    wander = robust_sd(np.diff(weeks)) if len(weeks) >= _LEAST_WEEKS else 0.0

    def sudden(inside: slice, outside: slice, depth: float) -> bool:
        (low, low_error), (high, error) = (_level(index[at], noise[at]) for at in (inside, outside))
        chance = max(np.hypot(low_error, error), wander)
        return bool(high - low > max(_SUDDEN * depth * high, _BEYOND_CHANCE * chance))

    def snow_at(at: int) -> bool:
        return bool(days["snow"].iloc[max(at - _BESIDE_SNOW, 0) : at + _BESIDE_SNOW].any())

    kept, sound = [], np.ones(len(seen), dtype=bool)
    for drop in drops:
        sound &= (seen < drop.first) | (seen >= drop.stop)
    for drop in drops:
        first, stop = np.searchsorted(seen, drop[:2])
        if stop - first < _LEAST_INSIDE or len(seen) - (stop - first) < _LEAST_OUTSIDE:
            continue
        sure = index[first:stop][noise[first:stop] < _SURE]
        if not len(sure) and stop - first < _LEAST_UNSURE:
            continue
        # Snow changes from day to day, so a drop that holds steady is none. A new one is
        # reported at once.
        needed = _LEAST_INSIDE if drop.stop == len(days) else _LEAST_OUTSIDE
        steady = len(sure) >= needed and np.ptp(sure) < _STEADY * drop.depth
        snowy = (snow_at(drop.first) or snow_at(drop.stop)) and not steady
        # Sliding snow cleans well, so with no onset to see, its gain is no sign of a repair.
        if snowy and (drop.stop - drop.first <= _THIN_SNOW or (not first and snow_at(drop.stop))):
            continue
        onset = slice(first, min(first + _EDGE, stop)), slice(max(first - _EDGE, 0), first)
        repair = slice(max(stop - _EDGE, first), stop), slice(stop, stop + _EDGE)
        others = (
            index[sound] if sound.sum() >= _LEAST_OUTSIDE else np.delete(index, slice(first, stop))
        )
        below = np.median(index[first:stop]) < (1 - _LOW * drop.depth) * np.median(others)
        if not first:  # with no onset to see, the first days themselves must be low
            below &= sudden(onset[0], repair[1], drop.depth)
        if below and (sudden(*onset, drop.depth) or sudden(*repair, drop.depth)):
            kept.append(drop._replace(first=int(seen[first]) if first else 0))
    return kept


def repaired(index: pd.Series, rises: dict[int, float]) -> list[Drop]:
    """A fault from the logs' first day to each high rise that lasts.

    ``index`` is without soiling and other faults, and ``rises`` has each height by its position.
    """
    drops = []
    for at, height in rises.items():
        before, after = index.iloc[:at], index.iloc[at:]
        lasting = after.quantile(0.25) - before.quantile(0.75) > _LASTING * height - _WANDER
        if height >= _LEAST_REPAIR and lasting and after.count() >= _LASTING_DAYS:
            drops.append(Drop(0, at, height / float(after.head(4 * _EDGE).median())))
    return drops


def _level(index: Floats, noise: Floats) -> tuple[float, float]:
    """The weighted median and its standard error; NaN for no days."""
    if not len(index):
        return np.nan, np.nan
    weights = noise**-2
    median = np.quantile(index, 0.5, weights=weights, method="inverted_cdf")
    return float(median), float(weights.sum() ** -0.5)
