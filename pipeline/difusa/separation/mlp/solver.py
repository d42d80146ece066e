"""Levenberg-Marquardt for a network of one hidden layer and one linear output.

The linear system is solved, and the weights are kept, in double precision.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from difusa.core.arrays import Floats
from difusa.separation.mlp.derivatives import Batch, mean_squared_error, normal_equations

#: The defaults of MATLAB's ``trainlm``.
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
    """Random starting weights, which spread the hidden units over inputs scaled to [−1, 1].

    Each of the H units gets a random direction among the N inputs, of length 0.7 H^(1/N), and a
    bias drawn evenly within ± that length. The order is that of `derivatives.split_weights`.

    References
    ----------
    Nguyen and Widrow (1990). IJCNN 3, 21. doi:10.1109/IJCNN.1990.137819
    """
    length = 0.7 * units ** (1 / inputs)
    directions = generator.uniform(-1, 1, (units, inputs))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    hidden = length * np.column_stack([directions, generator.uniform(-1, 1, units)])
    return np.concatenate([hidden.ravel(), generator.uniform(-1, 1, units + 1) / units])


def descend(
    weights: Floats,
    rows: Batch,
    equations: Callable[[Floats, Batch], tuple[Floats, Floats]] = normal_equations,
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


def train(
    weights: Floats, rows: Batch, validation: Batch, *, max_epochs: int, patience: int
) -> Fit:
    """Train a network by Levenberg-Marquardt, with early stopping.

    Parameters
    ----------
    weights : ndarray
        The starting weights, in the order of `derivatives.split_weights`.
    rows, validation : Batch
        Inputs scaled to [−1, 1], and Kd, for training and for stopping.
    max_epochs : int
    patience : int
        Training stops after this many epochs in a row without a new lowest validation error.

    Returns
    -------
    Fit
        The weights of the best epoch, and each epoch's mean squared error of Kd.

    Notes
    -----
    With J the Jacobian of the outputs by the weights, and e the errors, each epoch adds δ::

        (JᵀJ + μI) δ = Jᵀe

    The damping μ starts at 0.001. It is multiplied by 10 until the step lowers the training error,
    and then divided by 10. Training has converged when μ exceeds 10¹⁰.

    References
    ----------
    Hagan and Menhaj (1994). IEEE Transactions on Neural Networks 5, 989. doi:10.1109/72.329697
    """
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
