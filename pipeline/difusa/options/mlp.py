"""The sweep of small networks."""

from typing import Any, Literal

from pydantic import Field, field_validator

from difusa.options.activations import Activation
from difusa.options.base import Options
from difusa.options.network_inputs import STUDY_INPUTS, checked_inputs

_STUDY_NAMES = [f"C{number}" for number in range(1, 10)]


class MlpOptions(Options):
    """Bassetto et al.'s networks: one hidden layer, trained by Levenberg-Marquardt."""

    hidden_units: int = Field(25, ge=1, le=200)
    """Size of the one hidden layer."""
    activation: Activation = "tanh"
    """Of the hidden layer. The study has tanh; others are sigmoid, relu, elu, gelu and softplus."""
    combinations: Literal["study", "all"] | list[str | list[str]] = "study"
    """study (C1 to C9), all (every subset of variables), or a list: [C2, [kt, temp_air]]."""
    variables: list[str] = Field(list(STUDY_INPUTS), max_length=12)
    """The inputs that `combinations: all` ranks. Each one more doubles the time."""
    restarts: int = Field(5, ge=1, le=100)
    """Fits from different random weights; the best on validation is kept."""
    max_epochs: int = Field(1000, ge=1)
    """Most iterations of one fit."""
    patience: int = Field(6, ge=1)
    """A fit stops after this many epochs in a row without a lower validation error."""
    seed: int = Field(0, ge=0)
    """For the starting weights."""

    _usable_inputs = field_validator("variables")(checked_inputs)

    def inputs_by_key(self) -> dict[str, list[str]]:
        """The inputs that each key names, apart from the study's combinations."""
        if self.combinations == "all":
            return {"variables": self.variables}
        own = [item for item in self.combinations if isinstance(item, list)]
        return {"combinations": [name for item in own for name in item]}

    @field_validator("combinations", mode="before")
    @classmethod
    def _known_combinations(cls, value: Any) -> Any:
        if value in ("study", "all"):
            return value
        if not isinstance(value, list) or not value:
            raise ValueError(
                f"should be study, all, or a list such as [C2, [kt, temp_air]], not {value!r}."
            )
        for item in value:
            if isinstance(item, list):
                checked_inputs(item)
            elif item not in _STUDY_NAMES:
                raise ValueError(
                    f"{item!r} is not one of C1 to C9. Write a combination of your own as a list "
                    "inside the list, such as [[kt, temp_air]]."
                )
        return value
