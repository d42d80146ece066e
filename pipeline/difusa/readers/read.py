"""Reading a logger's files into a `Record`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from difusa.core.errors import DifusaError
from difusa.core.notices import Notice, warning
from difusa.core.record import UNITS, Record, variable_of
from difusa.core.wording import join_names, option, pluralize
from difusa.options.source import ReadOptions
from difusa.readers import merge, summary
from difusa.readers.advice import Unsettled, tried_advice
from difusa.readers.columns.candidates import check_named_columns, check_variables
from difusa.readers.devices import name_devices_by_file
from difusa.readers.files.archives import NotATable
from difusa.readers.files.finding import distinct_names, is_named
from difusa.readers.files.tables import tables
from difusa.readers.groups import Group, grouped
from difusa.readers.parsed import NoRows, ParsedTable, parse
from difusa.readers.provenance import is_ok
from difusa.readers.table import DAMAGED_LINES, Remarks
from difusa.readers.text.numbers import parse_numbers
from difusa.readers.timestamps.daylight_saving import checked_against_sun
from difusa.readers.timestamps.utc import set_times

#: Further warnings about damaged lines are only counted.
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
    """Read one logger's files. A refusal offers only options that were tried on them."""
    try:
        return _read(paths, options)
    except Unsettled as refusal:
        untried = refusal.with_traceback(None)  # or its frames would keep the rows in memory
    raise DifusaError(tried_advice(untried, options, lambda other: _read(paths, other).record))


def _read(paths: Sequence[Path], options: ReadOptions) -> Reading:
    check_variables(options)
    remarks = Remarks()
    parsed = _parsed(paths, options, remarks)
    pa.default_memory_pool().release_unused()  # or Arrow keeps what the text took
    names = Counter({table.path: table.name.casefold() for table in parsed}.values())
    for table in parsed:
        table.shown_as = table.name if names[table.name.casefold()] == 1 else table.path
    set_times(parsed, options, remarks)
    name_devices_by_file(parsed, options, remarks)
    site = summary.find_site(parsed, options, remarks)
    groups = grouped(parsed, site, options, remarks)
    instant = _instant(groups)
    merged = merge.merge(groups, instant=instant, remarks=remarks)
    variables = _variables(groups, pd.concat(merged.values()), remarks)
    derived = {name for table in parsed for name in table.format.derived}
    fields = {
        "instant": instant,
        "site": site,
        "origin": {name: "derived" for name in variables if name in derived},
        "label_assumed": not all(group.label for group in groups),
    }
    record = Record.join(
        [
            Record.from_columns(_on_times(table, variables), step=pd.Timedelta(step), **fields)
            for step, table in merged.items()
        ]
    )
    zone = next((table.timezone for table in parsed if table.timezone), "UTC")
    record = record.with_notices(
        *summary.describe(groups, record, merge.steps_listed(merged)),
        *(checked_against_sun(each, record, zone) for each in _condensed(remarks.notices)),
    )
    if any(table.format.modelled for table in parsed):
        record = record.as_modelled()
    # A unit or column that is in doubt is not written down as settled.
    doubts = {notice.option for notice in remarks.notices}
    sure = [v for v in (*variables, "bhi") if not {f"units.{v}", f"columns.{v}"} & doubts]
    settled = summary.settled_options(groups, sure, site, options)
    return Reading(record, settled.model_copy(update={"prefer": _by_name(options.prefer, paths)}))


def _by_name(prefer: Sequence[str], paths: Sequence[Path]) -> list[str]:
    """``prefer``, rewritten for the names that the files get when copied into one folder."""
    settled = []
    for pattern in prefer:
        copies = [
            name for name, path in distinct_names(paths).items() if is_named(str(path), pattern)
        ]
        holds = all(is_named(name, pattern) and Path(pattern).name == pattern for name in copies)
        settled += [pattern] if holds else copies
    return settled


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
            except NotATable as error:
                if not file.member:
                    raise
                passed_over.append(error)
            else:
                label = str(path.parent / file.name)
                for table in found:
                    table.path, table.rank = label, _rank((str(path), label), options.prefer)
                parsed += found
    if not parsed:
        subject = join_names(empty or map(str, paths), 3)
        raise next(iter(passed_over), DifusaError(f"{subject}: empty, or without rows of data."))
    for reason in passed_over:
        remarks.warn("passed-over", f"Passed over: {reason}")
    if empty:
        remarks.warn(
            "empty-files", f"{pluralize(len(empty), 'file')} without data: {join_names(empty, 3)}."
        )
    check_named_columns([table.raw for table in parsed], options)
    return _without_other_tables(parsed, members, remarks)


def _without_other_tables(
    parsed: list[ParsedTable], members: Sequence[ParsedTable], remarks: Remarks
) -> list[ParsedTable]:
    """Skip an archive's or workbook's tables that have no variable, such as a log of events."""
    bare = {table.name for table in members if not any(c.is_known for c in table.candidates)}
    if bare and (others := [table for table in parsed if table.name not in bare]):
        remarks.warn(
            "passed-over", f"Passed over, with no known variable: {join_names(sorted(bare), 3)}."
        )
        return others
    return parsed


def _rank(labels: Sequence[str], prefer: Sequence[str]) -> int:
    """The place of the first pattern that names a file, or one more than the last."""
    named = [any(is_named(label, pattern) for label in labels) for pattern in prefer]
    return [*named, True].index(True)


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
            remarks.warn(
                "column-absent",
                f"{name} has no column in {join_names(dict.fromkeys(lacking), 3)}.",
                variables=[name],
            )
    filled = [name for name in names if data[name].notna().any()]
    if "ghi" in names and "ghi" not in filled and not {"dhi", "dni"} <= set(filled):
        filled.insert(0, "ghi")
    if filled and (empty := [name for name in names if name not in filled]):
        remarks.note(
            "column-empty",
            f"Left out, since they have no values: {join_names(empty)}.",
            variables=empty,
        )
    return filled or names


def _on_times(table: pd.DataFrame, variables: Sequence[str]) -> pd.DataFrame:
    """The table on its index of times, with only these of its variables."""
    times = table.index.to_numpy(np.int64).view("datetime64[ns]")
    data = table.set_axis(pd.DatetimeIndex(times, tz="UTC", name="time"))
    data = data.drop(columns=[name for name in UNITS if name in data and name not in variables])
    if "ok" in data:
        data["ok"] = is_ok(data["ok"])
        data["reasons"] = data["reasons"].astype("str").fillna("") if "reasons" in data else ""
    return data[[name for name in UNITS if name in data] + [n for n in data if n not in UNITS]]


def _condensed(notices: Sequence[Notice]) -> list[Notice]:
    """Each notice once, and only the first few of those about damaged lines."""
    distinct = list(dict.fromkeys(notices))
    rest = set([each for each in distinct if each.code == DAMAGED_LINES][_MOST_WARNINGS:])
    more = warning(DAMAGED_LINES, f"{pluralize(len(rest), 'more warning')} about single lines.")
    return [each for each in distinct if each not in rest] + [more] * bool(rest)
