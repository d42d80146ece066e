"""How fast the plant ages, year on year (Jordan et al. 2018)."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from difusa.core.results import Estimate, Result

#: Days that the index must span: two years, less a few dull days at the ends.
LEAST_DAYS = 715
#: Percent a year. A standard error for the sensor's own drift, which the logs cannot show.
_SENSOR = 0.4


class Degradation(Result):
    """The loss of performance with age."""

    #: Percent a year; positive is a loss.
    rate: Estimate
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
    before = index.interpolate(limit=4, limit_area="inside").shift(365)
    losses = (100 * (1 - index / before)).dropna()
    months = losses.groupby((losses.index - seen[0]).days // 30)
    medians = months.median()[months.count() >= 5]
    if len(medians) < 6:
        return None
    rate = float(losses.median())
    apart = (medians - medians.mean()).to_numpy()
    follows = np.clip(apart[1:] @ apart[:-1] / (apart @ apart + 1e-12), 0, 0.6)
    independent = len(medians) * (1 - follows) / (1 + follows)
    error = stdtrit(len(medians) - 1, 0.95) * medians.std() / np.sqrt(independent)
    margin = float(np.hypot(error, 1.645 * _SENSOR))
    return Degradation(rate=(rate, rate - margin, rate + margin), pairs=len(losses))
