"""A year of real months, typical by their days, whose irradiation meets a level of exceedance."""

import calendar
import dataclasses
from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.long_term.exceedance import LongTerm
from difusa.solar_resource.long_term.series import LongSeries
from difusa.solar_resource.periods import local_middles
from difusa.solar_resource.typical import TYPICAL_YEAR, at_times, in_year
from difusa.solar_resource.weather_files.weather import lent_weather
from difusa.solar_resource.weather_files.year import WeatherYear, weather_year

#: Of each daily mean's Finkelstein-Schafer statistic: TMY3's, the dew point's given to the sun.
_WEIGHTS = {"ghi": 0.35, "dni": 0.35, "temp_air": 0.2, "wind_speed": 0.1}
#: A year's sum that misses its level by this share costs as much as one untypical month.
_TOLERANCES = {"ghi": 0.001, "dni": 0.005}
_UNTYPICAL = 0.05
#: DNI's tolerance grows by this share of its level's distance from P50. That distance holds the
#: sensors' errors too, which do not move DNI against GHI as weather does.
_DNI_SLACK = 0.3
#: If the best months miss GHI's level by more than this share, their irradiance is scaled.
_MAX_MISS = 0.004
#: A month with more of its GHI filled is picked only for lack of any other.
_MAX_FILLED = 0.1
#: The minute at the middle of a clock hour.
_HALF_PAST = 30


def typical_year(
    long_term: LongTerm, exceedance: float, constants: Mapping[str, float]
) -> WeatherYear:
    """A typical meteorological year (TMY) of real months, at a level of exceedance.

    The months are those with the least sum of weighted Finkelstein-Schafer statistics, plus the
    squares by which the year's GHI and DNI miss the level. If GHI still misses it by over 0.4%,
    irradiance is scaled.

    Parameters
    ----------
    long_term : LongTerm
        The long series, and its levels.
    exceedance : float
        In percent: 50 for the TMY, 90 for a P90 year.
    constants : mapping
        Values for any weather variable that neither the series nor the station has.

    Returns
    -------
    WeatherYear
        Every hour, on the dates of `TYPICAL_YEAR`.

    References
    ----------
    Finkelstein and Schafer (1971). Biometrika 58, 641.
    """
    series, level = long_term.series, long_term.level(exceedance)
    years = _pick_months(long_term, level)
    middles = local_middles(series.record)
    rows = middles.year == np.array(years)[middles.month - 1]
    times, dates = series.record.times[rows], middles[rows].normalize()
    moved = pd.Series(times + (in_year(dates, TYPICAL_YEAR) - dates), times).dropna().sort_values()
    spliced = LongSeries(at_times(series.record, moved), series.facts, series.station).complete
    lent = lent_weather(series.station.record, [TYPICAL_YEAR])
    spliced = spliced.model_copy(update={"second_source_weather": lent})
    year = weather_year(spliced, TYPICAL_YEAR, constants)

    named = (f"{calendar.month_abbr[month]} {each}" for month, each in enumerate(years, 1))
    months = f"A P{exceedance:g} year of real months: {' - '.join(named)}."
    data, factor = year.data, level["ghi"] / (year.data["ghi"].sum() / 1000)
    if abs(factor - 1) > _MAX_MISS:
        data = data.assign(**{name: data[name] * factor for name in COMPONENTS})
        months += f" No real months meet that level, so irradiance is scaled by {factor:.3f}."
    if (middles.minute != _HALF_PAST).any():
        months += " The series' intervals are not clock hours, so it is resampled to those."
    provenance = {
        name: text.replace("the second source", "the station on the same dates")
        for name, text in year.provenance.items()
    }
    return dataclasses.replace(
        year, data=data, provenance=provenance, about=(months, long_term.basis)
    )


def finkelstein_schafer(sample: Floats, population: Floats) -> float:
    """The Finkelstein-Schafer statistic, by which the Sandia method picks a TMY's months.

    For the n values x of the sample, and the empirical distribution functions F::

        FS = Σ |F_sample(x) − F_population(x)| / n

    Parameters
    ----------
    sample, population : array
        Daily values of one month, and of that month in all years, in one unit.

    Returns
    -------
    float
        From 0, for a perfectly typical month, to 1.

    References
    ----------
    Finkelstein and Schafer (1971). Biometrika 58, 641.
    """
    own, usual = (
        np.searchsorted(np.sort(each), sample, side="right") / len(each)
        for each in (sample, population)
    )
    return float(np.abs(own - usual).mean())


def _pick_months(long_term: LongTerm, level: pd.Series) -> list[int]:
    """The year of each calendar month.

    The long term's days are scaled to the level. The choice is the least sum of the months'
    statistics against those days, plus the squares by which the year's GHI and DNI miss the level.
    """
    record, years = long_term.series.record, long_term.years.index.astype(int)
    days = record.data.filter(_WEIGHTS).groupby(local_middles(record).normalize()).mean()
    dates = pd.DatetimeIndex(days.index)
    days = days[dates.year.isin(years) & ((dates.month != 2) | (dates.day != 29))]
    dates, scale = pd.DatetimeIndex(days.index), (level / long_term.p50).fillna(1)

    costs = 1e3 * (long_term.months["filled_share"] > _MAX_FILLED).to_numpy().reshape(-1, 12).T
    for month, of_month in days.groupby(dates.month):
        for name, values in of_month.items():
            if not len(usual := values.dropna().to_numpy() * scale.get(name, 1)):
                continue
            costs[month - 1] += _WEIGHTS[name] * np.array(
                [
                    finkelstein_schafer(each.dropna().to_numpy(), usual) if each.count() else 1
                    for _, each in values.groupby(values.index.year)
                ]
            )

    names = list(_TOLERANCES)
    sums = 24e-3 * days[names].groupby([dates.month, dates.year]).sum()
    tolerance = pd.Series(_TOLERANCES)
    tolerance["dni"] += _DNI_SLACK * abs(scale["dni"] - 1)
    misses = (sums / level[names].clip(lower=1) - 1 / 12) / tolerance
    chosen = _best_combination(costs / _UNTYPICAL, misses.to_numpy().reshape(12, len(years), 2))
    return years[chosen].tolist()


def _best_combination(costs: Floats, misses: Floats) -> list[int]:
    """A candidate for each month, with the least sum of ``costs`` plus squared sums of ``misses``.

    From the cheapest of each month, the best change of two months is made until none gains.
    """
    months, chosen = np.arange(12), costs.argmin(axis=1)
    while True:
        miss = misses[months, chosen].sum(axis=0)
        extra_cost = costs - costs[months, chosen, None]
        extra_miss = misses - misses[months, chosen, None]
        best, change = miss @ miss - 1e-9, None
        for one, other in combinations(months, 2):
            totals = np.square(miss + extra_miss[one][:, None] + extra_miss[other]).sum(axis=2)
            totals += extra_cost[one][:, None] + extra_cost[other]
            if totals.min() < best:
                best = totals.min()
                change = [one, other], np.unravel_index(totals.argmin(), totals.shape)
        if change is None:
            return chosen.tolist()
        chosen[change[0]] = change[1]
