"""How large errors are, as a function of the conditions in which they were made."""

import numpy as np
from scipy.optimize import minimize

from difusa.core.arrays import Floats
from difusa.core.robust import TAIL


def fit_spread(errors: Floats, variance_predictors: Floats) -> Floats:
    """Weights w such that `spread` is the scale of each error, by maximum likelihood.

    ``variance_predictors`` has a column for each independent source of error. With few errors the
    sources are held near equal shares.
    """
    typical = np.sqrt(np.mean(variance_predictors**2, axis=0)) + 1e-12
    size = np.median(np.abs(errors)) + 1e-9 * typical.max()
    squares, squared_errors = (variance_predictors / typical) ** 2, (errors / size) ** 2

    def cost(logs: Floats) -> tuple[float, Floats]:
        variance = squares @ np.exp(logs) + 1e-9
        z2 = squared_errors / variance
        apart = (logs - logs.mean()) / 2
        value = np.sum(np.log(variance) + (TAIL + 1) * np.log1p(z2 / TAIL)) + apart @ apart
        slope = (1 - (TAIL + 1) * z2 / (TAIL + z2)) / variance
        return value / len(z2), (slope @ squares * np.exp(logs) + apart) / len(z2)

    count = variance_predictors.shape[1]
    start = np.full(count, -np.log(count))
    logs = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=[(-15, 15)] * count).x
    return np.asarray(size * np.exp(logs / 2) / typical)


def spread(weights: Floats, variance_predictors: Floats) -> Floats:
    """√Σ(wⱼ xⱼ)² for each row of ``variance_predictors``."""
    return np.asarray(np.sqrt(variance_predictors**2 @ weights**2))
