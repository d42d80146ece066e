"""Train every combination of inputs from several starts, and choose on validation."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.errors import CannotFit
from difusa.core.parallel import run_jobs
from difusa.features.extra import ExtraPredictors
from difusa.options.compute import ComputeOptions
from difusa.options.mlp import MlpOptions
from difusa.separation.mlp.combinations import Combination, combinations, requested_inputs
from difusa.separation.mlp.fitting import training_problem, usable_inputs
from difusa.separation.mlp.model import Mlp
from difusa.separation.mlp.restart import fit_restart

_FIT_COLUMNS = ("train_rows", "epochs", "best_epoch", "stop", "train_mse", "validation_mse")


@dataclass(frozen=True)
class Sweep:
    """The outcome of a sweep. Everything is keyed by the combination's name."""

    #: A row for each combination, with the figures of its best restart.
    combinations: pd.DataFrame
    #: A row for each fit.
    restarts: pd.DataFrame
    models: dict[str, Mlp]
    #: The best restart's ``train_mse`` and ``validation_mse`` at each epoch.
    learning: dict[str, dict[str, list[float]]]
    #: The validation error of a network with no inputs, which answers the training mean.
    baseline_mse: float
    validation_rows: int
    #: Variables that were asked for and left out, with the reason.
    dropped: dict[str, str]

    def best_by_instruments(self) -> list[str]:
        """For each set of instruments, the combination with the lowest validation error."""
        groups = self.combinations.groupby("instruments", sort=False)
        return list(groups["validation_mse"].idxmin())

    def best(self, *, ghi_only: bool) -> str | None:
        """The best combination on validation that does not leak, if there is one."""
        table = self.combinations
        allowed = table[table["instruments"] == "ghi" if ghi_only else ~table["leaking"]]
        return None if allowed.empty else str(allowed["validation_mse"].idxmin())


def sweep(
    X: pd.DataFrame,
    y: pd.Series,
    validation: pd.Series,
    options: MlpOptions,
    *,
    derived: Collection[str] = (),
    extra: ExtraPredictors | None = None,
    compute: ComputeOptions,
    checkpoints: Path | None = None,
    label: str = "MLP sweep",
) -> Sweep:
    """Train a network on each combination of inputs, from several random starts.

    Parameters
    ----------
    X : DataFrame
        The station's table of `difusa.features.table.predictors`, with any extra predictors.
    y, validation : Series
        Kd on the training rows and on the validation rows, and NaN elsewhere.
    options : MlpOptions
    derived : collection of str
        The components that were computed by closure. A derived DNI is not used as an input.
    extra : ExtraPredictors, optional
        What the user's predictors draw on.
    compute, checkpoints, label
        As for `difusa.core.parallel.run_jobs`.

    Returns
    -------
    Sweep
        For each combination, the start with the lowest validation error. All are compared on the
        same rows. A variable that the station lacks is left out of its combinations.
    """
    extra = extra or ExtraPredictors(X)
    wanted = requested_inputs(options.combinations, options.variables)
    measured = [name for name in wanted if name in X and X[name].notna().any()]
    if "dni" in derived:  # computed from DHI, it is the target itself and needs no instrument
        measured = [name for name in measured if name != "dni"]
    available = usable_inputs(X, y, validation, measured)
    problem = training_problem(X, y, validation, available, options)
    chosen = combinations(options.combinations, available, options.variables)
    if not chosen:
        extra.require(wanted)
        raise CannotFit(f"The station has too little of {', '.join(wanted)} for any combination.")

    jobs = [
        {"name": each.name, "inputs": each.inputs, "restart": restart}
        for each in sorted(chosen, key=lambda each: -len(each.inputs))  # the slowest first
        for restart in range(options.restarts)
    ]
    results = run_jobs(
        fit_restart, problem, jobs, compute=compute, checkpoints=checkpoints, label=label
    )
    fits: dict[str, list[dict[str, Any]]] = {each.name: [] for each in chosen}
    for job, result in zip(jobs, results, strict=True):
        fits[str(job["name"])].append(job | result)
    best = {name: min(each, key=lambda fit: fit["validation_mse"]) for name, each in fits.items()}
    rows = [_summary_row(each, best[each.name], extra) for each in chosen]
    reasons = dict.fromkeys(wanted, "not measured") | dict.fromkeys(measured, "too often missing")
    reasons |= dict.fromkeys(extra.errors, "its function failed")

    return Sweep(
        combinations=pd.DataFrame(rows).set_index("name"),
        restarts=pd.DataFrame(
            [fit for each in fits.values() for fit in each],
            columns=["name", "restart", *_FIT_COLUMNS],
        ),
        models={name: Mlp.from_state(fit["state"]) for name, fit in best.items()},
        learning={name: fit["learning"] for name, fit in best.items()},
        baseline_mse=float(np.mean((problem.validation["kd"] - problem.train["kd"].mean()) ** 2)),
        validation_rows=len(problem.validation["kd"]),
        dropped={name: reasons[name] for name in wanted if name not in available},
    )


def _summary_row(
    combination: Combination, fit: dict[str, Any], extra: ExtraPredictors
) -> dict[str, Any]:
    return {
        "name": combination.name,
        "label": combination.label,
        "study": ", ".join(combination.study),
        "inputs": ", ".join(combination.inputs),
        "instruments": ", ".join(extra.instruments(combination.inputs)),
        "leaking": extra.is_leaking(combination.inputs),
        **{key: fit[key] for key in ("restart", *_FIT_COLUMNS)},
    }


def closure_kd(X: pd.DataFrame) -> pd.Series:
    """Kd = 1 − DNI cos Z / GHI: what a station with DNI gets without any model."""
    daytime = (X["ghi"] > 0) & (X["cos_zenith"] > 0)
    return (1 - X["dni"] * X["cos_zenith"] / X["ghi"].where(daytime)).clip(0, 1).rename("kd")
