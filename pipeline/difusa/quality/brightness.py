"""Hours and days on which GHI is brighter or darker than any weather. They need GHI alone."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, ratio
from difusa.core.timeseries import nanoseconds
from difusa.core.wording import date_ranges
from difusa.quality.components import CHECK_PYRANOMETER
from difusa.quality.context import CLEAR_OF_HORIZON, Flag, QCContext, flag
from difusa.quality.days import day_test
from difusa.quality.declaration import QualityTest
from difusa.quality.periods import bridge_gaps, keep_long_runs

# All chosen on the catalogue's stations, to lie beyond their healthy extremes.
#: The rise of the highest hourly Kt for each metre of altitude.
_KT_PER_METRE = 6e-5
#: An hour is judged if it has so many minutes of values.
_MIN_HOUR_MINUTES = 50
#: No sky gives a day this Kt.
_BRIGHTEST_DAY = 0.95
#: Cloud hides a gain that is too high, so up to this many dull days between bright ones fail too.
_DULL_DAYS = 7
#: No weather keeps all but this share of the day below a Kt for so many days.
_BRIGHT_SHARE, _DARKEST_PERIODS = 0.1, ((0.01, 1), (0.06, 4), (0.28, 21))
#: Kt of a clear sky, from which a warning estimates the wrong factor.
_CLEAR_KT = 0.77
#: Below this share of a clear sky's GHI, the warning names a dead sensor and not a unit.
_DEAD = 0.0005
#: Frost on a dome lasts up to so many days, and multiplies GHI by a factor within this range.
_FROST_DAYS, _FROST_FACTORS = 10, (1.0, 3.0)
FROST_ADVICE = "Check the dome for frost, and its heating and ventilation."

_QUARTER = pd.Timedelta(minutes=15)


@QualityTest(
    "The hourly clearness index is too high, as with frost or dew",
    rejects=("ghi",),
    advice=CHECK_PYRANOMETER,
    needs=("ghi",),
)
def kt_sustained(rows: QCContext) -> Flag:
    """Flag hours of daylight with Kt > ``max_hourly_kt`` + 0.06 for each km of altitude.

    Frost or dew on the dome gathers light in this way, and stays within the limits of a single row.
    At steps under an hour, the hour on either side fails too. Instants over 15 minutes apart are
    untested.
    """
    limit = rows.options.max_hourly_kt + _KT_PER_METRE * rows.site.altitude
    judged = rows.daylight & ~np.isnan(rows["ghi"])
    if not judged.any() or (rows.record.instant and rows.record.step > _QUARTER):
        return flag(judged, np.zeros_like(judged))
    quarter = nanoseconds(rows.record.times).to_numpy()[judged] // _QUARTER.value
    # A gap of over three hours is cut to that, which no hour's neighbours reach across.
    quarter = np.cumsum(np.minimum(np.diff(quarter, prepend=quarter[0]), 12))
    ghi, extra, count = (
        np.convolve(np.bincount(quarter, weights), np.ones(4))  # the hour up to each quarter
        for weights in (rows["ghi"][judged], rows.ghi_extra[judged], None)
    )
    too_bright = (ghi > limit * extra) & (count * rows.minutes >= _MIN_HOUR_MINUTES)
    near = np.convolve(too_bright, np.ones(12))[7:] > 0 if rows.minutes < 60 else too_bright
    failed = np.zeros_like(judged)
    failed[judged] = near[quarter]
    return flag(failed, judged)


def may_be_frost(rows: QCContext, failed: Bools) -> bool:
    """Whether these rows of GHI are too bright for a few days, with the air below 0 °C."""
    failed = failed & rows.daylight & ~np.isnan(rows["ghi"] + rows["temp_air"])
    if not 0 < np.count_nonzero(rows.daily_sum(failed)) <= _FROST_DAYS:
        return False
    low, high = _FROST_FACTORS
    factor = np.quantile(rows.kt[failed], 0.75) / _CLEAR_KT
    return bool(low < factor < high and np.quantile(rows["temp_air"][failed], 0.25) < 0)


def _describe_scale(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    """A warning for each of the three commonest sizes of error."""
    high_sun = failed & (rows.sun.zenith < CLEAR_OF_HORIZON)
    days = pd.Series(rows.daily_quantile(high_sun, rows.kt, 0.75) / _CLEAR_KT, rows.dates).dropna()
    period = (days.index.to_series().diff() > pd.Timedelta(days=2)).cumsum()
    factors = days.groupby(period).transform("quantile", 0.7)
    size_class = (2 * np.log2(factors.clip(lower=_DEAD))).round()
    for commonest in size_class.value_counts().index[:3]:
        alike = factors[size_class == commonest]
        factor = float(f"{alike.median():.2g}")
        size = f"about {factor:g} times what it should be" if factor > _DEAD else "zero"
        frost = may_be_frost(rows, failed & rows.dates.isin(alike.index)[rows.day])
        advice = FROST_ADVICE if frost else "Check its unit and its sensor."
        yield f"GHI is {size} {date_ranges(alike.index)}. {advice}"


@day_test(
    "ghi has a wrong unit or scale",
    rejects=("ghi",),
    advice="Check the unit, the calibration factor in the logger's program, and the sensor.",
    needs=("ghi",),
    reads=("ghi_junk", "ghi_impossible"),
    is_cause=True,
    describe=_describe_scale,
    fault="No signal, or a wrong unit or scale",
)
def ghi_scale(rows: QCContext) -> Flag:
    """Flag days with Kt > 0.95, and periods darker than `_DARKEST_PERIODS`, judged at Z < 80°.

    Days of junk are left to their own test.
    """
    ghi, sound = rows["ghi"], ~rows.failed_test("ghi_junk")
    known = ~np.isnan(ghi) & sound
    high_sun = (rows.sun.zenith < CLEAR_OF_HORIZON) & known
    judged, count = rows.enough(high_sun), rows.daily_sum(high_sun)
    clearness = ratio(rows.daily_sum(high_sun, ghi), rows.daily_sum(high_sun, rows.ghi_extra))
    failed = bridge_gaps(judged & (clearness > _BRIGHTEST_DAY), _DULL_DAYS)
    for limit, length in _DARKEST_PERIODS:
        bright = rows.daily_sum(high_sun & (rows.kt > limit)) > _BRIGHT_SHARE * count
        failed[judged] |= keep_long_runs(~bright[judged], length)
    return rows.whole_days(failed, judged, known | (rows.failed_test("ghi_impossible") & sound))
