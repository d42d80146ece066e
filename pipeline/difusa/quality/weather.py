"""Air temperatures and wind speeds that are possible on Earth, but not at that moment."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.timeseries import nanoseconds, run_bounds, run_sums
from difusa.quality.context import Flag, QCContext, flag
from difusa.quality.declaration import QualityTest, warning_with_dates
from difusa.quality.limits import CHECK_WIRING

# All chosen on the catalogue's stations and plants, at which they raise no false alarm.
#: Kelvin from the median of the hours around, which follows a front or a foehn.
_SPIKE, _SPIKE_WINDOW = 10.0, "7h"
#: Kelvin from one reading to the next. After a thunderstorm, the air warms more slowly.
_JUMP = 8.0
#: Kelvin from the median of the weeks around: beyond any cold wave.
_ANOMALY, _ANOMALY_WINDOW = 35.0, "61D"
#: A median is of readings so many minutes apart, and needs so many of them.
_SAMPLE_MINUTES, _LEAST_READINGS = 30, 5
#: So many distinct impossible values in a day may be a logger's codes.
_CODES = 2
#: Hours for which the wind may be zero.
_LONGEST_CALM = 96


def _median_around(rows: QCContext, values: Floats, window: str) -> Floats:
    """For each row, the median of the values in a window around it; NaN if they are too few."""
    used = np.flatnonzero(~np.isnan(values))[:: max(int(_SAMPLE_MINUTES / rows.minutes), 1)]
    if not len(used):
        return values
    sample = pd.Series(values[used], rows.record.times[used])
    medians = sample.rolling(window, _LEAST_READINGS, center=True).median()
    times = nanoseconds(rows.record.times).to_numpy()
    return np.interp(times, times[used], medians)


@QualityTest(
    "temp_air is far from the readings around it",
    rejects=("temp_air",),
    advice=CHECK_WIRING,
    needs=("temp_air",),
    reads=("temp_air_impossible",),
    longest_step=60,
    fault="Far from the readings around it",
)
def temp_air_spike(rows: QCContext) -> Flag | None:
    """Flag an air temperature 10 K from the median of seven hours, or 35 K from that of two months.

    The first kind must also begin and end with a jump. A loose cable often gives about −40 °C, and
    some loggers write 0 for a missing value.
    """
    if rows.record.modelled:
        return None
    values = np.where(rows.failed_test("temp_air_impossible"), np.nan, rows["temp_air"])
    failed = np.abs(values - _median_around(rows, values, _ANOMALY_WINDOW)) > _ANOMALY
    others = np.where(failed, np.nan, values)
    (known,) = np.nonzero(~np.isnan(others))
    far = np.abs(others - _median_around(rows, others, _SPIKE_WINDOW))[known] > _SPIKE
    jumps = np.r_[True, np.abs(np.diff(others[known])) > _JUMP, True]
    for first, stop in zip(*run_bounds(far), strict=True):
        failed[known[first:stop]] = jumps[first] and jumps[stop]
    return flag(failed, ~np.isnan(values))


@QualityTest(
    "Many of the day's values of {} are impossible",
    rejects=("{}",),
    advice=CHECK_WIRING,
    group="Whole day",
    each=("temp_air", "wind_speed"),
    reads=("source",),
    name="bad_day",
    longest_step=180,
    fault="Many values are impossible",
)
def weather_bad_day(rows: QCContext, name: str) -> Flag:
    """Flag days on which over ``bad_day_share`` of the distinct values are impossible.

    The channel then has another unit or sensor, and its other values are possible only by chance.
    A logger's codes for missing values do not suffice.
    """
    values, impossible = rows[name], rows.failed_test(f"{name}_impossible")
    suspect = (rows.daily_sum(impossible) > 0)[rows.day] & ~np.isnan(values)
    table = pd.DataFrame({"day": rows.day, "value": values, "impossible": impossible}, copy=False)
    days = table[suspect].drop_duplicates().groupby("day")["impossible"].agg(["mean", "sum"])
    bad = days.index[(days["mean"] > rows.options.bad_day_share) & (days["sum"] > _CODES)]
    return flag(np.isin(rows.day, bad), ~np.isnan(values))


@QualityTest(
    "wind_speed is zero for days",
    rejects=("wind_speed",),
    advice="Check the anemometer's bearings and cable.",
    group="Stale or interpolated",
    needs=("wind_speed",),
    longest_step=180,
    is_cause=True,
    describe=warning_with_dates("The anemometer stands still"),
    fault="Stands still",
)
def wind_speed_seized(rows: QCContext) -> Flag:
    """Flag a wind speed of zero for over four days, as from a seized or frozen anemometer."""
    known = ~np.isnan(rows["wind_speed"])
    failed = np.zeros_like(known)
    failed[known] = run_sums(rows["wind_speed"][known] == 0) * rows.minutes > 60 * _LONGEST_CALM
    return flag(failed, known)
