"""From a logger's clock to UTC, through the hours that daylight saving repeats and skips."""

from dataclasses import dataclass
from datetime import datetime, tzinfo

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Ints

_HOUR = 3600 * 10**9


@dataclass(frozen=True)
class Localised:
    """Nanoseconds since 1970 UTC, and the rows that daylight saving leaves in doubt."""

    times: Ints
    #: The rows in an hour that the zone skips.
    impossible: Bools
    #: Whether an hour that the zone repeats is in the rows twice, or only once.
    repeats: bool = False
    unrepeated: bool = False


def to_utc(clock: Ints, zone: tzinfo, *, ends: bool) -> Localised:
    """Localise a clock's readings, which must be in the order in which they were logged.

    The timestamp that ``ends`` an interval at a change of the clock may be written in the old time
    or in the new one; the reading with fewer impossible or unordered times is taken.
    """
    if (fixed := zone.utcoffset(None)) is not None:
        return Localised(clock - pd.Timedelta(fixed).value, np.zeros(len(clock), bool))
    readings = [_localise(clock, zone, early) for early in ((0, 10**6) if ends else (0,))]
    return min(readings, key=lambda each: each.impossible.sum() + (np.diff(each.times) <= 0).sum())


def _localise(clock: Ints, zone: tzinfo, early: int) -> Localised:
    naive = pd.DatetimeIndex((clock - early).view("datetime64[ns]"))
    one, other = (
        naive.tz_localize(zone, np.full(len(clock), summer), "NaT").as_unit("ns").asi8
        for summer in (True, False)
    )
    impossible = one == pd.NaT.value
    times, later = np.minimum(one, other), np.maximum(one, other)
    (ambiguous,) = np.nonzero(times != later)
    ambiguous = ambiguous[np.argsort(times[ambiguous] // (24 * 30 * _HOUR), kind="stable")]
    repeats = unrepeated = False
    for rows in np.split(
        ambiguous, np.flatnonzero(np.abs(np.diff(clock[ambiguous])) > 3 * _HOUR) + 1
    ):
        if not len(rows):
            continue
        second = _second_pass(clock[rows])
        at_an_edge = rows[0] == 0 or rows[-1] == len(clock) - 1
        repeats |= bool(second.any())
        unrepeated |= not second.any() and not at_an_edge
        if rows[0] == 0 and rows[-1] < len(clock) - 1 and not second.any():
            second[:] = True  # the file begins in this hour, and runs on into standard time
        times[rows[second]] = later[rows[second]]
    return Localised(times + early, impossible, repeats, unrepeated)


def _second_pass(clock: Ints) -> Bools:
    """Of the rows in one repeated hour, those that were logged after the clock went back."""
    (back,) = np.nonzero(np.diff(clock) < 0)
    if len(back) == 1:
        return np.arange(len(clock)) > back[0]
    return np.array(pd.Index(clock).duplicated())


def standard_offset_hours(zone: tzinfo, year: int) -> float:
    """The zone's offset from UTC outside daylight saving."""
    offsets = (datetime(year, month, 15, tzinfo=zone).utcoffset() for month in (1, 7))
    return min(offset.total_seconds() / 3600 for offset in offsets if offset is not None)
