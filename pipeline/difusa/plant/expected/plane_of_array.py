"""Irradiance in the array's plane: measured, or split from GHI and transposed."""

import numpy as np
import pandas as pd

from difusa.core.record import Record
from difusa.core.results import Result, Table
from difusa.features.table import predictors
from difusa.options.plant import Array
from difusa.plant.expected.baseline import assign_parts
from difusa.plant.expected.orientation import Oriented, orient
from difusa.plant.expected.particulates import accumulated_mass
from difusa.plant.logs import grid
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.sensor.check import SensorCheck, check_sensor
from difusa.plant.sensor.clear_sky import ClearSky
from difusa.separation.base import KdModel
from difusa.separation.builtin import builtin_model
from difusa.separation.components import dni_limit, split_ghi
from difusa.solar.geometry import Floats, sun_geometry
from difusa.solar.orientation import Orientation


class PlaneOfArray(Result):
    """The irradiance that reached the array, and which days are the baseline."""

    #: The log's steps, with ``irradiance`` in the array's plane, ``solar_time``, temperatures
    #: without gaps, and ``deposit`` where particulates were measured. A transposed irradiance lacks
    #: what the glass reflects; ``incident`` has that too, and ``irradiance_erbs`` is to compare.
    steps: Table
    #: For each date, its ``part``, as `difusa.plant.expected.baseline.assign_parts` gives it.
    parts: Table
    #: None where irradiance is measured in the array's plane.
    orientation: Orientation | None = None
    #: The stated orientation, if it does not fit.
    rejected: Orientation | None = None
    #: Degrees, as stated or estimated; 0 if unknown.
    tilt: float = 0.0
    sensor: SensorCheck = SensorCheck()


def plane_of_array(
    log: PlantLog, array: Array, model: KdModel | None, parts: pd.Series | None = None
) -> PlaneOfArray:
    """Check and correct the sensor, and find the irradiance in the array's plane.

    ``model`` is needed only for a log of GHI. ``parts`` overrides the baseline's split of days.
    """
    steps, variable = log.steps.copy(), str(log.irradiance_name)
    if parts is None:
        parts = assign_parts(log, array.baseline_dates)
    if "temp_air" in steps:
        steps["temp_air"] = grid.filled_by_neighbours(steps["temp_air"], log.step)
    times, fit_days = pd.DatetimeIndex(steps.index), parts.index[parts == "fit"]
    steps["solar_time"] = sun_geometry(times, log.step, log.site)["solar_time"]

    def transpose() -> Oriented:
        sky = _sky(steps, log, model or builtin_model())
        oriented = orient(log.model_copy(update={"steps": steps}), sky, array, fit_days)
        steps["irradiance"] = oriented.used.irradiance(sky)
        steps["incident"] = oriented.used.irradiance(sky, glass=False)
        steps["irradiance_erbs"] = by_erbs(oriented, 1.0)
        return oriented

    def by_erbs(oriented: Oriented, scale: float) -> Floats:
        scaled = steps.assign(ghi=scale * steps["ghi"])
        return oriented.used.irradiance(_sky(scaled, log, builtin_model("erbs")))

    poa_sensitivity, sensor = pd.Series(1.0, log.days.index), SensorCheck()
    steps["irradiance"] = steps[variable].clip(lower=0).mask(steps["sensor"])
    oriented = transpose() if variable == "ghi" else None
    if oriented and not log.modelled:  # a lower GHI also passes for a more diffuse one
        sums = steps[["irradiance_erbs"]].assign(dimmer=by_erbs(oriented, 0.95))
        sums = sums.groupby(steps["day"]).sum()
        poa_sensitivity = (
            ((1 - sums["dimmer"] / sums["irradiance_erbs"]) / 0.05).clip(0.8, 2).fillna(1)
        )
    if not log.modelled:
        sensor = check_sensor(log, ClearSky.over(times, log.step, log.site), steps, poa_sensitivity)
    gain = steps["day"].map(sensor.gain(pd.DatetimeIndex(log.days.index)))
    for name in steps.columns.intersection([variable, "poa_spread", "irradiance"]):
        steps[name] /= gain
    if oriented and (gain != 1).any():
        oriented = transpose()
    tilt = oriented.used.tilt if oriented else array.tilt or 0.0
    if "particulates" in steps:
        steps["deposit"] = accumulated_mass(steps["particulates"], log.step, tilt)
    return PlaneOfArray(
        steps=steps,
        parts=parts.to_frame("part"),
        orientation=oriented and oriented.used,
        rejected=oriented and oriented.rejected,
        tilt=tilt,
        sensor=sensor,
    )


def _sky(steps: pd.DataFrame, log: PlantLog, model: KdModel) -> pd.DataFrame:
    """GHI, DHI, DNI and the sun for every step. A measured DHI is kept, and the rest modelled."""
    table = predictors(Record(steps.filter(["ghi", "temp_air"]), log.step, site=log.site))
    parts = split_ghi(table, model)[["ghi", "dhi", "dni"]]
    if "dhi" in steps:
        dhi = steps["dhi"].clip(lower=0, upper=parts["ghi"]).where(table["cos_zenith"] > 0)
        dni = np.minimum((parts["ghi"] - dhi) / table["cos_zenith"], dni_limit(table))
        parts = parts.assign(dhi=dhi.fillna(parts["dhi"]), dni=dni.fillna(parts["dni"]))
    return parts.join(table[["solar_zenith", "solar_azimuth", "dni_extra", "kt"]])
