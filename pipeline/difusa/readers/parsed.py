"""A raw table's cells as readings of the clock and numbers, with the damage accounted for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from difusa.core.arrays import Bools
from difusa.core.errors import DifusaError
from difusa.core.wording import option, pluralize, quote
from difusa.options.source import DateOrder, ReadOptions
from difusa.readers import limits, long_tables
from difusa.readers.columns import lookup, names
from difusa.readers.columns.candidates import SOLAR, Candidate, helper_columns, propose
from difusa.readers.columns.values import Values
from difusa.readers.files.archives import NotATable
from difusa.readers.formats.declarations import Format
from difusa.readers.further_columns import further_places, further_values
from difusa.readers.provenance import PROVENANCE_COLUMNS, Provenance, read_provenance
from difusa.readers.table import DAMAGED_LINES, Cells, Floats, RawTable, Remarks
from difusa.readers.timestamps.dates import NO_YEAR, ORDERS, date_in_name
from difusa.readers.timestamps.parse import DAY, parse_timestamps
from difusa.readers.timestamps.roles import TimeColumns, find_time_columns
from difusa.solar.closure import COMPONENTS

#: Patterns for the columns that give the site, or say something of the values.
_CARRIED = {"latitude": "lat(itude)?", "longitude": "lon(gitude)?|lng"} | {
    name: name for name in ("ok", "reasons", "step_minutes", *PROVENANCE_COLUMNS)
}


class NoRows(NotATable):
    """A file with nothing in it, or only a header. Among others it costs a warning."""


@dataclass
class ParsedTable:
    """The rows of one file, or of one device in it."""

    #: Its header alone.
    raw: RawTable
    #: With what the headings and columns state, too.
    format: Format
    time: TimeColumns
    candidates: tuple[Candidate, ...]
    #: ``line``, the candidates' numbers by position, and the result of `parse_timestamps`, which
    #: `set_times` replaces by ``time`` and ``step``: UTC as stamped, and both in nanoseconds.
    rows: pd.DataFrame
    first_written: str
    #: The positions of the user's further columns.
    further: tuple[int, ...] = ()
    device: str = ""
    #: The file's path, and after it the name of the member or sheet.
    path: str = ""
    #: The place in the option ``prefer`` of the first entry that names it.
    rank: int = 0
    # These are settled by `set_times`.
    date_order: DateOrder | None = None
    timezone: str | None = None
    utc_offset_hours: float | None = None
    runs_to_24: bool = False

    @property
    def name(self) -> str:
        """The file's name."""
        return self.raw.name

    @property
    def first_timestamp(self) -> str:
        """The first timestamp and its place, for a message."""
        return f"{self.name}, line {self.rows['line'].iloc[0]}: {quote(self.first_written)}"


def parse(table: RawTable, options: ReadOptions, remarks: Remarks) -> list[ParsedTable]:
    """Read the time and the candidates' columns, as a table for each device."""
    if not table.sample and sum(map(bool, table.names)) > 1:
        raise NoRows(table.name)
    table = long_tables.named_by_tag(table, options)
    whole, devices = _parse_rows(table, options, remarks)
    if devices is None:
        long_tables.refuse_hidden_devices(table, whole.rows, whole.time, whole.candidates, options)
        return [whole]
    by_device = whole.rows.groupby(devices, observed=True)
    if whole.format.one_device and len(by_device) > 1:
        pick = option(f"where.{options.columns['device']}", "NAME")
        raise DifusaError(f"{table.name}: {whole.format.one_device} Pick one with {pick}.")
    return [replace(whole, rows=its, device=str(name) or "unnamed") for name, its in by_device]


def _parse_rows(
    table: RawTable, options: ReadOptions, remarks: Remarks
) -> tuple[ParsedTable, pd.Categorical | None]:
    """All the rows, and each one's device if the user named a column for that."""
    time, device = find_time_columns(table, options), long_tables.device_column(table, options)
    patterns = _CARRIED | {"fill_flag": table.format.fill_flag or "(?!)"}
    carried = {key: n for key, name in patterns.items() for n in lookup.declared(table, name)}
    taken = [*time.positions.values(), *device, *carried.values()]
    candidates = propose(table, options, taken, remarks)
    flags, fillers = helper_columns(table, options, candidates)
    own = [place for each in candidates for place in each.positions]
    further = further_places(table, options)
    numeric = [*own, *flags.values(), *fillers.values(), *further.values()]
    cells, lines = long_tables.picked_rows(table, [*taken, *numeric], options, remarks)
    if not len(lines):
        raise NoRows(table.name)
    rows = _clock(table, time, cells, options.year, remarks)
    days = np.fmin.reduce([rows[order].to_numpy() for order in ORDERS])
    if not (dated := ~np.isnan(days + rows["seconds"].to_numpy())).all():
        for text in _undated(table, time, (cells, lines), dated, own):
            remarks.warn(DAMAGED_LINES, text)
        cells = {place: each.filter(dated) for place, each in cells.items()}
        rows, lines = rows[dated], lines[dated]
    values = Values(table, ({place: cells[place] for place in numeric}, lines), options, remarks)
    candidates = [c for c in candidates if all(values.readable(c, place) for place in c.positions)]
    texts = {key: long_tables.texts(cells[place]) for key, place in carried.items()}
    provenance = read_provenance({k: pd.Series(texts[k]) for k in PROVENANCE_COLUMNS if k in texts})
    clock = {name: column.to_numpy() for name, column in rows.items()}
    measured = values.measured(candidates, flags, fillers)
    empty_made_up(measured, candidates, provenance.made_up, remarks)
    if "fill_flag" in texts:
        filled = texts["fill_flag"].isin(table.format.filled)
        empty_made_up(measured, candidates, dict.fromkeys(COMPONENTS, filled), remarks)
    clock |= further_values(table, further, values.numbers, values.codes, remarks)
    # A copy joins a wide table's columns in one block, but would double a long one's memory.
    rows = pd.DataFrame(
        {**clock, "line": lines, **_annotations(texts), **measured}, copy=len(measured) > 20
    )
    format = _with_provenance(_stated(table, time, candidates, texts), provenance)
    # Thousands of files' text must not stay in memory.
    header = replace(table, sample=(), read=lambda *_: ({}, np.empty(0, np.int64)))
    whole = ParsedTable(header, format, time, tuple(candidates), rows, time.written(cells, 0))
    whole.further = tuple(further.values())
    return whole, long_tables.texts(cells[device[0]]) if device else None


def _annotations(texts: Mapping[str, pd.Categorical]) -> dict[str, Any]:
    """``ok`` with its ``reasons``, and ``step_minutes``, where the table has them."""
    found: dict[str, Any] = {k: texts[k] for k in ("ok", "reasons") if {"ok", k} <= set(texts)}
    if (steps := texts.get("step_minutes")) is not None:
        minutes = pd.to_numeric(steps.categories.str.replace(",", "."), errors="coerce")
        found["step_minutes"] = minutes.to_numpy(float)[steps.codes]
    return found


def empty_made_up(
    columns: dict[int, Floats],
    candidates: Sequence[Candidate],
    made_up: Mapping[str, Bools],
    remarks: Remarks,
) -> None:
    """Empty, in the ``columns`` by position, each variable's rows that were filled or modelled."""
    for each in candidates:
        if (rows := made_up.get(each.variable)) is not None and rows.any():
            columns |= {place: np.where(rows, np.nan, columns[place]) for place in each.positions}
            remarks.note(
                "filled-values-dropped",
                f"{each.variable} is left out of {pluralize(rows.sum(), 'row')} that the file "
                "marks as filled in or computed.",
                variables=[each.variable],
            )


def _with_provenance(format: Format, provenance: Provenance) -> Format:
    return replace(
        format,
        modelled=format.modelled or provenance.modelled,
        derived=(*format.derived, *provenance.derived),
        label="instant" if provenance.instant else format.label,
    )


def _stated(
    table: RawTable,
    time: TimeColumns,
    candidates: Sequence[Candidate],
    columns: Mapping[str, pd.Categorical],
) -> Format:
    """The table's format, with what it leaves open taken from the headings and columns."""
    found: dict[str, object] = {key: getattr(time, key) for key in ("timezone", "label")}
    for key, limit in (("latitude", 90), ("longitude", 360)):
        if key in columns and len(distinct := pd.unique(columns[key])) == 1:
            degrees = pd.to_numeric(distinct[0].replace(",", "."), errors="coerce")
            found[key] = round((degrees + 180) % 360 - 180, 6) if abs(degrees) <= limit else None
    found = {key: value for key, value in found.items() if getattr(table.format, key) is None}
    found["date_order"] = time.date_order or table.format.date_order
    solar = [table.headings[each.positions[0]] for each in candidates if each.variable in SOLAR]
    if solar and all("Smp" in heading.under for heading in solar):  # sampled, in Campbell's words
        found["label"] = "instant"
    return replace(table.format, **found)  # type: ignore[arg-type]


def _clock(
    table: RawTable,
    time: TimeColumns,
    cells: Mapping[int, pa.Array],
    year: int | None,
    remarks: Remarks,
) -> pd.DataFrame:
    """The timestamps, with the ``year``, or else that in the file's name, where they have none."""
    columns = {role: cells[place] for role, place in time.positions.items()}
    if table.format.month:
        columns["month"] = pa.repeat(str(table.format.month), len(columns["day"]))
    if not {"date", "unix", "serial", "day", "day_of_year"} & set(columns):
        return _of_one_day(table.name, columns, remarks)
    rows = parse_timestamps(table.name, columns, None)
    days = np.fmin(rows["dmy"].to_numpy(), rows["mdy"].to_numpy())
    if "year" not in columns and (np.abs(days / 365.25 + 1969.5 - NO_YEAR) < 0.6).mean() > 0.5:
        year = int(
            table.format.year or year or _year_in(table.name, time.written(cells, 0), remarks)
        )
        rows = parse_timestamps(table.name, columns, year)
    day = table.names[time.positions.get("day_of_year", 0)]
    bare = "day_of_year" in columns and names.time_part(day) == "day" and not table.format.time
    if bare and (pd.to_datetime(rows["dmy"].dropna().unique(), unit="D").month == 1).all():
        remarks.warn(
            "month-assumed",
            f"{table.name}: no column gives the month, so {quote(day)} is taken as the day of the "
            f"year. If one does, use {option('columns.time', 'YEAR+MONTH+DAY+HOUR')}.",
            option="columns.time",
        )
    return rows


def _of_one_day(name: str, columns: Mapping[str, pa.Array], remarks: Remarks) -> pd.DataFrame:
    """Times of day, on the date in the file's name. A few rows may lie past either midnight."""
    date = pa.repeat(date_in_name(name), len(next(iter(columns.values()))))
    rows = parse_timestamps(name, {"date": date, **columns}, None)
    seconds = rows["seconds"].dropna()
    midnights = (seconds.diff() < -DAY / 2).cumsum()
    running = seconds + DAY * (midnights - np.round(midnights.median()))
    if running.max() - running.min() <= DAY:
        rows["seconds"] = running
    remarks.warn("date-from-name", "The rows have no date, so it is taken from the file's name.")
    return rows


def _year_in(name: str, example: str, remarks: Remarks) -> str:
    """The one year in the name of a sheet, or else of its file."""
    for part in reversed(re.split(r"/|, sheet ", name)):
        if len(years := set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", part))) == 1:
            remarks.note(
                "year-from-name",
                "The year is taken from the name of the file or sheet.",
                option="year",
            )
            return years.pop()
    raise NotATable(
        f"{name}: the year is missing from timestamps such as {quote(example)}. Give it with "
        f"{option('year', 'YEAR')}."
    )


def _undated(
    table: RawTable, time: TimeColumns, read: Cells, dated: np.ndarray, places: Sequence[int]
) -> list[str]:
    """The warning about rows without a time, other than blank rows, headers and footers."""
    cells, lines = read
    heading = " ".join(table.names[place] for place in time.positions.values())
    headings = {n: " ".join((table.headings[n].name, *table.headings[n].under)) for n in places}
    rows, last = np.flatnonzero(~dated), np.flatnonzero(dated).max(initial=-1)
    filled = np.any(
        [cells[n].take(rows).to_numpy(zero_copy_only=False) != "" for n in places], axis=0
    )
    lost = []
    for row in rows[filled] if dated.any() and places else rows:
        written, texts = (
            time.written(cells, row),
            {n: cells[n][row].as_py().strip() for n in places},
        )
        if written == heading and any(text not in headings[n] for n, text in texts.items()):
            raise DifusaError(
                f"{table.name}, line {lines[row]}: a second header, with other columns than the "
                "first. Split the file there; the parts can be read together."
            )
        footer = row > last >= 0 and not written[:1].isdigit()
        numeric = any(re.fullmatch(r"[-+]?[\d.,]+", text) for text in texts.values())
        if last < 0 or (numeric and not footer and not written.startswith("#")):
            lost.append(row)
        if len(lost) > max(1000, len(dated) / 9):
            break  # enough for a refusal
    if not lost:
        return []
    problem = f"{quote(time.written(cells, lost[0]))} is not a date and time"
    fix = f"Correct it in {quote(time.name)}, as 2024-01-31 15:30."
    return [
        limits.left_out(table.name, lines[lost].tolist(), len(lost) + dated.sum(), problem, fix)
    ]
