"""Which plane to derive GHI from: the stated one, the one that clear days show, or none."""

import dataclasses

import numpy as np

from difusa.core.errors import CannotFit
from difusa.core.notices import Notice, warning
from difusa.core.record import Record, require_site
from difusa.core.wording import option
from difusa.options.sensor import SensorOptions
from difusa.separation.tilted.lean import SEASONS_DAYS
from difusa.separation.tilted.plane import CLEARLY_BETTER, ClearDays
from difusa.solar.orientation import Orientation
from difusa.solar.sensor_plane import MAX_TILT, SensorPlane

_LEVEL = Orientation(0.0, 180.0)
#: An estimate is used from so many hours of clear sky, up to this standard error in degrees, and up
#: to this mean relative error of its curve.
_MIN_HOURS, _MAX_ERROR, _MAX_MISFIT = 20, 8.5, 0.1
#: Readings over the clear sky's: those of a sound sensor; those that still show a clear sky, and
#: not a smooth overcast; and those that only a wrong unit or calibration factor gives.
_SOUND_GAINS, _CLEAR_GAINS, _POSSIBLE_GAINS = (0.9, 1.1), (0.8, 1.35), (0.67, 1.5)
#: Days among which some have sun, in any climate.
_DAYS_WITH_SUN = 45
#: Two planes plainly differ from so many degrees, and so many standard errors, apart.
_PLAINLY_APART, _PLAINLY_ERRORS = 9.0, 3.0
#: Degrees. A smaller lean to the east or west may be the clock's or the horizon's doing.
_PLAIN_SIDEWAYS = 22.0
#: No healthy level station of the catalogue has this gain. With it, a tilt need only leave this
#: share of a level plane's error.
_TOO_BRIGHT, _MISFIT_IF_TOO_BRIGHT = 1.2, 0.78
_TROPIC = 23.5
_AZIMUTHS = "North is 0° and south 180°, whereas PVsyst and PVGIS count from the south."


def evident_tilt(record: Record) -> SensorPlane | None:
    """The plane of a sensor that is given as GHI, if its clear days leave no doubt of a tilt."""
    days = ClearDays.of(record, "ghi")
    if days is None:
        return None
    misfit, gain = days.best.error / days.usual.match(_LEVEL).error, days.gain(_LEVEL)
    if misfit > (_MISFIT_IF_TOO_BRIGHT if gain > _TOO_BRIGHT else CLEARLY_BETTER):
        return None
    if (plane := _well_fitting_plane(days)) is None or plane.mounting == "tracker":
        return plane
    poleward = plane.tilt * np.cos(np.radians(plane.azimuth)) * np.sign(days.latitude)
    least = max(_PLAINLY_APART, _PLAINLY_ERRORS * plane.error)
    if np.ptp(days.X["solar_day"]) < SEASONS_DAYS:
        # In one season, a spell of haze or thin cloud looks like a plane that faces away.
        if gain < _SOUND_GAINS[0] or days.hours < _MIN_HOURS or days.best.error > _MAX_MISFIT / 2:
            return None
        # Near an equinox a tilt hardly changes a day's curve, but it makes the day too bright.
        least = 2 * max(_PLAINLY_APART, plane.error) if gain > _TOO_BRIGHT else least
    return plane if abs(poleward) >= least or plane.tilt >= max(least, _PLAIN_SIDEWAYS) else None


def settle_plane(record: Record, options: SensorOptions) -> tuple[SensorPlane, list[Notice]]:
    """The plane of ``poa_global``. What is not stated is estimated, and what is stated is checked.

    Raises `CannotFit` if the plane cannot be had, or GHI cannot be derived from such a sensor.
    """
    latitude, days = require_site(record).latitude, ClearDays.of(record, "poa_global")
    stated, free = _stated(options, latitude)
    shown = _well_fitting_plane(days) if days else None
    notices: list[Notice] = []
    plane = shown if stated is None else SensorPlane.of(stated)
    if stated and days and shown:
        given = days.usual.match(stated, *free)
        plane = days.refined(given)
        if _contradicts(days, shown, plane, given.error):
            plane, notices = _corrected_plane(plane, shown)
    elif days:
        _require_possible_gain(days, plane or days.best.orientation)

    if stated and not free and plane and plane.tilt > MAX_TILT:
        _require_enough_sun(SensorPlane.of(stated), latitude, confirmed=True)
    guessed = not shown and bool(free) and not options.sensor_tracker
    if plane is None or guessed or (plane.estimated and days and not _is_known(plane, days)):
        raise CannotFit(
            "GHI cannot be derived from the tilted sensor, since the record's clear days are too "
            f"few to show which way it faces. {how_to_state()}"
        )
    _require_enough_sun(plane, latitude, confirmed=bool(shown))
    if days and shown:
        gain = days.gain(plane)
        plane = dataclasses.replace(
            plane, gain_error=abs(gain - np.clip(gain, *_SOUND_GAINS)).item()
        )
    return plane, notices


def how_to_state() -> str:
    """A sentence that names the options."""
    angles = " and ".join(option(f"sensor_{name}", "DEGREES") for name in ("tilt", "azimuth"))
    return f"Give {angles}, or {option('sensor_tracker', True)}."


def _stated(options: SensorOptions, latitude: float) -> tuple[Orientation | None, tuple[str, ...]]:
    """The stated orientation, with usual values for the fields that it lacks; and those fields."""
    tilt, azimuth = options.sensor_tilt, options.sensor_azimuth
    if options.sensor_tracker:
        axis = {} if azimuth is None else {"azimuth": azimuth}
        return Orientation.tracker().changed(axis), ("max_angle", "gcr")
    given = {"tilt": tilt, "azimuth": 180.0 if tilt == 0 else azimuth}
    known = {name: value for name, value in given.items() if value is not None}
    stated = Orientation.facing_equator(latitude).changed(known) if known else None
    return stated, tuple(name for name in given if name not in known)


def _well_fitting_plane(days: ClearDays) -> SensorPlane | None:
    """The plane that fits best, if it fits well and the days are as bright as clear ones."""
    plane = days.refined(days.best)
    is_clear = _CLEAR_GAINS[0] < days.gain(plane) < _CLEAR_GAINS[1]
    return plane if is_clear and days.best.error < _MAX_MISFIT else None


def _is_known(plane: SensorPlane, days: ClearDays) -> bool:
    fixed = plane.mounting == "fixed"
    return not fixed or (days.hours >= _MIN_HOURS and plane.error <= _MAX_ERROR)


def _contradicts(days: ClearDays, shown: SensorPlane, stated: SensorPlane, misfit: float) -> bool:
    """Whether the stated plane lies far from the one shown, and its curve or its level is wrong."""
    wrong_curve = days.best.error < CLEARLY_BETTER * misfit
    if "tracker" in (shown.mounting, stated.mounting):
        return wrong_curve
    errors = [abs(np.log(days.gain(plane))) for plane in (stated, shown)]
    wrong_level = errors[0] - errors[1] > np.log(_SOUND_GAINS[1])
    far = stated.degrees_from(shown) > max(_PLAINLY_APART, _PLAINLY_ERRORS * shown.error)
    return far and (wrong_curve or wrong_level)


def _corrected_plane(stated: SensorPlane, shown: SensorPlane) -> tuple[SensorPlane, list[Notice]]:
    """The stated plane turned round, if that is what the days show; or else the one they show."""
    turned = SensorPlane.of(stated.changed({"azimuth": stated.azimuth + 180}), stated.error)
    is_turned = stated.mounting == shown.mounting == "fixed"
    is_turned &= turned.degrees_from(shown) < max(_PLAINLY_APART, 2 * shown.error)
    plane = turned if is_turned else shown
    text = (
        f"The sensor is stated to be {stated}, but its clear days show it {plane}, which is used."
    )
    text += f" {_AZIMUTHS}" * is_turned
    key = "sensor_azimuth" if is_turned else "sensor_tilt"
    return plane, [warning("sensor-plane-wrong", text, variables=["poa_global"], option=key)]


def _require_possible_gain(days: ClearDays, plane: Orientation) -> None:
    too_high = min(days.gain(plane), days.gain(days.best.orientation)) > _POSSIBLE_GAINS[1]
    too_low = max(days.gain(each, 0.9) for each in (plane, _LEVEL)) < _POSSIBLE_GAINS[0]
    if too_high or (too_low and np.ptp(days.X["solar_day"]) >= _DAYS_WITH_SUN):
        raise CannotFit(
            f"GHI cannot be derived from the tilted sensor, whose clearest values are "
            f"{days.gain(plane):.2g} times a clear sky's. Check its unit and calibration factor."
        )


def _require_enough_sun(plane: SensorPlane, latitude: float, *, confirmed: bool) -> None:
    poleward = plane.tilt * np.cos(np.radians(plane.azimuth)) * np.sign(latitude)
    unconfirmed = not confirmed and abs(latitude) > _TROPIC and poleward > plane.tilt / 2 > 0
    if plane.tilt > MAX_TILT:
        why = f"Beyond {MAX_TILT:g}° it sees too much of the ground, and too little of the sky."
    elif not plane.sees_enough(latitude) or unconfirmed:
        why = f"It faces away from the sun here. {_AZIMUTHS}"
    else:
        return
    raise CannotFit(f"GHI cannot be derived from a sensor {plane}. {why}")
