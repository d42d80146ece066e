"""Irradiance in a plant's plane, and the daily series that the power curves are fitted to."""

from pathlib import Path

import pandas as pd

from difusa.core import storage
from difusa.core.errors import CannotFit
from difusa.core.results import SKIPPED_FILE
from difusa.options.plant import Array
from difusa.plant.expected.plane_of_array import plane_of_array
from difusa.plant.expected.series import daily_series
from difusa.plant.logs.plant_log import PlantLog
from difusa.separation.base import KdModel
from difusa.separation.registry import load_model
from difusa.stages.common import paths
from difusa.stages.plants import results


def run(name: str, *, array: Array, kd_model: str, prepared: bool) -> None:
    """Write ``series.parquet``; it is empty, and says why, if there is no series."""
    with storage.atomic_folder(paths.plant_data(name, "separate")) as folder:
        file = folder / "series.parquet"
        try:
            if prepared:
                raise CannotFit("The tables are prepared.")
            log = results.read(paths.plant_data(name, "quality"), PlantLog)
            if log.irradiance_name is None:
                raise CannotFit("The logs have no irradiance.")
            model = _kd_model(name, kd_model) if log.irradiance_name == "ghi" else None
            poa = plane_of_array(log, array, model)
        except CannotFit as error:
            results.skip(folder, error)
            storage.write_table(file, pd.DataFrame(), {"skipped": str(error)})
            return
        results.write(folder, poa)
        storage.write_table(file, daily_series(log, poa), {"step_minutes": 60 * log.hours})


def _kd_model(plant: str, chosen: str) -> KdModel:
    folder = Path("models", chosen)
    if (folder / SKIPPED_FILE).exists():
        reason = storage.read_json(folder / SKIPPED_FILE)["reason"]
        raise CannotFit(
            f"plants.{plant}.kd_model names {chosen}, which was skipped. {reason} "
            "Name another, such as builtin/difusa."
        )
    return load_model(folder)
