"""A saved Kd model that takes extra predictors, further columns or a satellite's Kd."""

import dataclasses
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from difusa.core.errors import DifusaError, DifusaWarning
from difusa.core.record import Record
from difusa.core.storage import read_json, write_json
from difusa.features.extra import TARGETS, ExtraPredictors, Predictor, compute
from difusa.options.network_inputs import MEASURED_INPUTS, SATELLITE_KD
from difusa.separation.base import MODEL_FILE, KdModel
from difusa.separation.network_inputs import require_columns
from difusa.separation.saved_code import TrustedCode, copy_code
from difusa.separation.second_source_kd import second_source_kd


@dataclasses.dataclass(eq=False)
class WithExtraInputs(KdModel):
    """A fitted ``model``, which is given its extra inputs before it predicts."""

    kind = "with_extra_inputs"

    model: KdModel
    #: Each extra predictor's function, by the predictor's name.
    functions: Mapping[str, Predictor]
    #: Of the rows that the model was fitted on.
    step_minutes: float
    needs: Sequence[str] = ()
    #: A clean record, for ``satellite_kd``.
    second_source: Record | None = None

    @classmethod
    def around(cls, model: KdModel, saved: Mapping[str, Any], code: TrustedCode) -> Self:
        """``model`` with the inputs that `save_with_inputs` described."""
        functions = {name: code.load(path) for name, path in saved["functions"].items()}
        return cls(model, functions, saved["step_minutes"], saved["needs"])

    @property
    def needs_whole_record(self) -> bool:
        """A user's function may look any distance back, or take the mean of all rows."""
        return bool(self.functions)

    def with_second_source(self, second: Record) -> Self:
        """A copy that takes ``satellite_kd`` from this clean record."""
        return dataclasses.replace(self, second_source=second)

    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Kd on the index of ``X``; NaN at night and where an input is missing."""
        if X.empty:
            return pd.Series(np.nan, X.index, name="kd")
        if self.second_source:
            X = X.assign(**{SATELLITE_KD: second_source_kd(self.second_source, X)})
        if "kd" in self.needs or "dhi" in self.needs:
            raise DifusaError(
                "This model is leaking: its inputs draw on the station's own DHI or Kd, which is "
                "what it should estimate. Choose another model."
            )
        require_columns(X, self.needs)
        if self.functions and (step := X["step_minutes"].iloc[0]) != self.step_minutes:
            text = (
                f"The model was fitted on rows of {self.step_minutes:g} minutes, and these have "
                f"{step:g}. If {' or '.join(self.functions)} looks at neighbouring rows, fit the "
                "model at this step, with features.step_minutes."
            )
            warnings.warn(DifusaWarning(text, "other-step"), stacklevel=2)
        empty = {name: np.nan for name in TARGETS if name not in self.needs}
        table = X.drop(columns="wanted", errors="ignore").assign(**empty)
        extra = {name: compute(name, each, table) for name, each in self.functions.items()}
        return self.model.predict(X.assign(**extra))

    def predict_rows(self, rows: pd.DataFrame) -> pd.Series:
        """Kd for unrelated rows, which hold the extra predictors already."""
        return self.model.predict_rows(rows)

    def state(self) -> dict[str, Any]:
        """It is saved only by a stage, through `save_with_inputs`."""
        raise DifusaError("To move a model that has extra inputs, copy its folder.")

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """It is loaded through `around`."""
        raise NotImplementedError


def save_with_inputs(
    model: KdModel,
    folder: Path,
    inputs: Sequence[str],
    extra: ExtraPredictors,
    custom_names: Sequence[str] = (),
) -> None:
    """Save a model with all that its ``inputs`` need, and with the code of its ``custom_names``.

    Beside ``kind`` and ``state``, ``model.json`` then has ``code``, the dotted names that the model
    imports from ``custom/``, and ``extra_inputs``.
    """
    model.save(folder)
    functions = {name: path for name, path in extra.functions.items() if name in inputs}
    needs = extra.instruments(inputs)
    added: dict[str, Any] = {}
    if names := list(dict.fromkeys([*functions.values(), *custom_names])):
        copy_code(names, folder)
        added["code"] = names
    if functions or not set(needs) <= {"ghi", *MEASURED_INPUTS}:
        step = extra.X["step_minutes"].iloc[0]
        added["extra_inputs"] = {"functions": functions, "needs": needs, "step_minutes": step}
    if added:
        write_json(folder / MODEL_FILE, added | read_json(folder / MODEL_FILE))
