"""Daily lags, cut into periods with one lag or one rate of drift each."""

import dataclasses
from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, Ints
from difusa.quality.clock.daily_lag import DAY_MINUTES, wrap_minutes

_LAGS = np.arange(-DAY_MINUTES / 2, DAY_MINUTES / 2, 2.5)
#: What a change of lag must gain in log-likelihood. A clear day that is an hour out gives about 8.
_PENALTY = 11.0
#: The day of a change is any whose log-likelihood is within this of the best: odds of 20 to 1.
_PLAUSIBLE = 3.0
#: Minutes of margin beyond a neighbour's from which a segment's own lag is disregarded.
_SHADED = 15.0
#: Minutes. A drift shows as at least two jumps in one direction, each smaller than this.
_MAX_DRIFT_JUMP = 45.0


@dataclasses.dataclass(frozen=True)
class Segment:
    """The days at positions ``first`` up to ``stop``, and their lag in minutes."""

    first: int
    stop: int
    lag: float
    #: The standard error of ``lag``.
    error: float
    #: Half the width of the bounds on its clearer days. Shade or an outage at one end of the day
    #: can feign a lag of this size.
    margin: float
    #: What the lag gains from the first day to the last. ``lag`` is that of the first.
    drift: float = 0.0

    def __len__(self) -> int:
        return self.stop - self.first


def _costs(days: pd.DataFrame, lags: Floats) -> Floats:
    """Minus the log-likelihood of each lag on each day: Student's t, or else an outlier."""
    names = ("lag", "offset_uncertainty", "outlier_probability")
    lag, scale, outlier = (days[name].to_numpy(float)[:, None] for name in names)
    spread = 1 + np.square(wrap_minutes(lag - lags) / scale) / 5
    return -np.log(0.38 / (scale * spread * spread * spread) + outlier / 200)


def _viterbi_path(costs: Floats) -> Ints:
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
    lag = float(wrap_minutes(lags[_costs(part, lags).sum(axis=0).argmin()]))
    error = float(np.sum(part["offset_uncertainty"].to_numpy() ** -2.0) ** -0.5)
    margin = max(float(np.quantile(part["width"].to_numpy(), 0.25)) / 2, 0.0)
    return Segment(first, stop, lag, error, margin)


def find_segments(days: pd.DataFrame, least_jump: float) -> list[Segment]:
    """Cut daily clock offsets into periods that each have one offset, or one rate of drift.

    The Viterbi algorithm finds the likeliest sequence of offsets. Neighbouring periods are merged
    unless dawn and dusk both move by ``least_jump``, since shade moves only one of them.

    Parameters
    ----------
    days : DataFrame
        From `daily_lags`.
    least_jump : float
        In minutes.

    Returns
    -------
    list of Segment
        In order of time.
    """
    if days.empty:
        return []
    path = _viterbi_path(_costs(days, _LAGS))
    edges = [0, *(np.flatnonzero(np.diff(path)) + 1), len(path)]
    found = [_measure(days, a, b, _LAGS[path[a]]) for a, b in pairwise(edges)]
    found = _with_drifts(days, found, 3 * least_jump)
    while len(found) > 1:
        jumps = np.array([_shared_jump(*pair) for pair in pairwise(found)])
        at = int(jumps.argmin())
        if jumps[at] >= least_jump:
            break
        left, right = found[at : at + 2]
        tighter = min(left, right, key=lambda each: each.margin)
        if abs(left.margin - right.margin) > _SHADED and tighter.error < _SHADED / 10:
            merged = dataclasses.replace(tighter, first=left.first, stop=right.stop)
        else:
            surer = min(left, right, key=lambda each: each.error)
            merged = _measure(days, left.first, right.stop, surer.lag)
        found[at : at + 2] = [merged]
    return found


def _shared_jump(left: Segment, right: Segment) -> float:
    """The minutes by which both dawn and dusk move. A drift is never merged."""
    if left.drift or right.drift:
        return np.inf
    return float(abs(wrap_minutes(right.lag - left.lag))) - abs(right.margin - left.margin)


def _with_drifts(days: pd.DataFrame, found: list[Segment], least_drift: float) -> list[Segment]:
    """The segments, with each staircase that a line fits as well replaced by that line."""
    jumps = wrap_minutes(np.diff([each.lag for each in found]))
    directions = np.sign(jumps) * (np.abs(jumps) < _MAX_DRIFT_JUMP)
    result, position = list(found), 0
    for direction, run in groupby(directions):
        count = len(list(run))
        stairs = [each for each in found[position : position + count + 1] if each in result]
        position += count
        # The first or last stair may be a long time in which the clock kept its offset.
        for part in (stairs, stairs[1:], stairs[:-1], stairs[1:-1]) if direction else ():
            if len(part) > 2 and (line := _line(days, part, least_drift)):
                at = result.index(part[0])
                result[at : at + len(part)] = [line]
                break
    return result


def _line(days: pd.DataFrame, stairs: list[Segment], least_drift: float) -> Segment | None:
    part = days.iloc[stairs[0].first : stairs[-1].stop]
    steps = np.repeat([each.lag for each in stairs], [len(each) for each in stairs])
    steps = np.unwrap(steps, period=DAY_MINUTES)
    elapsed = part.index.to_numpy() - part.index[0]
    lags = steps + wrap_minutes(part["lag"] - steps).clip(-_MAX_DRIFT_JUMP, _MAX_DRIFT_JUMP)
    weights = 1 / part["offset_uncertainty"].to_numpy()
    line = np.polyval(np.polyfit(elapsed, lags, 1, w=weights), elapsed)
    loss = (_costs(part, line[:, None]) - _costs(part, steps[:, None])).sum()
    drift, margins = line[-1] - line[0], [each.margin for each in stairs]
    if loss > _PENALTY * (len(stairs) - 2) or abs(drift) - np.ptp(margins) < least_drift:
        return None
    error, margin = float(np.sum(weights**2) ** -0.5), float(np.median(margins))
    return Segment(stairs[0].first, stairs[-1].stop, float(line[0]), error, margin, float(drift))


def change_dates(days: pd.DataFrame, left: Segment, right: Segment) -> tuple[int, int]:
    """The earliest and the latest date that can be the first with the lag of ``right``."""
    part = days.iloc[left.first : right.stop]
    lags = [
        np.interp(part.index, days.index[[each.first, each.stop - 1]], [0, each.drift]) + each.lag
        for each in (left, right)
    ]
    costs = _costs(part, np.column_stack(lags))
    before = np.cumsum(costs[:, 0] - costs[:, 1])[:-1]  # for a change after each day
    (plausible,) = np.nonzero(before <= before[len(left) - 1] + _PLAUSIBLE)
    return int(part.index[plausible[0]]) + 1, int(part.index[plausible[-1] + 1])
