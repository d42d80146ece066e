"""Tests of what a plant logs: its power, and its modules' temperature."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, ratio
from difusa.quality.context import Flag, QCContext, flag
from difusa.quality.declaration import QualityTest, warning_with_dates
from difusa.quality.periods import fill_from_nearest

#: Times the plant's usual peak: beyond what cold modules and clouds' edges give, even where all
#: the other days were dull; and more than any meter's offset.
_ABOVE_RANGE, _LIT_AT_NIGHT = 2.5, 0.05
#: W/m² from which modules are plainly warmer than the air.
_SUNNY = 400.0
#: K per kW/m². Modules run 20 to 55 K above the air (King et al. 2004, table 1), or 15 in a wind.
_LEAST_HEATING = 8.0
#: Sunny days whose median is judged, so that a day of snow or of gales passes.
_DAYS = 5
#: °C. In colder air, snow may lie on the modules for weeks.
_THAWED = 5.0


def _usual_peak(rows: QCContext) -> float:
    """The upper quartile of the days' peaks, or the 97th percentile of the values if more.

    A day's peak is its upper decile in daylight, so that a few codes do not raise it.
    """
    power = rows["power"]
    peaks = rows.daily_quantile(rows.daylight & (power > 0), power, 0.9)
    if np.isnan(peaks).all():
        return np.nan
    peak = np.nanquantile(peaks, 0.75)
    return float(max(peak, np.quantile(power[(power > 0) & (power < 10 * peak)], 0.97)))


@QualityTest(
    "Power is far above the plant's own range",
    ("power",),
    "Check the logger for an error code such as 65535, and the channel's unit.",
    needs=("power",),
    scope="row",
)
def power_above_range(rows: QCContext) -> Flag:
    """Flag power above 2.5 times the plant's usual peak."""
    power, peak = rows["power"], _usual_peak(rows)
    return flag(power > _ABOVE_RANGE * peak, ~np.isnan(power + peak))


@QualityTest(
    "There is power at night",
    ("power",),
    "Check the clock, and whether the meter also counts a battery or holds its last value.",
    needs=("power",),
    scope="row",
    longest_step=60,
)
def power_at_night(rows: QCContext) -> Flag:
    """Flag power above 5% of the plant's usual peak, with the sun 6° below the horizon."""
    power, peak = rows["power"], _usual_peak(rows)
    night = rows.dark & ~rows.sunlit & ~rows.shifted
    return flag(power > _LIT_AT_NIGHT * peak, night & ~np.isnan(power + peak))


@QualityTest(
    "temp_module follows the air in full sun",
    ("temp_module",),
    "Fix the sensor to the back of a module again.",
    group="Whole day",
    needs=("temp_module", "temp_air"),
    longest_step=60,
    fault="The sensor has come off its module",
    is_cause=True,
    describe=warning_with_dates(
        "The sensor of temp_module has come off, and follows the air in full sun"
    ),
)
def temp_module_detached(rows: QCContext) -> Flag:
    """Flag the days around which the modules seem under 8 K warmer than the air at 1 kW/m²."""
    light: Floats = rows["poa_global" if rows.has("poa_global") else "ghi"]
    heating = 1000 * ratio(rows["temp_module"] - rows["temp_air"], light)
    sunny = (light > _SUNNY) & (rows["temp_air"] > _THAWED) & ~np.isnan(heating)
    daily = pd.Series(rows.daily_quantile(sunny, heating, 0.5))[rows.enough(sunny)]
    level = daily.rolling(_DAYS, center=True, min_periods=3).median().dropna()
    cold = (level < _LEAST_HEATING).astype(float).reindex(range(len(rows.dates))).to_numpy()
    failed = fill_from_nearest(cold) == 1
    return rows.whole_days(failed, ~np.isnan(cold), ~np.isnan(rows["temp_module"]))
