"""From a plant's records to its power curves and its losses."""

from collections.abc import Mapping

import pandas as pd

from difusa.core.averaging import at_one_step
from difusa.core.errors import CannotFit
from difusa.core.record import Record
from difusa.options.losses import LossOptions
from difusa.options.plant import Array
from difusa.options.power import CurveModel
from difusa.options.quality import QualityOptions
from difusa.plant.curves.fitted import PowerCurve, to_json
from difusa.plant.curves.fitting import fit_power_curve
from difusa.plant.curves.prepared import STEP_MINUTES, read_prepared
from difusa.plant.curves.study import CurveStudy, fit_curves
from difusa.plant.expected.plane_of_array import PlaneOfArray, plane_of_array
from difusa.plant.expected.series import daily_series
from difusa.plant.logs.align import check_plant
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.logs.screen import without_marked
from difusa.plant.losses.expansion import at_final_size
from difusa.plant.losses.plant_losses import plant_losses
from difusa.plant.losses.prepared import PreparedLosses, prepared_losses
from difusa.plant.losses.summary import Expected, Logged, Losses, WithoutModel
from difusa.plant.power_alone.losses import power_losses
from difusa.quality.derived import with_third_component
from difusa.quality.recalibration import recalibrated
from difusa.separation.base import KdModel

#: With the jobs, what a front end needs to store and to show their results.
__all__ = [
    "STEP_MINUTES",
    "CurveStudy",
    "Expected",
    "Logged",
    "PlaneOfArray",
    "PlantLog",
    "daily_series",
    "fit_power_curve",
    "losses",
    "prepared_losses",
    "read_prepared",
    "to_json",
]

#: The class of a stored result, by its ``kind``.
LOSS_KINDS: dict[str, type[Logged | PreparedLosses]] = {
    "logs": Losses,
    "power": WithoutModel,
    "inverters": Logged,
    "prepared": PreparedLosses,
}


def losses(
    sources: Mapping[str, Record],
    array: Array,
    options: LossOptions,
    quality: QualityOptions,
    model: KdModel,
) -> Logged:
    """`align`, `transpose` and `attribute` in one."""
    log = align(sources, quality, array.capacity_kw)
    poa = transpose(log, array, model) if log.irradiance_name else None
    return attribute(log, poa, array, options)


def align(
    sources: Mapping[str, Record], quality: QualityOptions, capacity_kw: float | None
) -> PlantLog:
    """Check a plant's sources, and put them on one grid. Of two alike, the finer is used."""
    sources = {name: recalibrated(each, quality.logbook) for name, each in sources.items()}
    records = {name: with_third_component(_evenly_spaced(each)) for name, each in sources.items()}
    records = dict(sorted(records.items(), key=lambda each: each[1].step))
    return check_plant(records, quality, capacity_kw=capacity_kw)


def _evenly_spaced(record: Record) -> Record:
    # A mean keeps no marks, so the marked values must stay out of it.
    changing = record.annotation("step_minutes") is not None
    return at_one_step(without_marked(record)) if changing else record


def transpose(log: PlantLog, array: Array, model: KdModel | None) -> PlaneOfArray:
    """The irradiance on the array. ``model`` is needed only if the logs have just GHI."""
    if log.irradiance_name is None:
        raise CannotFit("The logs have no irradiance.")
    return plane_of_array(log, array, model)


def attribute(
    log: PlantLog, poa: PlaneOfArray | None, array: Array, options: LossOptions
) -> Logged:
    """Each day's loss and its causes: a `Losses`, or where no model fits, a `WithoutModel`."""

    def judge(log: PlantLog, poa: PlaneOfArray | None) -> Losses | WithoutModel:
        if poa is None or poa.unfit:
            return power_losses(log, poa, array, options)
        return plant_losses(log, poa, array, options)

    result = judge(log, poa)
    enlarged = None if array.baseline else at_final_size(log, poa, result.faults)
    return judge(*enlarged) if enlarged else result


def power_curves(
    series: pd.DataFrame, step_minutes: float, starts: Mapping[CurveModel, list[float]]
) -> tuple[CurveStudy, dict[str, PowerCurve]]:
    """The six growth curves of a `daily_series`. Raises `CannotFit` if none can be fitted."""
    study, curves = fit_curves(series, step_minutes, starts)
    if not curves:
        raise CannotFit(str(study.models["ML1"].failed))
    return study, curves
