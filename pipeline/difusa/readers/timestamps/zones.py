"""From a logger's clock to UTC, through the hours that daylight saving repeats and skips."""

from datetime import datetime, tzinfo

import numpy as np
import pandas as pd

from difusa.core.arrays import Ints
from difusa.core.record import Record
from difusa.options.source import parse_zone
from difusa.readers.advice import Offer, Remarks, Unsettled
from difusa.readers.columns.physics import noon_error_hours
from difusa.readers.formats.titles import fixed_zone

#: The codes of the warnings that the skipped hour has values, and the repeated one is there once.
SKIPPED_HOUR, AUTUMN_HOUR_ONCE = "skipped-hour", "autumn-hour-once"
NAT = pd.NaT.value


def to_utc(clock: Ints, zone: tzinfo, *, ends: bool) -> tuple[Ints, set[bool]]:
    """A clock's readings in UTC, and whether each hour that the zone repeats is in them twice.

    The readings must be in the order in which they were logged. Those in a skipped hour give `NAT`.
    The timestamp that ``ends`` an interval at a change of the clock may be written in the old time
    or in the new one; the reading with fewer impossible or unordered times is taken.
    """
    if (fixed := zone.utcoffset(None)) is not None:
        return clock - pd.Timedelta(fixed).value, set()
    readings = [_localise(clock, zone, early) for early in ((0, 10**6) if ends else (0,))]
    return min(readings, key=lambda each: (each[0] == NAT).sum() + (np.diff(each[0]) <= 0).sum())


def _localise(clock: Ints, zone: tzinfo, early: int) -> tuple[Ints, set[bool]]:
    naive = pd.DatetimeIndex((clock - early).view("datetime64[ns]"))
    both = [naive.tz_localize(zone, np.full(len(clock), dst), "NaT").asi8 for dst in (True, False)]
    times, later, twice = np.minimum(*both), np.maximum(*both), set()
    (ambiguous,) = np.nonzero(times != later)
    for rows in pd.Index(ambiguous).groupby(naive[ambiguous].normalize()).values():
        (back,) = np.nonzero(np.diff(clock[rows]) < 0)  # where the clock went back
        again = np.array(pd.Index(clock[rows]).duplicated())
        second = np.arange(len(rows)) > back[0] if len(back) == 1 else again
        if second.any() or (rows[0] > 0 and rows[-1] < len(clock) - 1):
            twice.add(bool(second.any()))
        elif rows[-1] < len(clock) - 1:
            second[:] = True  # the file begins in this hour, and runs on into standard time
        times[rows[second]] = later[rows[second]]
    return np.where(times == NAT, NAT, times + early), twice


def standard_offset_hours(zone: tzinfo, year: int) -> float:
    """The zone's offset from UTC outside daylight saving."""
    offsets = (datetime(year, month, 15, tzinfo=zone).utcoffset() for month in (1, 7))
    return min(offset.total_seconds() / 3600 for offset in offsets if offset is not None)


def check_daylight_saving(record: Record, timezone: str, remarks: Remarks) -> None:
    """Make either warning a note if noon has the same UTC time in summer and in winter."""
    if not (doubts := [n for n in remarks.notices if n.code in (SKIPPED_HOUR, AUTUMN_HOUR_ONCE)]):
        return
    zone = parse_zone(timezone)
    hours = standard_offset_hours(zone, record.times[0].year)
    offsets = record.times.tz_convert(zone).tz_localize(None) - record.times.tz_localize(None)
    summer = offsets.total_seconds() > hours * 3600
    shift = noon_error_hours(record, summer) - noon_error_hours(record, ~summer)
    if np.isnan(shift) and record.site and summer.mean() > 0.5:
        shift = noon_error_hours(record, summer)
    fix = Offer("If the logger keeps standard time all year, use", {"timezone": fixed_zone(hours)})
    for each in doubts:
        remarks.notices.remove(each)
        if abs((shift + 12) % 24 - 12) < 0.5:
            text = f"{each.text} The sun shows that the clock does follow daylight saving."
            remarks.note(each.code, text, option=each.option)
        elif each.code == SKIPPED_HOUR:
            raise Unsettled("timezone", f"{each.text} The clock may keep another time zone.", fix)
        else:
            remarks.warn(each.code, Unsettled("timezone", each.text, fix), option=each.option)
