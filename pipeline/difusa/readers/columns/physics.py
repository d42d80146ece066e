"""Tests of a column's values: their range, the shape of their day, and their size against the sun.

Those of `Sample` need the clock to be right only within some hours, if at all.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, Ints
from difusa.core.record import Record
from difusa.readers.columns.units import QUANTITIES, Unit
from difusa.solar.site import Site

_HOUR, _DAY = 3600 * 10**9, 86_400 * 10**9
_MOST_ROWS = 30_000
#: W/m² at the top of the atmosphere at noon, where the site is not known.
_USUAL_NOON = 1200.0
#: Sunlight has a `Sample.night_share` below this, on either side of zero.
DARK_AT_NIGHT = 0.1
#: The daily clearness index of a record's brighter days lies in this range, in any climate.
GHI_CLEARNESS = (0.4, 0.87)


class Sample:
    """Whole days of a table's rows, spread over its period, and the sun on those days."""

    def __init__(self, times: Ints, steps: Ints, site: Site | None) -> None:
        days = (times + round((site.longitude if site else 0) / 360 * _DAY)) // _DAY
        every = 1 + len(days) // _MOST_ROWS
        self.rows = np.flatnonzero((days - days[len(days) // 2]) % every == 0)
        self.seconds, self.site = steps[self.rows] / 1e9, site
        self.daily = self.seconds.min() >= 86_400
        self._hour = times[self.rows] // _HOUR % 24
        self._dates, self._day = np.unique(days[self.rows], return_inverse=True)

    def _extraterrestrial(self, seconds: float) -> Floats:
        """Each day's mean on the horizontal, over this many seconds around noon."""
        if self.site is None:
            return np.full(len(self._dates), _USUAL_NOON)
        from difusa.solar.geometry import sun_geometry  # pvlib takes a while to import

        noons = pd.to_datetime(self._dates + 0.5 - self.site.longitude / 360, unit="D", utc=True)
        span = pd.Timedelta(seconds=seconds)
        return sun_geometry(noons - span / 2, span, self.site)["ghi_extra"].to_numpy()

    @cached_property
    def _noon(self) -> Floats:
        return self._extraterrestrial(float(np.median(self.seconds)))

    def hourly(self, columns: Floats) -> pd.DataFrame:
        """The means of each column, by day and hour."""
        return pd.DataFrame(columns).groupby([self._day, self._hour]).mean()

    def peaks(self, values: Floats) -> tuple[Floats, np.ndarray]:
        """Each day's highest value, and whether it has values for eight hours or more."""
        peaks = np.full(len(self._dates), np.nan)
        np.fmax.at(peaks, self._day, values)
        return peaks, np.bincount(self._day, self.seconds * ~np.isnan(values)) >= 8 * 3600

    def clearness(self, ghi: Floats, share: float = 0.9) -> float:
        """The daily clearness index that this share of the days stays under."""
        logged = np.maximum(np.bincount(self._day, self.seconds), 86_400)  # devices add time
        means = np.bincount(self._day, np.nan_to_num(ghi) * self.seconds) / logged
        sun = self._extraterrestrial(86_400) * (self.site is not None)
        valid = (sun > 100) & (self.peaks(ghi)[0] < 1800)
        return quantile(means[valid] / sun[valid], share)

    def night_share(self, values: Floats) -> float:
        """The mean of the day's darkest three hours over that of its brightest; NaN if unknown."""
        counts = np.bincount(self._hour, ~np.isnan(values), 24)
        sums = np.bincount(self._hour, np.nan_to_num(values), 24)
        polar = self.site and abs(self.site.latitude) > 63
        if (counts > 0).sum() < 20 or not sums.any() or polar:
            return np.nan
        sums, counts = (x + np.roll(x, 1) + np.roll(x, 2) for x in (sums, counts))
        means = sums[counts > 0] / counts[counts > 0]
        return means.min() / np.abs(means).max()

    def follows_sun(self, values: Floats) -> bool:
        """Whether the values are zero at some hour, and high around noon on most days."""
        by_hour = pd.Series(values).groupby(self._hour)
        means, lows = by_hour.mean().dropna(), by_hour.quantile(0.25)
        darkest = 0.03 if len(means) >= 20 else 0.2  # some loggers write no rows at night
        lit = lows.index[lows > 0.03 * means.max()]
        noon = not self.site or round(12 - self.site.longitude / 15) % 24 in lit
        return abs(means.min()) < darkest * means.max() and len(lit) >= 4 and noon

    def often_idle(self, values: Floats) -> bool:
        """Whether a tenth of the values is zero, in the hours in which they are usually high."""
        means = pd.Series(values).groupby(self._hour).transform("mean")
        return bool((values[means > 0.4 * means.max()] == 0).mean() > 0.1)

    def size(self, variable: str, values: Floats) -> float:
        """An irradiance's peak on its brighter days, as a share of what the sun gives at noon.

        It is 0.5 to 1.1 for a healthy sensor, and NaN if it is less on too few days to tell.
        """
        peaks, whole = self.peaks(values)
        # Only the horizontal is dim when the sun is low.
        most = np.maximum(self._noon, 300 if variable == "ghi" else 1000)
        if (high := quantile(peaks / most, 0.75)) > 0.5:
            return high
        whole &= self._noon > 200
        low = quantile(peaks[whole] / self._noon[whole], 0.9)
        return min(low, 0.5) if low > 0 else np.nan


def quantile(values: Floats, share: float) -> float:
    """The quantile of the values that are not missing; NaN if all are."""
    known = values[~np.isnan(values)]
    return float(np.quantile(known, share)) if len(known) else np.nan


def noon_error_hours(record: Record, rows: Bools | slice = slice(None)) -> float:
    """Hours from mean solar noon (12:00 UTC without a site) to the middle of daylight, or NaN."""
    light = record.data.filter(["ghi", "poa_global", "power", "dhi"]).iloc[rows, :1].dropna()
    lit = (light > 0.01 * light.quantile(0.99)).any(axis="columns")
    middles = (lit.index + record.span / 2).as_unit("ns").asi8 % _DAY // (_HOUR // 12)
    if len(shares := lit.groupby(middles).mean()) < 8 or not shares.any():
        return np.nan
    days = (shares.index + 0.5) / 288 + (record.site.longitude / 360 if record.site else 0) - 0.5
    return float(np.angle(shares @ np.exp(2j * np.pi * days)) * 12 / np.pi)


def is_beam_horizontal(ghi: Floats, dhi: Floats, direct: Floats) -> bool:
    """Whether a "direct" part equals GHI − DHI, even when the sun is low."""
    sunny = (direct > 0.1 * np.fmax.reduce(direct)) & (ghi - dhi > 0)
    return sunny.sum() > 2 and 0.9 < quantile(direct[sunny] / (ghi - dhi)[sunny], 0.8) < 1.03


def in_range(variable: str, values: Floats, unit: Unit, seconds: Floats) -> bool:
    """Whether the bulk of the values is what a station can have. A dead sensor's zeros pass."""
    known = values[~np.isnan(values)]
    if "usual" not in QUANTITIES[variable] or not known.any():
        return True
    low, high = QUANTITIES[variable]["usual"]
    first, last = unit.convert(np.percentile(known[known != 0], [10, 90]), seconds[0])
    mostly_zero = variable == "relative_humidity" and (known == 0).mean() > 0.4
    # Tenths of a degree in the tropics have the size of kelvin, and ten times the spread.
    too_wide = unit.name == "K" and last - first > 65
    return bool(low <= first and last <= high and not mostly_zero and not too_wide)
