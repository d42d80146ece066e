"""The values of a model's inputs, and whether the data have them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.errors import CannotFit, DifusaError
from difusa.core.wording import option
from difusa.options.network_inputs import MEASURED_INPUTS, SATELLITE_KD


def require_inputs(X: pd.DataFrame, inputs: Sequence[str], key: str) -> None:
    """Raise `CannotFit` unless the station has the ``inputs``, which the parameter ``key`` sets."""
    if absent := [name for name in inputs if name not in X or X[name].isna().all()]:
        raise CannotFit(f"The station lacks {' and '.join(absent)}. Change {key}.")


def require_columns(X: pd.DataFrame, inputs: Sequence[str]) -> None:
    """Raise `DifusaError` unless the data that a model is applied to have its ``inputs``."""
    absent = [
        name
        for name in inputs
        if name not in X or (name in MEASURED_INPUTS and len(X) and X[name].isna().all())
    ]
    if absent:
        fix = (
            f"Give a second source that has GHI, and DNI or DHI, with {option('second_source')}"
            if absent[0] == SATELLITE_KD
            else f"Name its column, if there is one, with {option(f'columns.{absent[0]}', 'NAME')}"
        )
        raise DifusaError(
            f"This model needs {' and '.join(absent)}, which the data lack. {fix}. Otherwise "
            "choose a model that needs only GHI."
        )


def input_values(X: pd.DataFrame, inputs: Sequence[str]) -> Floats:
    """The ``inputs`` as a matrix with a row for each row of ``X``."""
    require_columns(X, inputs)
    return X[list(inputs)].to_numpy(dtype=float)


def standard_scaling(values: Floats) -> tuple[Floats, Floats]:
    """Each column's mean and standard deviation. A constant column gets a deviation of 1."""
    return values.mean(axis=0), np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1.0)
