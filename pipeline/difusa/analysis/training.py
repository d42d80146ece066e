"""The part of a station's record that its models learn from."""

import dataclasses
from datetime import date

import pandas as pd

from difusa.analysis.station import check
from difusa.core.errors import DifusaError
from difusa.core.notices import warning
from difusa.core.record import UNITS, Record, require_site, variable_of
from difusa.options.quality import QualityOptions

STILL_LEARNING = "still-learning"
#: A day's last rows may come with the next file: summer time and a civil zone each move a logger's
#: midnight by up to an hour or two, and a mean that is stamped at its end by another.
_BEFORE_MIDNIGHT = pd.Timedelta(hours=4)


def clean_until(record: Record, options: QualityOptions, last_day: date) -> Record:
    """The valid values up to the evening of ``last_day``, whatever rows follow.

    The clock, the timestamps' label and many tests are judged from all the rows that they are
    given, so the record is cut first and checked afterwards. The cut is 20:00 in UTC or in local
    standard time, whichever comes first.
    """
    offset = max(require_site(record).standard_offset, pd.Timedelta(0))
    end = pd.Timestamp(last_day, tz="UTC") + pd.Timedelta(days=1) - _BEFORE_MIDNIGHT - offset
    parts = [_before(part, end) for part in record.by_step() if part.times[0] + part.span <= end]
    if not any(len(part.data.columns) for part in parts):
        raise DifusaError(
            f"features.train_until is {last_day}, and the record has no values until then. "
            "Give a later date, or null to learn from all of it."
        )
    clean = check(Record.join(parts), options).at_one_step().clean()
    if record.times[-1] + 2 * record.span <= end:
        text = (
            f"The record ends before features.train_until, so files up to {last_day} will still "
            "retrain the models."
        )
        return clean.with_notices(warning(STILL_LEARNING, text))
    return clean


def _before(record: Record, end: pd.Timestamp) -> Record:
    """The rows that are over by ``end``, with no trace of a sensor that came later."""
    rows = record.columns()[record.times + record.span <= end].dropna(axis="columns", how="all")
    order = {name: place for place, name in enumerate(UNITS)}
    names = sorted(rows, key=lambda name: order.get(variable_of(name), len(order)))
    cut = record.with_columns(rows[names])
    origin = {name: record.origin[name] for name in cut.data if name in record.origin}
    return dataclasses.replace(cut, origin=origin)
