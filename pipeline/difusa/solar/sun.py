"""The sun at each row of a record, computed on first use."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from difusa.solar.site import Site

_COLUMNS = ("solar_zenith", "solar_azimuth", "cos_zenith", "dni_extra", "solar_day")
_ROWS_AT_ONCE = 180_000  # keeps the temporary arrays of a long record small


@dataclass(frozen=True, eq=False)
class Sun:
    """The most used columns of `sun_geometry`, for intervals of ``span`` from ``times``."""

    times: pd.DatetimeIndex
    span: pd.Timedelta
    site: Site

    def is_for(self, times: pd.DatetimeIndex, span: pd.Timedelta, site: Site) -> bool:
        """Whether it is also the sun of these intervals at this place."""
        here = (site.latitude, site.longitude) == (self.site.latitude, self.site.longitude)
        return here and span == self.span and times.equals(self.times)

    @cached_property
    def _arrays(self) -> dict[str, NDArray]:
        from difusa.solar.geometry import sun_geometry  # pvlib takes a while to import

        arrays: dict[str, NDArray] = {}
        for first in range(0, max(len(self.times), 1), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            block = sun_geometry(self.times[rows], self.span, self.site)
            for name in _COLUMNS:
                whole = arrays.setdefault(name, np.empty(len(self.times), block[name].dtype))
                whole[rows] = block[name]
        return arrays

    @property
    def zenith(self) -> NDArray[np.float64]:
        """Degrees: the angle whose cosine is `cos_zenith`; at night, that at mid-interval."""
        return self._arrays["solar_zenith"]

    @property
    def azimuth(self) -> NDArray[np.float64]:
        """Degrees east of north, in the middle of the interval's sunlit part."""
        return self._arrays["solar_azimuth"]

    @property
    def cos_zenith(self) -> NDArray[np.float64]:
        """The interval's mean of max(cos Z, 0)."""
        return self._arrays["cos_zenith"]

    @property
    def dni_extra(self) -> NDArray[np.float64]:
        """Extraterrestrial normal irradiance in W/m²."""
        return self._arrays["dni_extra"]

    @property
    def date(self) -> NDArray[np.integer]:
        """The solar date, in days since 1970."""
        return self._arrays["solar_day"]
