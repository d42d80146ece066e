"""The steady difference between the baseline and the days after it, and what it looks like."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from difusa.core.arrays import Floats
from difusa.core.results import Estimate, Result
from difusa.plant.expected.baseline import LEAST_DAYS
from difusa.plant.expected.energy import Expectation, Output

#: Suns. Soiling takes the same share on either side; a sensor's angle or spectrum does not.
_BRIGHT = 0.5
_NEGLIGIBLE = 0.5  # percent


class Offset(Result):
    """How the later days differ from the baseline, in percent of the expected energy."""

    days: int
    baseline_percent: float
    later_percent: float
    offset: Estimate
    #: For each day that passes.
    trend: Estimate
    bright_less_dim: Estimate
    #: The likeliest of ``none``, ``growing`` (as soiling does), ``constant`` (a fixed share) and
    #: ``light`` (a share that depends on irradiance).
    cause: str


def steady_offset(output: Output, expectation: Expectation, later: pd.Index) -> Offset | None:
    """The `Offset` of the ``later`` days, unless they are too few."""
    if len(later) < LEAST_DAYS:
        return None
    energy, before = output.kwh(output.power), expectation.predicted
    after = expectation.daily["expected_kwh"][later]
    shares = [100 * (energy[each.index] - each) / each.mean() for each in (before, after)]
    offset = _difference(*shares)
    trend = _trend(100 * (energy[later] / after - 1), after)
    contrast = _bright_less_dim(output, expectation)
    shape = _difference(contrast[before.index].dropna(), contrast[later].dropna())

    if abs(offset[0]) < _NEGLIGIBLE:
        cause = "none"
    elif trend[2] < 0 and offset[0] < 0:
        cause = "growing"
    elif offset[1] <= 0 <= offset[2]:
        cause = "none"
    else:
        cause = "light" if shape[1] > 0 or shape[2] < 0 else "constant"
    return Offset(
        days=len(later),
        baseline_percent=shares[0].mean(),
        later_percent=shares[1].mean(),
        offset=offset,
        trend=trend,
        bright_less_dim=shape,
        cause=cause,
    )


def _effective_count(errors: Floats) -> float:
    """How many independent errors these are worth, if each follows the last as in AR(1)."""
    apart = errors - errors.mean()
    rho = np.clip(apart[1:] @ apart[:-1] / (apart @ apart + 1e-12), 0, 0.9)
    return max(float(len(errors) * (1 - rho) / (1 + rho)), 3.0)


def _interval(estimate: float, variance: float, freedom: float) -> Estimate:
    margin = float(stdtrit(freedom, 0.95) * np.sqrt(variance))
    return float(estimate), float(estimate) - margin, float(estimate) + margin


def _difference(before: pd.Series, after: pd.Series) -> Estimate:
    """Welch's interval for the change of the mean."""
    if min(len(before), len(after)) < 3:
        return np.nan, np.nan, np.nan
    counts = np.array([_effective_count(each.to_numpy()) for each in (before, after)])
    variances = np.array([before.var(), after.var()]) / counts + 1e-12
    freedom = variances.sum() ** 2 / np.sum(variances**2 / (counts - 1))
    return _interval(after.mean() - before.mean(), variances.sum(), freedom)


def _trend(errors: pd.Series, expected: pd.Series) -> Estimate:
    """The errors' slope from day to day. Dark days, whose percentages are wild, weigh little."""
    known = np.isfinite(errors)
    days = errors.index[known]
    elapsed = (days - days[0]).days if isinstance(days, pd.DatetimeIndex) else range(len(days))
    x, y, weight = np.array(elapsed), errors[known].to_numpy(), expected[known].to_numpy()
    line, covariance = np.polyfit(x, y, 1, w=weight, cov=True)
    count = _effective_count(weight * (y - np.polyval(line, x)))
    return _interval(line[0], covariance[0, 0] * len(x) / count, count - 2)


def _bright_less_dim(output: Output, expectation: Expectation) -> pd.Series:
    """For each day, the error in bright, unclipped steps less that in dim ones, in percent."""
    model, suns = expectation.model, output.inputs["pvwatts"]
    expected = pd.Series(model.predict(output.inputs), suns.index)
    unclipped = (suns > 0.1) & (expected > 0.99 * model.unclipped(output.inputs))
    bright, dim = (
        output.kwh(output.power.where(rows)) / output.kwh(expected.where(rows))
        for rows in (unclipped & (suns >= _BRIGHT), unclipped & (suns < _BRIGHT))
    )
    return 100 * (bright - dim)
