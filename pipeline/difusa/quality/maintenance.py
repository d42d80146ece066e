"""Periods that the user's own log excludes."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.errors import DifusaError
from difusa.core.notices import note
from difusa.core.record import UNITS, Record
from difusa.options.quality import Period
from difusa.solar.closure import COMPONENTS


def _moment(text: str, record: Record) -> pd.Timestamp:
    time = pd.Timestamp(text)
    if time.tz:
        return time
    return time.tz_localize("UTC") - (
        record.site.standard_offset if record.site else pd.Timedelta(0)
    )


def rows_in(period: Period, record: Record) -> Bools:
    """The rows that touch the period."""
    start, end = _moment(period.start, record), _moment(period.end, record)
    whole_day = len(period.end) <= len("2024-03-31")
    end += pd.Timedelta(days=int(whole_day))
    if end < start or (whole_day and end == start):
        raise DifusaError(
            f"Maintenance log: the period from {period.start} ends before that, on {period.end}."
        )
    times = record.times
    begun = times < end if whole_day or (end > start and not record.instant) else times <= end
    return begun & (times >= start if record.instant else times + record.span > start)


def excluded(record: Record, log: Sequence[Period], name: str) -> Bools | None:
    """The rows in which the log excludes a variable; None if it never names it."""
    if unknown := [each for period in log for each in period.variables if each not in UNITS]:
        raise DifusaError(
            f"Maintenance log: {unknown[0]!r} is no variable. Use one of {', '.join(UNITS)}."
        )
    periods = [period for period in log if name in period.variables or not period.variables]
    return np.any([rows_in(period, record) for period in periods], axis=0) if periods else None


def without_excluded(record: Record, log: Sequence[Period]) -> Record:
    """The record without the values that the log excludes, which must not sway any other test."""
    data = record.data
    masks = {name: rows for name in data if (rows := excluded(record, log, name)) is not None}
    if components := [masks[name] for name in COMPONENTS if name in masks]:
        masks |= {name: np.logical_or.reduce(components) for name in record.derived}
    masked = {name: data[name].mask(rows) for name, rows in masks.items()}
    return dataclasses.replace(record, data=data.assign(**masked))


def add_maintenance_notes(record: Record, log: Sequence[Period]) -> Record:
    """The record with a note for each period of the log that touches it."""
    notes = [
        f"The maintenance log excludes {', '.join(period.variables) or 'everything'} from "
        f"{period.start} to {period.end}{f' ({period.reason})' if period.reason else ''}."
        for period in log
        if rows_in(period, record).any()
    ]
    return record.with_notices(*(note("maintenance", text, option="maintenance") for text in notes))
