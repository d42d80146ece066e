"""The difference in RMSE between two models on the same rows, with its interval."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from difusa.evaluation.comparison import FEWEST_DAYS_FOR_AN_INTERVAL
from difusa.evaluation.scores import resampled_rmse

#: The days in a resampled block, and the fewest such blocks whose interval is of any use.
_FEWEST_BLOCKS = {1: FEWEST_DAYS_FOR_AN_INTERVAL, 7: 3, 14: 5}
_UPPER_QUANTILE = 0.975


class Variance(NamedTuple):
    """An estimate of a variance."""

    value: float = 0.0
    degrees_of_freedom: float = np.inf


class Difference(NamedTuple):
    """A difference in RMSE, and the ends of its 95% interval, in the unit of the errors."""

    value: float
    low: float
    high: float


def paired_difference(
    errors: pd.Series, reference: pd.Series, days: pd.Series, seeds: Variance | None = None
) -> Difference:
    """The RMSE of ``errors`` minus that of ``reference``, with a 95% interval.

    Parameters
    ----------
    errors, reference : Series
        Predicted minus observed values of two models, on the same rows, with no NaN.
    days : Series
        Each row's day, as a whole number that rises by 1 a day.
    seeds : Variance, optional
        Of the difference between two fits that differ only in their random seed.

    Returns
    -------
    Difference
        Negative if ``errors`` are the smaller. The ends are NaN with fewer than five days.

    Notes
    -----
    Whole days are resampled, the same ones for both models, since the errors of one day are
    correlated. With k days, and the variance v of the difference over the resamples::

        interval = difference ± t(0.975, ν) √(v k / (k − 1) + variance of the seeds)

    Without seeds ν is k − 1; with them it is Satterthwaite's. Weather lasts for days, so the same
    is done with whole weeks and fortnights, and the widest interval is kept.
    """
    both = pd.DataFrame({"model": errors, "reference": reference})
    rmse = np.sqrt((both**2).mean())
    value = float(rmse["model"] - rmse["reference"])
    if days.nunique() < FEWEST_DAYS_FOR_AN_INTERVAL:
        return Difference(value, np.nan, np.nan)
    half_width = max(
        _half_width(_resampled_variance(both, days // length), seeds or Variance())
        for length, fewest in _FEWEST_BLOCKS.items()
        if (days // length).nunique() >= fewest
    )
    return Difference(value, value - half_width, value + half_width)


def pooled_variance(samples: Iterable[Sequence[float]]) -> Variance:
    """The variance within samples that have different means; 0 if none has two values."""
    repeated = [np.asarray(sample) for sample in samples if len(sample) > 1]
    if not repeated:
        return Variance()
    freedom = sum(len(sample) - 1 for sample in repeated)
    return Variance(sum(len(sample) * sample.var() for sample in repeated) / freedom, freedom)


def total_variance(*parts: Variance) -> Variance:
    """The sum of independent variances, with Satterthwaite's ν = (Σ vᵢ)² / Σ (vᵢ² / νᵢ)."""
    total = sum(part.value for part in parts)
    weights = sum(part.value**2 / part.degrees_of_freedom for part in parts)
    return Variance(total, total**2 / weights) if weights else Variance(total)


def _resampled_variance(errors: pd.DataFrame, blocks: pd.Series) -> Variance:
    draws, count = resampled_rmse(errors, blocks), blocks.nunique()
    variance = np.var(draws["model"] - draws["reference"])
    return Variance(float(variance) * count / (count - 1), count - 1)


def _half_width(*parts: Variance) -> float:
    total = total_variance(*parts)
    return total.value and float(
        stdtrit(total.degrees_of_freedom, _UPPER_QUANTILE) * total.value**0.5
    )
