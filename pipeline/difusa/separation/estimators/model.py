"""A scikit-learn regressor as a Kd model."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Self

import joblib
import pandas as pd
from sklearn.base import clone, is_regressor

from difusa.core.errors import DifusaError
from difusa.features.custom_code import load_custom
from difusa.features.custom_files import is_custom
from difusa.options.network_inputs import INPUTS
from difusa.separation.base import KdModel
from difusa.separation.estimators.rows import predict_kd, training_rows


class Estimator(KdModel):
    """``regressor``, on the daytime rows that have all of its ``inputs``, clipped to [0, 1]."""

    kind = "estimator"
    pointwise = True

    def __init__(self, regressor: Any, inputs: Sequence[str] = ("kt", "cos_zenith")) -> None:
        self.regressor = regressor
        self.inputs = inputs

    @classmethod
    def from_fitted(cls, regressor: Any, inputs: Sequence[str] | None = None) -> Self:
        """A regressor that was fitted to Kd; by default, on the columns that it remembers."""
        inputs = inputs or list(getattr(regressor, "feature_names_in_", ()))
        if not inputs or not _is_regressor(regressor):
            raise DifusaError(
                "model should be a name, a saved model's folder, or a regressor that was fitted "
                "to Kd on a DataFrame with columns such as kt and cos_zenith. "
                f"This {type(regressor).__name__} is not."
            )
        model = cls(regressor, inputs)
        model.regressor_ = regressor
        model.needs = [name for name in inputs if name not in INPUTS]
        return model

    def fit(self, X: pd.DataFrame, y: pd.Series, validation: pd.Series | None = None) -> Self:
        """Fit a clone of ``regressor``, with 0 for each ``random_state`` that is not set."""
        rows, kd = training_rows(X, y, self.inputs)
        self.regressor_ = with_seeds(clone(self.regressor)).fit(rows, kd)
        return self

    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Kd on the index of ``X``; NaN at night and where an input is missing."""
        with joblib.parallel_config("sequential"):  # threads would add trees in any order
            return predict_kd(X, self.inputs, self.regressor_.predict)

    def state(self) -> dict[str, Any]:
        """The inputs' names. The regressor has a file of its own."""
        return {"inputs": list(self.inputs)}

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """The model that was saved in ``state["folder"]``."""
        from difusa.separation.estimators.skops_file import load_regressor

        return cls.from_fitted(load_regressor(state["folder"]), state["inputs"])

    def save(self, folder: Path) -> None:
        """Also write the regressor as ``model.skops``."""
        from difusa.separation.estimators.skops_file import save_regressor

        save_regressor(self.regressor_, folder)
        super().save(folder)


def with_seeds(regressor: Any) -> Any:
    """The regressor, with 0 for each of its ``random_state`` parameters that is not set."""
    params = regressor.get_params() if hasattr(regressor, "set_params") else {}
    if unset := [key for key in params if key.endswith("random_state") and params[key] is None]:
        regressor.set_params(**dict.fromkeys(unset, 0))
    return regressor


def build_regressor(declared: Mapping[str, Any]) -> Any:
    """The regressor ``{class: DOTTED.PATH, params: {...}}``. Its params may hold more such."""
    if not _is_regressor(regressor := build_object(declared)):
        raise DifusaError(f"{declared['class']} is not a regressor.")
    return regressor


def build_object(value: Any, load: Callable[[str], Any] = load_custom) -> Any:
    """``value``, with an instance for each ``{class: ...}`` in it. ``load`` finds the user's."""
    if isinstance(value, list):
        return [build_object(item, load) for item in value]
    if not isinstance(value, Mapping):
        return value
    if "class" not in value:
        return {key: build_object(item, load) for key, item in value.items()}
    if is_custom(str(value["class"])):
        return load(value["class"])(**build_object(value.get("params", {}), load))
    try:
        found = resolve_name(value["class"])
    except (ImportError, AttributeError, TypeError, ValueError) as error:
        raise DifusaError(
            f"{value['class']} cannot be imported ({error}). Give the whole path of an installed "
            "class, such as sklearn.ensemble.ExtraTreesRegressor."
        ) from None
    if not (isinstance(found, type) and hasattr(found, "get_params")):
        raise DifusaError(f"{value['class']} is not a scikit-learn estimator class.")
    return found(**build_object(value.get("params", {}), load))


def _is_regressor(value: Any) -> bool:
    return hasattr(value, "__sklearn_tags__") and is_regressor(value)
