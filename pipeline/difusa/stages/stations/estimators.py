"""Fit the regressors and Keras networks that ``params.yaml`` declares under ``estimators``."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from difusa.core import results
from difusa.core.errors import CannotFit, DifusaError
from difusa.core.files import atomic_folder
from difusa.evaluation.results import Entry, Fitted
from difusa.features.custom_code import CustomCodeError
from difusa.options.estimators import EstimatorOptions, Estimators
from difusa.stages.common import paths
from difusa.stages.common.extra_inputs import extra_predictors, row_inputs
from difusa.stages.common.modelling import Task, run_model_stage


def run(name: str, *, options: Estimators, functions: Mapping[str, str]) -> None:
    """Save each model in a folder of its name, and store its predictions."""
    if options.declared:
        run_model_stage(name, "estimators", options.declared, partial(_fit, functions=functions))
        return
    for output in (paths.station_data(name, "estimators"), paths.model_folder(name, "estimators")):
        with atomic_folder(output) as folder:
            results.skip(folder, "params.yaml names no estimators.")


def _fit(
    task: Task,
    folder: Path,
    declared: dict[str, EstimatorOptions],
    station: str,
    functions: Mapping[str, str],
) -> Fitted:
    # Most workspaces name no regressor, and scikit-learn takes a while to import.
    from difusa.separation.estimators.declared import declared_model
    from difusa.separation.extra_inputs import save_with_inputs

    extra = extra_predictors(task, functions)
    entries, predictions, curves = [], task.X[[]], {}
    warnings, failure = list(extra.warnings), CannotFit
    for name, options in declared.items():
        try:
            extra.require(options.inputs)
            model = declared_model(options).fit(extra.X, task.y, task.validation)
            kd = model.predict(extra.X)
            save_with_inputs(model, folder / name, options.inputs, extra, options.custom_names)
        except (TypeError, ValueError) as error:
            # A wrong argument is a TypeError. A ValueError may be due to this station's data.
            if isinstance(error, TypeError | DifusaError) and not isinstance(error, CannotFit):
                raise DifusaError(f"estimators.{name}: {error}") from None
            warnings.append(f"The estimator {name} could not be fitted. {error}")
            failure = CustomCodeError if isinstance(error, CustomCodeError) else failure
            continue
        predictions[f"estimator_{name}"] = kd
        use = (paths.model_folder(station, "estimators") / name).as_posix()
        needs, leaking = extra.instruments(options.inputs), extra.is_leaking(options.inputs)
        entries.append(Entry(f"estimator_{name}", name, needs, leaking, use))
        if hasattr(model, "learning_"):
            curves[name] = model.learning_
    if not entries:
        raise failure(" ".join(warnings))
    tables = row_inputs(task, extra)
    if curves:
        tables["learning"] = pd.concat(curves, names=["name"]).droplevel(1).reset_index()
    return Fitted(entries=entries, predictions=predictions, tables=tables, warnings=warnings)
