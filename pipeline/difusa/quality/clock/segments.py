"""Daily lags, cut into periods with one lag each."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from difusa.core.arrays import Ints
from difusa.quality.clock.daily_lag import DAY_MINUTES, wrapped
from difusa.solar.geometry import Floats

_LAGS = np.arange(-DAY_MINUTES / 2, DAY_MINUTES / 2, 2.5)
#: What a change of lag must gain in log-likelihood. A clear day that is an hour out gives about 8.
_PENALTY = 11.0


@dataclass(frozen=True)
class Segment:
    """The days at positions ``first`` up to ``stop``, their lag and its standard error."""

    first: int
    stop: int
    lag: float
    error: float


def _costs(days: pd.DataFrame, lags: Floats) -> Floats:
    """Minus the log-likelihood of each lag on each day: Student's t, or else a stray day."""
    lag, doubt, stray = (days[name].to_numpy()[:, None] for name in ("lag", "doubt", "stray"))
    spread = 1 + np.square(wrapped(lag - lags) / doubt) / 5
    return -np.log(0.38 / (doubt * spread**3) + stray / 200)


def _cheapest_path(costs: Floats) -> Ints:
    """Viterbi's path through the lags, which starts from a clock that is right."""
    total = np.where(_LAGS == 0, 0.0, min(_PENALTY, 3.0 * len(costs)))
    best_before = np.empty(len(costs), dtype=int)
    changed = np.empty(costs.shape, dtype=bool)
    for day, cost in enumerate(costs):
        best_before[day] = total.argmin()
        after_change = total[best_before[day]] + _PENALTY
        changed[day] = after_change < total
        total = np.minimum(total, after_change) + cost
    path, state = np.empty(len(costs), dtype=int), total.argmin()
    for day in reversed(range(len(costs))):
        path[day] = state
        if changed[day, state]:
            state = best_before[day]
    return path


def _measure(days: pd.DataFrame, first: int, stop: int, guess: float) -> Segment:
    part = days.iloc[first:stop]
    lags = guess + np.arange(-15, 15.1, 0.5)
    lag = lags[_costs(part, lags).sum(axis=0).argmin()]
    return Segment(first, stop, float(wrapped(lag)), float((part["doubt"] ** -2).sum() ** -0.5))


def segments(days: pd.DataFrame, least_jump: float) -> list[Segment]:
    """The likeliest periods of one lag, such that neighbours differ by ``least_jump`` minutes."""
    if days.empty:
        return []
    path = _cheapest_path(_costs(days, _LAGS))
    edges = [0, *(np.flatnonzero(np.diff(path)) + 1), len(path)]
    found = [_measure(days, a, b, _LAGS[path[a]]) for a, b in pairwise(edges)]
    while len(found) > 1:
        jumps = np.abs(wrapped(np.diff([each.lag for each in found])))
        at = int(jumps.argmin())
        if jumps[at] >= least_jump:
            break
        left, right = found[at : at + 2]
        surer = min(left, right, key=lambda each: each.error)
        found[at : at + 2] = [_measure(days, left.first, right.stop, surer.lag)]
    return found
