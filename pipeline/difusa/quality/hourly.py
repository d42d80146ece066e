"""GHI beside a clear sky's, by day and hour."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from difusa.core.arrays import Floats, ratio
from difusa.core.timeseries import hours_since_1970
from difusa.quality.context import HIGH_SUN, QCContext
from difusa.solar.clearsky import clearsky_ghi

#: An hour needs so many minutes of values.
_MIN_MINUTES = 30
_ROWS_AT_ONCE = 300_000  # keeps the temporary arrays of a long record small


@dataclass(frozen=True, eq=False)
class HourlyGhi:
    """Hourly means with the sun over 15° high, and NaN in other hours.

    Each array has a row for each solar day, and 24 columns, of which the last 12 are the afternoon.
    """

    #: W/m².
    ghi: Floats
    clearsky: Floats

    @classmethod
    def of(cls, rows: QCContext) -> Self:
        """The hours of a record whose step is an hour or less."""
        (used,) = np.nonzero((rows.sun.zenith < HIGH_SUN) & ~np.isnan(rows["ghi"]))
        sun, sums = rows.sun, np.zeros((3, 24 * len(rows.dates)))
        for some in np.array_split(used, len(used) // _ROWS_AT_ONCE + 1):
            clearsky = clearsky_ghi(sun.cos_zenith[some], sun.dni_extra[some], rows.site.altitude)
            hour = hours_since_1970(rows.record.times[some])
            cell = 24 * rows.day[some] + (hour + round(rows.site.longitude / 15)) % 24
            for total, weights in zip(sums, (rows["ghi"][some], clearsky, None), strict=True):
                total += np.bincount(cell, weights, len(total))
        ghi, clearsky, count = sums.reshape(3, -1, 24)
        count[count * rows.minutes < _MIN_MINUTES] = 0
        return cls(ratio(ghi, count), ratio(clearsky, count))

    @property
    def index(self) -> Floats:
        """The clear-sky index."""
        return ratio(self.ghi, self.clearsky)
