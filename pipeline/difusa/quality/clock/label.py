"""Where a timestamp lies in its interval, by the sun, when nobody has said."""

import numpy as np
from numpy.typing import ArrayLike

from difusa.core.arrays import Floats
from difusa.quality.clock.daily_lag import wrap_minutes
from difusa.quality.clock.evidence import Evidence
from difusa.quality.clock.segments import Segment

#: For each label: the share of a step by which it looks ahead if it is read as the start, and its
#: prior probability. Instants look like the centre.
LABELS = {"start": (0.0, 0.45), "centre": (0.5, 0.1), "end": (1.0, 0.45)}
#: The probability that the sun must give a label, or give against the start.
_DECISIVE = 0.9
#: Prior odds against a right clock: of each wrong whole hour, and for each minute of other errors.
_WRONG_HOUR, _WRONG_MINUTE = 0.01, 0.0001
#: One day's weather can feign a label.
_MIN_DAYS = 3
#: The share of `Segment.margin` that is one-sided at a typical station.
_ONE_SIDED = 0.25


def normal_density(minutes: ArrayLike, deviation: float) -> Floats:
    """The normal density for each minute, of lags that wrap round the day."""
    score = wrap_minutes(np.asarray(minutes, dtype=float)) / deviation
    return np.exp(-(score**2) / 2) / (deviation * np.sqrt(2 * np.pi))


def lag_deviation(evidence: Evidence, segment: Segment) -> float:
    """Minutes: the standard deviation of a segment's lag about the clock's true offset."""
    return float(np.linalg.norm([evidence.bias, segment.error, _ONE_SIDED * segment.margin]))


def choose_label(evidence: Evidence) -> str | None:
    """The label of timestamps that were read as starts, or None if the sun cannot tell.

    Bayes' rule weighs the three labels, each with a right clock or one that is whole hours out,
    against a clock that is out by any other amount.
    """
    step, hours = evidence.step_minutes, np.arange(-12, 12)
    for segment in evidence.main_segments:
        deviation = lag_deviation(evidence, segment)
        if step < 2 * deviation or len(segment) < _MIN_DAYS:
            continue
        odds = {}
        for label, (share, prior) in LABELS.items():
            fits = normal_density(segment.lag - share * step - 60 * hours, deviation)
            odds[label] = prior * float(fits @ np.where(hours == 0, 1.0, _WRONG_HOUR))
        best, total = max(odds, key=odds.__getitem__), sum(odds.values()) + _WRONG_MINUTE
        # Once the start is ruled out, the likelier of the other two is the better answer.
        support = odds["start"] if best == "start" else odds["centre"] + odds["end"]
        # Half a step is also what an array's azimuth gives.
        may_be_azimuth = best == "centre" and abs(segment.lag) < evidence.tolerance.azimuth
        if support > _DECISIVE * total and not may_be_azimuth:
            return best
    return None
