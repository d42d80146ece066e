"""Train Santos Muñoz's softmax classifier on a station."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from difusa.evaluation.results import Entry, Fitted
from difusa.options.classifier import ClassifierOptions
from difusa.separation.classifier.model import Classifier
from difusa.separation.classifier.targets import study_target
from difusa.separation.extra_inputs import save_with_inputs
from difusa.stages.common import paths
from difusa.stages.common.extra_inputs import extra_predictors, row_inputs
from difusa.stages.common.modelling import Task, run_model_stage


def run(name: str, *, options: ClassifierOptions | None, functions: Mapping[str, str]) -> None:
    """Write the classifier, its predictions and its learning curves."""
    run_model_stage(name, "classifier", options, partial(_fit, functions=functions))


def _fit(
    task: Task, folder: Path, options: ClassifierOptions, station: str, functions: Mapping[str, str]
) -> Fitted:
    extra = extra_predictors(task, functions)
    extra.require(options.inputs)
    kd = study_target(task.X, task.all_sun_kd, options.target)
    model = Classifier(options).fit(
        extra.X, kd.where(task.split == "train"), kd.where(task.split == "validation")
    )
    save_with_inputs(model, folder, options.inputs, extra)
    all_hours = model.predict_with_night(extra.X).to_frame("predicted")

    by_formula = options.target == "erbs"
    entry = Entry(
        name="classifier_erbs" if by_formula else "classifier",
        label="Classifier trained on Erbs's Kd" if by_formula else "Classifier",
        needs=extra.instruments(options.inputs),
        leaking=extra.is_leaking(options.inputs),
        use=paths.model_folder(station, "classifier").as_posix(),
    )
    return Fitted(
        entries=[entry],
        predictions=model.predict(extra.X).to_frame(entry.name),
        tables={"learning": model.learning_, "all_hours": all_hours} | row_inputs(task, extra),
        details=options.model_dump(),
        warnings=extra.warnings,
    )
