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
    #: The days that were compared with the same date a year before.
    pairs: int


def degradation(index: pd.Series) -> Degradation | None:
    """From the daily performance index, on consecutive dates. None with less than two years.

    The rate is the median over all pairs of days a year apart. A month's pairs share their weather
    and soiling, so the interval comes from the scatter of the months and not from that of the days.
    """
    seen = index.dropna().index
    if len(seen) < 2 or (seen[-1] - seen[0]).days < LEAST_DAYS:
        return None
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


def clear_sky_degradation(index: pd.Series) -> Degradation | None:
    """From the clear days' power over a clear sky's. None with less than two years.

    Clear days seldom fall on the same dates, so the months' medians are compared instead, each
    with the same month of every other year. The rate is the median of those slopes (Hirsch et al.
    1982). Aerosols change from year to year, which takes the place of a sensor's drift.
    """
    seen = index.dropna()
    if len(seen) < 2 or (span := (seen.index[-1] - seen.index[0]).days) < LEAST_DAYS:
        return None
    dates = pd.DatetimeIndex(seen.index)
    months = np.log(seen).groupby([dates.month, dates.year]).median().unstack()
    slopes = pd.concat(
        100 * (months[one] - months[other]) / (other - one)
        for one, other in combinations(months.columns, 2)
    ).dropna()
    if slopes.index.nunique() < _LEAST_MONTHS:
        return None
    by_month = slopes.groupby(level=0).median()
    error = stdtrit(len(by_month) - 1, 0.95) * by_month.sem()
    return _estimate(float(slopes.median()), error, _AEROSOLS * 365 / span, len(slopes))


def _estimate(rate: float, margin: float, drift: float, pairs: int) -> Degradation:
    wider = float(np.hypot(margin, Z_90 * drift))
    return Degradation(
        rate=(rate, rate - wider, rate + wider),
        rate_without_sensor_drift=(rate, rate - margin, rate + margin),
        pairs=pairs,
    )
