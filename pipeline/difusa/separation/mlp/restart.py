"""One fit from one random start: the job that workers run, with only NumPy and SciPy loaded."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from difusa.core.arrays import Floats
from difusa.separation.mlp import derivatives, solver


@dataclass(frozen=True)
class Problem:
    """What all fits of a sweep share. The two tables hold every input, and ``kd``."""

    #: May have gaps: a fit uses the rows that have all of its inputs.
    train: dict[str, Floats]
    #: Has no gaps, so that all fits are compared on the same rows.
    validation: dict[str, Floats]
    hidden_units: int
    max_epochs: int
    patience: int
    seed: int
    activation: str = "tanh"


def fit_restart(problem: Problem, job: Mapping[str, Any]) -> dict[str, Any]:
    """Train on ``job["inputs"]``, from the start that they and ``job["restart"]`` determine."""
    inputs = job["inputs"]
    x = np.column_stack([problem.train[name] for name in inputs])
    complete = np.isfinite(x).all(axis=1)
    x, y = x[complete], problem.train["kd"][complete]
    x_validation = np.column_stack([problem.validation[name] for name in inputs])

    low, high = x.min(axis=0), x.max(axis=0)
    centre, scale = (high + low) / 2, np.where(high > low, (high - low) / 2, 1.0)
    entropy = [problem.seed, job["restart"], zlib.crc32(" ".join(inputs).encode())]
    fit = solver.train(
        solver.initial_weights(len(inputs), problem.hidden_units, np.random.default_rng(entropy)),
        derivatives.Batch((x - centre) / scale, y, problem.activation),
        derivatives.Batch(
            (x_validation - centre) / scale, problem.validation["kd"], problem.activation
        ),
        max_epochs=problem.max_epochs,
        patience=problem.patience,
    )
    hidden, output = derivatives.split_weights(fit.weights, len(inputs))
    return {
        "state": {
            "inputs": inputs,
            "activation": problem.activation,
            "centre": centre,
            "scale": scale,
            "hidden": hidden,
            "output": output,
        },
        "train_rows": len(y),
        "epochs": len(fit.train_mse) - 1,
        "best_epoch": fit.best_epoch,
        "stop": fit.stop,
        "train_mse": fit.train_mse[fit.best_epoch],
        "validation_mse": fit.validation_mse[fit.best_epoch],
        "learning": {"train_mse": fit.train_mse, "validation_mse": fit.validation_mse},
    }
