"""The rows and variables that a station offers the networks."""

from collections.abc import Sequence

import pandas as pd

from difusa.core.errors import NO_TARGET, CannotFit
from difusa.options.mlp import MlpOptions
from difusa.separation.mlp.restart import Problem

#: Daylight rows. With hourly data these are about a week, and one day.
MIN_TRAIN_ROWS, MIN_VALIDATION_ROWS = 50, 10
#: The share of the rows that a sweep's variables must all cover.
_MIN_COVERAGE = 0.5


def usable_inputs(
    X: pd.DataFrame, y: pd.Series, validation: pd.Series, wanted: Sequence[str]
) -> list[str]:
    """Those of ``wanted`` that, together, cover half of the training and validation rows.

    All networks are compared on the same rows, so a sensor that ran only briefly would leave too
    few for the others. The sparsest is dropped until enough remain.
    """
    present = X.reindex(columns=list(wanted)).notna()
    parts = [present[target.notna()] for target in (y, validation)]
    counts = parts[0].sum() + parts[1].sum()
    kept = [name for name in wanted if present[name].any()]
    while kept and any(part[kept].all(axis="columns").mean() < _MIN_COVERAGE for part in parts):
        kept.remove(min(kept, key=lambda name: counts[name]))
    return kept


def training_problem(
    X: pd.DataFrame, y: pd.Series, validation: pd.Series, inputs: Sequence[str], options: MlpOptions
) -> Problem:
    """The rows that have a target, in the form that workers receive."""
    table = X.reindex(columns=list(inputs))
    train = table.assign(kd=y).dropna(subset="kd")
    held = table.assign(kd=validation).dropna()
    if train.empty and held.empty:
        raise CannotFit(NO_TARGET)
    if len(train.dropna()) < MIN_TRAIN_ROWS or len(held) < MIN_VALIDATION_ROWS:
        raise CannotFit(
            f"A network needs {MIN_TRAIN_ROWS} and {MIN_VALIDATION_ROWS} daylight rows for "
            f"training and validation, and the data have {len(train.dropna()):,} and {len(held):,}."
        )
    return Problem(
        train={name: train[name].to_numpy(dtype=float) for name in [*inputs, "kd"]},
        validation={name: held[name].to_numpy(dtype=float) for name in [*inputs, "kd"]},
        hidden_units=options.hidden_units,
        activation=options.activation,
        max_epochs=options.max_epochs,
        patience=options.patience,
        seed=options.seed,
    )
