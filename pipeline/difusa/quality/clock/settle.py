"""The one search of a record's clock, label and place, and what is done about the result."""

import dataclasses

import pandas as pd

from difusa.core.clock_shift import ClockShift
from difusa.core.notices import USUAL_LABEL, note, warning
from difusa.core.record import Record
from difusa.core.wording import duration, option
from difusa.quality.clock.evidence import clock_variable, gather_evidence
from difusa.quality.clock.label import LABELS, choose_label
from difusa.quality.clock.periods import find_periods, unknown_shifts
from difusa.quality.clock.place import find_wrong_place
from difusa.quality.clock.shifts import explained_shifts, repair_clock, shift_warnings

#: The code of the notice that the latitude and longitude do not fit the sun.
WRONG_PLACE = "wrong-place"

#: From this step, a wrong label moves the sun by 2.5° or more. From a day, it moves only the date.
_LABEL_MATTERS = pd.Timedelta(minutes=10)
_UNKNOWN_ADVICE = "Dawn and dusk do not settle the time on those days."


def settle_clock(record: Record, *, repair: bool = True, evidence: Record | None = None) -> Record:
    """The record of one step, with its label and clock errors found and, with ``repair``, mended.

    ``evidence`` is the record without the values that must not sway the search. A place that does
    not fit the sun moves nothing, and gets the notice `WRONG_PLACE`. Without ``repair``, no row is
    moved or rejected. A record without a site is only warned of an assumed label.
    """
    source = evidence or record
    seen = gather_evidence(source, clock_variable(source))
    if seen is None:
        return _with_label_warning(record)
    if mistake := find_wrong_place(seen, label_assumed=record.label_assumed):
        return record.with_notices(warning(WRONG_PLACE, mistake))

    label = choose_label(seen) if record.label_assumed and not record.instant else None
    label_minutes = LABELS[label][0] * seen.step_minutes if label and repair else 0.0
    periods = find_periods(seen, label_minutes)
    shifts = explained_shifts(record, seen, periods, label_minutes)
    unknown = unknown_shifts(seen, periods, label_minutes)
    if label and (repair or label == "start"):
        record = _with_label_note(record, label)
    elif label:
        text = (
            f"By the sun each timestamp is the {label} of its interval, but it is read as the "
            f"start. Give {option('label', label)}."
        )
        record = record.with_notices(warning("label-assumed", text, option="label"))
    elif repair and len(periods) == 1 and shifts and seen.step_minutes >= 30:
        record = dataclasses.replace(record, label_assumed=False)  # the shift includes the label
    else:
        record = _with_label_warning(record)

    if not repair:
        return _with_shifts(record, [*shifts, *_within(record, unknown)])
    record = repair_clock(record, shifts, label_minutes)
    rejected = [dataclasses.replace(shift, outcome="rejected") for shift in unknown]
    return _with_shifts(record, _within(record, rejected))


def _within(record: Record, unknown: list[ClockShift]) -> list[ClockShift]:
    """The shifts of unknown size that hold any row, cut to the record."""
    times = record.times
    return [
        dataclasses.replace(
            shift,
            start=max(shift.start, times[0]),
            end=min(shift.end, times[-1] + record.step),
            advice=_UNKNOWN_ADVICE,
        )
        for shift in unknown
        if times.searchsorted(shift.start) < times.searchsorted(shift.end)
    ]


def _with_shifts(record: Record, shifts: list[ClockShift]) -> Record:
    every = sorted({*record.clock_shifts, *shifts}, key=lambda shift: (shift.start, shift.end))
    record = dataclasses.replace(record, clock_shifts=tuple(every))
    return record.with_notices(*shift_warnings(shifts))


def _with_label_note(record: Record, label: str) -> Record:
    text = f"By the sun, each timestamp is the {label} of its interval"
    if share := LABELS[label][0]:
        text += f", so the rows were moved {duration(share * record.step)} back to their starts"
    told = note("label-chosen", f"{text}.", option="label")
    notices = (*(each for each in record.notices if each != USUAL_LABEL), told)
    return dataclasses.replace(record, label_assumed=False, notices=notices)


def _with_label_warning(record: Record) -> Record:
    if not record.label_assumed or not _LABEL_MATTERS <= record.step < pd.Timedelta(days=1):
        return record
    if USUAL_LABEL in record.notices:
        return record
    text = (
        f"Each timestamp is taken as the start of its {duration(record.step)}, which the sun could "
        f"not confirm. If it is not, give {option('label', ('end', 'centre', 'instant'))}."
    )
    return record.with_notices(warning("label-assumed", text, option="label"))
