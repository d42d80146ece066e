"""Merge many files' rows into one sorted table, without duplicates or stray dates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.wording import pluralize
from difusa.readers import devices, limits
from difusa.readers.advice import Remarks
from difusa.readers.duplicates import one_row_each, place_of
from difusa.readers.groups import Group

_YEAR = pd.Timedelta(days=365.25).value
_ORIGIN = ["step", "device", "file", "rank", "line"]
#: Up to this share of rows, if over a year from the rest, are taken to be from a reset clock.
_STRAY_SHARE = 0.01


def merge(groups: Sequence[Group], remarks: Remarks) -> dict[int, pd.DataFrame]:
    """The rows at each step, indexed by nanoseconds."""
    by_device: dict[str, list[pd.DataFrame]] = {}
    for group in groups:
        for device, rows in _split(group.rows, "device"):
            by_device.setdefault(device, []).append(rows)
    merged = {name: _by_step(pd.concat(rows), remarks) for name, rows in by_device.items()}
    tables = devices.side_by_side(merged) if len(merged) > 1 else next(iter(merged.values()))
    return {step: devices.combined(table, remarks) for step, table in tables.items()}


def _split(rows: pd.DataFrame, key: str) -> list[tuple]:
    first = rows[key].iloc[0]
    return [(first, rows)] if (rows[key] == first).all() else list(rows.groupby(key, observed=True))


def _by_step(rows: pd.DataFrame, remarks: Remarks) -> dict[int, pd.DataFrame]:
    """One device's rows by their step, each time once."""
    rows = _without_stray_dates(rows.set_index("time").sort_index(kind="stable"), remarks)
    _check_span(rows)
    tables = {}
    for step, own in _split(_without_overlapping_steps(rows, remarks), "step"):
        table = own if own.index.is_unique else one_row_each(own, remarks)
        tables[int(step)] = table.drop(columns=_ORIGIN)
    return tables


def _without_overlapping_steps(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Where sorted rows of two steps overlap, the preferred file's stay, or else the finer."""
    times, steps = rows.index.to_numpy(), rows["step"].to_numpy()
    if not np.ptp(steps):
        return rows
    ranks, kept = rows["rank"].to_numpy(), np.ones(len(rows), bool)
    for rank, step in sorted(pd.MultiIndex.from_arrays([ranks, steps]).unique()):
        starts = times[kept & (ranks == rank) & (steps == step)]
        within = starts.searchsorted(times, "right") > starts.searchsorted(times - step, "right")
        around = starts.searchsorted(times + steps) > starts.searchsorted(times)
        coarser = kept & around & (ranks >= rank) & (steps > step)
        kept &= ~coarser & ~(within & (ranks > rank) & (steps < step))
        if coarser.any():
            text = f"Left out {pluralize(coarser.sum(), 'row')} overlapped by rows at a finer step."
            remarks.warn("steps-overlap", text)
    return rows[kept]


def _without_stray_dates(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Sorted rows, without a few at either end that lie more than a year from the rest."""
    times = rows.index.to_numpy()
    few = round(_STRAY_SHARE * len(times))
    early, late = (
        np.flatnonzero(np.abs(np.diff(ends[: few + 1])) > _YEAR).max(initial=-1) + 1
        for ends in (times, times[::-1])
    )
    if not early + late:
        return rows
    example = 0 if early else -1
    remarks.warn(
        "stray-times",
        f"Left out {pluralize(early + late, 'row')} dated years from the rest, as by a clock that "
        f"was reset, such as {pd.Timestamp(times[example]):%Y-%m-%d} ({place_of(rows, example)}).",
    )
    return rows.iloc[early : len(rows) - late]


def _check_span(rows: pd.DataFrame) -> None:
    span = int(rows.index[-1]) - int(rows.index[0])
    years, steps = span > limits.MAX_YEARS * _YEAR, span / rows["step"].min() > limits.MAX_ROWS
    if years or steps:
        ends = (f"{pd.Timestamp(rows.index[n]):%Y-%m-%d} ({place_of(rows, n)})" for n in (0, -1))
        limit = f"{limits.MAX_YEARS} years" if years else f"{limits.MAX_ROWS:,} steps"
        raise DifusaError(
            f"The timestamps run from {' to '.join(ends)}, more than the limit of {limit}. "
            "Correct the one that is wrong, or read fewer files."
        )
