"""The softmax classifier."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from difusa.options.activations import Activation
from difusa.options.base import Options
from difusa.options.network_inputs import checked_inputs


class ClassifierOptions(Options):
    """Santos Muñoz's network, which treats Kd as one of evenly spaced classes."""

    epochs: int = Field(100, ge=1)
    """Passes over the training rows. The study made 750."""
    classes: int = Field(101, ge=2, le=1001)
    """Values of Kd from 0 to 1: 101 gives steps of 0.01."""
    layers: list[Annotated[int, Field(ge=1, le=4096)]] = Field([128, 128, 128], min_length=1)
    """Units in each hidden layer."""
    activation: Activation = "relu"
    """Of the hidden layers. The study has relu; others are tanh, sigmoid, elu, gelu and silu."""
    dropout: float = Field(0.0, ge=0, lt=1)
    """Share of each hidden layer's units that is switched off at each training step."""
    inputs: list[str] = ["ghi", "day_of_year", "hour"]
    """Columns of the modelling table, further columns, extra predictors or satellite_kd."""
    batch_size: int = Field(128, ge=1)
    """Rows in each step of the optimizer."""
    loss: Literal[
        "sparse_categorical_crossentropy",
        "categorical_crossentropy",
        "categorical_focal_crossentropy",
        "categorical_hinge",
        "mean_squared_error",
        "ranked_probability",
    ] = "sparse_categorical_crossentropy"
    """One of Keras's, on the probabilities; or ranked_probability, which favours near misses."""
    optimizer: Literal[
        "adam", "adamw", "adamax", "nadam", "adagrad", "adadelta", "rmsprop", "sgd", "lion"
    ] = "adam"
    """One of Keras's, such as adam, adamw, nadam, rmsprop or sgd, with its default settings."""
    learning_rate: float = Field(0.001, gt=0)
    """Of the optimizer."""
    target: Literal["measured", "erbs"] = "measured"
    """The station's own Kd, or Kd computed from GHI by Erbs, which is far easier to learn."""
    seed: int = Field(0, ge=0, lt=2**31)
    """For the starting weights, the order of the rows and dropout."""

    _usable_inputs = field_validator("inputs")(checked_inputs)

    def inputs_by_key(self) -> dict[str, list[str]]:
        """The inputs that each key names."""
        return {"inputs": self.inputs}

    @field_validator("optimizer", "activation", "loss", mode="before")
    @classmethod
    def _in_any_case(cls, name: object) -> object:
        return name.lower() if isinstance(name, str) else name
