"""A class of the user's, with ``fit`` and ``predict``, as a Kd model."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self

import joblib
import numpy as np
import pandas as pd

from difusa.core import storage
from difusa.core.arrays import Floats
from difusa.core.errors import DifusaError
from difusa.features.custom_code import (
    CustomCodeError,
    custom_errors,
    load_custom,
    place_of,
    seeded,
)
from difusa.features.custom_files import is_custom
from difusa.options.estimators import EstimatorOptions
from difusa.separation.base import KdModel
from difusa.separation.estimators import skops_file
from difusa.separation.estimators.model import build_object, with_seeds
from difusa.separation.estimators.rows import predict_kd, training_rows
from difusa.separation.saved_code import TrustedCode

_TRAINING_FILE = "training.parquet"
#: A model that is fitted again on loading must repeat its Kd within this. It allows for the
#: rounding of another machine, and is far below any model's error.
_REFIT_TOLERANCE = 1e-3
#: A median prediction beyond this is in another unit, such as percent. Clipping would hide that.
_TYPICAL_KD = (-0.5, 1.5)


class CustomEstimator(KdModel):
    """The class that ``options`` names, fitted on daytime rows, with Kd clipped to [0, 1].

    The class need not inherit from scikit-learn's. Its ``fit`` gets a DataFrame of the inputs and a
    Series of Kd, both without NaN, and its ``predict`` a DataFrame of the same columns.
    """

    kind = "custom_estimator"
    pointwise = True

    def __init__(self, options: EstimatorOptions) -> None:
        self.options = options

    def fit(self, X: pd.DataFrame, y: pd.Series, validation: pd.Series | None = None) -> Self:
        """Fit on the rows that have a target. Raises `CustomCodeError` if the user's code fails."""
        self._fit(*training_rows(X, y, self.options.inputs), load_custom)
        return self

    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Kd on the index of ``X``; NaN at night and where an input is missing."""
        return predict_kd(X, self.options.inputs, lambda rows: _predict(self.regressor_, rows))

    def state(self) -> dict[str, Any]:
        """The declaration. What was learnt has a file of its own."""
        return {"options": self.options.model_dump()}

    def save(self, folder: Path) -> None:
        """Also write ``model.skops``, or else the training rows, from which loading fits it again.

        skops cannot store a Series, a spline or a lambda, and a pickle could run any code.
        """
        super().save(folder)
        rows, kd = self.training_
        fitted = _predict(self.regressor_, rows)
        try:
            skops_file.save_regressor(self.regressor_, folder)
            code = TrustedCode(names=self.options.custom_names)
            stored = skops_file.load_regressor(folder, code, trusted=())
            np.testing.assert_array_equal(_predict(stored, rows), fitted)
        except Exception:  # skops can fail in any way on an object that it does not know
            (folder / skops_file.FILE).unlink(missing_ok=True)
            storage.write_table(
                folder / _TRAINING_FILE, rows.assign(kd=kd, **{"fitted kd": fitted})
            )

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """The model that was saved in ``state["folder"]``, with the trusted ``state["code"]``."""
        model = cls(EstimatorOptions.parse(state["options"]))
        folder, code = state["folder"], state["code"]
        if not (folder / _TRAINING_FILE).exists():
            model.regressor_ = skops_file.load_regressor(folder, code)
            return model
        skops_file.require_trusted(
            name for name in model.options.dotted_names if not is_custom(name)
        )
        table = storage.read_table(folder / _TRAINING_FILE)
        rows = table[model.options.inputs]
        model._fit(rows, table["kd"], code.load)
        again = _predict(model.regressor_, rows)
        if not np.allclose(
            again, table["fitted kd"], rtol=0, atol=_REFIT_TOLERANCE, equal_nan=True
        ):
            raise DifusaError(
                f"{model.options.class_} is fitted again whenever it is loaded, and now gives "
                "other results. Seed its random numbers, or store only NumPy arrays in it."
            )
        return model

    def _fit(self, rows: pd.DataFrame, kd: pd.Series, load: Callable[[str], Any]) -> None:
        culprit = load(self.options.custom_names[0])
        # Other processes could not import the user's code, so joblib gets threads.
        with custom_errors(culprit), seeded(0), joblib.parallel_config("threading"):
            self.regressor_ = with_seeds(build_object(self.options.model_dump(), load))
            self.regressor_.fit(rows.copy(), kd.copy())
        self.training_ = rows, kd
        fitted = _predict(self.regressor_, rows)
        if np.isnan(fitted).all():
            raise CustomCodeError(f"{place_of(culprit)}: predict gives nothing but NaN.")
        if not _TYPICAL_KD[0] <= (median := np.nanmedian(fitted)) <= _TYPICAL_KD[1]:
            raise CustomCodeError(
                f"{place_of(culprit)}: the median of what predict gives is {median:.3g}. Return Kd "
                "as a fraction from 0 to 1."
            )


def _predict(regressor: Any, rows: pd.DataFrame) -> Floats:
    with custom_errors(regressor), joblib.parallel_config("sequential"):
        result = regressor.predict(rows.copy())
        kd = np.asarray(_in_order(result, rows.index), dtype=float)
    if kd.shape not in ((len(rows),), (len(rows), 1)):
        given = "None" if result is None else f"an array of shape {kd.shape}"
        raise CustomCodeError(
            f"{place_of(regressor.predict)}: it returned {given} for {len(rows):,} rows. Return "
            "one Kd for each row."
        )
    return np.where(np.isfinite(kd), kd, np.nan).ravel()


def _in_order(result: Any, index: pd.Index) -> Any:
    """A Series or table back in the order of ``index``: the class may have sorted it."""
    if isinstance(result, pd.Series | pd.DataFrame) and result.index.is_unique:
        for labels in (index, pd.RangeIndex(len(index))):
            if len(result) == len(labels) and result.index.isin(labels).all():
                return result.reindex(labels)
    return result
