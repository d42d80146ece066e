"""A site's cloudless atmosphere on each day: as measured, or else from a climatology."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pvlib import atmosphere, clearsky

from difusa.separation.pretrained.network import Floats

#: Monthly means by latitude from the South Pole, longitude from Greenwich, and month.
CLIMATOLOGY = Path(__file__).with_name("climatology.npz")
GRID_DEGREES = 1.5

#: The variables that are used where a record has them. Values beyond these limits are ignored.
MEASURED = {
    "aod550": (0.0, 5.0),
    "precipitable_water": (0.02, 8.0),
    "albedo": (0.03, 0.98),
    "temp_air": (-90.0, 60.0),
    "relative_humidity": (2.0, 105.0),
}

BARE_ALBEDO = 0.18
_SNOW_ALBEDO = 0.6  # of a landscape under snow, with its trees and roofs
_THAW = (3.0, 10.0)  # mean daytime temperatures (°C) between which snow is taken to vanish
_ANGSTROM = 1.0
_YEAR = 365.25
_WARMEST_DAY = 205  # of the northern year
#: The clear sky is computed once a day at these cosines of the zenith, and interpolated.
_SUNS = np.linspace(0, 1, 25) ** 2


@dataclass(frozen=True)
class Atmosphere:
    """Each array has a value for each solar day."""

    aod550: Floats
    #: Centimetres.
    precipitable_water: Floats
    albedo: Floats
    #: Metres.
    altitude: float
    #: The share of the light scattered by aerosol that goes forwards.
    asymmetry: float = 0.85

    @classmethod
    def of(cls, X: pd.DataFrame, rows: NDArray[np.bool_]) -> tuple[Self, NDArray[np.intp]]:
        """The atmosphere on the days of these ``rows``, and the number of each row's day."""
        solar_day = X["solar_day"].to_numpy()[rows]
        starts = np.diff(solar_day, prepend=solar_day[0] - 1) > 0
        dates, day = solar_day[starts], np.cumsum(starts) - 1
        latitude, longitude = float(X["latitude"].iloc[0]), float(X["longitude"].iloc[0])
        altitude = float(X["altitude"].iloc[0])

        def measured(name: str, otherwise: Floats | float = np.nan) -> Floats:
            values = X[name].to_numpy()[rows] if name in X else np.full(len(day), np.nan)
            known = (values >= MEASURED[name][0]) & (values <= MEASURED[name][1])
            sums, counts = (np.bincount(day[known], w, len(dates)) for w in (values[known], None))
            return np.where(counts > 0, sums / np.maximum(counts, 1), otherwise)

        aod, snow = climatology(latitude, longitude, dates)
        temperature = measured("temp_air")
        snow *= np.nan_to_num(np.interp(temperature, _THAW, [1, 0]), nan=1)
        usual = _usual_temperature(latitude, altitude, dates)
        water = atmosphere.gueymard94_pw(temperature, measured("relative_humidity"))
        water = np.where(np.isnan(water), atmosphere.gueymard94_pw(usual, 60), water.clip(max=8))
        found = cls(
            measured("aod550", aod / 1000),
            measured("precipitable_water", water),
            measured("albedo", snow_albedo(snow / 100)),
            altitude,
        )
        return found, day

    def columns(self, day: NDArray[np.intp]) -> dict[str, Floats]:
        """The variables for rows on these days, as if they had been measured."""
        return {name: getattr(self, name)[day] for name in list(MEASURED)[:3]}

    def clear_sky(self, day: NDArray[np.intp], cos_zenith: Floats) -> tuple[Floats, Floats]:
        """Cloudless beam and diffuse irradiance, by pvlib's Bird model.

        Parameters
        ----------
        day : array
            The number of each row's day.
        cos_zenith : array
            Each row's max(cos Z, 0).

        Returns
        -------
        beam, diffuse : array
            On the horizontal, as shares of the extraterrestrial irradiance.

        References
        ----------
        Bird and Hulstrom (1981). Report SERI/TR-642-761.
        """
        suns = np.maximum(_SUNS, 0.02)
        zenith = np.degrees(np.arccos(suns))
        aod = self.aod550[:, None]
        sky = clearsky.bird(
            zenith,
            atmosphere.get_relative_airmass(zenith),
            aod380=aod * (550 / 380) ** _ANGSTROM,
            aod500=aod * (550 / 500) ** _ANGSTROM,
            precipitable_water=self.precipitable_water[:, None],
            pressure=atmosphere.alt2pres(self.altitude),
            dni_extra=1.0,
            asymmetry=self.asymmetry,
            albedo=self.albedo[:, None],
        )
        place = np.sqrt(cos_zenith) * (len(_SUNS) - 1)
        below = np.minimum(place.astype(np.intp), len(_SUNS) - 2)
        share, below = (place - below).astype(np.float32), below + day * len(_SUNS)
        tables = ((sky[name] / suns).astype(np.float32) for name in ("direct_horizontal", "dhi"))
        beam, diffuse = (t.take(below) * (1 - share) + t.take(below + 1) * share for t in tables)
        return beam, diffuse


def snow_albedo(cover: Floats) -> Floats:
    """The albedo of a landscape with this share under snow."""
    return BARE_ALBEDO + (_SNOW_ALBEDO - BARE_ALBEDO) * cover


def climatology(latitude: float, longitude: float, dates: NDArray[np.integer]) -> list[Floats]:
    """Aerosol optical depth in thousandths and snow cover in percent, on days since 1970."""
    north, east = (latitude + 90) / GRID_DEGREES, longitude % 360 / GRID_DEGREES
    weights = np.outer([1 - north % 1, north % 1], [1 - east % 1, east % 1])
    found: list[Floats] = []
    for grid in _grids():
        around = grid.take([int(north), int(north) + 1], axis=0, mode="clip")
        around = around.take([int(east), int(east) + 1], axis=1, mode="wrap")
        monthly = np.tensordot(weights, around)
        found.append(np.interp(dates * (12 / _YEAR), np.arange(12) + 0.5, monthly, period=12))
    return found


@cache
def _grids() -> list[NDArray[np.integer]]:
    with np.load(CLIMATOLOGY) as file:
        return [file["aod550"], file["snow_cover"]]


def _usual_temperature(latitude: float, altitude: float, dates: NDArray[np.integer]) -> Floats:
    """A rough mean air temperature (°C) over land, which only has to suggest the water vapour."""
    season = np.cos((dates - _WARMEST_DAY) * (2 * np.pi / _YEAR))
    return 28 - 0.007 * latitude**2 + 0.23 * latitude * season - 0.0045 * altitude
