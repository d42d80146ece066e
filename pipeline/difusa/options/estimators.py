"""The user's own models: scikit-learn regressors and Keras networks."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, ConfigDict, Field, field_validator, model_validator

from difusa.options.base import Options
from difusa.options.network_inputs import checked_custom_name, checked_inputs

_KERAS_KEYS = ("epochs", "patience", "batch_size", "seed")


class EstimatorOptions(Options):
    """One model, given either by ``class`` or by ``keras``."""

    model_config = ConfigDict(serialize_by_alias=True)

    class_: Annotated[str | None, Field(alias="class")] = None
    """A class with fit and predict, such as sklearn.svm.SVR or custom.models.Stump."""
    keras: Annotated[str, AfterValidator(checked_custom_name)] | None = None
    """A function in custom/ that takes the number of inputs, and gives a compiled keras.Model."""
    params: dict[str, Any] = {}
    """Keyword arguments of the class or function. random_state is 0 unless it is given."""
    inputs: list[str] = ["kt", "cos_zenith"]
    """Columns of the modelling table, further columns, extra predictors or satellite_kd."""
    epochs: int = Field(200, ge=1)
    """Keras only: the most passes over the training rows."""
    patience: int = Field(10, ge=1)
    """Keras only: training stops after this many epochs without a lower validation loss."""
    batch_size: int = Field(128, ge=1)
    """Keras only: rows in each step of the optimizer."""
    seed: int = Field(0, ge=0, lt=2**31)
    """Keras only: for the starting weights, the order of the rows and dropout."""

    _usable_inputs = field_validator("inputs")(checked_inputs)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        known = [field.alias or key for key, field in cls.model_fields.items()]
        if isinstance(values, dict) and (other := values.keys() - known):
            raise ValueError(f"{other.pop()} is unknown. The keys here are {', '.join(known)}.")
        return values

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.class_) == bool(self.keras):
            raise ValueError("give either class or keras.")
        fields = type(self).model_fields
        for key in _KERAS_KEYS if self.class_ else ():
            if getattr(self, key) != fields[key].default:
                raise ValueError(f"{key} is for keras. Put the arguments of a class under params.")
        for name in self.custom_names:
            checked_custom_name(name)
        return self

    @property
    def dotted_names(self) -> list[str]:
        """Its function or class, and every class that ``params`` declares."""
        return [self.keras or self.class_ or "", *_classes_in(self.params)]

    @property
    def custom_names(self) -> list[str]:
        """Those of `dotted_names` that lie in the folder ``custom``."""
        return [name for name in self.dotted_names if name.startswith("custom.")]


def _classes_in(value: Any) -> Iterator[str]:
    if isinstance(value, Mapping):
        if "class" in value:
            yield str(value["class"])
        value = list(value.values())
    for item in value if isinstance(value, list) else ():
        yield from _classes_in(item)


class Estimators(Options):
    """Your models, as NAME: {class: sklearn.svm.SVR, inputs: [kt]} or {keras: custom.nets.make}."""

    model_config = ConfigDict(extra="allow")

    # A station leaves one out by setting it to null.
    __pydantic_extra__: dict[str, EstimatorOptions | None] = Field(init=False)

    @model_validator(mode="after")
    def _folder_names(self) -> Self:
        names = [name.casefold() for name, _ in self]
        for name in names:
            if not re.fullmatch(r"\w[\w-]*", name) or names.count(name) > 1:
                raise ValueError(f"{name!r} must be a unique name of letters, digits, _ and -.")
        return self

    @property
    def declared(self) -> dict[str, EstimatorOptions]:
        """Each model that is not left out, by its name."""
        return {name: each for name, each in self if each}

    def inputs_by_key(self) -> dict[str, list[str]]:
        """The inputs that each key names."""
        return {f"{name}.inputs": each.inputs for name, each in self.declared.items()}
