"""The logbook's entries that alter values or their times. They are applied before any test."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import pandas as pd

from difusa.core.clock_shift import ClockShift
from difusa.core.errors import DifusaError
from difusa.core.notices import note
from difusa.core.record import IRRADIANCES, UNITS, Record, variable_of
from difusa.options.logbook import Entry, overlaps
from difusa.quality.clock.shifts import repair_clock
from difusa.quality.derived import update_derived_component
from difusa.quality.maintenance import in_force, rows_in, standard_offset

_MINUTE = pd.Timedelta(minutes=1)


def recalibrated(record: Record, log: Sequence[Entry]) -> Record:
    """The record with the log's shifts, then its factors, then its offsets applied."""
    for entry in log:
        if unknown := [name for name in entry.variables if name not in UNITS]:
            raise DifusaError(
                f"{entry.place}: {unknown[0]!r} is no variable. Use one of {', '.join(UNITS)}."
            )
    told = [note("maintenance-overlap", text) for text in overlaps(log, standard_offset(record))]
    if any(entry.alters for entry in log):
        record = Record.join(
            [_apply_factor(_apply_shift(part, log), log) for part in record.by_step()]
        )
    return record.with_notices(*told)


def moves_whole_rows(entry: Entry, record: Record) -> bool:
    """Whether a shift is of the logger's clock: it concerns all that follows the sun there."""
    solar = [name for name in (*IRRADIANCES, "power") if name in record.data]
    return all(entry.concerns(name) for name in solar if name not in record.derived)


def _columns_of(entry: Entry, table: pd.DataFrame) -> list[str]:
    return [name for name in table if variable_of(name) in entry.variables]


def _apply_factor(record: Record, log: Sequence[Entry]) -> Record:
    entries = [each for each in in_force(record, log) if each.action in ("scale", "offset")]
    if not entries:
        return record
    table = record.columns()
    for entry in sorted(entries, key=lambda each: each.action == "offset"):
        rows, scales = rows_in(entry, record), entry.action == "scale"
        for name in _columns_of(entry, table):
            share = 1 / len(record.devices.columns) if record.devices is not None else 1
            added = entry.number * (share if name.startswith("power:") else 1)
            altered = table[name] * entry.number if scales else table[name] + added
            table[name] = table[name].mask(rows, altered)
    return update_derived_component(record.with_columns(table))


def _apply_shift(record: Record, log: Sequence[Entry]) -> Record:
    shifts = []
    for entry in (each for each in in_force(record, log) if each.action == "shift"):
        if not moves_whole_rows(entry, record):
            record = _with_columns_moved(record, entry)
            continue
        times = record.times[rows_in(entry, record)]
        advice = f"The maintenance log says so{f' ({entry.reason})' * bool(entry.reason)}."
        shift = ClockShift(times[0], times[-1] + record.step, entry.number, "logbook", advice)
        if not _is_repaired(shift, record):
            shifts.append(shift)
    moved = repair_clock(record, shifts)
    # The user knows of these shifts, so they get a note and no warning.
    new = [each for each in moved.notices if each.code != "clock-shift"]
    return dataclasses.replace(moved, notices=record.notices).with_notices(*new)


def _is_repaired(shift: ClockShift, record: Record) -> bool:
    """Whether most of this period was moved already, as `difusa.read` does by the sun."""
    return any(
        min(done.end, shift.end) - max(done.start, shift.start) > (shift.end - shift.start) / 2
        for done in record.clock_shifts
        if done.outcome == "repaired" and done.minutes * shift.minutes > 0
    )


def _with_columns_moved(record: Record, entry: Entry) -> Record:
    """The record with some variables, of another logger, moved to the rows nearest their times."""
    table, rows = record.columns(), rows_in(entry, record)
    late = record.times[rows] - entry.number * _MINUTE
    for name in _columns_of(entry, table):
        moved = table[name][rows].set_axis(late)
        moved = moved.reindex(record.times, method="nearest", tolerance=record.step / 2)
        table[name] = table[name].mask(rows).fillna(moved)
    return update_derived_component(record.with_columns(table))


def logbook_marks(record: Record, log: Sequence[Entry]) -> pd.Categorical | None:
    """What the log altered or kept in each row, such as ``ghi scale 0.94``; None if in no row."""
    texts, codes = [""], np.zeros(len(record.data), dtype=int)
    for entry in (each for each in in_force(record, log) if each.action != "exclude"):
        value = f"{entry.number:g}" if entry.alters else str(entry.value or "")
        mark = " ".join([*entry.variables, entry.action, value]).strip()
        true = record
        if entry.action == "shift":  # its period is by the logger's clock
            true = record.with_data(record.data[[]].shift(freq=entry.number * _MINUTE))
        rows = rows_in(entry, true)
        before, which = np.unique(codes[rows], return_inverse=True)
        codes[rows] = len(texts) + which
        texts += [f"{texts[code]};{mark}".lstrip(";") for code in before]
    return pd.Categorical(texts).take(codes) if codes.any() else None
