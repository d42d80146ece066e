"""Levenberg-Marquardt iterations, against the same with TensorFlow's automatic Jacobian."""

import timeit
from typing import Any

import numpy as np

from benchmarks.contest import Contest
from benchmarks.network_data import LM_UNITS, LmProblem
from difusa.separation.keras_setup import tf
from difusa.separation.mlp import derivatives, solver

EPOCHS = 20
CHUNK_ROWS = (25, 50, 100, 200)


def contest() -> Contest:
    """Both sides multiply in single precision, and share the solve and the damping schedule."""
    problem = LmProblem()
    start = tf.constant(problem.start, tf.float32)
    candidates = {rows: _normal_equations(problem, rows) for rows in CHUNK_ROWS}
    chunk = min(
        candidates,
        key=lambda rows: min(timeit.repeat(lambda: candidates[rows](start), number=1, repeat=6)),
    )

    def by_tape(weights: np.ndarray, _: derivatives.Batch) -> tuple[np.ndarray, np.ndarray]:
        curvature, gradient = candidates[chunk](tf.constant(weights, tf.float32))
        return curvature.numpy().astype(float), gradient.numpy().astype(float)

    def peer() -> np.ndarray:
        steps = solver.descend(problem.start, problem.rows, by_tape)
        return [next(steps) for _ in range(EPOCHS)][-1][0]

    return Contest(
        work=f"{EPOCHS} Levenberg-Marquardt iterations of an 8-25-1 network on 9,000 rows",
        peer_name=f"GradientTape.jacobian at its best chunk size ({chunk} rows)",
        ours=lambda: problem.descend(EPOCHS),
        peer=peer,
        agree=problem.agree,
        target=3,
        extras=lambda seconds: problem.distance_from_limit(seconds, EPOCHS),
    )


def _normal_equations(problem: LmProblem, chunk_rows: int) -> Any:
    """A graph that sums JᵀJ and Jᵀe over chunks of rows."""
    with_bias = np.column_stack([problem.x, np.ones(len(problem.x))])
    xs = tf.constant(with_bias.reshape(-1, chunk_rows, with_bias.shape[1]), tf.float32)
    ys = tf.constant(problem.y.reshape(-1, chunk_rows), tf.float32)
    size = len(problem.start)

    @tf.function(autograph=False)
    def equations(weights: Any) -> Any:
        hidden = tf.reshape(weights[: -LM_UNITS - 1], (LM_UNITS, -1))
        layers = [hidden, weights[-LM_UNITS - 1 : -1, None], weights[-1:]]

        def add(chunk: Any, curvature: Any, gradient: Any) -> Any:
            x = xs[chunk]
            with tf.GradientTape() as tape:
                tape.watch(layers)
                kd = tf.tanh(tf.matmul(x, layers[0], transpose_b=True)) @ layers[1] + layers[2]
            parts = tape.jacobian(kd, layers)
            jacobian = tf.concat([tf.reshape(part, (chunk_rows, -1)) for part in parts], axis=1)
            return (
                chunk + 1,
                curvature + tf.matmul(jacobian, jacobian, transpose_a=True),
                gradient + tf.linalg.matvec(jacobian, ys[chunk] - kd[:, 0], transpose_a=True),
            )

        zero = (0, tf.zeros((size, size)), tf.zeros(size))
        return tf.while_loop(lambda chunk, *_: chunk < xs.shape[0], add, zero)[1:]

    return equations
