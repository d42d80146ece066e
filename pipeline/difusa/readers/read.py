"""Files, or a user's pandas object, to a `Record`: the door through which all data come in."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from difusa.core.errors import DifusaError
from difusa.core.notices import note, warning
from difusa.core.record import UNITS, Record, variable_of
from difusa.core.wording import join_names, option, pluralize
from difusa.options.source import ReadOptions
from difusa.readers import merge, summary
from difusa.readers.columns.candidates import check_named_columns, check_variables
from difusa.readers.devices import name_devices_by_file
from difusa.readers.files.archives import NotATable
from difusa.readers.files.tables import tables
from difusa.readers.frames import is_ok
from difusa.readers.groups import Group, grouped
from difusa.readers.parsed import NoRows, ParsedTable, parse
from difusa.readers.table import Remarks
from difusa.readers.text.numbers import parse_numbers
from difusa.readers.timestamps.utc import set_times

_MOST_WARNINGS = 12


@dataclass(frozen=True)
class Reading:
    """A record, and the options that state every choice made in reading it."""

    record: Record
    options: ReadOptions


def from_files(paths: Sequence[Path], options: ReadOptions) -> Record:
    """Read one logger's files, in any order, into the canonical table."""
    return read(paths, options).record


def read(paths: Sequence[Path], options: ReadOptions) -> Reading:
    """Read one logger's files. If its step changes, each row keeps its own."""
    check_variables(options)
    remarks = Remarks()
    parsed = _parsed(paths, options, remarks)
    pa.default_memory_pool().release_unused()  # or Arrow keeps what the text took
    set_times(parsed, options, remarks)
    name_devices_by_file(parsed, options, remarks)
    site = summary.find_site(parsed, options, remarks)
    groups = grouped(parsed, site, options, remarks)
    instant = _instant(groups)
    merged = merge.merge(groups, instant=instant, remarks=remarks)
    variables = _variables(groups, pd.concat(merged.values()), remarks)
    fields = {
        "instant": instant,
        "site": site,
        "origin": {name: "derived" for name in parsed[0].format.derived if name in variables},
        "label_assumed": any(group.label_assumed for group in groups),
    }
    record = Record.join(
        [
            Record.from_columns(_on_times(table, variables), step=pd.Timedelta(step), **fields)
            for step, table in merged.items()
        ]
    )
    record = record.with_notices(
        *summary.describe(groups, record.columns(), merge.steps_listed(merged), site),
        *(note("reader", text) for text in remarks.notes),
        *(warning("reader", text) for text in _condensed(remarks.warnings)),
    )
    if any(table.format.modelled for table in parsed):
        record = record.as_modelled()
    # A unit that is in doubt is not written down as settled.
    sure = [v for v in (*variables, "bhi") if not any(f" {v}=" in w for w in remarks.warnings)]
    return Reading(record, summary.settled_options(groups, sure, site, options))


def read_plain_table(path: Path) -> pd.DataFrame:
    """The first table in a file under its own header, with no time or variable looked for.

    A column is floats if all its cells are numbers or missing, and otherwise text.
    """
    table = next((lay_out() for _, lay_out in tables(path, ReadOptions())), None)
    if table is None or not table.sample:
        raise DifusaError(f"{path} has no rows of data.")
    cells, _ = table.read(range(len(table.names)), Remarks())
    numbers = parse_numbers(cells, None, table.point_is_decimal)
    columns = [
        cells[place].to_pandas()
        if len(each.unreadable) or each.ambiguous
        else pd.Series(each.values)
        for place, each in sorted(numbers.items())
    ]
    names = [name or f"#{place + 1}" for place, name in enumerate(table.names)]
    frame = pd.concat(columns, axis=1, keys=names)
    return frame[(frame.notna() & (frame != "")).any(axis=1)].reset_index(drop=True)


def _parsed(paths: Sequence[Path], options: ReadOptions, remarks: Remarks) -> list[ParsedTable]:
    if not paths:
        raise DifusaError("No files were given.")
    parsed: list[ParsedTable] = []
    members: list[ParsedTable] = []
    empty: list[str] = []
    passed_over: list[NotATable] = []
    for path in {path.resolve(): path for path in sorted(paths)}.values():
        for file, lay_out in tables(path, options):
            try:
                found = parse(lay_out(), options, remarks)
                members += found * file.member
            except NoRows:
                empty.append(file.name)
            except NotATable as reason:
                if not file.member:
                    raise
                passed_over.append(reason)
            else:
                for table in found:
                    table.path = f"{path.parent}/{file.name}"
                parsed += found
    if not parsed:
        subject = join_names(empty or map(str, paths), 3)
        raise next(iter(passed_over), DifusaError(f"{subject}: empty, or without rows of data."))
    remarks.warnings += [f"Passed over: {reason}" for reason in passed_over]
    if empty:
        remarks.warnings.append(
            f"{pluralize(len(empty), 'file')} without data: {join_names(empty, 3)}."
        )
    remarks.warnings += [table.format.warning for table in parsed if table.format.warning]
    check_named_columns([table.raw for table in parsed], options)
    # An archive or a workbook may also hold a log of events, or the like.
    idle = {table.name for table in members if not any(c.variable for c in table.candidates)}
    if idle and (others := [table for table in parsed if table.name not in idle]):
        remarks.warnings.append(
            f"Passed over, with no known variable: {join_names(sorted(idle), 3)}."
        )
        return others
    return parsed


def _instant(groups: Sequence[Group]) -> bool:
    kinds = {group.label == "instant": group.tables[0].name for group in groups}
    if len(kinds) > 1:
        raise DifusaError(
            f"{kinds[True]} holds instants and {kinds[False]} means. Read them apart, or treat "
            f"them alike with {option('label')}."
        )
    return True in kinds


def _variables(groups: Sequence[Group], data: pd.DataFrame, remarks: Remarks) -> list[str]:
    """The variables that have values. An empty GHI stays, unless closure can give it."""
    names = [name for name in UNITS if name in data]
    for name in names:
        others = [group for group in groups if name not in map(variable_of, group.rows)]
        if lacking := [table.name for group in others for table in group.tables]:
            remarks.warnings.append(
                f"{name} has no column in {join_names(dict.fromkeys(lacking), 3)}."
            )
    filled = [name for name in names if data[name].notna().any()]
    if "ghi" in names and "ghi" not in filled and not {"dhi", "dni"} <= set(filled):
        filled.insert(0, "ghi")
    if filled and (empty := [name for name in names if name not in filled]):
        remarks.notes.append(f"Left out, since they have no values: {join_names(empty)}.")
    return filled or names


def _on_times(table: pd.DataFrame, variables: Sequence[str]) -> pd.DataFrame:
    """The table on its index of times, with only these of its variables."""
    times = table.index.to_numpy(np.int64).view("datetime64[ns]")
    data = table.set_axis(pd.DatetimeIndex(times, tz="UTC", name="time"))
    data = data.drop(columns=[name for name in UNITS if name in data and name not in variables])
    if "ok" in data:
        data["ok"] = is_ok(data["ok"])
        data["reasons"] = data["reasons"].astype("str")
    return data[[name for name in UNITS if name in data] + [n for n in data if n not in UNITS]]


def _condensed(warnings: Sequence[str]) -> tuple[str, ...]:
    """Each warning once, and only the first few of those about single lines."""
    distinct = list(dict.fromkeys(warnings))
    local = [each for each in distinct if re.match(r"[^:]*, line \d+:", each)]
    rest = set(local[_MOST_WARNINGS:])
    more = [f"{pluralize(len(rest), 'more warning')} about single lines."] if rest else []
    return (*(each for each in distinct if each not in rest), *more)
