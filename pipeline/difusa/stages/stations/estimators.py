"""Fit the scikit-learn regressors that ``params.yaml`` names."""

from pathlib import Path

from difusa.core import results
from difusa.core.errors import CannotFit, DifusaError
from difusa.core.files import atomic_folder
from difusa.evaluation.results import Entry, Fitted
from difusa.options.estimators import EstimatorOptions, Estimators
from difusa.stages.common import paths
from difusa.stages.common.modelling import Task, run_model_stage


def run(name: str, *, options: Estimators) -> None:
    """Save each regressor in a folder of its name, and store its predictions."""
    if declared := {key: each for key, each in options if each}:
        run_model_stage(name, "estimators", declared, _fit)
        return
    for output in (paths.station_data(name, "estimators"), paths.model_folder(name, "estimators")):
        with atomic_folder(output) as folder:
            results.skip(folder, "params.yaml names no estimators.")


def _fit(task: Task, folder: Path, declared: dict[str, EstimatorOptions], station: str) -> Fitted:
    # Most workspaces name no regressor, and scikit-learn takes a while to import.
    from difusa.separation.estimators.model import Estimator, build_regressor
    from difusa.separation.network_inputs import instruments, is_leaking

    entries, predictions, warnings = [], task.X[[]], []
    for name, options in declared.items():
        try:
            model = Estimator(build_regressor(options.model_dump()), options.inputs)
            predictions[f"estimator_{name}"] = model.fit(task.X, task.y).predict(task.X)
            model.save(folder / name)
        except (TypeError, ValueError) as error:
            # A wrong argument is a TypeError. A ValueError may be due to this station's data.
            if isinstance(error, TypeError | DifusaError) and not isinstance(error, CannotFit):
                raise DifusaError(f"estimators.{name}: {error}") from None
            warnings.append(f"The estimator {name} could not be fitted. {error}")
            continue
        use = (paths.model_folder(station, "estimators") / name).as_posix()
        needs, leaking = instruments(options.inputs), is_leaking(options.inputs)
        entries.append(Entry(f"estimator_{name}", name, needs, leaking, use))
    if not entries:
        raise CannotFit(" ".join(warnings))
    return Fitted(entries=entries, predictions=predictions, warnings=warnings)
