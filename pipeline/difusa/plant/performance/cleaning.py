"""When a cleaning pays."""

import numpy as np
import pandas as pd

from difusa.core.results import Estimate, Number, Result
from difusa.plant.losses.soiling import Soiling


class Cleaning(Result):
    """Money is in the currency of the price."""

    #: The days between cleanings that cost least, cleaning and lost energy together, if no rain
    #: comes first; and the soiling loss that is reached by then.
    interval_days: Estimate
    at_soiling_percent: float
    #: The usual length of the soiling intervals so far, as a day in them sees it.
    usual_interval_days: float
    #: What one more cleaning, halfway through such an interval, would earn beyond its cost.
    net_gain: float
    pays: bool
    #: The days in which a cleaning on the last day would earn its cost; NaN if the plant is clean.
    payback_days: Number


def plan_cleaning(
    soiling: Soiling, daily: pd.DataFrame, price: float | None, cost: float | None
) -> Cleaning | None:
    """The interval between cleanings that costs least.

    With a revenue R a day, a soiling rate r and a cost C, cleaning every T days costs::

        C / T + R · r · T / 2   a day, which is least at   T = √(2C / (R · r))

    Parameters
    ----------
    soiling : Soiling
        With its rate in percent a day.
    daily : pandas.DataFrame
        The daily table.
    price, cost : float or None
        The price of a kWh and the cost of one cleaning, in one currency.

    Returns
    -------
    Cleaning or None
        None without both a price and a cost, or if no soiling is detected.
    """
    if not (price and cost and soiling.detected and soiling.rate and len(soiling.spells)):
        return None
    revenue = price * daily["expected_kwh"].tail(365).mean()
    rate, low, high = (revenue * each / 100 for each in soiling.rate)
    best, shortest, longest = (float(np.sqrt(2 * cost / each)) for each in (rate, high, low))
    lengths = (soiling.spells["end"] - soiling.spells["start"]).dt.days + 1
    usual = float((lengths**2).sum() / lengths.sum())
    now = revenue * (1 - daily["soiling_ratio"].dropna().iloc[-1])
    gain = rate * usual**2 / 4 - cost
    return Cleaning(
        interval_days=(best, shortest, longest),
        at_soiling_percent=best * soiling.rate[0],
        usual_interval_days=usual,
        net_gain=gain,
        pays=gain > 0,
        payback_days=cost / now if now > 0 else np.nan,
    )
