"""The rows that the logbook speaks of, and those that it excludes or keeps."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.notices import note
from difusa.core.record import Record
from difusa.options.logbook import Entry
from difusa.solar.closure import COMPONENTS


def standard_offset(record: Record) -> pd.Timedelta:
    """The offset from UTC of the logbook's times that state none."""
    return record.site.standard_offset if record.site else pd.Timedelta(0)


def rows_in(entry: Entry, record: Record) -> Bools:
    """The rows that touch the entry's period."""
    (start, end), times = entry.period(standard_offset(record)), record.times
    # An exclusion includes the instant at its end; two recalibrations that meet share no row.
    closed = end == start or (record.instant and not entry.alters and not entry.ends_with_a_day)
    begun = times <= end if closed else times < end
    if record.instant or entry.alters:
        middles = times + record.span / 2
        return (middles >= start) & (middles <= end if closed else middles < end)
    return begun & (times + record.span > start)


def entries_between(
    log: Sequence[Entry], start: pd.Timestamp, end: pd.Timestamp, offset: pd.Timedelta
) -> list[Entry]:
    """The entries in force at some time from ``start`` up to ``end``, at a site's UTC offset."""
    periods = ((entry, *entry.period(offset)) for entry in log)
    return [e for e, first, last in periods if first < end and (last > start or first == start)]


def excluded(record: Record, log: Sequence[Entry], name: str) -> Bools | None:
    """The rows in which the log excludes a variable; None if it never does."""
    entries = [each for each in log if each.action == "exclude" and each.concerns(name)]
    return np.any([rows_in(each, record) for each in entries], axis=0) if entries else None


def kept(record: Record, log: Sequence[Entry], name: str) -> Bools:
    """The rows in which the log overrules every test of a variable."""
    rows = np.zeros(len(record.data), dtype=bool)
    for entry in log:
        if entry.action == "keep" and entry.value is None and entry.concerns(name):
            rows |= rows_in(entry, record)
    return rows


def without_excluded(record: Record, log: Sequence[Entry]) -> Record:
    """The record without the values that the log excludes, which must not sway any other test."""
    data = record.data
    masks = {name: rows for name in data if (rows := excluded(record, log, name)) is not None}
    if components := [masks[name] for name in COMPONENTS if name in masks]:
        masks |= {name: np.logical_or.reduce(components) for name in record.derived}
    masked = {name: data[name].mask(rows) for name, rows in masks.items()}
    return dataclasses.replace(record, data=data.assign(**masked))


def in_force(record: Record, log: Sequence[Entry]) -> list[Entry]:
    """The entries that touch some row and some variable of the record."""
    return [e for e in log if any(map(e.concerns, record.data)) and rows_in(e, record).any()]


def add_maintenance_notes(record: Record, log: Sequence[Entry]) -> Record:
    """The record with a note for each entry that is in force."""
    texts = (f"The maintenance log {entry}." for entry in in_force(record, log))
    return record.with_notices(*(note("maintenance", text, option="maintenance") for text in texts))
