"""The sun in each hour of whole days, for a record that has one value a day."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.solar.clearsky import clearsky_ghi
from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
#: The clearness index of a clear hour at the horizon, where the light is mostly the sky's.
_HORIZON_KT = 0.4


@dataclass(frozen=True, eq=False)
class Days:
    """Days of 24 local clock hours. Each array has a row for each day, and 24 columns."""

    starts: pd.DatetimeIndex
    site: Site

    @classmethod
    def near(cls, times: pd.DatetimeIndex, site: Site) -> Self:
        """The days that begin nearest to ``times``, all at one hour of local standard time.

        It is the most usual hour of ``times``; or midnight, if daylight saving may have moved that.
        """
        local = site.local_time(times)
        hour = int(np.bincount((local + HOUR / 2).hour, minlength=1).argmax()) * HOUR
        hour = pd.Timedelta(0) if hour == 23 * HOUR and (local.hour == 0).any() else hour
        starts = (local - hour + DAY / 2).floor("D") + hour - site.standard_offset
        return cls(starts.tz_localize("UTC").as_unit("ns"), site)

    @cached_property
    def hours(self) -> pd.DatetimeIndex:
        """The start of every hour, day after day."""
        within = pd.to_timedelta(np.tile(np.arange(24), len(self.starts)), unit="h")
        return (self.starts.repeat(24) + within).rename("time")

    @cached_property
    def sun(self) -> pd.DataFrame:
        """`sun_geometry` of the `hours`."""
        return sun_geometry(self.hours, HOUR, self.site)

    def __getitem__(self, name: str) -> Floats:
        return self.sun[name].to_numpy().reshape(-1, 24)

    @cached_property
    def clear(self) -> Floats:
        """GHI under an ordinary clear sky, in W/m²."""
        clear = clearsky_ghi(self["cos_zenith"], self["dni_extra"], self.site.altitude)
        return np.maximum(clear, _HORIZON_KT * self["ghi_extra"])
