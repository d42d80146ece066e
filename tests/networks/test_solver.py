import itertools
import tracemalloc
from typing import get_args

import numpy as np
import pytest
from scipy.optimize import least_squares

from difusa.options.activations import Activation
from difusa.separation.activations import ACTIVATIONS
from difusa.separation.mlp import derivatives, solver


def network(weights, x):
    hidden, output = derivatives.split_weights(weights, x.shape[1])
    return np.tanh(x @ hidden[:, :-1].T + hidden[:, -1]) @ output[:-1] + output[-1]


def sample(rows, inputs, noise=0.05, seed=0):
    generator = np.random.default_rng(seed)
    x = generator.uniform(-1, 1, (rows, inputs))
    return x, np.tanh(2 * x[:, 0] - x[:, -1]) + generator.normal(0, noise, rows)


def start(inputs, units):
    return solver.initial_weights(inputs, units, np.random.default_rng(1))


@pytest.mark.parametrize(
    ("rows", "inputs", "units"), [(1, 1, 1), (70, 1, 2), (1500, 8, 25), (900, 9, 6), (20_000, 2, 3)]
)
def test_normal_equations_match_a_complex_step_jacobian(rows, inputs, units):
    (x, y), weights = sample(rows, inputs), start(inputs, units)
    nudges = 1e-20j * np.eye(len(weights))
    jacobian = np.column_stack([network(weights + nudge, x).imag / 1e-20 for nudge in nudges])
    errors = y - network(weights, x)

    curvature, gradient = derivatives.normal_equations(weights, derivatives.Batch(x, y))

    assert curvature == pytest.approx(jacobian.T @ jacobian, abs=2e-6 * rows)
    assert gradient == pytest.approx(jacobian.T @ errors, abs=2e-6 * rows)
    assert derivatives.mean_squared_error(weights, derivatives.Batch(x, y)) == pytest.approx(
        np.mean(errors**2), rel=1e-5
    )


@pytest.mark.parametrize("activation", get_args(Activation))
def test_normal_equations_of_each_activation_match_finite_differences(activation):
    def output(weights):
        hidden, last = derivatives.split_weights(weights, 3)
        z = x @ hidden[:, :-1].T + hidden[:, -1]
        return ACTIVATIONS[activation].value(z) @ last[:-1] + last[-1]

    (x, y), weights = sample(401, 3), start(3, 4)  # two blocks, and a row of padding
    nudges = 1e-7 * np.eye(len(weights))
    jacobian = np.column_stack([output(weights + h) - output(weights - h) for h in nudges]) / 2e-7
    rows, errors = derivatives.Batch(x, y, activation), y - output(weights)

    curvature, gradient = derivatives.normal_equations(weights, rows)

    assert curvature == pytest.approx(jacobian.T @ jacobian, abs=2e-3)
    assert gradient == pytest.approx(jacobian.T @ errors, abs=2e-3)
    assert derivatives.mean_squared_error(weights, rows) == pytest.approx(np.mean(errors**2), 1e-5)


def test_reaches_the_minimum_that_minpack_finds_in_double_precision():
    (x, y), weights = sample(400, 2), start(2, 1)
    exact = least_squares(lambda w: network(w, x) - y, weights, method="lm", xtol=1e-14)

    steps = list(itertools.islice(solver.descend(weights, derivatives.Batch(x, y)), 500))

    assert len(steps) < 500
    assert np.all(np.diff([error for _, error in steps]) < 0)
    assert network(steps[-1][0], x) == pytest.approx(network(exact.x, x), abs=1e-4)


def test_stops_after_six_validation_failures_with_the_best_weights():
    rows, held = (derivatives.Batch(*sample(60, 3, noise=0.3, seed=seed)) for seed in (0, 1))

    fit = solver.train(start(3, 25), rows, held, max_epochs=1000, patience=6)

    assert fit.stop == "validation"
    assert fit.best_epoch == np.argmin(fit.validation_mse) == len(fit.validation_mse) - 1 - 6
    assert derivatives.mean_squared_error(fit.weights, held) == min(fit.validation_mse)
    assert fit.train_mse[-1] < fit.train_mse[fit.best_epoch]


def test_stops_at_the_last_epoch():
    rows = derivatives.Batch(*sample(300, 3))
    fit = solver.train(start(3, 5), rows, rows, max_epochs=3, patience=6)
    assert (fit.stop, len(fit.train_mse)) == ("max_epochs", 4)


def test_never_holds_the_whole_jacobian():
    rows, weights = derivatives.Batch(*sample(100_000, 8)), start(8, 25)
    assert rows.input_pairs.shape[1] == 45
    tracemalloc.start()
    derivatives.normal_equations(weights, rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.1 * (100_000 * len(weights) * 4)
