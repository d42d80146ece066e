"""The logger's clock against the sun: what is wrong with it, why, and its repair."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import pandas as pd

from difusa.core.clock_shift import Cause, ClockShift
from difusa.core.notices import Notice, note, warning
from difusa.core.record import Record
from difusa.core.wording import option, pluralize
from difusa.quality.clock.daily_lag import MINUTE
from difusa.quality.clock.evidence import Evidence, clock_variable, gather_evidence
from difusa.quality.clock.periods import CHANGE_MONTHS, Period, find_periods, known_shifts
from difusa.quality.clock.place import find_wrong_place
from difusa.quality.derived import update_derived_component

__all__ = [
    "clock_variable",
    "explained_shifts",
    "find_clock_shifts",
    "repair_clock",
    "shift_warnings",
]

_SETTLED_BY = {"label": "label", "zone": "timezone"}
#: No season of daylight saving is shorter.
_SHORTEST_SEASON = pd.Timedelta(days=90)
#: Shifts beyond this number share one warning.
_MAX_WARNINGS = 4


def find_clock_shifts(
    record: Record, variable: str = "ghi", *, reference: Record | None = None
) -> list[ClockShift]:
    """The periods in which the timestamps of ``variable`` disagree with the sun by a known amount.

    With a ``reference``, a neighbouring logger's record, they are compared with its own instead.
    For a variable other than GHI, a small steady lag is put down to the sensor's orientation. A
    place that does not fit the sun gives one shift of no minutes, whose cause is "coordinates".
    """
    evidence = gather_evidence(record, variable, reference)
    if evidence is None:
        return []
    mistake = not reference and find_wrong_place(evidence, label_assumed=record.label_assumed)
    if mistake:
        return [
            ClockShift(record.times[0], record.times[-1] + record.step, 0, "coordinates", mistake)
        ]
    return explained_shifts(record, evidence, find_periods(evidence))


def explained_shifts(
    record: Record, evidence: Evidence, periods: list[Period], label_minutes: float = 0.0
) -> list[ClockShift]:
    """A shift, with its cause and advice, for each of the periods whose error is known."""
    span = record.times[0], record.times[-1] + record.step
    shifts = known_shifts(evidence, periods, span, label_minutes)
    return [_with_cause(shift, record, throughout=len(periods) == 1) for shift in shifts]


def _is_season(shift: ClockShift, record: Record) -> bool:
    """Whether the shift starts and ends in months when clocks change, or with the record."""
    inner = [time for time in (shift.start, shift.end) if record.times[0] < time < record.times[-1]]
    long = len(inner) == 1 or shift.end - shift.start > _SHORTEST_SEASON
    return long and all(time.month in CHANGE_MONTHS for time in inner)


def _causes(shift: ClockShift, record: Record, throughout: bool) -> dict[Cause, str]:
    """What would give this shift, the commonest mistake first."""
    size, step, ahead = abs(shift.minutes), record.step / MINUTE, shift.minutes > 0
    if shift.drift_minutes:
        return {"drift": f"it runs {'fast' if shift.drift_minutes > 0 else 'slow'}"}
    causes: dict[Cause, str] = {}
    if throughout and size in (step, step / 2):
        way = "later" if ahead else "earlier"
        causes["label"] = f"the timestamps lie {way} in their intervals than the label says"
    if throughout and size % 30 == 0:
        way = "east" if ahead else "west"
        causes["zone"] = f"the logger's time zone is {size / 60:g} h further {way} than stated"
    if not throughout and size == 60 and _is_season(shift, record):
        causes["daylight saving"] = (
            "it follows daylight saving (give the time zone by its IANA name, Region/City)"
            if ahead
            else "daylight saving is wrongly declared (give the zone that the logger keeps)"
        )
    return causes or {"jump": "it was set wrongly, or jumped"}


def _with_cause(shift: ClockShift, record: Record, *, throughout: bool) -> ClockShift:
    causes = _causes(shift, record, throughout)
    advice = f"Probably {', or '.join(causes.values())}."
    if keys := [_SETTLED_BY[cause] for cause in causes if cause in _SETTLED_BY]:
        advice += f" See {' and '.join(map(option, keys))}."
    return dataclasses.replace(shift, cause=next(iter(causes)), advice=advice)


def shift_warnings(shifts: Sequence[ClockShift]) -> list[Notice]:
    """A warning for each of the longest shifts, which share an outcome, and one for the rest.

    The shifts of one size that daylight saving causes get one warning for all their summers.
    """
    summers = [shift for shift in shifts if shift.cause == "daylight saving"]
    texts = []
    if len(summers) > 1 and len({shift.minutes for shift in summers}) == 1:
        shifts = [shift for shift in shifts if shift not in summers]
        whole = dataclasses.replace(summers[0], end=summers[-1].end)
        texts.append(whole.describe(f"in {len(summers)} periods {whole.period}"))
    longest = sorted(shifts, key=lambda shift: shift.start - shift.end)[:_MAX_WARNINGS]
    texts += [str(shift) for shift in shifts if shift in longest]
    if others := len(shifts) - len(longest):
        outcome = shifts[0].outcome
        texts.append(
            f"The clock is wrong in {pluralize(others, 'shorter period')} too, also {outcome}."
        )
    return [warning("clock-shift", text) for text in texts]


def _true_times(record: Record, shifts: Sequence[ClockShift]) -> pd.DatetimeIndex:
    """The timestamps with the shifts undone. A drift is undone by whole minutes, once a night."""
    times, ahead = record.times, np.zeros(len(record.data))
    solar_offset = 4 * (record.site.longitude if record.site else 0.0) * MINUTE
    for shift in shifts:
        rows = slice(times.searchsorted(shift.start), times.searchsorted(shift.end))
        ahead[rows] = shift.minutes
        if shift.drift_minutes:
            to_solar = solar_offset - (shift.minutes + shift.drift_minutes / 2) * MINUTE
            noons = (times[rows] + to_solar).floor("D") + pd.Timedelta(hours=12) - to_solar
            elapsed = np.asarray((noons - shift.start) / (shift.end - shift.start))
            ahead[rows] += np.round(shift.drift_minutes * elapsed)
    return times - np.round(60 * ahead).astype("timedelta64[s]")


def repair_clock(
    record: Record, shifts: Sequence[ClockShift], label_minutes: float = 0.0
) -> Record:
    """The record with each shift undone and noted, and any derived component computed again.

    Every row is also moved back by ``label_minutes``. Rows that come to lie on earlier ones, in the
    night when a shift begins or ends, are dropped. The annotation ``stamped`` keeps each row's time
    as it was.
    """
    shifts = [
        dataclasses.replace(shift, outcome="repaired")
        for shift in shifts
        if shift.cause != "coordinates"
    ]
    if not shifts and not label_minutes:
        return record
    notices = shift_warnings(shifts)
    times = (_true_times(record, shifts) - label_minutes * MINUTE).rename("time")
    kept = np.ones(len(times), dtype=bool)
    kept[1:] = times.asi8[1:] > np.maximum.accumulate(times.asi8)[:-1]
    if not kept.all():
        text = f"Clock repair: {pluralize(int(np.sum(~kept)), 'overlapping row')} dropped."
        notices.append(note("clock-overlap", text))
    table = record.columns()
    table = table.assign(stamped=table.get("stamped", record.times)).set_axis(times)[kept]
    record = record.with_columns(table, clock_shifts=(*record.clock_shifts, *shifts))
    return update_derived_component(record).with_notices(*notices)
