"""Train Bassetto et al.'s networks on each combination of a station's variables."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from difusa.evaluation.results import Entry, Fitted
from difusa.evaluation.variable_ranking import rank_variables
from difusa.options.compute import ComputeOptions
from difusa.options.mlp import MlpOptions
from difusa.separation.extra_inputs import save_with_inputs
from difusa.separation.mlp.combinations import in_order
from difusa.separation.mlp.summary import SweepSummary
from difusa.separation.mlp.sweep import Sweep, closure_kd, sweep
from difusa.stages.common import paths
from difusa.stages.common.extra_inputs import extra_predictors, row_inputs
from difusa.stages.common.modelling import Task, run_model_stage


def run(
    name: str, *, options: MlpOptions | None, functions: Mapping[str, str], compute: ComputeOptions
) -> None:
    """Write the networks, their predictions and the sweep's tables."""
    run_model_stage(name, "mlp", options, partial(_fit, functions=functions, compute=compute))


def _fit(
    task: Task,
    folder: Path,
    options: MlpOptions,
    station: str,
    functions: Mapping[str, str],
    compute: ComputeOptions,
) -> Fitted:
    extra = extra_predictors(task, functions)
    result = sweep(
        extra.X,
        task.y,
        task.validation,
        options,
        derived=task.derived,
        extra=extra,
        compute=compute,
        checkpoints=paths.CHECKPOINTS,
        label=f"mlp_sweep {station}",
    )
    full = options.combinations == "all"
    kept = result.best_by_instruments() if full else list(result.models)
    default = result.best(ghi_only=True) or result.best(ghi_only=False)
    places = [(name, folder / name) for name in kept] + ([(default, folder)] if default else [])
    for name, place in places:
        save_with_inputs(result.models[name], place, result.models[name].inputs, extra)

    tables = {
        **({"extra_predictors": extra.X.filter(functions)} if functions else {}),
        "combinations": result.combinations,
        "restarts": result.restarts,
        "learning": pd.concat(
            {name: pd.DataFrame(result.learning[name]) for name in kept}, names=["name", "epoch"]
        ).reset_index(),
        **row_inputs(task, extra),
    }
    if full and default:
        tables["shapley"] = rank_variables(result)
    inputs = in_order(name for model in result.models.values() for name in model.inputs)
    if "dni" in inputs and "dhi" not in task.derived:
        tables["closure"] = closure_kd(task.X).to_frame()
    summary = SweepSummary(
        hidden_units=options.hidden_units,
        inputs=list(inputs),
        best_ghi_only=result.best(ghi_only=True),
        best=result.best(ghi_only=False),
        baseline_mse=result.baseline_mse,
        validation_rows=result.validation_rows,
        dropped=result.dropped,
        activation=options.activation,
    )
    return Fitted(
        entries=[_entry(result, name, station) for name in kept],
        predictions=pd.DataFrame(
            {f"mlp_{name}": result.models[name].predict(extra.X) for name in kept}
        ),
        tables=tables,
        details=summary._asdict(),
        notes=_notes(result, default),
        warnings=[*extra.errors.values(), *extra.warnings],
    )


def _entry(result: Sweep, name: str, station: str) -> Entry:
    row = result.combinations.loc[name].to_dict()
    return Entry(
        name=f"mlp_{name}",
        label=f"MLP {row['label']}",
        needs=row["instruments"].split(", "),
        leaking=bool(row["leaking"]),
        use=(paths.model_folder(station, "mlp") / name).as_posix(),
    )


def _notes(result: Sweep, default: str | None) -> list[str]:
    notes = []
    if result.dropped:
        reasons = ", ".join(f"{name} ({why})" for name, why in result.dropped.items())
        notes.append(f"Dropped from every combination: {reasons}.")
    if merged := [study for study in result.combinations["study"] if ", " in study]:
        same = "; ".join(study.replace(", ", " = ") for study in merged)
        notes.append(f"Combinations with the same inputs here were trained once: {same}.")
    if default is None:
        notes.append("Every combination is leaking, so none is chosen as the best.")
    elif result.best(ghi_only=True) is None:
        notes.append("No combination needs only GHI, so the saved network needs more instruments.")
    return notes
