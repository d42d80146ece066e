"""The softmax classifier as a Kd model. Prediction needs only NumPy."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from difusa.core.errors import NO_TARGET, CannotFit
from difusa.options.classifier import ClassifierOptions
from difusa.separation.activations import ACTIVATIONS
from difusa.separation.base import KdModel
from difusa.separation.classifier.targets import nearest_class
from difusa.separation.keras_file import dense, save_keras
from difusa.separation.network_inputs import input_values, require_inputs, standard_scaling

#: Fewer daylight rows than this, about a week of hours, do not show how Kd varies.
MIN_TRAIN_ROWS = 50
_ROWS_AT_ONCE = 4096


class Classifier(KdModel):
    """A network that picks the diffuse fraction from K evenly spaced classes.

    Parameters
    ----------
    options : ClassifierOptions, optional
        The inputs, layers, activation, loss and optimizer.

    Notes
    -----
    The inputs are standardised over the training rows, and pass through dense layers to a softmax.
    With pₖ the probability of class k, from 0 to K − 1::

        Kd = argmaxₖ pₖ / (K − 1)

    ``weights_`` alternates each layer's kernel and bias. The learning curves, ``learning_``, are
    not saved.

    References
    ----------
    Santos Muñoz (2019). Using neural network to predict diffuse fraction.
    """

    kind = "classifier"
    pointwise = True
    centre_: NDArray[np.float64]
    scale_: NDArray[np.float64]
    weights_: list[NDArray[np.float32]]

    def __init__(self, options: ClassifierOptions | None = None) -> None:
        self.options = options or ClassifierOptions()

    def fit(self, X: pd.DataFrame, y: pd.Series, validation: pd.Series | None = None) -> Self:
        """Train for the set number of epochs. As in the study, ``validation`` is only monitored.

        The study also learns from night rows: see `targets.with_night`.
        """
        if not (y > 0).any():
            raise CannotFit(NO_TARGET)
        require_inputs(X, self.options.inputs, "classifier.inputs")
        values = self._values(X)
        complete = np.isfinite(values).all(axis=1)
        rows = complete & y.notna().to_numpy()
        if (count := int((y[rows] > 0).sum())) < MIN_TRAIN_ROWS:
            raise CannotFit(
                f"It needs {MIN_TRAIN_ROWS} daylight training rows, and the data have {count}."
            )
        self.centre_, self.scale_ = standard_scaling(values[rows])

        def examples(kd: pd.Series) -> tuple[NDArray[np.float32], NDArray[np.int32]]:
            known = complete & kd.notna().to_numpy()
            return self._scaled(values[known]), nearest_class(kd[known], self.options.classes)

        from difusa.separation.classifier.training import train

        if validation is None or not (validation > 0).any():  # nights alone would score 100%
            validation = y * np.nan
        self.weights_, self.learning_ = train(examples(y), examples(validation), self.options)
        return self

    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Kd on the index of ``X``; NaN at night and where an input is missing."""
        return self._most_probable(X, X["cos_zenith"].to_numpy() > 0)

    def predict_with_night(self, X: pd.DataFrame) -> pd.Series:
        """The network's answer on night rows too, where the study counts 0 as right."""
        return self._most_probable(X, np.ones(len(X), dtype=bool))

    def _most_probable(self, X: pd.DataFrame, wanted: NDArray[np.bool_]) -> pd.Series:
        values = self._values(X)
        (known,) = np.nonzero(wanted & np.isfinite(values).all(axis=1))
        kd, activation = np.full(len(X), np.nan), ACTIVATIONS[self.options.activation].value
        *hidden, (kernel, bias) = zip(self.weights_[::2], self.weights_[1::2], strict=True)
        for rows in np.array_split(known, len(known) // _ROWS_AT_ONCE + 1):
            activity = self._scaled(values[rows])
            for layer_kernel, layer_bias in hidden:
                activity = activation(activity @ layer_kernel + layer_bias)
            kd[rows] = (activity @ kernel + bias).argmax(axis=1) / (len(bias) - 1)
        return pd.Series(kd, index=X.index, name="kd")

    def _values(self, X: pd.DataFrame) -> NDArray[np.float64]:
        if "kt" in self.options.inputs:  # undefined at night, which the study has as 0
            X = X.assign(kt=X["kt"].mask((X["cos_zenith"] <= 0) & X["ghi"].notna(), 0.0))
        return input_values(X, self.options.inputs)

    def _scaled(self, values: NDArray[np.float64]) -> NDArray[np.float32]:
        return ((values - self.centre_) / self.scale_).astype(np.float32)

    def state(self) -> dict[str, Any]:
        """The options, the scaling and the weights."""
        return {
            "options": self.options.model_dump(),
            "centre": self.centre_,
            "scale": self.scale_,
            # By way of text, for the fewest digits that give the same single-precision number.
            "weights": [array.astype(str).astype(float) for array in self.weights_],
        }

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """The classifier that gave this `state`."""
        model = cls(ClassifierOptions.parse(state["options"]))
        model.centre_ = np.asarray(state["centre"], dtype=float)
        model.scale_ = np.asarray(state["scale"], dtype=float)
        model.weights_ = [np.asarray(array, dtype=np.float32) for array in state["weights"]]
        return model

    def save(self, folder: Path) -> None:
        """Also write the network as a Keras model, from rows of inputs to class probabilities."""
        super().save(folder)
        *hidden, last = zip(self.weights_[::2], self.weights_[1::2], strict=True)
        activation = self.options.activation
        layers = [dense(f"hidden_{n}", activation, *each) for n, each in enumerate(hidden, start=1)]
        layers.append(dense("classes", "softmax", *last))
        save_keras(folder, self.kind, self.centre_, self.scale_, layers)
