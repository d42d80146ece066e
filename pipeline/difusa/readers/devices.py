"""Several devices or sensors: telling their files apart, and combining their values."""

import re
from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import pairwise

import numpy as np
import pandas as pd

from difusa.core.device_total import total_beside_some_parts, total_column
from difusa.core.record import variable_of
from difusa.core.timeseries import MIN_COVERAGE, interval_means
from difusa.core.wording import join_names, option, pluralize
from difusa.readers.advice import Remarks
from difusa.readers.columns.candidates import SOLAR
from difusa.readers.parsed import ParsedTable
from difusa.readers.provenance import is_ok

#: Words in which the names of two exports of one device differ.
_REVISION = re.compile(
    r"(?i)(?<![a-z])(correct\w*|corrig\w*|korr\w*|fix(ed)?|rev(ised)?|final|updated?|new|neu|old"
    r"|alt|copy|kopie|orig(inal)?|re-?export\w*|v\d)(?![a-z])"
)


def name_devices_by_file(tables: Sequence[ParsedTable]) -> None:
    """Treat files as separate devices if they have one header, and their power always differs.

    Each device is named after the part of its path that differs from the others. Files that
    ``prefer`` ranks, or whose names mark a revision, stay copies from one device.
    """
    asked = tables[0].raw.options.columns.get("device", "").lower()
    if asked not in ("", "file") or (not asked and len({table.rank for table in tables}) > 1):
        return
    own = [table for table in tables if asked or _power(table) is not None]
    own.sort(key=lambda table: table.rows["time"].min())
    words = {id(table): re.findall(r"[^\W_]+", table.path) for table in own}
    differing = {
        place
        for one, other in pairwise(own)
        if _overlap(one, other) and (asked or _conflict(one, other))
        for place, _ in set(enumerate(words[id(one)])) ^ set(enumerate(words[id(other)]))
    }
    if not differing:
        return
    names = [" ".join(w for n, w in enumerate(words[id(table)]) if n in differing) for table in own]
    if not asked and any(map(_REVISION.search, names)):
        return
    stems = [re.sub(r"\.\w+$", "", table.name) for table in own]
    if len(set(names)) == len(own) == len(set(stems)):
        names = stems
    for table, name in zip(own, names, strict=True):
        table.device = name or "unnamed"
    if not asked:
        tables[0].raw.remarks.warn(
            "files-as-devices",
            f"The files give different power for the same times, so they are taken as "
            f"{len(set(names))} devices ({join_names(dict.fromkeys(names), 6)}) and added up. "
            f"If that is right, say so with {option('columns.device', 'file')}; if they are "
            f"copies, name the right one with {option('prefer', 'FILE')}.",
            option="columns.device",
        )


def _power(table: ParsedTable) -> pd.Series | None:
    if not (found := [each for each in table.candidates if each.may_be_power]):
        return None
    best = max(found, key=lambda each: (each.confidence, not each.energy))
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


def side_by_side(devices: Mapping[str, Mapping[int, pd.DataFrame]]) -> dict[int, pd.DataFrame]:
    """Each device's tables by their step, as one at the coarsest, with ``VARIABLE:DEVICE``."""
    common, joined = max(map(max, devices.values())), []
    parts = [part for tables in devices.values() for part in tables.items()]
    phases = {(step, phase) for step, table in parts for phase in np.unique(table.index % common)}
    for device, tables in devices.items():
        means = []
        for step, table in tables.items():
            if "ok" in table:  # one device's mark cannot stand for the whole row
                table = table.select_dtypes(float).where(is_ok(table["ok"]), axis="index")
            if len(phases) > 1:  # each row goes to the interval that holds its middle
                starts = (table.index + step // 2) // common * common
                table = interval_means(table, starts, MIN_COVERAGE * (common // step))
            means.append(table)
        own = reduce(pd.DataFrame.combine_first, means)
        named = {name: f"{name}{' ' if ':' in name else ':'}{device}".strip() for name in own}
        joined.append(own.rename(columns=named))
    return {common: pd.concat(joined, axis=1).sort_index()}


def combined(table: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """The table with the sum of its devices' power, and the mean of each variable's sensors."""
    variables = dict.fromkeys(variable_of(name) for name in table if ":" in name)
    parts = [table[[name for name in table if variable_of(name) not in variables]]]
    for variable in variables:
        own = table[[name for name in table if variable_of(name) == variable]]
        filled = own.dropna(axis=1, how="all")
        if variable == "power" and (plant := total_beside_some_parts(filled)):
            own = filled = filled[[plant]]
            remarks.note("device-total", f"{plant} includes the other devices.", "power")
        whole = _power_of_all(own, filled, remarks) if variable == "power" else own.mean(axis=1)
        parts.append(whole.to_frame(variable))
        if variable in (*SOLAR, "temp_air", "temp_module") and filled.shape[1] > 1:
            parts.append(filled)
    return pd.concat(parts, axis=1).copy() if variables else table  # a copy is in one block


def _power_of_all(own: pd.DataFrame, filled: pd.DataFrame, remarks: Remarks) -> pd.Series:
    """The devices' sum, or the one among them that is the others' total."""
    if total := total_column(filled):
        text = f"{total} equals the sum of the other devices, so it is taken as the plant's power."
        remarks.note("device-total", text, "power")
        return filled[total]
    if empty := [name.partition(":")[2] for name in own if name not in filled]:
        text = f"power has no values for {join_names(empty, 6)}, which is not counted."
        remarks.warn("device-empty", text, "power")
    lacking = filled[(filled > 0).any(axis=1)].isna()
    if rows := int(lacking.any(axis=1).sum()):
        devices = [name.partition(":")[2] for name in lacking if lacking[name].any()]
        remarks.warn(
            "devices-missing",
            f"power is empty in {pluralize(rows, 'row')} in which some devices produce and others "
            f"have no value ({join_names(devices, 6)}). Each device's own values are kept.",
            "power",
        )
    if len(names := [name.partition(":")[2] for name in filled.columns]) > 1:
        text = f"power is the sum of {len(names)} devices: {join_names(names, 8)}."
        remarks.note("devices-summed", text, "power")
    return filled.sum(axis=1, skipna=False, min_count=1)
