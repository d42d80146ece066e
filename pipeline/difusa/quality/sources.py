"""Flags for what is known without looking at the values: gaps, the user's word, and the clock."""

from functools import partial

import numpy as np

from difusa.core.record import IRRADIANCES, UNITS
from difusa.quality.clock.settle import WRONG_PLACE
from difusa.quality.context import Flag, QCContext, flag, rows_of_shifts
from difusa.quality.declaration import QualityTest, no_warning
from difusa.quality.maintenance import excluded

#: A row is missing if it lacks the first of these that the record has.
MAIN = ("ghi", "power", "poa_global", "dni", "dhi")

_known = partial(QualityTest, scope="source", describe=no_warning)


@_known("The row has no value of its main variable", needs_sun=False)
def missing(rows: QCContext) -> Flag:
    """The rows without the first `MAIN` variable; if there is none, those without any value."""
    data = rows.record.data
    main = next((name for name in MAIN if name in data and data[name].count()), None)
    empty = (data[[main]] if main else data).isna().all(axis="columns").to_numpy()
    return flag(empty, np.ones_like(empty))


@_known(
    "{} is excluded by the maintenance log",
    ("{}",),
    "Nothing, if the maintenance log is right.",
    "Maintenance",
    each=tuple(UNITS),
    fault="Excluded by the maintenance log",
    is_cause=True,
    needs_sun=False,
)
def maintenance(rows: QCContext, name: str) -> Flag | None:
    """The values that the user's own log excludes."""
    inside = excluded(rows.record, rows.options.logbook, name)
    return None if inside is None else flag(inside, ~np.isnan(rows[name]))


@_known(
    "The data mark the row as not ok",
    tuple(UNITS),
    "Nothing, if the mark is right.",
    "Maintenance",
    is_cause=True,
    needs_sun=False,
)
def marked(rows: QCContext) -> None:
    """The rows that the source marks as not ok for a reason that is no test's, such as a user's.

    It is not computed: `flag_record` sets it from the columns ``ok`` and ``reasons``.
    """


@_known("The clock is wrong by an unknown amount", tuple(UNITS), group="Whole day")
def clock_unknown(rows: QCContext) -> Flag | None:
    """The rows of periods in which the sun shows an error of the clock, but not its size."""
    unknown = rows_of_shifts(rows.record, "rejected")
    return flag(unknown, np.ones_like(unknown)) if unknown.any() else None


@_known("The place does not fit the sun", IRRADIANCES, group="Whole day")
def wrong_place(rows: QCContext) -> Flag | None:
    """Every row, if the latitude and longitude cannot be the record's."""
    everywhere = np.ones(len(rows.record.data), dtype=bool)
    return flag(everywhere, everywhere) if rows.record.notice(WRONG_PLACE) else None


@_known("The sun is low or down; nothing is removed")
def low_sun(rows: QCContext) -> Flag:
    """The rows with a zenith of ``max_zenith`` or more. They are ok, and are not daylight."""
    return flag(~rows.daylight, np.ones_like(rows.daylight))
