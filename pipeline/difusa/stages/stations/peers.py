"""Run the published Kd models at a station, as published and refitted."""

from pathlib import Path

import pandas as pd

from difusa.core.errors import CannotFit
from difusa.evaluation.results import Entry, Fitted
from difusa.options.peers import PeerOptions
from difusa.separation.published.catalogue import REFIT, published_model
from difusa.separation.published.model import Published
from difusa.stages.common import paths
from difusa.stages.common.modelling import Task, run_model_stage


def run(name: str, *, options: PeerOptions | None) -> None:
    """Predict with every peer, and save the refitted ones, a folder each."""
    run_model_stage(name, "peers", options, _fit)


def _fit(task: Task, folder: Path, options: PeerOptions, station: str) -> Fitted:
    final_folder = paths.model_folder(station, "peers")
    published = {name: published_model(name).fit(task.X, task.y) for name in options.models}
    entries = [Entry(name, model.label, use=model.full_name) for name, model in published.items()]
    notes = [
        _climate_note(model)
        for model in published.values()
        if model.chosen_climate and not model.climate
    ]

    refitted: dict[str, Published] = {}
    if options.refit:
        try:
            for name in dict.fromkeys(model.formula + REFIT for model in published.values()):
                refitted[name] = published_model(name).fit(task.X, task.y)
        except CannotFit as reason:
            notes.append(f"The published models are not refitted. {reason}")
    for name, model in refitted.items():
        model.save(folder / name)
        entries.append(Entry(name, model.label, use=(final_folder / name).as_posix()))

    models = published | refitted
    predictions = pd.DataFrame({name: model.predict(task.X) for name, model in models.items()})
    tables = {"row_inputs": task.row_inputs(*refitted.values())}
    return Fitted(entries=entries, predictions=predictions, tables=tables, notes=notes)


def _climate_note(model: Published) -> str:
    why = (
        "suits the training rows best"
        if model.climate_
        else "is the default, as there are no training rows to choose by"
    )
    return f"In {model.label}, the brackets name the climate whose coefficients are used. It {why}."
