"""The rows that an estimator learns from and predicts."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from difusa.core.arrays import Bools
from difusa.core.errors import NO_TARGET, CannotFit
from difusa.separation.network_inputs import input_values, require_inputs

#: Fewer daylight rows than this, about a week of hours, do not show how Kd varies.
MIN_TRAIN_ROWS = 50


def complete_rows(X: pd.DataFrame, inputs: Sequence[str]) -> Bools:
    """True in the daytime rows that have all of the ``inputs``."""
    return np.isfinite(input_values(X, inputs)).all(axis=1) & (X["cos_zenith"].to_numpy() > 0)


def training_rows(
    X: pd.DataFrame, y: pd.Series, inputs: Sequence[str]
) -> tuple[pd.DataFrame, pd.Series]:
    """The inputs and Kd of the `complete_rows` that have a target. Raises `CannotFit` if few."""
    if y.isna().all():
        raise CannotFit(NO_TARGET)
    require_inputs(X, inputs, "its inputs")
    rows = complete_rows(X, inputs) & y.notna().to_numpy()
    if rows.sum() < MIN_TRAIN_ROWS:
        raise CannotFit(f"It needs {MIN_TRAIN_ROWS} daylight training rows, not {rows.sum()}.")
    return X.loc[rows, list(inputs)], y[rows]


def predict_kd(
    X: pd.DataFrame, inputs: Sequence[str], predict: Callable[[pd.DataFrame], ArrayLike]
) -> pd.Series:
    """What ``predict`` gives for the `complete_rows`, clipped to [0, 1]; NaN on the others."""
    rows, kd = complete_rows(X, inputs), np.full(len(X), np.nan)
    if rows.any():
        kd[rows] = np.ravel(predict(X.loc[rows, list(inputs)]))
    return pd.Series(kd.clip(0, 1), index=X.index, name="kd")
