"""The six mixed-effects growth curves of a plant's cumulative power."""

from pathlib import Path

import pandas as pd

from difusa.analysis import plant
from difusa.core import console, storage
from difusa.core.errors import CannotFit
from difusa.core.results import result_folders, save, skip_reason
from difusa.options.plant import PreparedTables
from difusa.options.power import CurveModel
from difusa.stages.common import paths


def run(
    name: str,
    *,
    folder: str,
    prepared: PreparedTables | None,
    starts: dict[CurveModel, list[float]],
) -> None:
    """Write each fit, and ``result.json``, ``fitted.parquet`` and ``daily.parquet``."""
    outputs = paths.plant_data(name, "power"), paths.model_folder("plants", name)
    with result_folders(name, *outputs) as (out, models):
        series, step_minutes = (
            (plant.read_prepared(Path(folder), prepared), plant.STEP_MINUTES)
            if prepared
            else _series(name)
        )
        study, curves = plant.power_curves(series, step_minutes, starts)
        save(out, study)
        for key, curve in curves.items():
            console.say(f"{name}: {key} has AIC {curve.aic:.2f}.")
            storage.write_json(models / f"{key}.json", plant.to_json(curve))


def _series(name: str) -> tuple[pd.DataFrame, float]:
    folder = paths.plant_data(name, "separate")
    if reason := skip_reason(folder):
        raise CannotFit(reason)
    file = folder / "series.parquet"
    return storage.read_table(file), storage.read_about(file)["step_minutes"]
