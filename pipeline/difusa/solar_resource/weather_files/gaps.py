"""Filling the gaps in an hourly year of temperature, wind and the like."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.timeseries import run_sums
from difusa.solar_resource.filling import SHORT_GAP


def interpolate_short_gaps(hours: pd.Series) -> pd.Series:
    """The hours with a straight line across each short gap."""
    return hours.interpolate(limit_direction="both").where(run_sums(hours.isna()) <= SHORT_GAP)


def fill(hours: pd.Series) -> pd.Series:
    """A year of hours without NaN.

    A gap gets the year's seasonal course, a sine wave. To that is added the departure from it at
    the same hour of the day that lies as far outside the gap as the missing day lies inside.
    """
    known = hours.notna().to_numpy()
    if known.all():
        return hours
    angle = np.linspace(0, 2 * np.pi, len(hours), endpoint=False)
    waves = np.column_stack([np.ones(len(hours)), np.cos(angle), np.sin(angle)])
    season = waves @ np.linalg.lstsq(waves[known], hours[known])[0]
    by_hour_of_day = (hours.to_numpy() - season).reshape(-1, 24)
    copied = season + np.apply_along_axis(_mirrored, 0, by_hour_of_day).ravel()
    filled = hours.where(known, np.clip(copied, hours.min(), hours.max()))
    return filled.interpolate(limit_direction="both")


def _mirrored(days: Floats) -> Floats:
    """Each missing day's value from its mirror image in the nearer edge of its gap."""
    (known,) = np.nonzero(~np.isnan(days))
    if not len(known):
        return days

    def nearest_known(day: np.ndarray) -> np.ndarray:
        return known[np.searchsorted((known[:-1] + known[1:]) / 2, day)]

    day = np.arange(len(days))
    edge = nearest_known(day)
    return days[nearest_known(2 * edge - day + np.sign(day - edge))]
