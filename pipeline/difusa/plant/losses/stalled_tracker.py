"""The days on which trackers stood still.

If a share q of them stands at one angle, the power over that of a plant which tracks is

    level · (1 − q · x),  with  x = beam share · (1 − cos θ_stalled / cos θ_tracking)

where θ is the beam's angle of incidence. Each day is fitted for each angle.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

from difusa.plant.losses.shortfall import Shortfall
from difusa.solar.orientation import Orientation
from difusa.solar.transposition import track

#: Degrees from horizontal, at which a stalled tracker is looked for.
_ANGLES = np.arange(-60, 61, 10)
#: The beam's share of a tracker's irradiance under a clear sky.
_BEAM_SHARE = 0.85
#: A stall explains this share of the variance of a day's ratio, and takes this share of its energy.
_EXPLAINED, _LEAST_LOSS = 0.8, 0.04
#: Hours of the day that the fit needs.
_LEAST_HOURS = 6
#: A stall is seen on two days at most this far apart, and goes on through the cloud between them.
_LONGEST_GAP = 6
#: A day without a stall shows that it has ended, if one would have taken this share of it.
_DETECTABLE = 0.1


def stalled(steps: Shortfall, inputs: pd.DataFrame, tracker: Orientation) -> pd.Series:
    """Find the days on which trackers stood still, by the equation of this module.

    Parameters
    ----------
    steps : Shortfall
        Power and available power, as shares of the rating.
    inputs : pandas.DataFrame
        For each step, ``solar_zenith`` and ``solar_azimuth`` in degrees, and ``sunshine``.
    tracker : Orientation
        The trackers' axis, limit of rotation and ground coverage ratio.

    Returns
    -------
    pandas.Series of bool
        True in the daylight steps of those days.
    """
    lit = (steps.ratio > 0).to_numpy()
    sun = inputs[lit]
    day, dates = pd.factorize(steps.day)
    zenith, azimuth = np.radians(sun[["solar_zenith", "solar_azimuth"]].to_numpy().T)

    def cosine(tilt: np.ndarray, facing: np.ndarray | float) -> np.ndarray:
        tilt, across = np.radians(tilt), np.cos(azimuth - np.radians(facing))
        return np.asarray(np.cos(zenith) * np.cos(tilt) + np.sin(zenith) * np.sin(tilt) * across)

    limits = {"max_angle": tracker.max_angle or 0, "gcr": tracker.gcr or 0}
    tracking = cosine(*track(sun, **limits, axis_azimuth=tracker.azimuth))
    gain = np.maximum(cosine(_ANGLES[:, None], tracker.azimuth + 90), 0) / np.maximum(tracking, 0.1)
    x = _BEAM_SHARE * sun["sunshine"].to_numpy() * (1 - np.minimum(gain, 1))
    y, weight = steps.ratio.to_numpy()[lit], steps.available.to_numpy()[lit]

    def mean(values: np.ndarray) -> np.ndarray:
        sums = [np.bincount(day[lit], weight * row, len(dates)) for row in np.atleast_2d(values)]
        return np.asarray(sums / (np.bincount(day[lit], weight, len(dates)) + 1e-12))

    covariance, variance = mean(x * y) - mean(x) * mean(y), mean(x**2) - mean(x) ** 2 + 1e-9
    explained = covariance**2 / variance / (mean(y**2) - mean(y) ** 2 + 1e-9)
    fits = (explained > _EXPLAINED) & (-covariance / variance * mean(x) > _LEAST_LOSS)
    long = np.bincount(day[lit], minlength=len(dates)) * steps.hours >= _LEAST_HOURS
    seen = fits.any(axis=0) & long & (mean(y)[0] < 1 - _LEAST_LOSS / 2)
    tracked = (mean(x)[len(_ANGLES) // 2] > _DETECTABLE) & (mean(y)[0] > 1 - _LEAST_LOSS)
    found = np.zeros(len(dates), dtype=bool)
    (days,) = np.nonzero(seen)
    for first, last in pairwise(days):
        if last - first <= _LONGEST_GAP and not tracked[first:last].any():
            found[first : last + 1] = True
    return pd.Series(found[day], steps.day.index) & steps.ratio.notna()
