"""A record at a coarser step."""

import dataclasses

import pandas as pd

from difusa.core.notices import note
from difusa.core.record import Record
from difusa.core.timeseries import common_step, interval_means, means_at_common_step, nanoseconds
from difusa.core.wording import duration


def average(record: Record, step: pd.Timedelta, min_coverage: float) -> Record:
    """Means over clock intervals of ``step``; NaN where less than ``min_coverage`` is present.

    A row counts in the interval that holds its middle. Precipitation is summed. A record that is
    no finer than ``step`` comes back as it is, since finer values cannot be invented.
    """
    if record.step >= step:
        return record
    # Local clock hours, which differ from UTC's in zones such as India's.
    offset = record.site.standard_offset if record.site else pd.Timedelta(0)
    starts = (record.times + (record.span / 2 + offset)).floor(step) - offset
    rows = record.data if record.further is None else record.data.join(record.further)
    means = interval_means(rows, starts.rename("time"), min_coverage * (step / record.step))
    further = None if record.further is None else means[record.further.columns]
    return dataclasses.replace(
        record,
        data=means if further is None else means.drop(columns=further.columns),
        further=further,
        step=step,
        instant=False,
        annotations=None,
    )


def at_one_step(record: Record) -> Record:
    """A record whose step changes, averaged to the coarsest. Instants stay as they are."""
    parts = record.by_step()
    if len(parts) == 1:
        return record
    if record.instant:
        return dataclasses.replace(record, annotations=None)
    tables = {part.step.value: part.columns().set_axis(nanoseconds(part.times)) for part in parts}
    means, step = means_at_common_step(tables), pd.Timedelta(common_step(tables))
    times = pd.to_datetime(means.index, unit="ns", utc=True).rename("time")
    told = note(
        "steps-averaged", f"The step changes, so the rows are averaged to {duration(step)}."
    )
    return record.with_columns(means.set_axis(times), step=step).with_notices(told)
