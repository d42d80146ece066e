"""The extra predictors in a model stage."""

from collections.abc import Mapping

import pandas as pd

from difusa.features.extra import ExtraPredictors, add_extra_predictors
from difusa.stages.common.modelling import Task


def extra_predictors(task: Task, functions: Mapping[str, str]) -> ExtraPredictors:
    """The station's table with the user's predictors, whose functions see no held-out target."""
    return add_extra_predictors(task.X, functions, task.all_sun_kd.where(task.split == "train"))


def row_inputs(task: Task, extra: ExtraPredictors) -> dict[str, pd.DataFrame]:
    """The predictors on the test rows, with which other stations' models are scored here."""
    names = [name for name in extra.functions if name in extra.X]
    return {"row_inputs": extra.X.loc[task.split == "test", names]} if names else {}
