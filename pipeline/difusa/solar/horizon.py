"""A distant skyline, and the light that it hides."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib.atmosphere import get_relative_airmass

from difusa.core.arrays import Floats
from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site

#: The sun is looked at this often within an interval. It moves 1° in that time.
_SAMPLING = pd.Timedelta(minutes=4)
#: The height in degrees of the bright band along the horizon, in Perez et al. (1987).
_BAND_HEIGHT = 6.5
_EVERY_DEGREE = np.arange(0.5, 360)


def clear_beam(elevation: Floats) -> Floats:
    """A clear sky's DNI in W/m², 1353 × 0.7^(m^0.678) at air mass m (Meinel and Meinel 1976)."""
    air_mass = get_relative_airmass(90 - np.maximum(elevation, 0))
    return np.where(elevation > 0, 1353 * 0.7**air_mass**0.678, 0)


def clear_path(times: pd.DatetimeIndex, span: pd.Timedelta, site: Site) -> pd.DataFrame:
    """For sunlit intervals: the mean `clear_beam` as ``dni``, and where it comes from on average.

    That is the sun's ``elevation`` and ``azimuth`` in degrees, weighted by the beam.
    """
    sums = np.zeros((4, len(times)))
    for count, elevation, azimuth in _samples(times, span, site, 2.5 * _SAMPLING):
        beam, turn = np.maximum(clear_beam(elevation), 1e-6) / count, np.radians(azimuth)
        sums += [beam, beam * elevation, beam * np.sin(turn), beam * np.cos(turn)]
    azimuth = np.degrees(np.arctan2(sums[2], sums[3])) % 360
    elevation = np.maximum(sums[1] / sums[0], 0)
    return pd.DataFrame({"dni": sums[0], "elevation": elevation, "azimuth": azimuth})


def _samples(
    times: pd.DatetimeIndex, span: pd.Timedelta, site: Site, spacing: pd.Timedelta
) -> Iterator[tuple[int, Floats, Floats]]:
    """The number of moments in each interval, and the sun's elevation and azimuth at each."""
    count = max(math.ceil(span / spacing), 1)
    for sample in range(count):
        sun = sun_geometry(times + span * (sample + 0.5) / count, pd.Timedelta(0), site)
        yield count, 90 - sun["solar_zenith"].to_numpy(), sun["solar_azimuth"].to_numpy()


@dataclass(frozen=True)
class Horizon:
    """Points joined by straight lines, the last to the first."""

    #: Degrees east of north, rising from 0 to 360; and degrees above the horizontal.
    azimuths: tuple[float, ...]
    elevations: tuple[float, ...]

    def at(self, azimuth: Floats) -> Floats:
        """Its elevation in these directions."""
        azimuths, elevations = self.azimuths, self.elevations
        around = (azimuths[-1] - 360, *azimuths, azimuths[0] + 360)
        return np.interp(azimuth % 360, around, (elevations[-1], *elevations, elevations[0]))

    def hidden_beam(
        self, times: pd.DatetimeIndex, span: pd.Timedelta, site: Site
    ) -> tuple[Floats, Floats]:
        """The shares of a clear sky's DNI, and of its horizontal beam, that are hidden.

        They are of the intervals of length ``span`` from ``times``, and 0 at night.
        """
        whole, hidden = np.zeros((2, 2, len(times)))
        for _, elevation, azimuth in _samples(times, span, site, _SAMPLING):
            beams = clear_beam(elevation) * [np.ones(len(times)), np.sin(np.radians(elevation))]
            whole += beams
            hidden += beams * (elevation < self.at(azimuth))
        normal, horizontal = np.divide(hidden, whole, out=hidden, where=whole > 0)
        return normal, horizontal

    def hidden_sky(self, tilt: Floats | float, azimuth: Floats | float) -> tuple[Floats, Floats]:
        """The shares that a plane loses of an isotropic sky, and of the band along the horizon.

        The first is ∬ max(cos θ, 0) cos e de dφ below the skyline, over π (1 + cos tilt) / 2, where
        θ is the angle of incidence from elevation e and azimuth φ.
        """
        planes, each = np.unique(np.round(tilt) + 1j * np.round(azimuth), return_inverse=True)
        slope, top = np.radians(planes.real)[:, None], np.radians(self.at(_EVERY_DEGREE))
        facing = np.cos(np.radians(_EVERY_DEGREE - planes.imag[:, None]))
        bottom = np.clip(np.arctan2(-facing * np.sin(slope), np.cos(slope)), 0, top)

        def up_to(e: Floats) -> Floats:
            from_the_side = np.sin(slope) * facing * (e + np.sin(e) * np.cos(e))
            return from_the_side + np.cos(slope) * np.sin(e) ** 2

        sky = (up_to(top) - up_to(bottom)).mean(axis=1) * 2 / (1 + np.cos(slope[:, 0]))
        ahead, covered = np.maximum(facing, 0), np.minimum(np.degrees(top) / _BAND_HEIGHT, 1)
        return sky[each], (ahead @ covered / ahead.sum(axis=1))[each]
