"""Irradiance in a plant's plane, and the daily series that the power curves are fitted to."""

from pathlib import Path

from difusa.analysis import plant
from difusa.core import storage
from difusa.core.errors import CannotFit
from difusa.core.results import load, result_folders, save, skip_reason
from difusa.options.plant import Array
from difusa.separation.base import KdModel
from difusa.separation.registry import load_model
from difusa.stages.common import paths


def run(name: str, *, array: Array, kd_model: str) -> None:
    """Write the plane's irradiance, and ``series.parquet``."""
    with result_folders(name, paths.plant_data(name, "separate")) as (folder,):
        log = load(paths.plant_data(name, "quality"), plant.PlantLog)
        model = _kd_model(name, kd_model) if log.irradiance_name == "ghi" else None
        poa = plant.transpose(log, array, model)
        save(folder, poa)
        about = {"step_minutes": 60 * log.hours}
        storage.write_table(folder / "series.parquet", plant.daily_series(log, poa), about)


def _kd_model(name: str, chosen: str) -> KdModel:
    folder = Path("models", chosen)
    if reason := skip_reason(folder):
        raise CannotFit(
            f"plants.{name}.kd_model names {chosen}, which was skipped. {reason} "
            "Name another, such as builtin/difusa."
        )
    return load_model(folder)
