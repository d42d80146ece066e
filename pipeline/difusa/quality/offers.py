"""Rows of the logbook that would mend a fault, ready to paste."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.clock_shift import ClockShift
from difusa.quality.context import HIGH_SUN, MIN_IRRADIANCE, QCContext
from difusa.solar.closure import COMPONENTS

#: Days with the fault, and days without it, that a factor needs.
_LEAST_DAYS = 5
#: Days on either side of the fault that show the right ratio.
_REFERENCE_DAYS = 45
#: Diffuse fractions above which a sky counts as overcast, and below which as sunny.
_OVERCAST_KD, _SUNNY_KD = 0.7, 0.4
#: A gain is steady if days, and kinds of sky, differ by less than this share of its size.
_STEADY = 1 / 3
#: A smaller change is within a pyranometer's own uncertainty (ISO 9060, class A).
_LEAST_CHANGE = 0.03
#: From this change, the tests of GHI alone would see a fault of GHI.
_GROSS_CHANGE = 0.25


def shift_row(rows: QCContext, shift: ClockShift) -> str:
    """The row that undoes a steady error of the clock."""
    start, end = (
        f"{time + rows.site.standard_offset:%Y-%m-%d %H:%M}" for time in (shift.start, shift.end)
    )
    end *= shift.end <= rows.record.times[-1]
    return f"{start},{end},wrong clock,,shift,{shift.minutes:g}"


def gain_row(rows: QCContext, start: pd.Timestamp, end: pd.Timestamp, *, alone: bool) -> str:
    """The row that undoes a change of GHI's gain about this period; empty if none would.

    The factor restores GHI / (DHI + DNI cos Z) to its level in the weeks around. It must be the
    same under sun and overcast, which a fault of DHI or of DNI is not. A gross one is offered
    only if GHI failed a test ``alone``: a covered tracker dims DHI and DNI alike.
    """
    if rows.record.is_daily or not rows.measures(*COMPONENTS):
        return ""
    ghi, total = rows["ghi"], rows["dhi"] + rows["dni"] * rows.sun.cos_zenith
    used = (rows.sun.zenith < HIGH_SUN) & (total > MIN_IRRADIANCE) & (ghi > 0)

    def level(where: Bools) -> Floats:
        sums = (rows.daily_sum(used & where, values) for values in (ghi, total))
        return np.log(np.where(rows.enough(used & where), ratio(*sums), np.nan))

    daily, times = level(used), rows.record.times
    inside = rows.daily_sum((times >= start) & (times < end)) > 0
    if not (change := _change(daily, inside)):
        return ""
    if abs(change) > _GROSS_CHANGE and not alone:
        return ""
    departure = daily - _median(daily, _around(inside))
    other_fault = np.abs(departure) > abs(change) + _GROSS_CHANGE
    daily[other_fault] = departure[other_fault] = np.nan
    inside = _best_period(departure, change)
    change, kd = _change(daily, inside), ratio(rows["dhi"], total)
    errors = [
        _change(level(sky), inside, 2) - change for sky in (kd > _OVERCAST_KD, kd < _SUNNY_KD)
    ]
    scatter = _median(np.abs(daily - _median(daily, inside)), inside)
    if abs(change) < _LEAST_CHANGE or max(scatter, *np.abs(errors)) > _STEADY * abs(change):
        return ""
    (days,) = np.nonzero(inside)
    last = f"{rows.dates[days[-1]]:%Y-%m-%d}" * (not np.isnan(daily[days[-1] + 1 :]).all())
    return f"{rows.dates[days[0]]:%Y-%m-%d},{last},gain changed,ghi,scale,{np.exp(-change):.4g}"


def _median(daily: Floats, days: Bools, least: int = 1) -> float:
    known = daily[days & ~np.isnan(daily)]
    return float(np.median(known)) if len(known) >= least else np.nan


def _around(inside: Bools) -> Bools:
    near = pd.Series(inside).rolling(2 * _REFERENCE_DAYS + 1, center=True, min_periods=1).max()
    return (near.to_numpy() > 0) & ~inside


def _change(daily: Floats, inside: Bools, least: int = _LEAST_DAYS) -> float:
    """The level of these days less that of the days around; 0 if either has too few."""
    change = _median(daily, inside, least) - _median(daily, _around(inside), least)
    return float(np.nan_to_num(change))


def _best_period(departure: Floats, change: float) -> Bools:
    """The run of days that a departure of ``change`` fits best, against none."""
    gain = np.nan_to_num(np.abs(departure) - np.abs(departure - change), nan=-1e-9)
    sums = np.concatenate([[0], np.cumsum(gain)])
    stop = int(np.argmax(sums - np.minimum.accumulate(sums)))
    days = np.arange(len(departure))
    return (days >= np.argmin(sums[: stop + 1])) & (days < stop)
