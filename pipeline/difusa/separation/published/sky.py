"""The predictors of the published models."""

from functools import cached_property

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.timeseries import nanoseconds

_MINUTE = 60 * 10**9  # nanoseconds

#: Degrees. With a lower sun kt is mostly twilight and cosine error, so such a row is nobody's
#: neighbour. Letting it be one makes hourly DIRINT a tenth worse.
_LOW_SUN = 85
#: Degrees. Beyond it pvlib's models give no beam.
_HORIZON = 87


def threlkeld_jordan(cos_zenith: Floats, day_of_year: Floats) -> Floats:
    """Clear-sky GHI by Threlkeld and Jordan, in the form that Engerer2 was fitted with.

    ::

        GHI = A exp(−k / cos Z) (cos Z + C)
        A = 1160 + 75 sin(2π (n − 275) / 365)
        k = 0.174 + 0.035 s,  C = 0.095 + 0.04 s,  s = sin(2π (n − 100) / 365)

    Parameters
    ----------
    cos_zenith : array
        cos Z, above zero.
    day_of_year : array
        n, from 1.

    Returns
    -------
    array
        GHI in W/m².

    References
    ----------
    Bright and Engerer (2019). J. Renew. Sustain. Energy 11, 033701.
    """
    season = np.sin(2 * np.pi * (day_of_year - 100) / 365)
    apparent = 1160 + 75 * np.sin(2 * np.pi * (day_of_year - 275) / 365)
    beam = apparent * np.exp(-(0.174 + 0.035 * season) / cos_zenith)
    return beam * (cos_zenith + 0.095 + 0.04 * season)


def group_mean(values: Floats, groups: np.ndarray) -> Floats:
    """For each row, the mean of its group. ``groups`` counts up from zero without a hole."""
    return (np.bincount(groups, values) / np.bincount(groups))[groups]


class Sky:
    """The rows of a Kd model's ``X`` that have both sun and GHI, as arrays without NaN.

    The sun is that of mid-interval, which the models were fitted with. Where that is at or under
    the horizon in an interval that has light, the interval's mean sun takes its place.
    """

    def __init__(self, X: pd.DataFrame) -> None:
        self._X = X
        #: Which rows of ``X`` these are.
        self.rows = ((X["cos_zenith"] > 0) & X["ghi"].notna()).to_numpy()
        self.step_minutes = float(X["step_minutes"].iloc[0]) if len(X) else 60.0
        self.instant = bool(len(X) and X["instant"].iloc[0])
        self.ghi = np.maximum(self.column("ghi"), 0)
        middle, mean = self.column("mid_zenith"), self.column("solar_zenith")
        self.high_sun = mean < _LOW_SUN
        self.zenith = np.where(middle < _HORIZON, middle, mean)
        self.cos_zenith = np.cos(np.radians(self.zenith))
        self.ghi_extra = self.column("dni_extra") * self.cos_zenith
        self.kt = self.ghi / self.ghi_extra
        self.solar_time = self.column("solar_time")
        self.day_of_year = self.column("day_of_year")

    def column(self, name: str) -> Floats:
        """A column of ``X`` on these rows."""
        return self._X[name].to_numpy(dtype=float)[self.rows]

    @property
    def averaging_minutes(self) -> float:
        """How long a value was averaged for. An instant varies as much as a 1-minute mean."""
        return 1.0 if self.instant else self.step_minutes

    @cached_property
    def times(self) -> pd.DatetimeIndex:
        """The middle of each interval."""
        half = pd.Timedelta(minutes=0 if self.instant else self.step_minutes / 2)
        return pd.DatetimeIndex(self._X.index)[self.rows] + half

    @cached_property
    def clear_ghi(self) -> Floats:
        """Clear-sky GHI in W/m²."""
        return threlkeld_jordan(self.cos_zenith, self.day_of_year)

    @cached_property
    def follows(self) -> np.ndarray:
        """For every row but the first, whether the row before it is its neighbour."""
        adjacent = np.diff(nanoseconds(self.times)) < 1.5 * self.step_minutes * _MINUTE
        return adjacent & self.high_sun[1:] & self.high_sun[:-1]

    @cached_property
    def hours(self) -> np.ndarray:
        """The number of each row's clock hour. Rows of low sun are counted apart from the rest."""
        if self.step_minutes >= 60:
            return np.arange(len(self.ghi))
        hour = nanoseconds(self.times).to_numpy() // (60 * _MINUTE)
        # Under the midnight sun an hour is cut where solar time starts again.
        hour = hour + self.column("solar_day").astype(int)
        return pd.factorize(2 * hour + self.high_sun)[0]

    @property
    def hourly_kt(self) -> Floats:
        """Clearness of the clock hour, over the rows that it has."""
        return group_mean(self.ghi, self.hours) / group_mean(self.ghi_extra, self.hours)

    @property
    def daily_kt(self) -> Floats:
        """Clearness of the solar day, over the rows that it has."""
        days = pd.factorize(self.column("solar_day"))[0]
        return group_mean(self.ghi, days) / group_mean(self.ghi_extra, days)

    def around(self, values: Floats) -> tuple[Floats, Floats]:
        """The values one step earlier and one step later; NaN where there is no neighbour."""
        before, after = np.full((2, len(values)), np.nan)
        before[1:] = np.where(self.follows, values[:-1], np.nan)
        after[:-1] = np.where(self.follows, values[1:], np.nan)
        return before, after

    def persistence(self, kt: Floats) -> Floats:
        """The mean of the two neighbours' ``kt``; else the one neighbour's; else the row's own."""
        mean = mean_of_present(*self.around(kt))
        return np.where(np.isnan(mean), kt, mean)


def mean_of_present(first: Floats, second: Floats) -> Floats:
    """The mean of two values, or the one that is not NaN."""
    return (np.fmin(first, second) + np.fmax(first, second)) / 2
