"""Runs that no live sensor gives: equal values, straight lines, and copies of another day."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats
from difusa.core.record import IRRADIANCES
from difusa.core.timeseries import run_bounds
from difusa.core.wording import date_ranges
from difusa.quality.context import CLEAR_OF_HORIZON, Flag, QCContext, flag
from difusa.quality.declaration import QualityTest, warning_with_dates

#: W/m². Below it, readings are a sensor's offset and may well be constant.
DARK = 10.0
#: Hours for which these variables may be constant.
STEADY_HOURS = {"lwd": 12, "temp_air": 24, "temp_module": 24}
SUNLIT = ("ghi", "dhi", "dni", "poa_global", "par", "power")

# The rest were chosen on the catalogue's stations and plants.
#: A sensor is fine if it repeats less than this share of its values.
_FINE_REPEATS = 0.002
#: A run must be longer by this factor times the share of repeats, which counts up to the second.
_LENGTH_PER_REPEAT, _MOST_REPEATS = 25, 0.3
#: The fewest rows in a run: of a fine sensor, a coarse one at steps over 30 minutes, and any other.
_FINE_ROWS, _HOURLY_ROWS, _COARSE_ROWS = 3, 4, 6
#: Power is expected to change between these shares of its peak, which is its 99th percentile.
_LIVE_POWER = (0.01, 0.9)
#: A day with so many stale minutes gets a warning.
_NOTABLE_MINUTES = 360
#: Two days are not equal by chance if they have so many readings, whose mean is so many times the
#: sensor's resolution.
_COPY_ROWS, _COPY_RESOLUTIONS = 6, 200
#: The resolution is taken from so many readings.
_RESOLUTION_SAMPLE = 20_000
#: Days further apart are not compared: the same date of another year is a usual way to fill a gap.
_COPY_DAYS = 180
#: A record with fewer different days than this is a design day or a test pattern, repeated.
_DIFFERENT_DAYS = 7


def _long_runs(linked: Bools, reach: int, counted: Bools, length: int) -> Bools:
    """The rows of runs with ``length`` counted rows. ``linked[i]`` ties rows i to i + reach."""
    starts, stops = run_bounds(linked)
    stops = stops + reach
    long = stops - starts >= length
    starts, stops = starts[long], stops[long]
    (places,) = np.nonzero(counted)
    long = np.searchsorted(places, stops) - np.searchsorted(places, starts) >= length
    marked = np.zeros(len(counted), dtype=bool)
    for start, stop in zip(starts[long], stops[long], strict=True):
        marked[start:stop] = True
    return marked


def _equal(values: Floats) -> Bools:
    return np.diff(np.round(values, 3)) == 0


def _straight(values: Floats) -> Bools:
    slope = np.diff(values)
    return (np.abs(np.diff(slope)) <= 1e-8 + 1e-5 * np.abs(slope[1:])) & (slope[1:] != 0)


def stale(values: Floats, length: int, counted: Bools) -> Bools:
    """True throughout each run of values equal to 3 decimals that has ``length`` counted rows."""
    return _long_runs(_equal(values), 1, counted, length)


def interpolated(values: Floats, length: int, counted: Bools) -> Bools:
    """True throughout each run on a sloping straight line that has ``length`` counted rows."""
    return _long_runs(_straight(values), 2, counted, length)


def _resolution(values: Floats) -> float:
    """The last decimal place that the values use, from 1 down to 0.001."""
    sample = values[:: len(values) // 5000 + 1]
    places = (
        place for place in (0, 1, 2) if np.mean(np.abs(sample.round(place) - sample) < 1e-4) > 0.7
    )
    return 10.0 ** -next(places, 3) if len(sample) else 0.001


def rounded_line(values: Floats, length: int, counted: Bools) -> Bools:
    """As `interpolated`, for a line that was rounded to the record's last decimal place."""
    unit = 1.01 * _resolution(values[counted])
    starts, stops = run_bounds((np.abs(np.diff(values, n=2)) <= unit) & counted[1:-1])
    long = stops + 2 - starts >= length
    marked = np.zeros(len(values), dtype=bool)
    for start, stop in zip(starts[long], stops[long] + 2, strict=True):
        margin = (stop - start) // 20  # the run may have taken in a few true values by chance
        inner = values[start + margin : stop - margin]
        bend = np.abs(inner - np.linspace(inner[0], inner[-1], len(inner))).max()
        marked[start:stop] |= bend <= unit < abs(inner[-1] - inner[0]) / 3
    return marked


def _run_length(rows: QCContext, values: Floats) -> int:
    """How many equal values are a fault. A coarse sensor, which often repeats one, gets more."""
    equal = _equal(values)
    # A frozen period counts once, however long it is.
    repeats = max(len(run_bounds(equal)[0]) - 2, 0) / (np.count_nonzero(~equal) + 1)
    coarse = _HOURLY_ROWS if rows.minutes > 30 else _COARSE_ROWS
    minutes = rows.options.stale_minutes * (1 + _LENGTH_PER_REPEAT * min(repeats, _MOST_REPEATS))
    return max(round(minutes / rows.minutes), _FINE_ROWS if repeats < _FINE_REPEATS else coarse)


def _changing(rows: QCContext, name: str) -> tuple[Bools, Bools, Bools]:
    """Where a sunlit variable is live, where it should change, and where it is tested."""
    values = rows[name]
    known = ~np.isnan(values)
    if name == "power":  # an inverter holds its limit, or zero, for hours
        peak = np.quantile(values[known], 0.99) if known.any() else 0.0
        live = (values > _LIVE_POWER[0] * peak) & (values < _LIVE_POWER[1] * peak)
        return live, live, live
    live = values > DARK
    counted = live if name == "dni" else live | (known & (rows.sun.zenith < CLEAR_OF_HORIZON))
    return live, counted, known & (live | rows.sunlit)


def _describe_stale(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    long = rows.daily_sum(failed) * rows.minutes >= _NOTABLE_MINUTES
    if long.any():
        yield f"{test.meaning} for hours {date_ranges(rows.dates[long])}."


_run_test = partial(
    QualityTest, rejects=("{}",), group="Stale or interpolated", each=(*SUNLIT, *STEADY_HOURS)
)


@_run_test(
    "{} is stale",
    advice="Check the sensor and its cable.",
    name="stale",
    fault="Stale",
    is_cause=True,
    describe=_describe_stale,
)
def stale_values(rows: QCContext, name: str) -> Flag | None:
    """Flag runs of equal values in a measured variable that should keep changing.

    A run must last ``stale_minutes``, or longer for a sensor that often repeats a value; that of
    longwave or a temperature must last its `STEADY_HOURS`. Darkness, DNI under cloud, and power at
    zero or at its limit do not count. Equality is pvanalytics', to three decimals.
    """
    values = rows[name]
    if not rows.measures(name):
        return None
    if name in STEADY_HOURS:
        length = max(math.ceil(60 * STEADY_HOURS[name] / rows.minutes), _COARSE_ROWS)
        return flag(stale(values, length, ~np.isnan(values)), ~np.isnan(values))
    live, counted, tested = _changing(rows, name)
    return flag(stale(values, _run_length(rows, values[live]), counted), tested)


@_run_test(
    "{} lies on a straight line",
    advice="Ask for the data without filling.",
    name="interpolated",
    fault="Lies on a straight line",
)
def interpolated_values(rows: QCContext, name: str) -> Flag | None:
    """Flag runs that were filled in by linear interpolation.

    An exact line must be as long as a stale run, and a rounded one three times as long.
    """
    if name in STEADY_HOURS or not rows.measures(name):
        return None
    values, (live, _, tested) = rows[name], _changing(rows, name)
    length = _run_length(rows, values[live])
    straight = interpolated(values, max(length, _COARSE_ROWS), live)
    return flag(straight | rounded_line(values, 3 * length, live), tested)


@_run_test(
    "{} repeats an earlier day",
    advice="Ask for the data without filling.",
    each=IRRADIANCES,
    name="copied",
    fault="Copied from another day",
    is_cause=True,
    describe=warning_with_dates("The readings are a copy of an earlier day's"),
)
def copied_days(rows: QCContext, name: str) -> Flag | None:
    """Flag days whose readings over 10 W/m² are those of an earlier day, within half a year."""
    if not rows.measures(name) or rows.record.modelled:
        return None
    values = rows[name]
    live = values > DARK
    count, total = rows.daily_sum(live), rows.daily_sum(live, values)
    levels = np.unique(values[live][:_RESOLUTION_SAMPLE])
    resolution = np.quantile(np.diff(levels), 0.1) if len(levels) > 1 else np.inf
    judged = (count >= _COPY_ROWS) & (total > _COPY_RESOLUTIONS * resolution * np.maximum(count, 1))
    (days,) = np.nonzero(judged)
    # Two days with the same sum and the same sum of squares have the same readings.
    alike = pd.Series(days).groupby([total[days], rows.daily_sum(live, values**2)[days]])
    copied = np.zeros_like(judged)
    if alike.ngroups >= _DIFFERENT_DAYS:
        copied[days] = alike.diff() <= _COPY_DAYS
    return rows.whole_days(copied, judged, ~np.isnan(values))
