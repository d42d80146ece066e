"""Tilted sensors as they would have read at stations that measure the components.

Each has errors of its own, and a sky other than the one that `predictors` assumes, so that what is
learnt from them holds for real sensors. The errors' sizes are those of ISO 9060's classes A and B.
"""

import dataclasses

import numpy as np
import pandas as pd
from pvlib import atmosphere, iam, irradiance

from difusa.core.arrays import Floats
from difusa.core.averaging import average
from difusa.core.record import Record, require_site
from difusa.separation.pretrained.atmosphere import climatology
from difusa.separation.tilted.sky import cos_incidence, surface_angles
from difusa.solar.closure import COMPONENTS
from difusa.solar.orientation import Orientation
from difusa.solar.sensor_plane import SensorPlane

#: pvlib's sky models, and how often each is drawn. Perez's is the best in most comparisons.
_SKIES = {"perez": 0.4, "perez-driesse": 0.3, "haydavies": 0.1, "reindl": 0.1, "klucher": 0.1}
#: Standard deviations: of the gain, of each reading, of the mounting in degrees, and of the offset
#: in W/m².
_GAIN, _NOISE, _MOUNTING, _OFFSET = 0.02, 0.01, 1.2, 1.5
_ALBEDOS, _SNOW_ALBEDO = (0.1, 0.3), 0.65
#: The shares of sensors that are reference cells behind glass, and that ride on a tracker.
_CELLS, _TRACKERS = 0.2, 0.2
#: Degrees: the highest horizon that the next row of modules makes.
_MAX_HORIZON = 6.0
_STEPS = (1, 5, 10, 15, 30, 60, 60, 60)


def random_plane(latitude: float, generator: np.random.Generator) -> Orientation:
    """A tracker, or a fixed plane that sees enough of the sun, and mostly faces the equator."""
    if generator.random() < _TRACKERS:
        gcr = generator.choice([0, 1, 1]) * generator.uniform(0.25, 0.5)
        return Orientation.tracker().changed({"max_angle": generator.uniform(45, 60), "gcr": gcr})
    turn = generator.normal(0, generator.choice([10, 10, 40, 90]))
    tilt = 70 * generator.beta(1.6, 2.2)
    equator = Orientation.facing_equator(latitude)
    plane = equator.changed({"tilt": tilt, "azimuth": equator.azimuth + turn})
    usable = SensorPlane.of(plane).sees_enough(latitude)
    return plane if usable else random_plane(latitude, generator)


def simulated_sensor(
    station: Record, plane: Orientation, generator: np.random.Generator, step: int | None = None
) -> Record:
    """The station's components and a ``poa_global``, as means over ``step`` or a random step."""
    data, sun = station.data[list(COMPONENTS)].clip(lower=0), station.sun
    lit = (sun.cos_zenith > 0) & data.notna().all(axis="columns").to_numpy()
    sky = data.assign(solar_zenith=sun.zenith, solar_azimuth=sun.azimuth, extra=sun.dni_extra)[lit]
    poa = np.where(sun.cos_zenith > 0, np.nan, 0)
    poa[lit] = _readings(sky, plane, _albedo(station, generator)[lit], generator)
    record = station.with_data(data.assign(poa_global=poa))
    record = record.with_data(record.data.where(~np.isnan(poa)[:, None].repeat(4, axis=1)))
    minutes = pd.Timedelta(minutes=step or generator.choice(_STEPS))
    if minutes % station.step:
        minutes = station.step
    return dataclasses.replace(average(record, minutes, 0.8), origin={}, notices=())


def _albedo(station: Record, generator: np.random.Generator) -> Floats:
    """One for the site, but snow's in as many five-day spells as the climatology has snow."""
    site = require_site(station)
    spell, spells = pd.factorize(station.sun.date // 5)
    _, cover = climatology(site.latitude, site.longitude, 5 * spells)
    snow = 100 * generator.random(len(spells)) < cover
    return np.where(snow, _SNOW_ALBEDO, generator.uniform(*_ALBEDOS))[spell]


def _readings(
    sky: pd.DataFrame, plane: Orientation, albedo: Floats, generator: np.random.Generator
) -> Floats:
    tilt, azimuth = surface_angles(plane, sky)
    tilt = np.abs(tilt + generator.normal(0, _MOUNTING))
    azimuth = azimuth + generator.normal(0, 2 * _MOUNTING)
    ghi, dhi, dni, zenith, sun_azimuth, extra = sky.to_numpy().T
    dhi = np.minimum(dhi, ghi).clip(min=1e-3)
    sun, airmass = (zenith, sun_azimuth), atmosphere.get_relative_airmass(zenith)
    light = dni, ghi.clip(min=1e-3), dhi, extra, airmass, albedo
    with np.errstate(invalid="ignore", divide="ignore"):
        usual, parts = (
            irradiance.get_total_irradiance(tilt, azimuth, *sun, *light, model=model)
            for model in ("perez", generator.choice(list(_SKIES), p=list(_SKIES.values())))
        )
    incidence = cos_incidence(tilt, azimuth, sky).clip(0, 1)
    if generator.random() < _CELLS:
        beam, diffuse = iam.physical(np.degrees(np.arccos(incidence))), 0.97
    else:
        beam, diffuse = 1 + generator.normal(0, 0.03) * (1 - incidence) ** 2, 1.0
    horizon = _MAX_HORIZON * generator.random() ** 2
    reading = parts["poa_direct"] * beam * (90 - zenith > horizon) + parts["poa_diffuse"] * diffuse
    # Glass, shade and the simpler skies only ever take light away. Left so, they would teach a GHI
    # that is too high, and that does not give the reading back when it is transposed.
    reading *= np.nansum(usual["poa_global"]) / np.nansum(reading)
    gain = generator.normal(1, _GAIN) * generator.normal(1, _NOISE, len(sky))
    return np.asarray(reading * gain + generator.normal(0, _OFFSET))
