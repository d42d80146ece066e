"""A network of one hidden layer as a Kd model. Prediction needs only NumPy."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from difusa.options.mlp import MlpOptions
from difusa.separation.activations import ACTIVATIONS
from difusa.separation.base import KdModel, hold_out
from difusa.separation.keras_file import Layer, dense, save_keras
from difusa.separation.network_inputs import input_values

_ROWS_AT_ONCE = 16_384


class Mlp(KdModel):
    """A network of one hidden layer that gives the diffuse fraction.

    Parameters
    ----------
    inputs : sequence of str
        Columns of the modelling table, each in its own unit.
    options : MlpOptions, optional
        The size and activation of the hidden layer, and the limits of training.

    Notes
    -----
    With z the inputs, scaled to [−1, 1] over the training rows, and f the activation::

        Kd = v · f(W z + b) + c,  clipped to [0, 1]

    ``hidden_`` is W with b as its last column, and ``output_`` is v followed by c.

    References
    ----------
    Bassetto et al. Técnica de aprendizado de máquinas para estimar a fração difusa da radiação
    global.
    """

    kind = "mlp"
    pointwise = True

    def __init__(self, inputs: Sequence[str] = ("kt",), options: MlpOptions | None = None) -> None:
        self.inputs = inputs
        self.options = options

    def fit(self, X: pd.DataFrame, y: pd.Series, validation: pd.Series | None = None) -> Self:
        """Train from each random start, and keep the network that is best on ``validation``."""
        from difusa.separation.mlp.fitting import training_problem
        from difusa.separation.mlp.restart import fit_restart

        options = self.options or MlpOptions()
        targets = hold_out(X, y) if validation is None else (y, validation)
        problem = training_problem(X, *targets, self.inputs, options)
        fits = (
            fit_restart(problem, {"inputs": list(self.inputs), "restart": restart})
            for restart in range(options.restarts)
        )
        return self._set_state(min(fits, key=lambda fit: fit["validation_mse"])["state"])

    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Kd on the index of ``X``; NaN at night and where an input is missing."""
        scaled = (input_values(X, self.inputs) - self.centre_) / self.scale_
        kd, activation = np.full(len(X), np.nan), ACTIVATIONS[self.activation_].value
        (daytime,) = np.nonzero(X["cos_zenith"].to_numpy() > 0)
        for rows in np.array_split(daytime, len(daytime) // _ROWS_AT_ONCE + 1):
            activity = activation(scaled[rows] @ self.hidden_[:, :-1].T + self.hidden_[:, -1])
            kd[rows] = activity @ self.output_[:-1] + self.output_[-1]
        return pd.Series(kd.clip(0, 1), index=X.index, name="kd")

    def state(self) -> dict[str, Any]:
        """The inputs' names, their scaling and the weights."""
        return {
            "inputs": list(self.inputs),
            "activation": self.activation_,
            "centre": self.centre_,
            "scale": self.scale_,
            "hidden": self.hidden_,
            "output": self.output_,
        }

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """The network that gave this `state`."""
        return cls(state["inputs"])._set_state(state)

    def save(self, folder: Path) -> None:
        """Also write the network as a Keras model, from rows of ``inputs`` to Kd."""
        super().save(folder)
        layers = [
            dense("hidden", self.activation_, self.hidden_[:, :-1].T, self.hidden_[:, -1]),
            dense("output", "linear", self.output_[:-1, None], self.output_[-1:]),
            Layer("ReLU", {"name": "kd", "max_value": 1.0}),
        ]
        save_keras(folder, self.kind, self.centre_, self.scale_, layers)

    def _set_state(self, state: Mapping[str, Any]) -> Self:
        self.activation_ = state.get("activation", "tanh")
        self.centre_ = np.asarray(state["centre"], dtype=float)
        self.scale_ = np.asarray(state["scale"], dtype=float)
        self.hidden_ = np.asarray(state["hidden"], dtype=float)
        self.output_ = np.asarray(state["output"], dtype=float)
        return self
