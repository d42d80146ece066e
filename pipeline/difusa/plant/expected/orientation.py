"""The way that the array faces: as stated, or else as its clear days show."""

import dataclasses
from typing import NamedTuple

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.errors import CannotFit
from difusa.options.plant import Array
from difusa.plant.expected.physical import cell_temperature, temperature_factor
from difusa.plant.logs import grid
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.sensor.clear_sky import LOW_SUN, ClearSky
from difusa.solar.mounting import ArraySteps, Match, steady
from difusa.solar.orientation import Orientation

#: Hours of clear sky, at the least, from which an orientation is estimated.
LEAST_CLEAR_HOURS = 8
#: A mounting gives way to another whose error is less than this share of its own; a fixed
#: plane gives way to a tracker at the second share.
_CLEARLY_BETTER, _BETTER = 0.65, 0.8
#: A tracker's limit of rotation is fitted if that leaves less than this share of the error.
_LIMIT_SHOWS = 0.9
#: An error that the weather and the Kd model leave, whatever the orientation.
_GOOD = 0.015
#: Degrees between two planes, within which clear days cannot tell them apart.
_ALIKE = 9.0
#: More inverters than this belong to a large plant, whose arrays face alike.
_MOST_INVERTERS = 12
#: A clear step has a higher Kt than this, and more than this share of the peak; without a sensor,
#: more than the third.
_CLEAR_KT, _LEAST_POWER, _LEAST_ALONE = 0.55, 0.02, 0.15
#: The share of a clear day's steps that are smooth and near the envelope.
_MOSTLY_CLEAR = 0.5


class Oriented(NamedTuple):
    """The orientation to use, and the stated one if that does not fit."""

    used: Orientation
    rejected: Orientation | None = None


def orient(
    log: PlantLog, sky: pd.DataFrame, array: Array, days: pd.Index, *, faulty_sensor: bool
) -> Oriented:
    """Fit what is not stated of the orientation to clear periods, and check what is stated.

    Parameters
    ----------
    log : PlantLog
        The checked logs.
    sky : pandas.DataFrame
        For each step: GHI, DHI and DNI in W/m², Kt, and the sun's position in degrees.
    array : Array
        What the user states of the mounting.
    days : pandas.Index
        The dates to fit to.
    faulty_sensor : bool
        True if the GHI sensor reads too high. Its curve may then be distorted too, so the
        orientation is taken from the power alone.

    Returns
    -------
    Oriented
        The orientation to use, and the stated one if that was rejected.

    Raises
    ------
    CannotFit
        If a fixed plane must be estimated from fewer than eight clear hours.
    """
    stated, free = _stated(array, log.site.latitude)
    power = log.steps["power"] / log.steps["online"]
    steps = _clear_steps(log, sky, power, days)
    hours = len(steps.values) * log.hours
    if hours < LEAST_CLEAR_HOURS:
        if free and stated.mounting == "fixed":
            raise CannotFit(
                f"The baseline has {hours:.0f} hours of clear sky to fit on, too few to estimate "
                f"the array's {' and '.join(free)}. Give tilt and azimuth, or a longer baseline."
            )
        return Oriented(stated)

    def timed(orientation: Orientation) -> Orientation:
        return dataclasses.replace(orientation, clear_hours=hours if orientation.estimated else 0.0)

    if free == ("tilt", "azimuth"):
        if several := _by_inverter(log, sky, days):
            return Oriented(timed(several))
        best = _best(steps, stated)
        if faulty_sensor or best.error > 2 * _GOOD:
            # Poor weather data, or stalls, distort a tracker that the power's own envelope shows.
            clear = ClearSky.over(pd.DatetimeIndex(power.index), log.step, log.site)
            alone = orient_by_power(power.mask(log.steps["clipped"]), clear, array)
            if alone and (faulty_sensor or alone.mounting == "tracker"):
                return Oriented(alone)
        return Oriented(timed(best.orientation))
    given = steps.match(stated, *free)
    if given.error > 2 * _GOOD:
        best = _best(steps, Orientation.facing_equator(log.site.latitude))
        fixed = stated.mounting == best.orientation.mounting == "fixed"
        alike = fixed and given.orientation.degrees_from(best.orientation) < 2 * _ALIKE
        if best.error < _CLEARLY_BETTER * given.error and not alike:
            return Oriented(timed(best.orientation), given.orientation)
    return Oriented(timed(given.orientation))


def orient_by_power(power: pd.Series, clear: ClearSky, array: Array) -> Orientation | None:
    """The orientation, with what is not stated fitted to the power's smooth upper envelope.

    ``power`` is NaN where it is clipped. None if the envelope is too short to fit a model to.
    """
    stated, free = _stated(array, clear.site.latitude)
    sky, hours, day = clear.table, clear.hours, clear.table["day"]
    lit = (power > _LEAST_ALONE * power.quantile(0.995)) & (sky["solar_zenith"] < LOW_SUN)
    near, smooth = grid.near_envelope(power, day), steady(power, day, hours)
    # A tracker's shoulders are not smooth at long steps, so a mostly clear day counts whole.
    mostly = (1.0 * (near & smooth)).where(lit).groupby(day).transform("mean") >= _MOSTLY_CLEAR
    rows = lit & near & (power.diff() != 0)
    rows &= mostly | (grid.run_sum(smooth) >= max(1 / hours, 2))
    if (clear_hours := rows.sum() * hours) < 2 * LEAST_CLEAR_HOURS:
        return None
    steps = ArraySteps(sky[rows], power[rows].to_numpy(), _power, measured=False)
    found = _best(steps, stated) if free == ("tilt", "azimuth") else steps.match(stated, *free)
    return dataclasses.replace(found.orientation, clear_hours=float(clear_hours) * bool(free))


def _stated(array: Array, latitude: float) -> tuple[Orientation, tuple[str, ...]]:
    """The stated orientation, with usual values for the fields that it lacks; and those fields."""
    if array.planes:
        return Orientation.several(array.planes), ()
    if array.tracker:
        usual, given = Orientation.tracker(), {"max_angle": array.max_angle, "gcr": array.gcr}
        usual = usual.changed({"azimuth": 180.0 if array.azimuth is None else array.azimuth})
    else:
        usual = Orientation.facing_equator(latitude)
        given = {"tilt": array.tilt, "azimuth": 180.0 if array.tilt == 0 else array.azimuth}
    known = {name: value for name, value in given.items() if value is not None}
    return usual.changed(known), tuple(name for name in given if name not in known)


def _best(steps: ArraySteps, start: Orientation) -> Match:
    """A fixed plane, unless a tracker or two planes back to back fit clearly better."""
    fixed = steps.match(start, "tilt", "azimuth")
    if fixed.error < _GOOD / 3:
        return fixed
    others = [steps.match(Orientation.tracker())]
    if others[0].error < 2 * fixed.error:
        # The limit of rotation trades off against haze, so the usual one stays unless it misfits.
        usual = steps.match(Orientation.tracker(), "gcr")
        limited = steps.match(Orientation.tracker(), "max_angle", "gcr")
        others.append(limited if limited.error < _LIMIT_SHOWS * usual.error else usual)
    orientation = fixed.orientation
    # An east and a west roof add up to the curve of a nearly level plane.
    if orientation.tilt * abs(np.cos(np.radians(orientation.azimuth))) < 2 * _ALIKE:
        others.append(steps.match(Orientation(25.0, 90.0), "tilt", "azimuth", "share"))
    other = min(others, key=lambda match: match.error)
    # A tracker is no less likely than a plane, and its flat top passes for a lean to the pole.
    poleward = np.cos(np.radians(orientation.azimuth - start.azimuth)) < 0
    margin = (
        _CLEARLY_BETTER if other.orientation.mounting != "tracker" else 1.0 if poleward else _BETTER
    )
    if other.error > margin * fixed.error:
        return fixed
    estimated = ("mounting", *(name for name in other.orientation.estimated if name != "share"))
    return Match(dataclasses.replace(other.orientation, estimated=estimated), other.error)


def _by_inverter(log: PlantLog, sky: pd.DataFrame, days: pd.Index) -> Orientation | None:
    """The planes of a few inverters, if they face different ways."""
    if not 1 < log.devices.shape[1] <= _MOST_INVERTERS:
        return None
    groups: list[list[tuple[Orientation, float]]] = []
    for name in log.devices:
        steps = _clear_steps(log, sky, log.devices[name], days)
        if len(steps.values) * log.hours < LEAST_CLEAR_HOURS:
            continue
        orientation, _ = _best(steps, Orientation.facing_equator(log.site.latitude))
        if orientation.mounting != "fixed":
            return None
        size = float(steps.values.sum() / orientation.irradiance(steps.sky).sum())
        alike = next(
            (each for each in groups if orientation.degrees_from(each[0][0]) < _ALIKE), None
        )
        if alike is None:
            groups.append(alike := [])
        alike.append((orientation, size))
    if len(groups) < 2:
        return None
    total = sum(size for group in groups for _, size in group)
    planes = []
    for group in groups:
        largest, _ = max(group, key=lambda each: each[1])
        share = round(sum(size for _, size in group) / total, 3)
        planes.append((largest.tilt, largest.azimuth, share))
    return dataclasses.replace(Orientation.several(planes), estimated=("tilt", "azimuth"))


def _clear_steps(log: PlantLog, sky: pd.DataFrame, power: pd.Series, days: pd.Index) -> ArraySteps:
    """Steps with a bright sky, in which GHI and power are both smooth, and nothing clips."""
    steps, day = log.steps, log.steps["day"]
    rows = (sky["kt"] > _CLEAR_KT) & (sky["solar_zenith"] < LOW_SUN)
    rows &= day.isin(days) & ~steps["clipped"]
    rows &= steady(sky["ghi"], day, log.hours) & steady(power, day, log.hours)
    # Power that does not move with the sun is at a limit, or curtailed.
    rows &= (power > _LEAST_POWER * power.max()) & (power.diff() != 0) & (power.diff(-1) != 0)
    table = sky.join(steps.filter(["day", "temp_air", "temp_module", "wind_speed"]))[rows]
    return ArraySteps(table, power[rows].to_numpy(), _power)


def _power(poa: Floats, steps: pd.DataFrame) -> Floats:
    return poa * temperature_factor(cell_temperature(steps, poa))
