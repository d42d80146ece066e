"""Days on which GHI is scaled wrongly, though within every physical limit."""

from itertools import pairwise

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats
from difusa.core.timeseries import run_bounds, run_sums
from difusa.quality.context import Flag, QCContext
from difusa.quality.declaration import QualityTest, warning_with_dates
from difusa.quality.hourly import HourlyGhi
from difusa.quality.periods import fill_from_nearest

# All chosen on the catalogue's stations, as the tightest values that raise no false alarm there.
#: Hourly clear-sky indices: beyond what snow and clouds' edges give, and below any cloudless sky's.
_TOO_BRIGHT, _TOO_DIM = 1.22, 0.68
#: Under a clear sky of so many W/m², the sun is too high for snow to lift an hour to this index.
_HIGH_CLEARSKY, _TOO_BRIGHT_AT_HIGH_SUN = 550.0, 1.17
#: A day is too bright with so many such hours. Healthy records have one in ten days at most.
_BRIGHT_HOURS = 3
#: W/m². Over a clear sky's GHI, it stands for the air mass.
_ZENITH_CLEARSKY = 1150.0
#: Haze may keep the index as low as this for days, and then dims a low sun by this optical depth
#: more than a high one. Sunny weeks stay under that depth in 95% of the cases.
_THICKEST_HAZE, _HAZE_DEPTH = 0.45, 0.17
#: A day is cloudless if the index varies by less than this share over so many hours.
_FLAT, _FLAT_HOURS = 0.04, 5
#: Below this index, a flat day may be an even overcast.
_OVERCAST = 0.4
#: The clear-sky indices that are tried as the ceiling of a dim period, 4% apart.
_CEILINGS = 0.7 / 1.04 ** np.arange(-3, 70)
#: An hour is at a ceiling between these multiples of it.
_AT_CEILING = (0.85, 1.05)
#: A wrong factor shows in so many days and hours at the ceiling, which are this share of all hours.
#: Real dull spells of four days or more have up to 11 such hours, and those of TMY3 files 14.
_CEILING_DAYS, _CEILING_HOURS, _CEILING_SHARE = 4, 20, 0.25
#: Below this ceiling two days suffice: no real or TMY3 spell has more than 8 hours at one so low.
_VERY_LOW_CEILING = 0.22
#: Bright days no further apart than this belong to one fault.
_LONGEST_GAP = 9
#: The usual best hour is this quantile of so many days around.
_USUAL_QUANTILE, _USUAL_DAYS = 0.7, 41
#: No weeks keep their usual best hour this high. Over snow, Fort Peck's reaches 1.10.
_TOO_BRIGHT_FOR_WEEKS = 1.2
#: Much of a record is this share of its days, and at least so many.
_MUCH_SHARE, _MUCH_DAYS = 0.3, 7
#: A right scale is shown by so many days that reach this index, if few of them are too bright.
_PROOF_DAYS, _SUNNY, _CHANCE_SHARE = 5, 0.85, 0.1


def _second_best(hourly_index: Floats) -> Floats:
    """Each day's second highest hourly index; NaN with fewer than two hours."""
    return -np.sort(-hourly_index)[:, 1]


def _usual_best_hour(top: Floats, min_days: int) -> Floats:
    """The usual best hour of the weeks around each day."""
    weeks = pd.Series(top).rolling(_USUAL_DAYS, center=True, min_periods=min_days)
    return weeks.quantile(_USUAL_QUANTILE).to_numpy()


def _outshine_any_sky(hours: HourlyGhi) -> Bools:
    """The days on which most sunny hours of high sun are brighter than any clear sky."""
    high_sun = np.where(hours.clearsky > _HIGH_CLEARSKY, hours.index, np.nan)
    bright, sunny = ((high_sun > level).sum(axis=1) for level in (_TOO_BRIGHT_AT_HIGH_SUN, _SUNNY))
    return (bright >= _BRIGHT_HOURS) & (2 * bright > sunny)


def _is_hazy(index: Floats, clearsky: Floats) -> bool:
    """Whether the best of these hours are dimmer under a low sun. A wrong factor dims all alike."""
    known = ~np.isnan(index)
    index, path = index[known], (_ZENITH_CLEARSKY / clearsky[known]) ** 0.7
    high_sun, low_sun = path <= np.quantile(path, 0.4), path >= np.quantile(path, 0.7)
    high, low = (np.quantile(index[each], 0.9) for each in (high_sun, low_sun))
    longer = np.median(path[low_sun]) - np.median(path[high_sun])
    return bool(high > _THICKEST_HAZE and low < high * np.exp(-_HAZE_DEPTH * longer))


def _under_a_low_ceiling(hourly_index: Floats, clearsky: Floats) -> Bools:
    """The days of periods whose hours pile up at a low clear-sky index and never pass it.

    Sunny hours all have nearly the same index, whatever factor scales them. Under overcast it
    varies widely, so few hours come near the period's highest. Periods of haze are spared.
    """
    top, hours = _second_best(hourly_index), np.isfinite(hourly_index).sum(axis=1)
    failed = np.zeros(len(top), dtype=bool)
    for ceiling in _CEILINGS:
        below, (low, high) = top < ceiling, ceiling * np.array(_AT_CEILING)
        if not below.any():  # nor will any day be below the lower ceilings that follow
            break
        days_needed = 2 if ceiling < _VERY_LOW_CEILING else _CEILING_DAYS
        hours_at = run_sums(below, ((hourly_index > low) & (hourly_index < high)).sum(axis=1))
        failed |= (
            below
            & (run_sums(below, top > low) >= days_needed)
            & (hours_at >= np.maximum(_CEILING_HOURS, _CEILING_SHARE * run_sums(below, hours)))
        )
    for days in map(slice, *run_bounds(failed)):
        failed[days] = not _is_hazy(hourly_index[days], clearsky[days])
    return failed


def _unproven_days(top: Floats, faulty: Bools) -> Bools:
    """Where much of a record is ``faulty``, the other periods that show no right scale either.

    ``top`` is each day's second best hourly index. Without this, the dull days of a record with a
    wrong factor would be kept, and would stand for the whole.
    """
    judged = ~np.isnan(top)
    top, rest = top[judged], ~faulty[judged]
    if np.count_nonzero(~rest) < max(_MUCH_SHARE * len(rest), _MUCH_DAYS):
        return np.zeros_like(faulty)
    sunny, too_bright = (run_sums(rest, top > level) for level in (_SUNNY, _TOO_BRIGHT))
    unproven = np.full(len(faulty), np.nan)
    unproven[judged] = (sunny < _PROOF_DAYS) | (too_bright > _CHANCE_SHARE * sunny)
    return fill_from_nearest(unproven) == 1


@QualityTest(
    "ghi is scaled up or down for days",
    rejects=("ghi",),
    advice="Check the calibration factor in the logger, and the sensor's level and dome.",
    group="Whole day",
    needs=("ghi",),
    reads=("ghi_scale",),
    longest_step=60,
    fault="Scaled up or down for days",
    is_cause=True,
    describe=warning_with_dates("GHI is too high or too low by a steady factor"),
)
def ghi_gain_shift(rows: QCContext) -> Flag:
    """Periods whose best hours outshine the weeks around them, or whose sunny hours are dim.

    A period fails with two days that are too bright, with two cloudless days that are too dim, or
    with twenty hours, usually on four days, that reach one low clear-sky index and none above it.
    Haze, which dims a low sun more than a high one, passes. Dull days between bright ones fail too,
    as do all the days of a dim period. If much of the record fails, so does any period that does
    not show a right scale. Otherwise a fault that spans only overcast days cannot be seen.
    """
    hours = HourlyGhi.of(rows)
    index = pd.DataFrame(hours.index)
    top = _second_best(index.to_numpy())
    judged = ~np.isnan(top)
    bright = top > _TOO_BRIGHT * np.fmax(_usual_best_hour(top, min_days=1), 1)
    if not rows.has("power"):  # a plant's sensor may be tilted, which its power tells
        bright |= _outshine_any_sky(hours)
    failed = np.zeros(len(top), dtype=bool)
    for first, last in pairwise(np.flatnonzero(bright)):
        failed[first : last + 1] |= last - first <= _LONGEST_GAP

    level = index.mean(axis="columns")
    flat = (index.std(axis="columns") < _FLAT * level) & (index.count(axis=1) >= _FLAT_HOURS)
    # Modelled overcast has a clear sky's shape too.
    flat &= (level > _OVERCAST) & (not rows.record.modelled)
    dim = top[judged] < _TOO_DIM
    failed[judged] |= run_sums(dim, flat.to_numpy()[judged]) >= 2
    if not rows.record.modelled:
        failed[judged] |= _under_a_low_ceiling(hours.index[judged], hours.clearsky[judged])
    scaled = rows.daily_sum(rows.failed_test("ghi_scale")) > 0
    failed |= _unproven_days(top, failed | scaled)
    failed &= ~scaled  # one fault, one name
    return rows.whole_days(failed, judged, ~np.isnan(rows["ghi"]))


@QualityTest(
    "ghi is too high for weeks on end",
    rejects=("ghi",),
    advice="Check the calibration factor in the logger, and that the sensor is level.",
    group="Whole day",
    needs=("ghi",),
    reads=("ghi_scale", "ghi_gain_shift"),
    longest_step=60,
    fault="Too high for weeks on end",
    is_cause=True,
    describe=warning_with_dates("GHI is over a fifth above a clear sky's on most sunny days"),
)
def ghi_gain_high(rows: QCContext) -> Flag:
    """Weeks whose usual best hours outshine any clear sky.

    `ghi_gain_shift` compares days with their neighbours, and so misses a factor that lasts. If much
    of the record fails, so does any period that does not show a right scale.
    """
    top = _second_best(HourlyGhi.of(rows).index)
    top[rows.daily_sum(rows.shifted) > 0] = np.nan  # a misplaced sun feigns bright hours
    named = rows.daily_sum(rows.failed_test("ghi_scale") | rows.failed_test("ghi_gain_shift")) > 0
    # A short fault that has its name must not take the sound days around it along.
    failed = (
        _usual_best_hour(np.where(named, np.nan, top), min_days=_MUCH_DAYS) > _TOO_BRIGHT_FOR_WEEKS
    )
    if failed.any():
        failed |= _unproven_days(top, failed | named)
    return rows.whole_days(failed & ~named, ~np.isnan(top), ~np.isnan(rows["ghi"]))
