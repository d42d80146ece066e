"""Synthetic hours: GHI that varies as a real day's does and keeps its sum, and the beam in it.

As in Graham and Hollands (1990) and Aguiar and Collares-Pereira (1992), a first-order
autoregression moves the hours about the day's mean, most of all on days of broken cloud. Here it
moves the logit of the clear-sky index, so that hours gather at overcast and at clear.
"""

import numpy as np
from scipy.special import expit

from difusa.core.arrays import Floats, ratio
from difusa.separation.daily.model import DailyModel
from difusa.separation.daily.predictors import KNOTS, DailyGhi, hour_predictors, log_height
from difusa.separation.daily.published import with_mean
from difusa.solar.days import Days

#: With the year, it seeds the random numbers. A date thus has the same ones in any record.
SEED = 1982
#: Each day is drawn so often, and the draw with the median DNI is kept, to steady the sums.
_DRAWS = 5
#: An hour may be this much brighter than the season's clearest days, or than its own day.
_HEADROOM = 1.05
#: The standard deviation of the logarithm of a day's scatter: like sums come from unlike skies.
_DAY_TO_DAY = 0.3
_NEWTON_STEPS = 14


def synthetic_ghi(given: DailyGhi, kd: Floats, model: DailyModel) -> Floats:
    """Hourly GHI in W/m² whose mean is each day's. ``kd`` is the days' diffuse fraction."""
    draws = np.array([random_ghi(given, model, draw) for draw in range(_DRAWS)])
    dni = [normal(beam_hours(each, given, kd, model), given.days).sum(axis=1) for each in draws]
    return draws[np.argsort(dni, axis=0)[_DRAWS // 2], np.arange(len(kd))]


def random_ghi(given: DailyGhi, model: DailyModel, draw: int) -> Floats:
    """One random course of hourly GHI that keeps each day's mean.

    ::

        GHI = ceiling / (1 + exp(−μ − σ z))

    The ceiling follows the season's clearest days. z is a first-order autoregression, σ depends on
    the day's clear-sky index, and μ is solved for each day's mean.

    Parameters
    ----------
    given : DailyGhi
        Each day's mean GHI in W/m².
    model : DailyModel
        The coefficients.
    draw : int
        The draw's number, which seeds it.

    Returns
    -------
    array
        In W/m², with a row for each day and a column for each hour.

    References
    ----------
    Graham and Hollands (1990). A method to generate synthetic hourly solar radiation globally.
    Solar Energy 44.

    Aguiar and Collares-Pereira (1992). Solar Energy 49, 167.
    """
    days, index = given.days, given.index / given.level
    peak, scatter = (np.interp(index, KNOTS, each) for each in (model.peak, model.scatter))
    course = days.clear * np.exp(peak[:, None] * log_height(days["cos_zenith"]))
    brightest = _HEADROOM * np.maximum(given.level, given.index) * days.clear.mean(axis=1)
    ceiling = with_mean(course, brightest)
    logits = scatter[:, None] * _noise(days, model.persistence, draw)
    return with_mean(share_with_mean(ceiling, logits, given.ghi), given.ghi)


def beam_hours(
    ghi: Floats, given: DailyGhi, kd: Floats, model: DailyModel, dni: Floats | None = None
) -> Floats:
    """The horizontal beam in these hours of GHI, in W/m², that gives each day its ``kd``.

    A day that has a mean ``dni`` gets the beam with that mean instead. Where the sun is too low for
    so much beam, a day gets less.
    """
    days = given.days
    logits = hour_predictors(hour_index(ghi, given), days["cos_zenith"]) @ model.hour
    most = most_beam(ghi, days)
    beam = share_with_mean(most, logits, (1 - kd) * given.ghi) * (kd < 1)[:, None]
    if dni is None:
        return beam
    by_dni = share_with_mean(normal(most, days), logits, dni) * days["cos_zenith"]
    return np.where(np.isnan(dni)[:, None], beam, by_dni)


def hour_index(ghi: Floats, given: DailyGhi) -> Floats:
    """Each hour's GHI over that of the season's clearest days; 0 at night."""
    return np.nan_to_num(ratio(ghi, given.days.clear * given.level[:, None]))


def most_beam(ghi: Floats, days: Days) -> Floats:
    """GHI, or the horizontal beam S cos Z exp(−0.1 m^0.8) of very clean air if that is less."""
    air_mass = 1 / np.maximum(days["cos_zenith"], 1e-6)
    return np.minimum(ghi, days["ghi_extra"] * np.exp(-0.1 * air_mass**0.8))


def normal(beam: Floats, days: Days) -> Floats:
    """DNI from the horizontal beam."""
    return beam / np.where(days["cos_zenith"] > 0, days["cos_zenith"], 1)


def share_with_mean(whole: Floats, logits: Floats, means: Floats) -> Floats:
    """``whole`` · expit(``logits`` + μ), with each day's μ found by Newton's method."""
    shift = np.zeros(len(means))
    for _ in range(_NEWTON_STEPS):
        share = expit(logits + shift[:, None])
        part = whole * share
        slope = (part * (1 - share)).mean(axis=1)
        shift += np.clip((means - part.mean(axis=1)) / (slope + 1e-12), -1.5, 1.5)
    return whole * expit(logits + shift[:, None])


def _noise(days: Days, persistence: float, draw: int) -> Floats:
    """For each day, a stationary Gaussian autoregression of 24 hours, times a random size."""
    from scipy.signal import lfilter  # it takes 0.4 s to import, and only daily data need it

    white, years = np.empty((len(days.starts), 25)), days.starts.year
    for year in years.unique():
        of_year = np.random.default_rng([SEED, year, draw]).standard_normal((367, 25))
        white[years == year] = of_year[days.starts.day_of_year[years == year]]
    size, steps = np.exp(_DAY_TO_DAY * white[:, :1]), white[:, 1:]
    steps[:, 1:] *= np.sqrt(1 - persistence**2)
    return size * lfilter([1], [1, -persistence], steps, axis=1)
