"""Reading a logger's files into a `Record`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa

from difusa.core.errors import DifusaError
from difusa.core.record import UNITS, Record, variable_of
from difusa.core.wording import join_names, option, pluralize
from difusa.options.source import ReadOptions
from difusa.readers import summary
from difusa.readers.advice import Remarks, Unsettled, tried_advice
from difusa.readers.columns.candidates import check_named_columns, check_variables
from difusa.readers.devices import name_devices_by_file
from difusa.readers.files.finding import distinct_names, is_named
from difusa.readers.files.tables import files_and_sheets, read_table
from difusa.readers.groups import Group, grouped
from difusa.readers.merge import merge
from difusa.readers.parsed import NoRows, ParsedTable, parse
from difusa.readers.provenance import is_ok
from difusa.readers.table import NotATable
from difusa.readers.text.numbers import parse_numbers
from difusa.readers.timestamps.utc import set_times
from difusa.readers.timestamps.zones import check_daylight_saving


@dataclass(frozen=True)
class Reading:
    """A record, and the options that state every choice made in reading it."""

    record: Record
    options: ReadOptions


def from_files(paths: Sequence[Path], options: ReadOptions) -> Record:
    """Read one logger's files, in any order, into the canonical table."""
    return read(paths, options).record


def read(paths: Sequence[Path], options: ReadOptions) -> Reading:
    """Read one logger's files. Refusals and warnings offer only options that were tried on them."""
    advise = partial(tried_advice, lambda other: _read(paths, other, Remarks()).record, options)
    try:
        return _read(paths, options, Remarks(advise))
    except Unsettled as refusal:
        untried = refusal.with_traceback(None)  # or its frames would keep the rows in memory
    raise DifusaError(advise(untried))


def _read(paths: Sequence[Path], options: ReadOptions, remarks: Remarks) -> Reading:
    if not paths:
        raise DifusaError("No files were given.")
    check_variables(options)
    parsed = _parsed(paths, options, remarks)
    pa.default_memory_pool().release_unused()  # or Arrow keeps what the text took
    names = Counter({table.path: table.name.casefold() for table in parsed}.values())
    for table in parsed:
        table.shown_as = table.name if names[table.name.casefold()] == 1 else table.path
    set_times(parsed)
    name_devices_by_file(parsed)
    site = summary.find_site(parsed, options, remarks)
    groups = grouped(parsed, site)
    instant, merged = _instant(groups), merge(groups, remarks)
    variables = _variables(groups, pd.concat(merged.values()), remarks)
    origin = {v: "derived" for v in variables if any(v in table.format.derived for table in parsed)}
    assumed = not all(group.label for group in groups)
    fields = {"instant": instant, "site": site, "origin": origin, "label_assumed": assumed}
    parts = [(_on_times(table, variables), pd.Timedelta(step)) for step, table in merged.items()]
    record = Record.join([Record.from_columns(data, step=step, **fields) for data, step in parts])
    check_daylight_saving(record, next((t.timezone for t in parsed if t.timezone), "UTC"), remarks)
    record = record.with_notices(*summary.describe(groups, record, merged), *remarks.condensed())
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
    file = next(files_and_sheets(path, None), None)
    if not file or not (table := read_table(file, ReadOptions(), Remarks())).sample:
        raise DifusaError(f"{path} has no rows of data.")
    cells, _ = table.read(range(len(table.names)))
    numbers = parse_numbers(cells, None, table.point_is_decimal)
    columns = [
        cells[place].to_pandas() if len(its.unreadable) or its.ambiguous else pd.Series(its.values)
        for place, its in sorted(numbers.items())
    ]
    names = [name or f"#{place + 1}" for place, name in enumerate(table.names)]
    frame = pd.concat(columns, axis=1, keys=names)
    return frame[(frame.notna() & (frame != "")).any(axis=1)].reset_index(drop=True)


def _parsed(paths: Sequence[Path], options: ReadOptions, remarks: Remarks) -> list[ParsedTable]:
    """The files' tables. An archive or a workbook may also hold others, such as a log of events."""
    parsed, bare = list[ParsedTable](), list[ParsedTable]()
    empty, passed_over = list[str](), list[NotATable]()
    for path in {path.resolve(): path for path in sorted(paths)}.values():
        for file in files_and_sheets(path, options.sheet):
            try:
                found = parse(read_table(file, options, remarks))
            except NoRows:
                empty.append(file.name)
            except NotATable as error:
                if not file.member:
                    raise
                passed_over.append(error)
            else:
                label = str(path.parent / file.name)
                named = [is_named(str(path), p) or is_named(label, p) for p in options.prefer]
                for table in found:
                    table.path, table.rank = label, [*named, True].index(True)
                known = any(each.is_known for each in found[0].candidates)
                (parsed if known or not file.member else bare).extend(found)
    if not (parsed or bare):
        subject = join_names(empty or map(str, paths), 3)
        raise next(iter(passed_over), DifusaError(f"{subject}: empty, or without rows of data."))
    check_named_columns([table.raw for table in parsed + bare])
    for reason in passed_over:
        remarks.warn("passed-over", f"Passed over: {reason}")
    if parsed and bare:
        names = join_names(sorted({table.name for table in bare}), 3)
        remarks.warn("passed-over", f"Passed over, with no known variable: {names}.")
    if empty:
        text = f"{pluralize(len(empty), 'file')} without data: {join_names(empty, 3)}."
        remarks.warn("empty-files", text)
    return parsed or bare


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
            text = f"{name} has no column in {join_names(dict.fromkeys(lacking), 3)}."
            remarks.warn("column-absent", text, name)
    filled = [name for name in names if data[name].notna().any()]
    if "ghi" in names and "ghi" not in filled and not {"dhi", "dni"} <= set(filled):
        filled.insert(0, "ghi")
    if filled and (empty := [name for name in names if name not in filled]):
        text = f"Left out, since they have no values: {join_names(empty)}."
        remarks.note("column-empty", text, *empty)
    return filled or names


def _on_times(table: pd.DataFrame, variables: Sequence[str]) -> pd.DataFrame:
    """The table on its index of times, with only these of its variables."""
    data = table.set_axis(pd.DatetimeIndex(table.index, dtype="M8[ns, UTC]", name="time"))
    if "ok" in data:
        data["ok"] = is_ok(data["ok"])
        data["reasons"] = data["reasons"].astype("str").fillna("") if "reasons" in data else ""
    return data[[name for name in variables if name in data] + [n for n in data if n not in UNITS]]
