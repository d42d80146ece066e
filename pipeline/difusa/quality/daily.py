"""Tests of daily totals, which have no course within the day to judge by."""

from functools import partial

import numpy as np

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.timeseries import run_bounds
from difusa.quality.context import Flag, QCContext, flag
from difusa.quality.daily_scale import bright_periods, dim_periods, too_bright
from difusa.quality.declaration import DHI_AND_DNI, QualityTest, warning_with_dates

# The thresholds were chosen on the catalogue's stations, summed to days.
#: W/m² of a day's mean that rounding, twilight and a sensor's offset may add or take.
_SLACK = 3.0
#: The darkest days have a clearness index of 0.02 to 0.03.
_DARKEST_KT = 0.01
#: Equal values are stale if a live sensor would give them with less than this probability.
_BY_CHANCE = 1e-6
#: From one day to the next, GHI changes by this share: if both are clear, and otherwise.
_CLEAR_CHANGE, _CLOUDY_CHANGE, _CLEAR_INDEX = 0.03, 0.5, 0.85
#: Above the first clearness index a day has sun, and under the second it has next to none.
_SUNNY_KT, _OVERCAST_KT = 0.65, 0.2
#: Kd is under the first on a sunny day, over the second on a dull one, and always over the last.
_SUNNY_KD, _OVERCAST_KD, _LEAST_KD = 0.85, 0.6, 0.04
#: The share of GHI by which a day's components may miss closure. The hours of its beam are unknown.
_CLOSURE = 0.25

_daily = partial(QualityTest, needs=("ghi",), group="Whole day", for_days=True)


@_daily(
    "The day's GHI is more than a clear sky gives, or next to nothing",
    ("ghi",),
    "Check the pyranometer and the logger's sum.",
    scope="row",
)
def daily_ghi_limits(rows: QCContext) -> Flag:
    """Flag a day that is `too_bright`, or whose clearness index is under 0.01."""
    ghi, extra = rows["ghi"], rows.days["ghi_extra"].mean(axis=1)
    dark = ghi < _DARKEST_KT * extra - _SLACK * (extra < 100)
    return flag(too_bright(ghi, rows.days) | dark, ~np.isnan(ghi))


@_daily(
    "The day's GHI repeats",
    ("ghi",),
    "Check the logger, or ask for the data without filling.",
    group="Stale or interpolated",
    scope="row",
    fault="Stale",
    is_cause=True,
    describe=warning_with_dates("The daily GHI keeps one value"),
)
def daily_ghi_stale(rows: QCContext) -> Flag:
    """Flag three or more equal days, unless the values are so coarse that it may be chance.

    Each repeat has the probability of the values' resolution over the usual change in a day.
    """
    ghi, clear = rows["ghi"], rows.days.clear.mean(axis=1)
    steps = np.diff(np.unique(ghi[~np.isnan(ghi)].round(6)))
    resolution = np.quantile(steps, 0.1) if len(steps) else 0.0
    change = np.abs(ghi) * np.where(ghi > _CLEAR_INDEX * clear, _CLEAR_CHANGE, _CLOUDY_CHANGE)
    failed = np.zeros(len(ghi), dtype=bool)
    for first, last in zip(*run_bounds((np.diff(ghi) == 0) & (ghi[1:] > _SLACK)), strict=True):
        chance = min(resolution / change[first], 1) ** (last - first)
        failed[first : last + 1] = last - first >= 2 and chance < _BY_CHANCE
    return flag(failed, ~np.isnan(ghi))


@_daily(
    "GHI is at a wrong scale for a period",
    ("ghi",),
    "Check the unit and the calibration factor, and whether the pyranometer was covered.",
    reads=("source", "daily_ghi_stale"),
    fault="At a wrong scale",
    is_cause=True,
    describe=warning_with_dates(
        "The daily GHI is far too high or too low for the sun, as in a wrong unit. As a day's "
        "mean in W/m², 1 MJ/m² is 11.57, 1 kWh/m² is 41.67 and 1 langley is 0.484. It is left out"
    ),
)
def daily_ghi_scale(rows: QCContext) -> Flag:
    """Flag the `bright_periods` and the `dim_periods`."""
    ghi = np.where(rows.failed(["ghi"]), np.nan, rows["ghi"])
    bright = bright_periods(ghi, rows.days)
    dim = dim_periods(np.where(bright, np.nan, ghi), rows.days)
    return flag(bright | dim, ~np.isnan(ghi))


@_daily(
    "The day's DHI or DNI does not fit its GHI",
    DHI_AND_DNI,
    "Check the tracker and the shading of the diffuse sensor.",
    group="Comparisons",
    reads=("source", "row", "daily_ghi_scale"),
)
def daily_components(rows: QCContext) -> Flag | None:
    """Flag a Kd that no such day has, and three components that are far from closure."""
    if not (rows.measures("dhi") or rows.measures("dni")):
        return None
    ghi = np.where(rows.failed(["ghi"]), np.nan, rows["ghi"])
    dhi, dni = (rows[name] if rows.measures(name) else np.nan * ghi for name in DHI_AND_DNI)
    kt, by_dni = ratio(ghi, rows.days["ghi_extra"].mean(axis=1)), ghi - dni * _beam_height(rows)
    failed = (dhi > 1.1 * ghi + _SLACK) | _unlike_any_sky(dhi, ghi, kt)
    failed |= (by_dni < -_CLOSURE * ghi - _SLACK) | (
        (kt > _SUNNY_KT) & (by_dni > 0.9 * ghi + _SLACK)
    )
    failed |= np.abs(dhi - by_dni) > _CLOSURE * ghi + _SLACK
    return flag(failed, ~np.isnan(ghi + np.fmax(dhi, dni)))


def _unlike_any_sky(dhi: Floats, ghi: Floats, kt: Floats) -> Bools:
    least = np.where(kt < _OVERCAST_KT, _OVERCAST_KD, _LEAST_KD) * ghi - _SLACK
    return (dhi < least) | ((kt > _SUNNY_KT) & (dhi > _SUNNY_KD * ghi + _SLACK))


def _beam_height(rows: QCContext) -> Floats:
    """A clear day's horizontal beam over its DNI."""
    normal = np.nan_to_num(ratio(rows.days.clear, rows.days["cos_zenith"]))
    return ratio(rows.days.clear.sum(axis=1), normal.sum(axis=1))
