"""From a plant's records to its losses."""

from collections.abc import Mapping

from difusa.core.averaging import at_one_step
from difusa.core.record import Record
from difusa.options.losses import LossOptions
from difusa.options.plant import Array
from difusa.options.quality import QualityOptions
from difusa.plant.curves.study import fit_curves
from difusa.plant.expected.plane_of_array import plane_of_array
from difusa.plant.expected.series import daily_series
from difusa.plant.logs.align import check_plant
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.losses.causes import peer_losses, plant_losses
from difusa.plant.losses.summary import Logged
from difusa.quality.derived import with_third_component
from difusa.separation.base import KdModel


def align(
    sources: Mapping[str, Record], quality: QualityOptions, capacity_kw: float | None
) -> PlantLog:
    """Check a plant's sources, and put them on one grid. Of two alike, the finer is used."""
    records = {name: with_third_component(at_one_step(each)) for name, each in sources.items()}
    records = dict(sorted(records.items(), key=lambda each: each[1].step))
    modelled = [name for name in records if records[name].modelled]
    return check_plant(records, quality, capacity_kw=capacity_kw, modelled=modelled)


def losses(
    sources: Mapping[str, Record], array: Array, options: LossOptions, model: KdModel | None = None
) -> Logged:
    """Check and align the sources, transpose, fit, and attribute each day's loss.

    The result is a `Losses`, unless the sources have several inverters and no irradiance.
    """
    log = align(sources, QualityOptions(), array.capacity_kw)
    if log.irradiance_name is None:
        return peer_losses(log, array)
    poa = plane_of_array(log, array, model)
    curves, _ = fit_curves(daily_series(log, poa), 60 * log.hours)
    return plant_losses(log, poa, curves.daily_kwh(), array, options)
