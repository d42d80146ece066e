"""Many files' rows become one table: sorted, without duplicates, and at one step."""

from collections.abc import Sequence

import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.record import variable_of
from difusa.core.timeseries import common_step, means_at_common_step
from difusa.core.wording import duration, join_names, option, pluralize
from difusa.readers import devices, limits
from difusa.readers.columns.candidates import SOLAR
from difusa.readers.groups import Group
from difusa.readers.table import Remarks

_YEAR = pd.Timedelta(days=365.25).value
_ORIGIN = ["step", "device", "file", "line"]


def merge(groups: Sequence[Group], *, instant: bool, remarks: Remarks) -> dict[int, pd.DataFrame]:
    """The rows at each step, indexed by nanoseconds."""
    by_device: dict[str, list[pd.DataFrame]] = {}
    for group in groups:
        for device, rows in _split(group.rows, "device"):
            by_device.setdefault(device, []).append(rows)
    merged = {name: _by_step(pd.concat(own), remarks) for name, own in by_device.items()}
    tables = next(iter(merged.values()))
    if len(merged) > 1:
        each = {name: _at_one_step(own, instant) for name, own in merged.items()}
        table, step = devices.side_by_side(each)
        tables = {step: table}
    elif len(tables) > 1:
        remarks.notes.append(
            f"The step changes ({steps_listed(tables)}), and each row keeps its own."
        )
    return {step: devices.combined(table, remarks) for step, table in tables.items()}


def steps_listed(tables: dict[int, pd.DataFrame]) -> str:
    """The steps, for a message."""
    return join_names(duration(pd.Timedelta(step)) for step in tables)


def _split(rows: pd.DataFrame, key: str) -> list[tuple]:
    first = rows[key].iloc[0]
    return [(first, rows)] if (rows[key] == first).all() else list(rows.groupby(key, observed=True))


def _by_step(rows: pd.DataFrame, remarks: Remarks) -> dict[int, pd.DataFrame]:
    """One device's rows. Where steps overlap, the finer rows stay."""
    rows = rows.set_index("time").sort_index(kind="stable")
    _check_span(rows, remarks)
    tables: dict[int, pd.DataFrame] = {}
    for step, own in _split(rows, "step"):
        table = own.drop(columns=_ORIGIN)
        if not own.index.is_unique:
            repeated = own.index.duplicated(keep=False)
            _report_duplicates(own[repeated], own.index.nunique(), remarks)
            table = pd.concat([table[~repeated], table[repeated].groupby(level=0).first()])
            table = table.sort_index()
        for finer in tables.values():
            starts = table.index.to_numpy()
            covered = finer.index.searchsorted(starts + step) > finer.index.searchsorted(starts)
            if covered.any():
                remarks.warnings.append(
                    f"{pluralize(covered.sum(), 'row')} at a step of {duration(pd.Timedelta(step))} "
                    "overlap rows at a finer step, and are left out."
                )
                table = table[~covered]
        if len(table):
            tables[int(step)] = table
    return tables


def _at_one_step(tables: dict[int, pd.DataFrame], instant: bool) -> tuple[pd.DataFrame, int]:
    """One device's table and its step. Means at finer steps are averaged to the coarsest."""
    if len(tables) == 1 or instant:
        return pd.concat(tables.values()).sort_index(), max(tables)
    return means_at_common_step(tables), common_step(tables)


def _report_duplicates(rows: pd.DataFrame, distinct: int, remarks: Remarks) -> None:
    values = rows.select_dtypes(float)
    first = values.groupby(level=0).transform("first")
    # A copy that was saved with fewer digits is no conflict.
    differing = (values - first).abs() > 1e-6 * first.abs() + 1e-9
    if not (differs := differing.any(axis=1).to_numpy()).any():
        repeats = int(rows.index.duplicated().sum())
        remarks.notes.append(f"Merged {pluralize(repeats, 'duplicate row')}, without conflicts.")
        return
    row, originals = int(differs.argmax()), rows.index.searchsorted(rows.index)
    problem = (
        f"{pluralize(rows.index[differs].nunique(), 'time')} with conflicting duplicates, first at "
        f"{pd.Timestamp(rows.index[row]):%Y-%m-%d %H:%M} UTC ({_place(rows, originals[row])}, and "
        f"{_place(rows, row)})"
    )
    within = rows["file"].to_numpy() == rows["file"].to_numpy()[originals]
    solar = (
        differing[[name for name in values if variable_of(name) in SOLAR]].any(axis=1).to_numpy()
    )
    causes = {
        "the file may hold several stations, or its timestamps may have lost their time of day, "
        "seconds or AM and PM. If the time of day is in another column, use "
        f"{option('columns.time', 'DATE+HOUR')}": differs & within,
        "the files are of different sensors or devices. Read them apart, or add up their power "
        f"and average the rest with {option('columns.device', 'file')}": solar & ~within,
    }
    for cause, found in causes.items():
        if found.sum() >= 12 and rows.index[found].nunique() > 0.3 * distinct:
            raise DifusaError(f"{problem}. That is too many: {cause}.")
    remarks.warnings.append(f"{problem}. The first value of each is kept.")


def _check_span(rows: pd.DataFrame, remarks: Remarks) -> None:
    """Refuse a span past the limits, and point out timestamps from a clock that was reset."""
    times = rows.index.to_numpy()
    span = int(times[-1]) - int(times[0])
    ends = " to ".join(f"{pd.Timestamp(times[n]):%Y-%m-%d} ({_place(rows, n)})" for n in (0, -1))
    if span > limits.MAX_YEARS * _YEAR or span / rows["step"].min() > limits.MAX_ROWS:
        raise DifusaError(
            f"The timestamps run from {ends}. The limits are {limits.MAX_YEARS} years and "
            f"{limits.MAX_ROWS:,} steps. Correct the one that is wrong, or read fewer files."
        )
    few = round(0.01 * len(times))
    if max(times[few] - times[0], times[-1] - times[-1 - few]) > _YEAR:
        remarks.warnings.append(f"A few timestamps lie years from the rest: they run from {ends}.")


def _place(rows: pd.DataFrame, row: int) -> str:
    return f"{rows['file'].iloc[row]}, line {rows['line'].iloc[row]}"
