"""How fast the plant ages, year on year (Jordan et al. 2018)."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from difusa.core.results import Estimate, Result
from difusa.core.robust import Z_90

#: Days that the index must span: two years, less a few dull days at the ends.
LEAST_DAYS = 715
#: Percent a year. A standard error for the sensor's own drift, which the logs cannot show.
_SENSOR = 0.4
#: Percent. A standard error for the change of the clear sky from the logs' start to their end.
_AEROSOLS = 1.0
#: The soiling ratio from which modules count as clean. A third of so little soiling, which is about
#: its error, is within a day's noise.
_CLEAN = 0.97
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
    """From the daily performance index less soiling and faults, on consecutive dates.

    The rate is the median over all pairs of days a year apart. A month's pairs share their weather,
    so the interval comes from the scatter of the months and not from that of the days. At a plant
    that soils, only its recovered level is compared, `_by_month`. None with less than two years.
    """
    seen = index.dropna().index
    if _span(index) < LEAST_DAYS:
        return None
    if (recovered := _recovered(index, soiling_ratio)).count() < len(seen):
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
    """From the clear days' power over a clear sky's. None with less than two years.

    Aerosols change from year to year, which takes the place of a sensor's drift.
    """
    if (span := _span(index)) < LEAST_DAYS:
        return None
    recovered = _recovered(index, soiling_ratio)
    return _by_month(recovered, _AEROSOLS * 365 / span, _unrecovered(index, soiling_ratio))


def _span(index: pd.Series) -> int:
    seen = index.dropna().index
    return (seen[-1] - seen[0]).days if len(seen) else 0


def _recovered(index: pd.Series, soiling_ratio: pd.Series | None) -> pd.Series:
    """The index of the days on which the modules are nearly clean.

    The error of the estimated soiling grows with it, and would pass for a trend.
    """
    return index if soiling_ratio is None else index.mask(soiling_ratio < _CLEAN)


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
