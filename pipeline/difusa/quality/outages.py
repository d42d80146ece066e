"""The periods in which a variable has no value although the sun was up."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Ints
from difusa.core.record import Record
from difusa.core.timeseries import nanoseconds
from difusa.quality.context import QCContext
from difusa.solar.sun import Sun

#: Hours of daylight without a value that make an outage.
_LEAST_OUTAGE = 6
#: No typical year has values on this many days.
_TYPICAL_YEAR_DAYS = 380
#: Even at a pole, daylight returns within this time.
_POLAR_NIGHT = pd.Timedelta(days=240)
_HOUR, _DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)


class Outage(NamedTuple):
    """A variable without values from ``start`` up to ``end``."""

    variable: str
    start: pd.Timestamp
    end: pd.Timestamp
    #: True if it lasts to the end of the record.
    open: bool
    #: True if other variables were logged meanwhile, which clears the logger.
    logger_ran: bool


def find_outages(rows: QCContext, flags: Mapping[str, Bools]) -> Iterator[Outage]:
    """Each measured variable's outages. A period that the logbook excludes is none."""
    record = rows.record
    times, end = record.times, record.times[-1] + record.step
    recorded = rows.dates[rows.daily_sum(rows.sunlit) > 0]
    if recorded.year.nunique() > 2 and len(recorded) < _TYPICAL_YEAR_DAYS:
        return  # a typical year, whose months lie years apart
    runs_on = np.diff(nanoseconds(times).to_numpy()) <= record.step.value
    counted: dict[bytes, Ints] = {}  # most gaps are the logger's, and so the same for all
    for name in filter(rows.measures, record.data):
        known = ~np.isnan(rows[name])
        if f"{name}_maintenance" in flags:
            known |= flags[f"{name}_maintenance"]
        joined = known[:-1] & known[1:] & runs_on
        firsts, lasts = (times[known & ~np.pad(joined, side)] for side in ((1, 0), (0, 1)))
        starts, ends = (lasts + record.step).insert(0, times[0]), firsts.insert(len(firsts), end)
        long = ends - starts >= max(_LEAST_OUTAGE * _HOUR, 2 * record.step)
        starts, ends = starts[long], ends[long]
        if (gaps := nanoseconds(starts.append(ends)).to_numpy().tobytes()) not in counted:
            counted[gaps] = _daylight_hours(rows, starts, ends)
        long = counted[gaps] >= _LEAST_OUTAGE
        starts, ends = starts[long], ends[long]
        # Less than a day of values between two outages does not end the first.
        apart = starts[1:] - ends[:-1] >= _DAY
        starts, ends = starts[:1].append(starts[1:][apart]), ends[:-1][apart].append(ends[-1:])
        for start, stop in zip(starts, ends, strict=True):
            yield Outage(name, start, stop, bool(stop == end), _logger_ran(record, start, stop))


def _logger_ran(record: Record, start: pd.Timestamp, end: pd.Timestamp) -> bool:
    """Whether most steps of this period have a value of some variable."""
    first, last = record.times.searchsorted([start, end])
    logged = record.data.iloc[first:last].notna().any(axis="columns").sum()
    return bool(logged * record.step > (end - start) / 2)


def _daylight_hours(rows: QCContext, starts: pd.DatetimeIndex, ends: pd.DatetimeIndex) -> Ints:
    """The hours of daylight in each period, counted no further than a polar night lasts."""
    if starts.empty:
        return np.zeros(0, dtype=int)
    lengths = np.ceil(np.minimum((ends - starts) / _HOUR, _POLAR_NIGHT / _HOUR)).to_numpy(int)
    period = np.repeat(np.arange(len(starts)), lengths)
    within = np.arange(len(period)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    zenith = Sun(starts[period] + pd.to_timedelta(within, "h"), _HOUR, rows.site).zenith
    return np.bincount(period[zenith < rows.options.max_zenith], minlength=len(starts))
