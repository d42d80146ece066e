"""A plant's expected energy, its losses, and their causes."""

from pathlib import Path

import pandas as pd

from difusa.core import console, storage
from difusa.core.errors import CannotFit
from difusa.options.losses import LossOptions
from difusa.options.plant import Array, PreparedTables
from difusa.plant.curves.prepared import read_prepared
from difusa.plant.curves.study import CurveStudy
from difusa.plant.expected.plane_of_array import PlaneOfArray
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.losses.causes import peer_losses, plant_losses
from difusa.plant.losses.prepared import prepared_losses
from difusa.plant.losses.summary import Expected, Logged
from difusa.stages.common import paths
from difusa.stages.plants import results


def run(
    name: str, *, folder: str, prepared: PreparedTables | None, array: Array, options: LossOptions
) -> None:
    """Write ``result.json``, the tables, and the physical model."""
    with (
        storage.atomic_folder(paths.plant_data(name, "losses")) as out,
        storage.atomic_folder(paths.model_folder("expected", name)) as model_folder,
    ):
        try:
            losses = (
                prepared_losses(read_prepared(Path(folder), prepared), _curves(name))
                if prepared
                else _from_logs(name, array, options)
            )
        except CannotFit as error:
            console.warn(f"{name}: no losses. {error}")
            results.skip(out, error)
            storage.write_json(model_folder / "skipped.json", {"reason": str(error)})
            return
        if isinstance(losses, Expected):
            losses.physical.save(model_folder)
        else:
            storage.write_json(model_folder / "skipped.json", {"reason": "There is no irradiance."})
        results.write(out, losses)
        storage.write_csv(out / "daily.csv", losses.daily, digits=8)
        if isinstance(losses, Logged):
            storage.write_csv(out / "monthly.csv", losses.monthly)
            storage.write_csv(out / "inverters.csv", losses.inverters)


def _from_logs(name: str, array: Array, options: LossOptions) -> Logged:
    log = results.read(paths.plant_data(name, "quality"), PlantLog)
    if log.irradiance_name is None:
        return peer_losses(log, array)
    poa = results.read(paths.plant_data(name, "separate"), PlaneOfArray)
    return plant_losses(log, poa, _curves(name), array, options)


def _curves(name: str) -> pd.DataFrame:
    try:
        return results.read(paths.plant_data(name, "power"), CurveStudy).daily_kwh()
    except CannotFit:
        return pd.DataFrame()
