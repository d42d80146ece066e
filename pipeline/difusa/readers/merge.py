"""Merge many files' rows into one sorted table, without duplicates or stray dates."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.timeseries import common_step, means_at_common_step
from difusa.core.wording import duration, join_names, pluralize
from difusa.readers import devices, limits
from difusa.readers.duplicates import Duplicates, FileTerms, place_of
from difusa.readers.groups import Group
from difusa.readers.provenance import is_ok
from difusa.readers.table import Remarks

_YEAR = pd.Timedelta(days=365.25).value
_ORIGIN = ["step", "device", "file", "line"]
#: Up to this share of rows, if over a year from the rest, are taken to be from a reset clock.
_STRAY_SHARE = 0.01


def merge(groups: Sequence[Group], *, instant: bool, remarks: Remarks) -> dict[int, pd.DataFrame]:
    """The rows at each step, indexed by nanoseconds."""
    by_device: dict[str, list[pd.DataFrame]] = {}
    for group in groups:
        for device, rows in _split(group.rows, "device"):
            by_device.setdefault(device, []).append(rows)
    files = {
        table.shown_as: FileTerms(table.rank, {v: unit for v, (_, unit) in group.sources.items()})
        for group in groups
        for table in group.tables
    }
    merged = {name: _by_step(pd.concat(own), files, remarks) for name, own in by_device.items()}
    tables = next(iter(merged.values()))
    if len(merged) > 1:
        each = {name: _at_one_step(own, instant) for name, own in merged.items()}
        table, step = devices.side_by_side(each)
        tables = {step: table}
    elif len(tables) > 1:
        remarks.note(
            "step-changes",
            f"The step changes ({steps_listed(tables)}), and each row keeps its own.",
        )
    return {step: devices.combined(table, remarks) for step, table in tables.items()}


def steps_listed(tables: dict[int, pd.DataFrame]) -> str:
    """The steps, for a message."""
    return join_names(duration(pd.Timedelta(step)) for step in tables)


def _split(rows: pd.DataFrame, key: str) -> list[tuple]:
    first = rows[key].iloc[0]
    return [(first, rows)] if (rows[key] == first).all() else list(rows.groupby(key, observed=True))


def _by_step(
    rows: pd.DataFrame, files: Mapping[str, FileTerms], remarks: Remarks
) -> dict[int, pd.DataFrame]:
    """One device's rows by their step, each time once."""
    rows = _without_stray_dates(rows.set_index("time").sort_index(kind="stable"), remarks)
    _check_span(rows)
    tables = {}
    for step, own in _split(_without_overlapping_steps(rows, files, remarks), "step"):
        table = own if own.index.is_unique else Duplicates(own, files, remarks).merged()
        tables[int(step)] = table.drop(columns=_ORIGIN)
    return tables


def _without_overlapping_steps(
    rows: pd.DataFrame, files: Mapping[str, FileTerms], remarks: Remarks
) -> pd.DataFrame:
    """Where sorted rows of two steps overlap, the preferred file's stay, or else the finer."""
    times, steps = rows.index.to_numpy(), rows["step"].to_numpy()
    if not np.ptp(steps):
        return rows
    ranks = rows["file"].map(lambda file: files[file].rank).to_numpy(int)
    kept = np.ones(len(rows), bool)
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


def _at_one_step(tables: dict[int, pd.DataFrame], instant: bool) -> tuple[pd.DataFrame, int]:
    """One device's table and its step. Means at finer steps are averaged to the coarsest."""
    for step, table in tables.items():
        if "ok" in table:  # one device's mark cannot stand for the whole row
            values = table.drop(columns=["ok", "reasons"], errors="ignore")
            tables = tables | {step: values.where(is_ok(table["ok"]), axis="index")}
    if len(tables) == 1 or instant:
        return pd.concat(tables.values()).sort_index(), max(tables)
    return means_at_common_step(tables), common_step(tables)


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
