"""A station's real clouds under other atmospheres: haze, dust and snow that no station has."""

import dataclasses

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from difusa.separation.pretrained.atmosphere import Atmosphere, snow_albedo
from difusa.separation.pretrained.network import Floats

_CLIMATE_DAYS = 50  # each invented climate blends into the next over this time
_AOD = (0.25, 1.0)
#: Standard deviations of the logarithm: a climatology's error, and the weather around it.
_CLIMATOLOGY_ERROR, _DAILY_SPREAD = 0.45, 0.6
_PERSISTENCE = 0.65  # of aerosol, from one day to the next
_MEDIAN_OVER_MEAN = 0.5  # of the optical depth
_SNOWY_SHARE = 0.2
_CLOUD_ALBEDO = 0.5


def augment_atmosphere(table: pd.DataFrame, generator: np.random.Generator) -> pd.DataFrame:
    """The sunlit rows of a modelling table, with ``ghi`` and ``kd`` under an invented climate.

    Beam and diffuse change as the clear sky's do. The table is given the new climate's means, as a
    climatology would give them, and not the daily values that lit it. Rows without Kd are augmented
    with a rough one, so that they can still serve as neighbours.
    """
    own, day = Atmosphere.of(table, np.ones(len(table), bool))
    own = dataclasses.replace(own, aod550=_MEDIAN_OVER_MEAN * own.aod550)
    stated, true = _random_climate(own, generator)
    cos_zenith = table["cos_zenith"].to_numpy()
    beam, diffuse = own.clear_sky(day, cos_zenith)
    new_beam, new_diffuse = true.clear_sky(day, cos_zenith)
    gain = (new_beam + new_diffuse) / (beam + diffuse)

    extra = table["ghi_extra"].to_numpy()
    kt = table["ghi"].to_numpy().clip(min=0) / extra
    kd = table["kd"].to_numpy()
    guess = np.interp(kt / (beam + diffuse), [0.4, 1], [0, 1]) * beam
    direct = np.where(np.isnan(kd), np.minimum(guess, kt), (1 - kd) * kt)
    sunny = np.minimum(direct / (beam + 1e-3), 1)
    # Light that aerosol takes from the beam reappears as diffuse as far as the sky is open, so it
    # also fills the shadow of a small cloud.
    around = pd.Series(sunny, table.index).rolling("40min", center=True).mean().to_numpy()
    sunny = (sunny + 2 * around) / 3
    scattered = (kt - direct) * gain
    scattered = np.maximum(scattered + sunny * (new_diffuse - diffuse * gain), 0.6 * scattered)
    direct = direct * np.minimum(new_beam / (beam + 1e-6), 2)
    cloud = _CLOUD_ALBEDO * (1 - sunny)
    total = (direct + scattered) * (1 - own.albedo[day] * cloud) / (1 - true.albedo[day] * cloud)
    new_kd = np.where(np.isnan(kd), np.nan, 1 - direct / (total + 1e-9))
    return table.assign(ghi=total * extra, kd=new_kd.clip(0, 1), **stated.columns(day))


def _random_climate(
    own: Atmosphere, generator: np.random.Generator
) -> tuple[Atmosphere, Atmosphere]:
    """Another climate's means, and its atmosphere on each day."""
    days = len(own.aod550)
    periods = np.arange(days) / _CLIMATE_DAYS + generator.random()
    knots = int(periods[-1]) + 2

    def slow(values: np.ndarray) -> Floats:
        return np.interp(periods, np.arange(knots), values)

    def weather() -> Floats:
        shocks = generator.normal(0, np.sqrt(1 - _PERSISTENCE**2), days)
        return lfilter([1], [1, -_PERSISTENCE], shocks)

    aod = np.exp(slow(generator.uniform(np.log(_AOD[0]), np.log(_AOD[1]), knots)))
    error = slow(generator.normal(0, _CLIMATOLOGY_ERROR, knots)) + _DAILY_SPREAD * weather()
    water = own.precipitable_water * np.exp(slow(generator.normal(0, 0.4, knots)))
    cover = slow(generator.random(knots) < _SNOWY_SHARE) * generator.random()
    snow = np.clip(cover + 1.5 * np.sqrt(cover * (1 - cover)) * weather(), 0, 1.3)
    stated = Atmosphere(aod, water, np.maximum(snow_albedo(cover), own.albedo), own.altitude)
    true = Atmosphere(
        _MEDIAN_OVER_MEAN * aod * np.exp(error),
        water * np.exp(slow(generator.normal(0, 0.25, knots))),
        np.maximum(snow_albedo(snow), own.albedo),
        own.altitude,
        asymmetry=generator.uniform(0.8, 0.92),
    )
    return stated, true
