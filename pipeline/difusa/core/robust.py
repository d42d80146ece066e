"""Iteratively reweighted least squares, which every robust fit goes through."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from difusa.core.arrays import Floats

#: Degrees of freedom of the Student's t that stands for errors with outliers.
TAIL = 4.0
#: A normal distribution's standard deviation over its median absolute deviation.
MAD_TO_SD = 1.4826
#: Half of a 90% interval, in standard deviations.
Z_90 = 1.645

_Fit = TypeVar("_Fit")


def reweighted(
    solve: Callable[[Floats], tuple[_Fit, Floats]],
    weigh: Callable[[Floats], Floats],
    weights: Floats,
    rounds: int,
) -> _Fit:
    """The last of so many weighted fits, each weighted by the errors of the one before.

    ``solve`` turns weights into a fit and its errors, and ``weigh`` turns errors into weights
    (Holland and Welsch 1977).
    """
    for _ in range(rounds - 1):
        weights = weigh(solve(weights)[1])
    return solve(weights)[0]


def outlier_weight(z: Floats) -> Floats:
    """What Student's t makes of an error of ``z`` scales: near 1 if small, near 0 if far out."""
    return (TAIL + 1) / (TAIL + z**2)


def robust_sd(errors: Floats) -> float:
    """The standard deviation that the median of the absolute errors implies. NaN is skipped."""
    known = np.abs(errors[np.isfinite(errors)])
    return MAD_TO_SD * float(np.median(known)) if len(known) else np.nan
