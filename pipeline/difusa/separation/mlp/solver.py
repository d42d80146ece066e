"""Levenberg-Marquardt for a network of one hidden layer and one linear output.

Each epoch solves (JᵀJ + μI) δ = Jᵀe, as in Hagan and Menhaj (1994), with the damping schedule of
MATLAB's ``trainlm``. The solve and the weights are in double precision.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from difusa.core.arrays import Floats
from difusa.separation.mlp.derivatives import Rows, mean_squared_error, normal_equations

FIRST_DAMPING, DAMPING_FACTOR, MAX_DAMPING = 1e-3, 10.0, 1e10
_MIN_DAMPING = 1e-20


@dataclass(frozen=True)
class Fit:
    """The weights with the lowest validation error, and the errors from epoch 0 on."""

    weights: Floats
    best_epoch: int
    train_mse: list[float]
    validation_mse: list[float]
    #: Why training ended: validation, max_epochs or converged.
    stop: str


def initial_weights(inputs: int, units: int, generator: np.random.Generator) -> Floats:
    """Nguyen and Widrow's (1990) start, which spreads the units over inputs in [−1, 1]."""
    length = 0.7 * units ** (1 / inputs)
    directions = generator.uniform(-1, 1, (units, inputs))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    hidden = length * np.column_stack([directions, generator.uniform(-1, 1, units)])
    return np.concatenate([hidden.ravel(), generator.uniform(-1, 1, units + 1) / units])


def descend(
    weights: Floats,
    rows: Rows,
    equations: Callable[[Floats, Rows], tuple[Floats, Floats]] = normal_equations,
) -> Iterator[tuple[Floats, float]]:
    """Yield the weights and their error after each epoch, until no damping lowers the error."""
    damping, error = FIRST_DAMPING, mean_squared_error(weights, rows)
    while True:
        curvature, gradient = equations(weights, rows)
        while True:
            step = damped_step(curvature, gradient, damping)
            if step is not None and (lower := mean_squared_error(weights + step, rows)) < error:
                break
            damping *= DAMPING_FACTOR
            if damping > MAX_DAMPING:
                return
        weights, error = weights + step, lower
        damping = max(damping / DAMPING_FACTOR, _MIN_DAMPING)
        yield weights, error


def damped_step(curvature: Floats, gradient: Floats, damping: float) -> Floats | None:
    """The solution δ by Cholesky; None if rounding has left the matrix indefinite."""
    damped = curvature.copy().T  # the same matrix, in the order that LAPACK works in
    np.einsum("ii->i", damped)[:] += damping
    _, step, failed = lapack.dposv(damped, gradient, lower=1, overwrite_a=1)
    return None if failed else step


def train(weights: Floats, rows: Rows, validation: Rows, *, max_epochs: int, patience: int) -> Fit:
    """Descend until ``patience`` epochs in a row fail to lower the best validation error."""
    train_mse = [mean_squared_error(weights, rows)]
    validation_mse = [mean_squared_error(weights, validation)]
    best, best_epoch, stop = weights, 0, "converged"
    for epoch, (latest, error) in enumerate(descend(weights, rows), start=1):
        train_mse.append(error)
        validation_mse.append(mean_squared_error(latest, validation))
        if validation_mse[epoch] < validation_mse[best_epoch]:
            best, best_epoch = latest, epoch
        if epoch - best_epoch >= patience or epoch >= max_epochs:
            stop = "validation" if epoch - best_epoch >= patience else "max_epochs"
            break
    return Fit(best, best_epoch, train_mse, validation_mse, stop)
