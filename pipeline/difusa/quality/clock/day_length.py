"""The length of the days, which tests a latitude whatever the clock says.

The thresholds were chosen on the stations that ``benchmarks/clock_accuracy.py`` lists for tuning.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.quality.clock.daily_lag import DAY_MINUTES, clear_curves, daily_bounds
from difusa.quality.clock.evidence import Evidence

#: W/m² that no wandering night offset reaches.
_CERTAIN_LIGHT = 12.0
#: So many days of similar declination make a group.
_GROUP_DAYS = 8
#: Fewer days than this count for less.
_ENOUGH_DAYS = 10
#: Minutes of misfit from which GHI refutes a latitude, if a common mistake explains it: with days
#: that are longer than the sun allows, and with days that are only too short.
_TOO_LONG, _TOO_SHORT = 12.0, 45.0
#: How many times that it takes with a variable other than GHI or DHI.
_OTHER_VARIABLE = 2.0
#: How many times that it takes if no common mistake explains it: within one season, whose days some
#: latitude always fits; and over a range of declination of so many degrees.
_ONE_SEASON, _SEASONS, _SEASONS_DEGREES = 3.0, 1.5, 25.0
#: Short days count only if dawn and dusk were seen on this share of them.
_MIN_COMPLETE = 0.75
#: A file that leaves out the low sun begins its days at most this abruptly. That does not explain a
#: day that is so many minutes short, so such days count if they are this share of all, and
#: enough for a group.
_LOW_SUN, _HOURS_SHORT, _MIN_FAR_SHORT = 2.0, 240.0, 0.4
#: The share of the misfit that may be left at the right latitude.
_MISFIT_LEFT = 0.35
#: A day's peak of GHI is seldom more than this many times that of a clear sky, plus so many W/m².
_MAX_PEAK, _PEAK_ALLOWANCE = 1.4, 50.0
#: Within so many degrees of the equator, twilight hardly has seasons. There a group is also too
#: long if it is so many minutes longer than the record's usual.
_TROPICAL, _SEASONAL_EXCESS = 15.0, 20.0
#: Beyond the polar circle: the clear sky's W/m² at midnight from which no sensor is ever dark.
_POLAR_CIRCLE, _HIGH_MIDNIGHT_SUN = 66.0, 250.0


@dataclass(frozen=True)
class DayLengthFit:
    """How the clearer days' length differs from the sun's at one latitude."""

    #: Minutes: the mean over groups of days of similar declination. What all groups share is
    #: forgiven as far as a healthy sensor shows it. Infinite if no day shows its length.
    misfit: float
    #: Whether any group's days are longer than the sun allows.
    too_long: bool = False
    #: The misfit, as a multiple of what it takes to refute the latitude.
    strength: float = 0.0
    #: The number of days that show their length.
    days: int = 0


def day_length_fit(evidence: Evidence, latitude: float) -> DayLengthFit:
    """The fit of the record's days to the sun at this latitude."""
    rows, (low, high) = evidence.sample, evidence.tolerance.clear_width
    days = daily_bounds(rows, latitude, _CERTAIN_LIGHT)
    # A gap or an outage can shorten a day, but cannot lengthen it.
    seen = days["complete"] & (days["complete"].mean() >= _MIN_COMPLETE)
    far_short = (days["abruptness"] < _LOW_SUN) & (days["width"] > _HOURS_SHORT)
    if rows.variable == "ghi" and far_short.sum() >= max(_MIN_FAR_SHORT * len(days), _GROUP_DAYS):
        seen |= far_short
    days = days[seen | (days["width"] < high)]
    if abs(latitude) > _POLAR_CIRCLE and len(days) < len(rows.dates) / 4:
        # Nights are no measure of a midnight sun, but they refute it.
        midnight = clear_curves(latitude, rows.declination, 0)[:, -1]
        darkest = pd.Series(rows.light).groupby(rows.day).min()
        if ((midnight > _HIGH_MIDNIGHT_SUN) & (darkest < midnight / 5)).mean() > 0.5:
            return DayLengthFit(
                DAY_MINUTES / 4, True, DAY_MINUTES / 4 / _TOO_SHORT, len(rows.dates)
            )
    if days.empty:
        return DayLengthFit(np.inf)
    order = np.argsort(rows.declination[np.searchsorted(rows.dates, days.index)])
    groups = np.array_split(days["width"].to_numpy()[order], max(len(days) // _GROUP_DAYS, 1))
    # Cloud widens the bounds and false light narrows them, so each side takes its safer quantile.
    short, long = np.array([np.quantile(group, (0.2, 0.6)) for group in groups]).T
    usual = np.clip(np.median(short), low, high)
    misfit = float(np.abs(np.clip(usual, short, long) - usual).mean())
    if abs(latitude) < _TROPICAL and np.ptp(rows.declination) > _SEASONS_DEGREES:
        low = max(low, usual - _SEASONAL_EXCESS)
    too_long = bool(long.min() < low)
    limit = _TOO_LONG if too_long else _TOO_SHORT
    limit *= 1 if rows.variable in ("ghi", "dhi") else _OTHER_VARIABLE
    share = len(days) / max(_ENOUGH_DAYS, len(rows.dates) / 3)
    return DayLengthFit(misfit, too_long, misfit / limit * min(np.sqrt(share), 1), len(days))


def fits_latitude_better(evidence: Evidence, latitude: float, stated: DayLengthFit) -> bool:
    """Whether the days fit this latitude much better, with a noon sun that can give their GHI."""
    fit = day_length_fit(evidence, latitude)
    if fit.misfit > _MISFIT_LEFT * stated.misfit or fit.days < _MISFIT_LEFT * stated.days:
        return False
    rows = evidence.sample
    if rows.variable != "ghi" or stated.too_long:
        return True
    peaks = pd.Series(rows.light).groupby(rows.day).quantile(0.95)
    noons = clear_curves(latitude, rows.declination, 0)[:, 0]
    return bool((peaks > _MAX_PEAK * noons + _PEAK_ALLOWANCE).mean() < 0.2)


def latitude_by_day_length(evidence: Evidence, stated: DayLengthFit) -> int | None:
    """The latitude that the days fit, in whole degrees, if they clearly refute the stated one."""
    seasons = np.ptp(evidence.sample.declination) > _SEASONS_DEGREES
    if stated.days < _GROUP_DAYS or stated.strength < (_SEASONS if seasons else _ONE_SEASON):
        return None
    misfits = pd.Series({at: day_length_fit(evidence, at).misfit for at in range(-78, 79, 4)})
    latitude = round(np.median(misfits.index[misfits <= misfits.min() + evidence.bias]))
    return latitude if fits_latitude_better(evidence, latitude, stated) else None
