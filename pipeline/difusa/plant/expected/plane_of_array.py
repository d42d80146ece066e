"""Irradiance in the array's plane: measured, or split from GHI and transposed."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.errors import CannotFit
from difusa.core.record import Record
from difusa.core.results import Result, Table
from difusa.features.table import predictors
from difusa.options.plant import Array
from difusa.plant.expected.baseline import LEAST_DAYS, assign_parts
from difusa.plant.expected.orientation import Oriented, orient
from difusa.plant.expected.particulates import accumulated_mass
from difusa.plant.expected.shade import profile_angle, sunshine
from difusa.plant.logs import grid
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.sensor.check import SensorCheck, check_sensor
from difusa.plant.sensor.clear_sky import HORIZONTAL, ClearSky
from difusa.separation.base import KdModel
from difusa.separation.builtin import builtin_model
from difusa.separation.components import dni_limit, split_ghi
from difusa.solar.orientation import Orientation

#: The share of GHI by which it is lowered, to see how the plane's irradiance responds.
_DIMMER = 0.05
#: The range of that response, in percent for each percent.
_SENSITIVITY = 0.8, 2.0
#: W/m². The clear sky's irradiance is taken to be no less, and to be telling above the second.
_TWILIGHT, _HIGH_SUN = 20.0, 300.0
#: This quantile of the irradiance over the clear sky's stands for a clear sky at the place.
_CLEAR_QUANTILE = 0.9


class PlaneOfArray(Result):
    """The irradiance that reached the array, and which days are the baseline."""

    #: The log's steps, with ``irradiance`` in the array's plane, ``solar_time``, temperatures
    #: without gaps, and ``deposit`` where particulates were measured. A transposed irradiance lacks
    #: what the glass reflects; ``incident`` has that too, and ``irradiance_erbs`` is to compare.
    #: For shade there are the sun's position, ``profile_angle`` and ``sunshine``.
    #: The readings were divided by ``sensor_gain``.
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
    #: The way that the array faces, as far as anything shows it.
    plane: Orientation | None = None
    #: Why no model of the plant can be fitted, if none can. ``irradiance`` may then be missing.
    unfit: str | None = None


def plane_of_array(
    log: PlantLog, array: Array, model: KdModel | None, parts: pd.Series | None = None
) -> PlaneOfArray:
    """Check and correct the sensor, and find the irradiance in the array's plane.

    ``model`` is needed only for a log of GHI. ``parts`` overrides the baseline's split of days.
    """
    steps, variable = log.steps.copy(), str(log.irradiance_name)
    parts = assign_parts(log, array.baseline_dates) if parts is None else parts
    if "temp_air" in steps:
        steps["temp_air"] = grid.filled_by_neighbours(steps["temp_air"], log.step)
    times, fit_days = pd.DatetimeIndex(steps.index), parts.index[parts == "fit"]
    clear, usable = ClearSky.over(times, log.step, log.site), (parts != "").sum()
    too_few = f"The logs have {usable} usable days, and a model of the plant needs {LEAST_DAYS}."
    unfit = too_few if usable < LEAST_DAYS else None
    steps["solar_time"] = clear.table["solar_time"]

    def transpose(*, faulty_sensor: bool = False) -> Oriented:
        sky = _sky(steps, log, model or builtin_model())
        corrected = log.model_copy(update={"steps": steps})
        oriented = orient(corrected, sky, array, fit_days, faulty_sensor=faulty_sensor)
        steps["irradiance"] = oriented.used.irradiance(sky)
        steps["incident"] = oriented.used.irradiance(sky, glass=False)
        steps["irradiance_erbs"] = by_erbs(oriented, 1.0)
        return oriented

    def by_erbs(oriented: Oriented, scale: float) -> Floats:
        scaled = steps.assign(ghi=scale * steps["ghi"])
        return oriented.used.irradiance(_sky(scaled, log, builtin_model("erbs")))

    poa_sensitivity, sensor = pd.Series(1.0, log.days.index), SensorCheck()
    steps["irradiance"] = steps[variable].clip(lower=0).mask(steps["sensor"])
    try:
        oriented = transpose() if variable == "ghi" else None
    except CannotFit as reason:
        if array.baseline:
            raise
        unused = pd.DataFrame({"part": ""}, parts.index)
        return PlaneOfArray(steps=steps.assign(irradiance=np.nan), parts=unused, unfit=str(reason))
    if oriented and not log.modelled:
        poa_sensitivity = _sensitivity(steps, by_erbs(oriented, 1 - _DIMMER))
    facing = HORIZONTAL if oriented else clear.plane(steps["irradiance"])

    def with_sun() -> tuple[pd.DataFrame, Orientation]:
        plane = (
            oriented.used if oriented else facing or Orientation.facing_equator(log.site.latitude)
        )
        return steps.join(_sun(steps["irradiance"], clear, plane, transposed=bool(oriented))), plane

    if not log.modelled and not unfit:
        sensor = check_sensor(log, clear, with_sun()[0], facing, poa_sensitivity)
    gain = steps["day"].map(sensor.gain(pd.DatetimeIndex(log.days.index)))
    for name in steps.columns.intersection([variable, "poa_spread", "irradiance"]):
        steps[name] /= gain
    steps["sensor_gain"] = gain
    if oriented and (gain != 1).any():
        oriented = transpose(faulty_sensor=sensor.too_high_percent is not None)
    tilt = oriented.used.tilt if oriented else array.tilt or 0.0
    if "particulates" in steps:
        steps["deposit"] = accumulated_mass(steps["particulates"], log.step, tilt)
    table, plane = with_sun()
    return PlaneOfArray(
        steps=table,
        parts=parts.to_frame("part"),
        orientation=oriented and oriented.used,
        rejected=oriented and oriented.rejected,
        tilt=tilt,
        sensor=sensor,
        plane=plane,
        unfit=unfit,
    )


def _sensitivity(steps: pd.DataFrame, dimmer: Floats) -> pd.Series:
    """Each day's percent in the plane for each of GHI. A lower GHI passes for more diffuse too."""
    sums = steps[["irradiance_erbs"]].assign(dimmer=dimmer).groupby(steps["day"]).sum()
    return ((1 - sums["dimmer"] / sums["irradiance_erbs"]) / _DIMMER).clip(*_SENSITIVITY).fillna(1)


def _sun(poa: pd.Series, clear: ClearSky, plane: Orientation, *, transposed: bool) -> pd.DataFrame:
    """What shade depends on; and for a sensor in the plane, the ``reflection`` that it may miss."""
    passed, incident = (plane.irradiance(clear.table, glass=glass) for glass in (True, False))
    clearness = poa / np.maximum(passed if transposed else incident, _TWILIGHT)
    sunny = sunshine(clearness / clearness[incident > _HIGH_SUN].quantile(_CLEAR_QUANTILE))
    sun = clear.table[["solar_zenith", "solar_azimuth"]].assign(
        profile_angle=profile_angle(clear.table, plane, clear.site.latitude), sunshine=sunny
    )
    reflected = np.nan_to_num(incident - passed) / np.fmax(incident, _TWILIGHT)
    return sun if transposed else sun.assign(reflection=sunny * reflected)


def _sky(steps: pd.DataFrame, log: PlantLog, model: KdModel) -> pd.DataFrame:
    """GHI, DHI, DNI and the sun for every step. A measured DHI is kept, and the rest modelled."""
    table = predictors(Record(steps.filter(["ghi", "temp_air"]), log.step, site=log.site))
    parts = split_ghi(table, model)[["ghi", "dhi", "dni"]]
    if "dhi" in steps:
        dhi = steps["dhi"].clip(lower=0, upper=parts["ghi"]).where(table["cos_zenith"] > 0)
        dni = np.minimum((parts["ghi"] - dhi) / table["cos_zenith"], dni_limit(table))
        parts = parts.assign(dhi=dhi.fillna(parts["dhi"]), dni=dni.fillna(parts["dni"]))
    return parts.join(table[["solar_zenith", "solar_azimuth", "dni_extra", "kt"]])
