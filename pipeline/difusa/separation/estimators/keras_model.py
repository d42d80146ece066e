"""A Keras network of the user's as a Kd model."""

from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from difusa.core.errors import CannotFit
from difusa.features.custom_code import (
    CustomCodeError,
    custom_errors,
    load_custom,
    place_of,
    seeded,
)
from difusa.options.estimators import EstimatorOptions
from difusa.separation.base import KdModel, hold_out
from difusa.separation.estimators.rows import complete_rows, predict_kd, training_rows
from difusa.separation.network_inputs import standard_scaling

#: Fewer validation rows than this cannot tell when to stop.
_MIN_VALIDATION_ROWS = 10
#: Batches in each call of Keras's training step. It halves the time, and changes no weight.
_STEPS_PER_EXECUTION = 32
_ROWS_AT_ONCE = 16_384


class KerasEstimator(KdModel):
    """The network that the function ``options.keras`` builds, with Kd clipped to [0, 1].

    Its inputs are standardised by the training rows. Only the weights are saved: loading calls the
    function again, so the network may hold any layer or loss. ``learning_`` has ``epoch``, ``loss``
    and ``val_loss``, and is not saved.
    """

    kind = "keras"
    pointwise = True

    def __init__(self, options: EstimatorOptions) -> None:
        self.options = options

    def fit(self, X: pd.DataFrame, y: pd.Series, validation: pd.Series | None = None) -> Self:
        """Train until the validation loss stops falling, and keep the best epoch's weights."""
        options = self.options
        y, validation = hold_out(X, y) if validation is None else (y, validation)
        rows, kd = training_rows(X, y, options.inputs)
        held = complete_rows(X, options.inputs) & validation.notna().to_numpy()
        if held.sum() < _MIN_VALIDATION_ROWS:
            raise CannotFit(
                f"It needs {_MIN_VALIDATION_ROWS} validation rows with all of its inputs, and "
                f"there are {held.sum()}."
            )
        self.centre_, self.scale_ = standard_scaling(rows.to_numpy(float))

        from difusa.separation.keras_setup import keras, quietly  # before the user's imports

        build = load_custom(options.keras or "")
        with seeded(options.seed), quietly(), custom_errors(build):
            keras.utils.set_random_seed(options.seed)
            self.network_ = self._network(build)
            if self.network_.steps_per_execution == 1 and not self.network_.run_eagerly:
                self.network_.steps_per_execution = _STEPS_PER_EXECUTION
            stopping = keras.callbacks.EarlyStopping(
                patience=options.patience, restore_best_weights=True
            )
            history = self.network_.fit(
                self._scaled(rows),
                _column(kd),
                batch_size=options.batch_size,
                epochs=options.epochs,
                validation_data=(
                    self._scaled(X.loc[held, options.inputs]),
                    _column(validation[held]),
                ),
                validation_batch_size=_ROWS_AT_ONCE,
                callbacks=[stopping, keras.callbacks.TerminateOnNaN()],
                verbose=0,
            ).history
        curves = pd.DataFrame(history).reindex(columns=["loss", "val_loss"])
        if not np.isfinite(curves["val_loss"]).any():
            raise CustomCodeError(f"{place_of(build)}: training diverged. Lower the learning rate.")
        self.learning_ = curves.set_axis(curves.index + 1).rename_axis("epoch").reset_index()
        return self

    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Kd on the index of ``X``; NaN at night and where an input is missing."""
        return predict_kd(X, self.options.inputs, self._outputs)

    def state(self) -> dict[str, Any]:
        """The declaration, the scaling and the weights."""
        return {
            "options": self.options.model_dump(),
            "centre": self.centre_,
            "scale": self.scale_,
            "weights": self.network_.get_weights(),
        }

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """The model that gave this `state`, built by the trusted ``state["code"]``."""
        model = cls(EstimatorOptions.parse(state["options"]))
        model.centre_, model.scale_ = np.array(state["centre"]), np.array(state["scale"])

        from difusa.separation.keras_setup import quietly  # before the user's imports

        build = state["code"].load(model.options.keras)
        with seeded(model.options.seed), quietly(), custom_errors(build):
            model.network_ = model._network(build)
            model.network_.set_weights([np.array(each) for each in state["weights"]])
        return model

    def _network(self, build: Callable[..., Any]) -> Any:
        """What the user's function gives, once it is known to be compiled, with one output."""
        from difusa.separation.keras_setup import keras

        network = build(len(self.options.inputs), **self.options.params)
        if not isinstance(network, keras.Model):
            fault = f"it returned {type(network).__name__}. Return a compiled keras.Model."
        elif not network.compiled:
            fault = "its model is not compiled. Call model.compile(optimizer='adam', loss='mse')."
        elif (shape := np.shape(network(np.zeros((2, len(self.centre_)), "float32")))) not in (
            (2,),
            (2, 1),
        ):
            fault = f"its model has outputs of shape {tuple(shape[1:])}. Give it one, which is Kd."
        else:
            return network
        raise CustomCodeError(f"{place_of(build)}: {fault}")

    def _outputs(self, rows: pd.DataFrame) -> NDArray[np.float32]:
        blocks = np.array_split(self._scaled(rows), len(rows) // _ROWS_AT_ONCE + 1)
        with custom_errors():
            return np.concatenate([self.network_(block, training=False) for block in blocks])

    def _scaled(self, rows: pd.DataFrame) -> NDArray[np.float32]:
        return ((rows.to_numpy(float) - self.centre_) / self.scale_).astype(np.float32)


def _column(kd: pd.Series) -> NDArray[np.float32]:
    return kd.to_numpy(np.float32)[:, None]
