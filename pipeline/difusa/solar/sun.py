"""The sun at each row of a record, computed on first use."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from difusa.solar.site import Site

_COLUMNS = {
    "solar_zenith": np.float64,
    "solar_azimuth": np.float64,
    "cos_zenith": np.float64,
    "dni_extra": np.float64,
    "solar_day": np.int32,
}
_ROWS_AT_ONCE = 135_000  # keeps the temporary arrays of a long record small
#: Beyond this, a second thread's memory counts for more than its speed.
_MAX_ROWS_IN_THREADS = 2_000_000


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

        count = len(self.times)
        arrays = {name: np.empty(count, dtype) for name, dtype in _COLUMNS.items()}

        def compute(first: int) -> None:
            rows = slice(first, first + _ROWS_AT_ONCE)
            block = sun_geometry(self.times[rows], self.span, self.site)
            for name, whole in arrays.items():
                whole[rows] = block[name]

        firsts = range(0, count, _ROWS_AT_ONCE)
        shared = firsts[1::2] if count <= _MAX_ROWS_IN_THREADS else range(0)
        with ThreadPoolExecutor(1) as pool:
            others = pool.map(compute, shared)
            for first in firsts:
                if first not in shared:
                    compute(first)
            list(others)  # raises what they raised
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
