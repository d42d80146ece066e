"""Periods in which daily totals are at a wrong scale. The thresholds are from the catalogue."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.timeseries import run_bounds
from difusa.solar.days import DAY, Days

#: A day has at most this many times a clear sky's GHI, even over snow, and so many W/m² more.
_BRIGHTEST, _TWILIGHT = 1.2, 8.0
#: The catalogue's brightest day has 1.06 times a clear sky's GHI, beyond that twilight.
_BRIGHT = 1.1
#: So many brighter days make a period, if none is more than so many days from the next.
_FEWEST_BRIGHT, _LONGEST_PAUSE = 3, 14
_NEARLY_ALL = 0.8
#: W/m² of a clear day's mean. A darker day is too near the polar night to show a scale.
_LEAST_CLEAR = 20.0
#: Among at least so many days, the brightest has at least this clear-sky index in any climate.
_DULLEST_RECORDS = ((3, 0.11), (20, 0.25), (200, 0.62))
#: A day is dull under this clear-sky index. Halved, even the clearest is.
_DULL = 0.6
#: The fewest dull days in a row that are judged; and the most that add to the evidence.
_FEWEST_DULL, _MONTH = 10, 30
#: So many of the nearest other days show what the weather is like.
_NEIGHBOURS = 40
#: The natural logarithm of the odds from which a dull spell is taken for a wrong scale.
_LOG_ODDS = 12.0
#: What it adds that a spell fills calendar months, as a file in another unit does, and overlaps the
#: next ones by no more than so many days.
_WHOLE_MONTHS, _OVERLAP = 3.0, 5
_SCALES = np.geomspace(0.01, 0.62, 80)


def too_bright(ghi: Floats, days: Days) -> Bools:
    """The days whose mean GHI in W/m² no sky gives."""
    return ghi > _BRIGHTEST * days.clear.mean(axis=1) + _TWILIGHT


def bright_periods(ghi: Floats, days: Days) -> Bools:
    """The periods in which days keep being brighter than a clear sky, and a third `too_bright`.

    The cloudy days among them are too high as well. So are those just before and after, as far as
    twice the usual pause between two bright days. If that leaves few days, they go too.
    """
    number, impossible = ((days.starts - days.starts[0]) / DAY).to_numpy(), too_bright(ghi, days)
    (bright,) = np.nonzero(ghi > _BRIGHT * days.clear.mean(axis=1) + _TWILIGHT)
    inside = np.zeros(len(ghi), dtype=bool)
    for rows in np.split(bright, np.flatnonzero(np.diff(number[bright]) > _LONGEST_PAUSE) + 1):
        if len(rows) >= _FEWEST_BRIGHT and impossible[rows].mean() >= 1 / 3:
            margin = 2 * (np.diff(number[rows]).mean() - 1)
            inside |= (number >= number[rows[0]] - margin) & (number <= number[rows[-1]] + margin)
    return inside | (inside[ghi > 0].sum() > _NEARLY_ALL * (ghi > 0).sum())


def dim_periods(ghi: Floats, days: Days) -> Bools:
    """The dull spells that look like ordinary weather scaled down; or all, if `too_dim`."""
    if too_dim(ghi, days):
        return np.ones(len(ghi), dtype=bool)
    index, inside = _clear_sky_index(ghi, days), np.zeros(len(ghi), dtype=bool)
    (rows,) = np.nonzero(~np.isnan(index))
    index, dates = index[rows], days.site.local_time(days.starts[rows] + DAY / 2)
    season = dates.day_of_year.to_numpy()
    for start, stop in zip(*run_bounds(index < _DULL), strict=True):
        others = np.r_[:start, stop : len(rows)]
        if stop - start < _FEWEST_DULL or len(others) < _FEWEST_DULL:
            continue
        apart = np.maximum(start - others, others - stop + 1)
        nearest = index[others[np.argsort(apart, kind="stable")[:_NEIGHBOURS]]]
        other_years = index[others[np.isin(season[others], season[start:stop])]]
        odds = _log_odds_of_scale(index[start:stop], nearest, other_years)
        if odds + _WHOLE_MONTHS * _fills_months(dates[start], dates[stop - 1]) > _LOG_ODDS:
            inside[rows[start] : rows[stop - 1] + 1] = True
    return inside


def too_dim(ghi: Floats, days: Days) -> bool:
    """Whether even the brightest of all these days is too dull for a record of their number."""
    index = _clear_sky_index(ghi, days)
    index = index[~np.isnan(index)]
    return any(len(index) >= count and index.max() < least for count, least in _DULLEST_RECORDS)


def _fills_months(first: pd.Timestamp, last: pd.Timestamp) -> bool:
    begins, ends = first + _OVERLAP * DAY, last + DAY
    return max(begins.day, ends.day) <= _OVERLAP + 1 and last - first >= 27 * DAY


def _clear_sky_index(ghi: Floats, days: Days) -> Floats:
    clear = days.clear.mean(axis=1)
    return ratio(np.where(ghi > 0, ghi, np.nan), np.where(clear > _LEAST_CLEAR, clear, 0))


def _log_odds_of_scale(spell: Floats, nearest: Floats, other_years: Floats) -> float:
    """How much better a factor explains a spell of dull days than weather does.

    With a factor, the spell's clear-sky indices are distributed as the ``nearest`` days', scaled
    down: clear days pile up at the top. As weather they are spread evenly, and each day stays dull
    with the probability (1 + p) / 2, where p is the share of dull days nearby or in the same season
    of other years. So a monsoon or a northern winter, whose neighbours are dull too, costs little.
    """
    width = 0.07  # of the kernel, in clear-sky index
    apart = (spell[:, None] / _SCALES)[..., None] - nearest
    scaled = np.exp(-0.5 * (apart / width) ** 2).mean(axis=-1) / (width * np.sqrt(2 * np.pi))
    weather = 1 / max(np.quantile(spell, 0.9) / 0.9, _DULL / 2)
    shape = np.log(0.1 + 0.9 * scaled / _SCALES / weather).mean(axis=0).max()
    dull = max(np.mean(each < _DULL) for each in (nearest, other_years) if len(each))
    if shape < 0:
        return 0.0
    return float(min(len(spell), _MONTH) * (shape - np.log((1 + dull) / 2)))
