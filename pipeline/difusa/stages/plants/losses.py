"""A plant's expected energy, its losses, and their causes."""

from pathlib import Path

from difusa.analysis import plant
from difusa.core import storage
from difusa.core.results import load, result_folders, save, skip
from difusa.options.losses import LossOptions
from difusa.options.plant import Array, PreparedTables
from difusa.stages.common import paths


def run(
    name: str, *, folder: str, prepared: PreparedTables | None, array: Array, options: LossOptions
) -> None:
    """Write ``result.json``, the tables, and the physical model."""
    outputs = paths.plant_data(name, "losses"), paths.model_folder("expected", name)
    with result_folders(name, *outputs) as (out, model_folder):
        losses = (
            plant.prepared_losses(plant.read_prepared(Path(folder), prepared))
            if prepared
            else _from_logs(name, array, options)
        )
        save(out, losses)
        storage.write_csv(out / "daily.csv", losses.daily, digits=8)
        if isinstance(losses, plant.Logged):
            storage.write_csv(out / "monthly.csv", losses.monthly)
            storage.write_csv(out / "inverters.csv", losses.inverters)
        if isinstance(losses, plant.Expected):
            losses.physical.save(model_folder)
        else:
            skip(model_folder, "There is no irradiance, or too little to fit a model to.")


def _from_logs(name: str, array: Array, options: LossOptions) -> plant.Logged:
    log = load(paths.plant_data(name, "quality"), plant.PlantLog)
    separate = paths.plant_data(name, "separate")
    poa = load(separate, plant.PlaneOfArray) if log.irradiance_name else None
    return plant.attribute(log, poa, array, options)
