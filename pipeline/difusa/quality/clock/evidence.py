"""What one variable of a record shows of its clock, and how far that can be trusted."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from difusa.core.record import Record
from difusa.quality.clock.daily_lag import (
    MINUTE,
    Daylight,
    daily_lags,
    days_with_estimates,
    downsample,
)
from difusa.quality.clock.neighbour import lags_from_reference
from difusa.quality.clock.segments import Segment, find_segments
from difusa.solar.site import Site

#: Variables that show the time of day, the best first.
_SHOW_THE_TIME = ("ghi", "poa_global", "power", "dhi", "par")
#: Longer steps do not resolve dawn and dusk.
_COARSEST_STEP = pd.Timedelta(hours=2)
#: A segment with this share of the days may show the clock as it is meant to be.
_MAIN_SHARE = 0.2
#: At most so many days are held against each latitude.
_SAMPLE_DAYS = 96


@dataclass(frozen=True)
class Tolerance:
    """What healthy records show of a variable, in minutes. Chosen on the tuning stations."""

    #: The lag that a horizon or a sensor's tilt can feign.
    slack: float
    #: The standard deviation of that lag between stations, at fine steps.
    bias: float
    #: The steady lag that is put down to an array's azimuth.
    azimuth: float
    #: The `Segment.margin` beyond which a lag shows no size.
    margin: float
    #: How far outside its bounds a single day must put the clock to contradict it, plus twice
    #: the `Evidence.bias`.
    contradiction: float
    #: The range of the bounds' width on clear days.
    clear_width: tuple[float, float]


_GHI = Tolerance(7.0, 1.8, 0.0, 25.0, 23.0, (-15.0, 30.0))
_OTHERS = Tolerance(20.0, 6.0, 35.0, 35.0, 28.0, (-40.0, 70.0))


@dataclass(frozen=True)
class Evidence:
    """One variable's daily lags at a site, and their segments."""

    site: Site
    #: The record's own step, in minutes.
    step_minutes: float
    rows: Daylight
    #: The `daily_lags` of every day with light, and of the days that ``segments`` count.
    all_days: pd.DataFrame
    days: pd.DataFrame
    segments: list[Segment]
    tolerance: Tolerance

    @property
    def bias(self) -> float:
        """Minutes: the standard deviation of a healthy station's lag at this step."""
        return self.tolerance.bias + self.step_minutes / 20

    @cached_property
    def sample(self) -> Daylight:
        """The rows of some days with light, spread over the record."""
        rows = self.rows
        peaks = pd.Series(rows.light).groupby(rows.day).max()
        dates = rows.dates[peaks > peaks.quantile(0.9) / 50]
        return rows.only(dates[:: len(dates) // _SAMPLE_DAYS + 1])

    @property
    def main_segments(self) -> list[Segment]:
        """The long segments that do not drift, the one with the smallest lag first."""
        long = (each for each in self.segments if len(each) >= _MAIN_SHARE * len(self.days))
        return sorted((each for each in long if not each.drift), key=lambda each: abs(each.lag))


def clock_variable(record: Record) -> str | None:
    """The variable that shows the record's clock best, of those that are not mostly missing."""
    counts = {name: record.data[name].count() for name in _SHOW_THE_TIME if name in record.data}
    return next((name for name, count in counts.items() if count > max(counts.values()) / 4), None)


def gather_evidence(
    record: Record, variable: str | None, reference: Record | None = None
) -> Evidence | None:
    """The evidence of ``variable`` against the sun or a ``reference``; None if there is none."""
    site = record.site or (reference.site if reference else None)
    if not site or not variable or variable not in record.data or record.step > _COARSEST_STEP:
        return None
    series = downsample(record, variable)
    if series.data.empty:
        return None
    rows = Daylight.of(series, site.longitude)
    theirs = clock_variable(reference) if reference and reference.step <= _COARSEST_STEP else None
    if reference and theirs and len((other := downsample(reference, theirs)).data):
        all_days = days = lags_from_reference(series, other, site)
    else:
        all_days = daily_lags(rows, site.latitude)
        days = days_with_estimates(all_days)
    tolerance = _GHI if variable == "ghi" else _OTHERS
    found = find_segments(days, least_jump=tolerance.slack)
    return Evidence(site, record.step / MINUTE, rows, all_days, days, found, tolerance)
