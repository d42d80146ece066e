"""Runs that no live sensor gives: equal values, and values on a straight line."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from difusa.core.arrays import Bools, Ints
from difusa.core.wording import date_ranges
from difusa.quality.context import Flag, QCContext, flag
from difusa.quality.declaration import QualityTest
from difusa.solar.geometry import Floats

#: W/m². Below it, readings are a sensor's offset and may well be constant.
DARK = 10.0
#: Hours for which these variables may be constant.
STEADY_HOURS = {"lwd": 12, "temp_air": 24, "temp_module": 24}
SUNLIT = ("ghi", "dhi", "dni", "poa_global", "par", "power")


def _runs(linked: Bools) -> tuple[Ints, Ints]:
    """Where each run of True begins, and where it has ended."""
    (edges,) = np.nonzero(np.diff(linked, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _long_runs(linked: Bools, reach: int, counted: Bools, length: int) -> Bools:
    """The rows of runs with ``length`` counted rows. ``linked[i]`` ties rows i to i + reach."""
    starts, stops = _runs(linked)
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
    starts, stops = _runs((np.abs(np.diff(values, n=2)) <= unit) & counted[1:-1])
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
    repeats = max(len(_runs(equal)[0]) - 2, 0) / (np.count_nonzero(~equal) + 1)
    least = 3 if repeats < 0.002 else 4 if rows.minutes > 30 else 6
    return max(
        round(rows.options.stale_minutes * (1 + 25 * min(repeats, 0.3)) / rows.minutes), least
    )


def _changing(rows: QCContext, name: str) -> tuple[Bools, Bools, Bools]:
    """Where a sunlit variable is live, where it should change, and where it is tested."""
    values = rows[name]
    known = ~np.isnan(values)
    if name == "power":  # an inverter holds its limit, or zero, for hours
        peak = np.quantile(values[known], 0.99) if known.any() else 0.0
        live = (values > 0.01 * peak) & (values < 0.9 * peak)
        return live, live, live
    live = values > DARK
    counted = live if name == "dni" else live | (known & (rows.sun.zenith < 80))
    return live, counted, known & (live | rows.sunlit)


def _describe_stale(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    long = rows.daily_sum(failed) * rows.minutes >= 360
    if long.any():
        yield f"{test.meaning} for hours {date_ranges(rows.dates[long])}."


_run_test = partial(
    QualityTest, rejects=("{}",), group="Stale or interpolated", each=(*SUNLIT, *STEADY_HOURS)
)


@_run_test(
    "{} is stale",
    advice="Check the sensor and its cable.",
    name="stale",
    is_cause=True,
    describe=_describe_stale,
)
def stale_values(rows: QCContext, name: str) -> Flag | None:
    """Runs of equal values in a measured variable that should keep changing."""
    values = rows[name]
    if not rows.measures(name):
        return None
    if name in STEADY_HOURS:
        length = max(math.ceil(60 * STEADY_HOURS[name] / rows.minutes), 6)
        return flag(stale(values, length, ~np.isnan(values)), ~np.isnan(values))
    live, counted, tested = _changing(rows, name)
    return flag(stale(values, _run_length(rows, values[live]), counted), tested)


@_run_test(
    "{} lies on a straight line", advice="Ask for the data without filling.", name="interpolated"
)
def interpolated_values(rows: QCContext, name: str) -> Flag | None:
    """Runs that were filled in by linear interpolation."""
    if name in STEADY_HOURS or not rows.measures(name):
        return None
    values, (live, _, tested) = rows[name], _changing(rows, name)
    length = _run_length(rows, values[live])
    straight = interpolated(values, max(length, 6), live) | rounded_line(values, 3 * length, live)
    return flag(straight, tested)
