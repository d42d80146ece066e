"""Faults that last for days. A row that happens to pass on such a day is no better than the rest.

Keeping it would also bias a Kd model, since overcast rows pass most comparisons whatever is wrong.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.record import IRRADIANCES
from difusa.quality.components import CHECK_ALL, component_sum
from difusa.quality.context import HIGH_SUN, MIN_IRRADIANCE, Flag, QCContext, flag
from difusa.quality.declaration import DHI_AND_DNI, QualityTest, no_warning, warning_with_dates
from difusa.quality.periods import bridge_gaps, extend_runs, with_adjacent_days
from difusa.solar.closure import COMPONENTS

# All chosen on the faults of Cachoeira Paulista and Stellenbosch.
#: A night shows a failed sensor if this share of its readings is high.
_JUNK_SHARE = 0.75
#: A failed sensor is often out of the logger's range, so this many empty nights are like the last.
_EMPTY_NIGHTS = 3
#: Fewer failed rows than this do not make a bad day.
_MIN_FAILED_ROWS = 3
#: The days over which the median closure error is taken, and the fewest that must have one.
_DRIFT_DAYS, _MIN_DRIFT_DAYS = 9, 3

day_test = partial(
    QualityTest,
    rejects=DHI_AND_DNI,
    advice=CHECK_ALL,
    group="Whole day",
    needs=("ghi", "dhi"),
    longest_step=180,  # longer steps leave too few rows in a day to judge it
)


def _describe_junk(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    level = np.median(rows[test.variable][failed & rows.dark])
    yield (
        f"{test.variable.upper()} reads about {level:,.0f} W/m² at night {rows.when(failed)}. "
        "The sensor or its cable has failed."
    )


@day_test(
    "{} has high readings at night, as from a failed sensor",
    rejects=("{}",),
    advice="Repair or replace the sensor, its cable or the logger's channel.",
    needs=(),
    each=IRRADIANCES,
    is_cause=True,
    describe=_describe_junk,
    fault="Sensor failure: high readings at night",
)
def junk(rows: QCContext, name: str, *, max_dark_reading: float = 50.0) -> Flag | None:
    """Flag days on which three quarters of the dark readings exceed ±``max_dark_reading`` W/m².

    No unit or gain explains that. Periods with a wrong clock are not judged.
    """
    if not rows.measures(name):
        return None
    known = ~np.isnan(rows[name])
    dark = rows.dark & known & ~rows.shifted
    high = rows.daily_sum(dark & (np.abs(rows[name]) > max_dark_reading))
    share = pd.Series(ratio(high, rows.daily_sum(dark))).ffill(limit=_EMPTY_NIGHTS).to_numpy()
    return flag((share > _JUNK_SHARE)[rows.day], known & ~np.isnan(share)[rows.day])


def _bad_days(rows: QCContext, failed: Bools, known: Bools) -> Flag:
    """Days on which too many of the ``known`` daylight rows have ``failed``."""
    judged = rows.daylight & known
    count = rows.daily_sum(judged & failed)
    bad = (count > rows.options.bad_day_share * rows.daily_sum(judged)) & (
        count >= _MIN_FAILED_ROWS
    )
    enough = rows.enough(judged)
    return rows.whole_days(bad & enough, enough, known)


@day_test(
    "Many of the day's rows fail the limits of GHI",
    advice="Check the pyranometer and its cable.",
    rejects=("ghi",),
    needs=("ghi",),
    reads=("row", "ghi_junk"),
    describe=no_warning,
)
def ghi_bad_day(rows: QCContext) -> Flag:
    """Flag days on which over ``bad_day_share`` of the daylight fails GHI's own limits.

    `kt_sustained` does not count, since frost spoils the morning alone.
    """
    return _bad_days(rows, rows.failed(["ghi"]), ~np.isnan(rows["ghi"]))


@day_test(
    "Many of the day's rows fail other tests",
    reads=("row", "kt_sustained", *(f"{name}_junk" for name in COMPONENTS)),
    describe=warning_with_dates("DHI and DNI are rejected for whole days, because many rows fail,"),
)
def bad_day(rows: QCContext) -> Flag:
    """Flag days on which over ``bad_day_share`` of the daylight fails a limit or a comparison."""
    known = ~np.isnan(rows["dhi"])
    for name in ("ghi", "dni"):  # a comparison with a stray value says nothing of the day
        known &= ~(rows.failed_test(f"{name}_impossible") & np.isnan(rows[name]))
    return _bad_days(rows, rows.failed(COMPONENTS), known)


def closure_errors(rows: QCContext) -> Floats:
    """Each day's ΣGHI / Σ(DHI + DNI cos Z) − 1, at Z < 75°; NaN for days with too few rows."""
    ghi, total = rows["ghi"], component_sum(rows)
    used = (rows.sun.zenith < HIGH_SUN) & (np.maximum(ghi, total) > MIN_IRRADIANCE)
    errors = ratio(rows.daily_sum(used, ghi), rows.daily_sum(used, total)) - 1
    return np.where(rows.enough(used), errors, np.nan)


@day_test(
    "GHI differs from DHI + DNI cos Z for several days",
    is_cause=True,
    describe=warning_with_dates(
        "The three components do not add up, as with drift, soiling or poor tracking,"
    ),
)
def closure_drift(rows: QCContext) -> Flag | None:
    """Flag periods in which nine days' median closure error exceeds ``closure_drift_tolerance``.

    Gaps of up to nine days fail too, as do adjoining days beyond the tolerance.
    """
    if not rows.measures(*COMPONENTS):
        return None
    errors = pd.Series(np.abs(closure_errors(rows)))
    typical = errors.rolling(_DRIFT_DAYS, _MIN_DRIFT_DAYS, center=True).median().to_numpy()
    tolerance = rows.options.closure_drift_tolerance
    failed = extend_runs(
        bridge_gaps(typical > tolerance, _DRIFT_DAYS), errors.to_numpy() > tolerance
    )
    failed = with_adjacent_days(failed)
    return rows.whole_days(failed, ~np.isnan(typical), ~np.isnan(rows["dhi"]))
