"""The place of a station or plant."""

from dataclasses import dataclass
from typing import Self

import pandas as pd


@dataclass(frozen=True)
class Site:
    """A place: degrees north, degrees east and metres above sea level."""

    latitude: float
    longitude: float
    altitude: float = 0.0
    #: Local standard time minus UTC; None where the files are in UTC and do not say.
    utc_offset_hours: float | None = None
    #: True if nobody stated the altitude, which is then that of pvlib's map.
    altitude_looked_up: bool = False

    @classmethod
    def at(
        cls,
        latitude: float,
        longitude: float,
        altitude: float | None,
        utc_offset_hours: float | None = None,
    ) -> Self:
        """The site, with an unknown altitude looked up on pvlib's map of 5 arc minutes."""
        if altitude is not None:
            return cls(latitude, longitude, altitude, utc_offset_hours)
        from pvlib.location import lookup_altitude  # pvlib takes a while to import

        found = float(lookup_altitude(latitude, longitude))
        return cls(latitude, longitude, found, utc_offset_hours, altitude_looked_up=True)

    @property
    def standard_offset(self) -> pd.Timedelta:
        """Local standard time minus UTC: as stated, or else that of the nearest 15° meridian.

        It only decides where a local day begins. No timestamp is ever read with it.
        """
        stated = self.utc_offset_hours
        return pd.Timedelta(hours=round(self.longitude / 15) if stated is None else stated)

    def local_time(self, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """The same moments in local standard time, without a zone."""
        return times.tz_convert("UTC").tz_localize(None) + self.standard_offset
