"""How fast the plant ages, year on year (Jordan et al. 2018)."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from difusa.core.arrays import Floats
from difusa.core.results import Estimate, Result
from difusa.core.robust import Z_90, reweighted

#: Days that the index must span: two years, less a few dull days at the ends.
LEAST_DAYS = 715
#: Percent a year. A standard error for the sensor's own drift, which the logs cannot show.
_SENSOR = 0.4
#: Percent. A standard error for the change of the clear sky from the logs' start to their end.
_AEROSOLS = 1.0
#: The quantile of the daily index that stands for a clean plant under a clear sky. This and the
#: next were chosen on the simulator's development plants.
_ENVELOPE = 0.8
#: A month whose best days stay this share below the envelope has a fault or dirt, and is left out.
_DEPRESSED = 0.04
#: Errors of ln(index) below this count by their square, so that the regression converges.
_ROUNDED = 0.005
#: The number of bootstrap samples.
_DRAWS = 60
#: Modules count as clean from this soiling ratio on: with a sensor, and with power alone. The error
#: of so little soiling is within a day's noise.
_CLEAN, _CLEAN_ALONE = 0.97, 0.93
#: A standard error for the change of what cleanings leave, from the first year to the last, as a
#: share of the mean soiling loss. Chosen on the simulator's development plants.
_LEFT_BEHIND = 0.5
#: Months that must be compared, and the days that one of them needs.
_LEAST_MONTHS, _LEAST_PAIRS = 6, 5
#: Days without an index that are bridged.
_BRIDGED = 4
#: The highest correlation that is believed of one month with the next.
_MOST_CORRELATED = 0.6


class Degradation(Result):
    """The loss of performance with age."""

    #: Percent a year; positive is a loss. The interval allows for an unseen drift of the sensor.
    rate: Estimate
    #: The same, if the sensor is known to be stable.
    rate_without_sensor_drift: Estimate | None = None
    #: The pairs of days, or of months, that were compared.
    pairs: int


def degradation(index: pd.Series, soiling_ratio: pd.Series | None = None) -> Degradation | None:
    """The year-on-year rate of degradation (Jordan et al. 2018).

    ::

        rate = median over days d of 100 · (1 − index(d) / index(d − 365))

    A month's pairs share their weather, so the interval comes from the scatter of the months. At a
    plant that soils, only the nearly clean days are compared, month by month (Hirsch et al. 1982).

    Parameters
    ----------
    index : pandas.Series
        The performance index without soiling and faults, on consecutive dates.
    soiling_ratio : pandas.Series, optional
        On the same dates; 1 is clean.

    Returns
    -------
    Degradation or None
        In percent a year. None with less than two years, or fewer than six months to compare.

    References
    ----------
    Jordan, D. C., Deline, C., Kurtz, S. R., Kimball, G. M. and Anderson, M. (2018). Robust PV
    degradation methodology and application. IEEE Journal of Photovoltaics 8(2), 525–531.

    Hirsch, R. M., Slack, J. R. and Smith, R. A. (1982). Techniques of trend analysis for monthly
    water quality data. Water Resources Research 18(1), 107–121.
    """
    seen = index.dropna().index
    if _span(index) < LEAST_DAYS:
        return None
    if (recovered := _recovered(index, soiling_ratio, _CLEAN)).count() < len(seen):
        return _by_month(recovered, _SENSOR, _unrecovered(index, soiling_ratio))
    before = index.interpolate(limit=_BRIDGED, limit_area="inside").shift(365)
    losses = (100 * (1 - index / before)).dropna()
    months = losses.groupby((losses.index - seen[0]).days // 30)
    medians = months.median()[months.count() >= _LEAST_PAIRS]
    if len(medians) < _LEAST_MONTHS:
        return None
    rate = float(losses.median())
    apart = (medians - medians.mean()).to_numpy()
    follows = np.clip(apart[1:] @ apart[:-1] / (apart @ apart + 1e-12), 0, _MOST_CORRELATED)
    independent = len(medians) * (1 - follows) / (1 + follows)
    error = stdtrit(len(medians) - 1, 0.95) * medians.std() / np.sqrt(independent)
    return _estimate(rate, float(error), _SENSOR, len(losses))


def clear_sky_degradation(
    index: pd.Series, soiling_ratio: pd.Series | None = None
) -> Degradation | None:
    """The rate at which the upper envelope of power over a clear sky's power falls.

    Cloud, haze, soiling and unseen faults only lower a day's index. So its 80% quantile is fitted
    (Koenker and Bassett 1978), with t in years::

        ln(index) = a − rate · t + Σₖ (bₖ cos 2πkt + cₖ sin 2πkt),  k = 1, 2, 3

    Weeks that never reach this envelope are left out. The interval comes from a bootstrap over
    months. Aerosols change from year to year, which takes the place of a sensor's drift.

    Parameters
    ----------
    index : pandas.Series
        Power over the clear sky's power, by date; NaN where unknown.
    soiling_ratio : pandas.Series, optional
        By date; 1 is clean. Only the nearly clean days count, if they cover enough months.

    Returns
    -------
    Degradation or None
        In percent a year. None if the nearly clean days span less than two years, or if fewer than
        six calendar months come twice.

    References
    ----------
    Koenker, R. and Bassett, G. (1978). Regression quantiles. Econometrica 46(1), 33–50.
    """
    recovered = _recovered(index, soiling_ratio, _CLEAN_ALONE)
    if (span := _span(recovered)) < LEAST_DAYS or _month_pairs(index).count() < _LEAST_MONTHS:
        return None
    seen = recovered if _month_pairs(recovered).count() >= _LEAST_MONTHS else index
    seen = seen[seen > 0]
    dates = pd.DatetimeIndex(seen.index)
    age, month = (dates - dates[0]).days.to_numpy() / 365.25, pd.factorize(dates.to_period("M"))[0]
    seasons = [wave(2 * np.pi * k * age) for k in (1, 2, 3) for wave in (np.cos, np.sin)]
    design, y = np.column_stack([-age / 100, np.ones(len(age)), *seasons]), np.log(seen.to_numpy())
    kept = np.ones(len(y))
    for _ in range(4):
        above = pd.Series(y - design @ _envelope(design, y, kept), dates)
        kept = 1.0 * (above.rolling("31D", center=True).quantile(0.9) > -_DEPRESSED).to_numpy()
    draws = np.random.default_rng(0).exponential(size=(_DRAWS, month.max() + 1))
    rates = [_envelope(design, y, kept * weights[month])[0] for weights in draws]
    margin = Z_90 * np.hypot(np.std(rates), _unrecovered(index, soiling_ratio))
    pairs = int(_month_pairs(seen).sum())
    return _estimate(float(np.median(rates)), margin, _AEROSOLS * 365 / span, pairs)


def _month_pairs(index: pd.Series) -> pd.Series:
    """For each calendar month that has an index in several years, the pairs of those years."""
    dates = pd.DatetimeIndex(index.dropna().index)
    years = pd.Series(dates.year).groupby(dates.month).nunique()
    return (years * (years - 1) // 2)[years > 1]


def _envelope(design: Floats, y: Floats, weights: Floats) -> Floats:
    """The coefficients of the weighted regression of the quantile `_ENVELOPE`."""

    def solve(trust: Floats) -> tuple[Floats, Floats]:
        root = np.sqrt(weights * trust)
        sizes = np.linalg.lstsq(design * root[:, None], y * root)[0].astype(float)
        return sizes, y - design @ sizes

    def weigh(error: Floats) -> Floats:
        return np.asarray(np.abs(_ENVELOPE - (error < 0)) / np.maximum(np.abs(error), _ROUNDED))

    return reweighted(solve, weigh, np.ones(len(y)), rounds=20)


def _span(index: pd.Series) -> int:
    seen = index.dropna().index
    return (seen[-1] - seen[0]).days if len(seen) else 0


def _recovered(index: pd.Series, soiling_ratio: pd.Series | None, clean: float) -> pd.Series:
    """The index of the days on which the modules are nearly clean.

    The error of the estimated soiling grows with it, and would pass for a trend.
    """
    return index if soiling_ratio is None else index.mask(soiling_ratio < clean)


def _unrecovered(index: pd.Series, soiling_ratio: pd.Series | None) -> float:
    """Percent a year. A standard error for dirt that cleanings leave more of in some years."""
    mean_loss = 0.0 if soiling_ratio is None else 100 * (1 - soiling_ratio.fillna(1).mean())
    return float(_LEFT_BEHIND * mean_loss / (_span(index) / 365 - 1))


def _by_month(index: pd.Series, drift: float, dirt: float) -> Degradation | None:
    """For days that seldom fall on the same dates. None if too few months can be compared.

    Each month's median is compared with that of the same month in every other year, and the rate
    is the median of those slopes (Hirsch et al. 1982).
    """
    seen = index[index > 0]
    dates = pd.DatetimeIndex(seen.index)
    months = np.log(seen).groupby([dates.month, dates.year]).median().unstack()
    if len(months.columns) < 2:
        return None
    slopes = pd.concat(
        100 * (months[one] - months[other]) / (other - one)
        for one, other in combinations(months.columns, 2)
    ).dropna()
    if slopes.index.nunique() < _LEAST_MONTHS:
        return None
    by_month = slopes.groupby(level=0).median()
    error = np.hypot(stdtrit(len(by_month) - 1, 0.95) * by_month.sem(), Z_90 * dirt)
    return _estimate(float(slopes.median()), error, drift, len(slopes))


def _estimate(rate: float, margin: float, drift: float, pairs: int) -> Degradation:
    wider = float(np.hypot(margin, Z_90 * drift))
    return Degradation(
        rate=(rate, rate - wider, rate + wider),
        rate_without_sensor_drift=(rate, rate - margin, rate + margin),
        pairs=pairs,
    )
