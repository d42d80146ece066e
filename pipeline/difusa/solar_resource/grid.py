"""Every row of the complete record beside the sun, by local hour, day and month."""

from functools import cached_property

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Ints, ratio
from difusa.core.record import Record, require_site
from difusa.core.timeseries import nanoseconds
from difusa.solar.geometry import Floats, sun_geometry
from difusa.solar_resource.periods import local_middles

HOUR = pd.Timedelta(hours=1)


class Grid:
    """The rows of a record, whatever their values."""

    def __init__(self, record: Record) -> None:
        self.record, self.site = record, require_site(record)
        self.sun = sun_geometry(record.times, record.span, self.site)
        self.lit: Bools = self.sun["cos_zenith"].to_numpy() > 0
        #: Nanoseconds since 1970 in local standard time, at each row's middle.
        self.middles: Ints = nanoseconds(local_middles(record)).to_numpy()
        hours = self.middles // HOUR.value
        #: Each row's local day, counted from the first, and its hour of that day.
        self.day, self.hour = np.divmod(hours - hours[0] // 24 * 24, 24)
        self.dates = pd.DatetimeIndex(
            (hours[0] // 24 + np.arange(self.day[-1] + 1)).astype("M8[D]")
        )
        self.months = self.dates.to_period("M")

    @cached_property
    def hours(self) -> Floats:
        """The hours that each row stands for: up to the next one, unless that is steps away."""
        step = self.record.step.value
        spacing = np.diff(self.middles, append=self.middles[-1] + step)
        return np.where(spacing > 1.5 * step, step, spacing) / HOUR.value

    @cached_property
    def reference(self) -> Floats:
        """Irradiance that follows a clear sky's through the day and year, and is about 1/0.8 of it.

        GHI over it, the sky index, can be moved to another hour or date. The power of cos Z is
        that of the ABCG model (Adnot et al. 1979).
        """
        return self.sun["dni_extra"].to_numpy() * self.sun["cos_zenith"].to_numpy() ** 1.15

    def sky_index(self, ghi: Floats) -> Floats:
        """GHI over `reference`. At the horizon twilight outweighs the sun, so it is capped."""
        index = ratio(ghi, self.reference)
        return np.where(self.sun["solar_zenith"].to_numpy() > 85, np.minimum(index, 1), index)

    def daily(self, values: Floats, where: Bools) -> Floats:
        """Each day's irradiation in kWh/m², from the irradiance of the rows ``where``."""
        energy = values[where] * self.hours[where] / 1000
        return np.bincount(self.day[where], energy, len(self.dates)).astype(float)

    def by_hour(self, values: Floats, where: Bools) -> Floats:
        """The same, with a row for each day and a column for each hour."""
        energy = values[where] * self.hours[where] / 1000
        cells = 24 * self.day[where] + self.hour[where]
        return np.bincount(cells, energy, 24 * len(self.dates)).astype(float).reshape(-1, 24)

    def gap_hours(self, missing: Bools) -> Floats:
        """For each ``missing`` row, the length of its unbroken run."""
        run = np.cumsum(~missing)
        return np.bincount(run, self.hours * missing).astype(float)[run] * missing
