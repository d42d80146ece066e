"""The contract that every Kd model keeps."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, Self

import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.record import Record
from difusa.core.storage import read_json, write_json

MODEL_FILE = "model.json"

#: Kd models are made for means over no longer than this.
LONGEST_STEP_MINUTES = 60


class KdModel(ABC):
    """A model of the diffuse fraction, in scikit-learn's style.

    ``X`` is always the whole table of `difusa.features.table.predictors`, in time order, because
    many models look at a row's neighbours. The targets choose the rows: they are NaN wherever the
    model may not look. ``__init__`` only stores its arguments; what `fit` learns ends in ``_``.
    """

    #: Names the class in a saved model.
    kind: ClassVar[str]
    #: Whether a row's Kd depends on that row alone.
    pointwise: ClassVar[bool] = False
    #: For a fitted model with inputs of the user's, the measured variables that these draw on.
    needs: Sequence[str] = ()

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The arguments of ``__init__``, which is all that `sklearn.base.clone` needs."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        """Change arguments of ``__init__``."""
        if unknown := params.keys() - self.get_params().keys():
            raise ValueError(f"{type(self).__name__} has no parameter {min(unknown)!r}.")
        vars(self).update(params)
        return self

    def __sklearn_tags__(self) -> Any:
        # Inheriting from BaseEstimator would add scikit-learn's import, 0.5 s, to every command.
        from sklearn.utils import RegressorTags, Tags, TargetTags

        return Tags("regressor", TargetTags(required=True), regressor_tags=RegressorTags())

    def fit(self, X: pd.DataFrame, y: pd.Series, validation: pd.Series | None = None) -> Self:
        """Learn from the Kd in ``y``; stop and choose by that in ``validation``.

        Raises `difusa.core.errors.CannotFit` when there is too little to learn from. A published
        model has nothing to learn.
        """
        return self

    @abstractmethod
    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Kd in [0, 1] on the index of ``X``. NaN at night and where an input is missing."""

    def predict_interval(self, X: pd.DataFrame) -> pd.DataFrame:
        """``kd``, the 90% interval ``kd_low`` to ``kd_high``, and the mask ``unfamiliar``.

        That mask marks input unlike the training data. A model that knows no interval gives NaN.
        """
        kd = self.predict(X).to_frame("kd")
        return kd.assign(kd_low=float("nan"), kd_high=float("nan"), unfamiliar=False)

    @property
    def needs_whole_record(self) -> bool:
        """Whether a row's Kd may depend on rows at any distance, so that blocks would change it."""
        return False

    def with_second_source(self, second: Record) -> Self:
        """The model for a station with this clean second source, if it takes ``satellite_kd``."""
        return self

    def row_inputs(self, X: pd.DataFrame) -> pd.DataFrame:
        """What the model takes from each row's neighbours, for rows with sun and GHI.

        It does not depend on what was fitted, so one station's serve every other station's model.
        """
        return X[[]]

    def predict_rows(self, rows: pd.DataFrame) -> pd.Series:
        """Kd for unrelated rows of any stations, from the columns of ``X`` and of `row_inputs`."""
        if not self.pointwise:
            raise DifusaError("Its class is not `pointwise`, and has no `predict_rows`.")
        return self.predict(rows)

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """All that `from_state` needs, scaling included, as numbers, text and arrays."""

    @classmethod
    @abstractmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """The model that gave this `state`, with its arrays as lists, and its ``folder``."""

    def save(self, folder: Path) -> None:
        """Write the model into ``folder``, for `difusa.separation.registry.load_model`."""
        write_json(folder / MODEL_FILE, {"kind": self.kind, "state": self.state()})


def load_as(folder: Path, *classes: type[KdModel]) -> KdModel:
    """The model that a stage saved as one of ``classes``, without importing the other families."""
    content = read_json(folder / MODEL_FILE)
    model_class = {each.kind: each for each in classes}[content["kind"]]
    return model_class.from_state(content["state"] | {"folder": folder})


def hold_out(X: pd.DataFrame, y: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Training and validation targets for a `fit` that was given no ``validation``.

    Every fifth day with a target validates.
    """
    held = X["solar_day"].where(y.notna()).rank(method="dense") % 5 == 3
    return y.mask(held), y.where(held)
