"""Several devices or sensors: telling their files apart, and combining their values."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from difusa.core.record import variable_of
from difusa.core.timeseries import interval_means
from difusa.core.wording import join_names, option, pluralize
from difusa.options.source import ReadOptions
from difusa.readers.columns.candidates import SOLAR
from difusa.readers.columns.physics import total_among
from difusa.readers.parsed import ParsedTable
from difusa.readers.table import Remarks


def name_devices_by_file(
    tables: Sequence[ParsedTable], options: ReadOptions, remarks: Remarks
) -> None:
    """Take files with one header, whose power conflicts throughout, as those of several devices.

    A device is called by the part of its files' paths that differs from the other devices'.
    """
    asked = options.columns.get("device", "").lower()
    if asked not in ("", "file"):
        return
    own = [table for table in tables if asked or _power(table) is not None]
    own.sort(key=lambda table: table.rows["time"].min())
    words = {id(table): re.findall(r"[^\W_]+", table.path) for table in own}
    telling = {
        place
        for one, other in pairwise(own)
        if _overlap(one, other) and (asked or _conflict(one, other))
        for place, _ in set(enumerate(words[id(one)])) ^ set(enumerate(words[id(other)]))
    }
    if not telling:
        return
    names = [" ".join(w for n, w in enumerate(words[id(table)]) if n in telling) for table in own]
    stems = [re.sub(r"\.\w+$", "", table.name) for table in own]
    if len(set(names)) == len(own) == len(set(stems)):
        names = stems
    for table, name in zip(own, names, strict=True):
        table.device = name or "unnamed"
    if not asked:
        remarks.warnings.append(
            f"The files give different power for the same times, so they are taken as "
            f"{len(set(names))} devices ({join_names(dict.fromkeys(names), 6)}) and added up. If that "
            f"is right, say so with {option('columns.device', 'file')}; if not, read one of them."
        )


def _power(table: ParsedTable) -> pd.Series | None:
    found = [each for each in table.candidates if each.variable == "power"]
    if not found:
        return None
    best = max(found, key=lambda each: (each.sureness, not each.energy))
    power = table.rows.set_index("time")[best.positions[0]]
    return power[~power.index.duplicated()].rename(re.sub(r"\d+", "", best.name))


def _overlap(one: ParsedTable, other: ParsedTable) -> bool:
    a, b = one.rows["time"], other.rows["time"]
    shared = min(a.max(), b.max()) - max(a.min(), b.min())
    return bool(shared >= 0.5 * min(np.ptp(a), np.ptp(b)) > 0)


def _conflict(one: ParsedTable, other: ParsedTable) -> bool:
    a, b = _power(one), _power(other)
    same_step = one.rows["step"].iloc[0] == other.rows["step"].iloc[0]
    if a is None or b is None or a.name != b.name or not same_step:
        return False
    both = pd.concat([a, b], axis=1, join="inner").dropna().to_numpy()
    if len(both) < 0.1 * min(a.count(), b.count()):  # each device has its own seconds
        return min(len(a), len(b)) >= 12
    both = both[both.any(axis=1)]
    return len(both) >= 4 and np.isclose(both[:, 0], both[:, 1], rtol=1e-4).mean() < 0.5


def side_by_side(tables: Mapping[str, tuple[pd.DataFrame, int]]) -> tuple[pd.DataFrame, int]:
    """The devices' tables, each given with its step, as one with columns ``VARIABLE:DEVICE``."""
    common = max(step for _, step in tables.values())
    phases = {(int(table.index[0]) % common, step) for table, step in tables.values()}
    aligned = len(phases) == 1 and all(np.ptp(t.index % common) == 0 for t, _ in tables.values())
    joined = []
    for device, (table, step) in tables.items():
        if not aligned:  # each row goes to the interval that holds its middle
            table = interval_means(table, (table.index + step // 2) // common * common, 1)
        named = {name: f"{name}{' ' if ':' in name else ':'}{device}".strip() for name in table}
        joined.append(table.rename(columns=named))
    return pd.concat(joined, axis=1).sort_index(), common


def combined(table: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """The table with the sum of its devices' power, and the mean of each variable's sensors."""
    variables = dict.fromkeys(variable_of(name) for name in table if ":" in name)
    parts = [table[[name for name in table if variable_of(name) not in variables]]]
    for variable in variables:
        own = table[[name for name in table if variable_of(name) == variable]]
        filled = own.dropna(axis=1, how="all")
        if variable == "power":
            _report_power(own, filled, remarks)
        total = filled.sum(axis=1, skipna=False, min_count=1)
        parts.append((total if variable == "power" else own.mean(axis=1)).to_frame(variable))
        if variable in SOLAR and filled.shape[1] > 1:
            parts.append(filled)
    return pd.concat(parts, axis=1).copy() if variables else table  # a copy is in one block


def _report_power(own: pd.DataFrame, filled: pd.DataFrame, remarks: Remarks) -> None:
    if (total := total_among(filled[:: 1 + len(filled) // 9999].to_numpy().T, 0.002)) is not None:
        remarks.warnings.append(
            f"{filled.columns[total]} equals the sum of the other devices. If it is their total, "
            "power is twice what it should be: read that one alone."
        )
    if empty := [name.partition(":")[2] for name in own if name not in filled]:
        remarks.warnings.append(
            f"power has no values for {join_names(empty, 6)}, which is not counted."
        )
    lacking = filled[(filled > 0).any(axis=1)].isna()
    if rows := int(lacking.any(axis=1).sum()):
        devices = [name.partition(":")[2] for name in lacking if lacking[name].any()]
        remarks.warnings.append(
            f"power is empty in {pluralize(rows, 'row')} in which some devices produce and others "
            f"have no value ({join_names(devices, 6)}). Each device's own values are kept."
        )
