"""A sensor against the clear sky: the way that it faces, and how high it reads."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import atmosphere, clearsky

from difusa.plant.logs import grid
from difusa.solar.geometry import sun_geometry
from difusa.solar.mounting import ClearSteps, steady
from difusa.solar.orientation import Orientation
from difusa.solar.site import Site

HORIZONTAL = Orientation(0.0, 180.0)
#: Degrees of zenith, beyond which haze and the horizon distort a clear day's curve.
LOW_SUN = 78.0
#: The Linke turbidity of clean, dry air.
_LINKE_TURBIDITY = 3.0
#: Hours of clear sky, at the least, from which anything is said of a sensor.
_LEAST_HOURS = 12
#: Degrees. Winter's drier air makes a level sensor seem tilted, though by less than this.
_LEAST_TILT = 15.0
#: A GHI is level if its error is below this. It is a tracker's, or a tilted plane's, if that leaves
#: less than these shares of the error.
_LEVEL_FITS, _TRACKS, _TILTED = 0.04, 0.6, 0.7
#: The sun is high above this share of the day's peak, and out above this share of the clear sky.
_HIGH, _SUNNY = 0.6, 0.6
#: The clearest air lets through about this much more than `_LINKE_TURBIDITY` does.
_CLEAREST = 1.05
#: A sensor whose usual month's best days exceed the clear sky by this factor reads too high.
_TOO_HIGH = 1.15


@dataclass(frozen=True, eq=False)
class ClearSky:
    """Ineichen and Perez's (2002) clear sky over a grid of whole days."""

    #: What `transpose` reads, ``solar_time`` and ``day``.
    table: pd.DataFrame
    step: pd.Timedelta
    site: Site

    @classmethod
    def over(cls, times: pd.DatetimeIndex, step: pd.Timedelta, site: Site) -> "ClearSky":
        """The clear sky of these steps."""
        sun = sun_geometry(times, step, site)
        sun = sun[["solar_zenith", "solar_azimuth", "solar_time", "dni_extra"]]
        zenith = sun["solar_zenith"].clip(upper=90)
        airmass = atmosphere.get_absolute_airmass(
            atmosphere.get_relative_airmass(zenith), atmosphere.alt2pres(site.altitude)
        )
        sky = clearsky.ineichen(zenith, airmass, _LINKE_TURBIDITY, site.altitude, sun["dni_extra"])
        return cls(sun.join(sky).assign(day=site.local_time(times).normalize()), step, site)

    @property
    def hours(self) -> float:
        """The length of a step."""
        return self.step / pd.Timedelta(hours=1)

    def clearest(self, values: pd.Series) -> ClearSteps | None:
        """The smooth steps that are among the highest at their time of day, if there are enough."""
        rows = self._smooth(values) & grid.near_envelope(values, self.table["day"])
        rows &= values > 0.3 * values.quantile(0.995)
        if rows.sum() * self.hours < _LEAST_HOURS:
            return None
        return ClearSteps(self.table[rows], values[rows].to_numpy())

    def plane(self, values: pd.Series) -> Orientation | None:
        """The fixed plane or the tracker whose curve the values follow."""
        if (steps := self.clearest(values)) is None:
            return None
        fixed = steps.match(Orientation.facing_equator(self.site.latitude), "tilt", "azimuth")
        tracker = steps.match(Orientation.tracker())
        return (tracker if tracker.error < fixed.error else fixed).orientation

    def tilt_of(self, ghi: pd.Series) -> Orientation | None:
        """The plane of a sensor that is given as GHI, if it is plainly not horizontal."""
        if (steps := self.clearest(ghi)) is None:
            return None
        level = steps.match(HORIZONTAL).error
        if level < _LEVEL_FITS:
            return None
        orientation, error = steps.match(
            Orientation.facing_equator(self.site.latitude), "tilt", "azimuth"
        )
        if (tracker := steps.match(Orientation.tracker())).error < _TRACKS * min(error, level):
            return tracker.orientation
        # A tilt to the east or west is also what a wrong clock looks like.
        leaning = orientation.tilt * abs(np.cos(np.radians(orientation.azimuth)))
        return orientation if leaning >= _LEAST_TILT and error < _TILTED * level else None

    def levels(self, values: pd.Series, plane: Orientation) -> pd.Series:
        """For each day with an hour of smooth, high sun: the values over the clear sky's."""
        clear, day = plane.irradiance(self.table, glass=False), self.table["day"]
        high = clear > _HIGH * pd.Series(clear, day.index).groupby(day).transform("max")
        rows = self._smooth(values) & high & (values > _SUNNY * clear)
        by_day = (values / clear).where(rows).groupby(day)
        return by_day.median().where(by_day.count() >= max(1 / self.hours, 2))

    def _smooth(self, values: pd.Series) -> pd.Series:
        smooth = steady(values, self.table["day"], self.hours) & (
            self.table["solar_zenith"] < LOW_SUN
        )
        return grid.run_sum(smooth) >= max(0.75 / self.hours, 2)


def excess(levels: pd.Series) -> float | None:
    """The factor by which a sensor reads above the clearest sky, if no sky can explain it."""
    months = levels.groupby(np.arange(len(levels)) // 30)
    top = months.quantile(0.8)[months.count() >= 4].median()
    return float(top / _CLEAREST) if top > _TOO_HIGH else None
