"""Every row of the complete record beside the sun, by local hour, day and month."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, Ints, ratio
from difusa.core.record import Record, require_site
from difusa.core.timeseries import nanoseconds, run_bounds
from difusa.separation.components import dni_limit
from difusa.solar.geometry import sun_geometry
from difusa.solar.limits import upper_limit

HOUR = pd.Timedelta(hours=1)
#: Degrees from the zenith beyond which twilight may outweigh the sun.
HORIZON = 85.0
#: Degrees from the zenith beyond which the sun may be down for a part of an hour.
_MAY_SET = 78.0
#: Three months of minutes, which keeps a block's temporary arrays small.
_BLOCK_ROWS = 130_000


class Grid:
    """The rows of a record, whatever their values."""

    def __init__(self, record: Record, sun: pd.DataFrame | None = None) -> None:
        self.record, self.site = record, require_site(record)
        self.sun = _sun_table(record) if sun is None else sun
        self.cos_zenith: Floats = self.sun["cos_zenith"].to_numpy()
        self.lit: Bools = self.cos_zenith > 0
        hours = self.middles() // HOUR.value
        first = hours[0] // 24
        #: Each row's local day, counted from the first, and its hour of that day.
        self.day, self.hour = (hours // 24 - first).astype(np.int32), (hours % 24).astype(np.int8)
        self.dates = pd.DatetimeIndex((first + np.arange(self.day[-1] + 1)).astype("M8[D]"))
        self.months = self.dates.to_period("M")

    def middles(self, rows: Bools | slice = slice(None)) -> Ints:
        """Nanoseconds since 1970 in local standard time, at the middle of these rows."""
        offset = self.site.standard_offset + self.record.span / 2
        return nanoseconds(self.record.times[rows]).to_numpy() + offset.value

    def blocks(self, size: int = _BLOCK_ROWS) -> Iterator[tuple[slice, "Grid"]]:
        """The rows in blocks of whole days, each with its own grid."""
        starts = np.unique(np.searchsorted(self.day, self.day[::size]))
        for rows in (slice(*ends) for ends in pairwise([*starts, len(self.day)])):
            part = self.record.with_data(self.record.data.iloc[rows])
            yield rows, Grid(part, self.sun.iloc[rows])

    @cached_property
    def hours(self) -> Floats:
        """The hours that each row stands for: up to the next one, unless that is steps away."""
        step, middles = self.record.step.value, self.middles()
        spacing = np.diff(middles, append=middles[-1] + step)
        spacing[spacing > 1.5 * step] = step
        if (spacing == step).all():
            return np.broadcast_to(step / HOUR.value, len(spacing))
        return spacing / HOUR.value

    @cached_property
    def reference(self) -> Floats:
        """Irradiance that follows a clear sky's through the day and year, and is about 1/0.8 of it.

        GHI over it, the sky index, can be moved to another hour or date. The power of cos Z is
        that of the ABCG model (Adnot et al. 1979).
        """
        return self.sun["dni_extra"].to_numpy() * self.cos_zenith**1.15

    def sky_index(self, ghi: Floats) -> Floats:
        """GHI over `reference`; at most 1 with the sun at the `HORIZON`."""
        index = ratio(ghi, self.reference)
        return np.minimum(index, 1, out=index, where=self.sun["solar_zenith"].to_numpy() > HORIZON)

    def dni_ceiling(self, rows: Bools) -> Floats:
        """`dni_limit` in W/m² at these sunlit rows."""
        record, extra = self.record, self.sun["dni_extra"].to_numpy()[rows]
        limit = upper_limit("dni", "rare", extra, self.cos_zenith[rows])
        low = self.sun["solar_zenith"].to_numpy()[rows] > _MAY_SET
        if not low.any():
            return limit
        limit[low] = dni_limit(
            sun_geometry(record.times[rows][low], record.span, self.site).assign(
                step_minutes=60 * record.step / HOUR,
                instant=record.instant,
                latitude=self.site.latitude,
            )
        )
        return limit

    def daily(self, values: Floats, where: Bools) -> Floats:
        """Each day's irradiation in kWh/m², from the irradiance of the rows ``where``."""
        if not where.any():
            return np.zeros(len(self.dates))
        energy = values[where] * self.hours[where] / 1000
        return np.bincount(self.day[where], energy, len(self.dates)).astype(float)

    def by_hour(self, values: Floats, where: Bools) -> Floats:
        """The same, with a row for each day and a column for each hour."""
        energy = values[where] * self.hours[where] / 1000
        cells = 24 * self.day[where] + self.hour[where]
        return np.bincount(cells, energy, 24 * len(self.dates)).astype(float).reshape(-1, 24)

    def gaps_over(self, hours: float, missing: Bools) -> Bools:
        """The ``missing`` rows whose unbroken run is longer than ``hours``."""
        starts, ends = run_bounds(missing)
        run = np.repeat(np.arange(len(starts)), ends - starts)
        long = missing.copy()
        long[missing] = np.bincount(run, self.hours[missing])[run] > hours
        return long


def _sun_table(record: Record) -> pd.DataFrame:
    """The record's own sun, under the names of `sun_geometry`. Nothing is copied."""
    sun = record.sun
    columns = {
        "solar_zenith": sun.zenith,
        "solar_azimuth": sun.azimuth,
        "cos_zenith": sun.cos_zenith,
        "dni_extra": sun.dni_extra,
    }
    return pd.DataFrame(columns, copy=False)
