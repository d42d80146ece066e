"""A raw table's cells as local times and numbers, with a warning for each kind of damage."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from difusa.core.arrays import Bools, Floats
from difusa.core.errors import DifusaError
from difusa.core.wording import option, quote
from difusa.options.source import DateOrder
from difusa.readers import long_tables
from difusa.readers.columns.candidates import Candidate, propose
from difusa.readers.columns.lookup import normalize_name
from difusa.readers.columns.names import split_unit
from difusa.readers.columns.values import Values
from difusa.readers.formats.declarations import Format
from difusa.readers.formats.titles import ZONE_NAMES, with_titles, zone_of
from difusa.readers.provenance import PROVENANCE_COLUMNS, Provenance, read_provenance
from difusa.readers.table import Cells, NotATable, RawTable
from difusa.readers.timestamps.dates import ORDERS, parse_time
from difusa.readers.timestamps.local import local_times
from difusa.readers.timestamps.parse import DAY
from difusa.readers.timestamps.roles import TimeColumns, find_time_columns
from difusa.readers.vocabulary import VOCABULARY, plain_letters
from difusa.solar.closure import COMPONENTS

#: Patterns for the columns that give the site or the zone, and those that describe the values.
_SITE_AND_ZONE = {key: plain_letters(each) for key, each in VOCABULARY["site"].items()}
_SITE_AND_ZONE["timezone"] = f"{ZONE_NAMES}|aikavyohyke"
_ANNOTATIONS = {name: name for name in ("ok", "reasons", "step_minutes", *PROVENANCE_COLUMNS)}
Texts = Mapping[str, pd.Categorical]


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
    candidates: Sequence[Candidate]
    #: ``line``, the candidates' numbers by position, and the result of `local_times`, which
    #: `set_times` replaces by ``time`` and ``step``: UTC as stamped, and both in nanoseconds.
    rows: pd.DataFrame
    first_written: str
    device: str = ""
    #: The file's path, and after it the name of the member or sheet.
    path: str = ""
    #: What messages call it: its name or, if names repeat, its path.
    shown_as: str = ""
    #: The place in the option ``prefer`` of the first entry that names it.
    rank: int = 0
    # These are settled by `set_times`.
    date_order: DateOrder | None = None
    timezone: str | None = None
    utc_offset_hours: float | None = None

    @property
    def name(self) -> str:
        """The file's name."""
        return self.raw.name

    @property
    def first_timestamp(self) -> str:
        """The first timestamp and its place, for a message."""
        return f"{self.name}, line {self.rows['line'].iloc[0]}: {quote(self.first_written)}"


def parse(table: RawTable) -> list[ParsedTable]:
    """Read the time and the candidates' columns, as a table for each device."""
    if not table.sample and sum(map(bool, table.names)) > 1:
        raise NoRows(table.name)
    time, device = find_time_columns(table), long_tables.device_column(table)
    carried = _carried_columns(table)
    taken = [*time.positions.values(), *device, *carried.values()]
    values = Values(table, propose(table, taken))
    cells, lines = table.read([*taken, *values.own, *values.helpers])
    if not len(lines):
        raise NoRows(table.name)
    rows = local_times(table, time, cells)
    days = np.fmin.reduce([rows[order].to_numpy() for order in ORDERS])
    if not (dated := ~np.isnan(days + rows["seconds"].to_numpy())).all():
        _report_undated(table, time, (cells, lines), dated, values.own)
        cells = {place: each.filter(dated) for place, each in cells.items()}
        rows, lines = rows[dated], lines[dated]
    texts = {key: long_tables.texts(cells[place]) for key, place in carried.items()}
    provenance = read_provenance({k: pd.Series(texts[k]) for k in PROVENANCE_COLUMNS if k in texts})
    clock = {name: column.to_numpy() for name, column in rows.items()}
    format = _stated(table, time, texts, provenance)
    if "timezone" in texts and not (format.timezone or table.options.timezone):
        clock["offset"] = np.fmax(clock["offset"], _offsets(texts["timezone"]))
    made_up = provenance.made_up or dict.fromkeys(COMPONENTS, _filled(table, clock, texts))
    read = values.read((cells, lines), made_up)
    # A copy joins a wide table's columns in one block, but would double a long one's memory.
    rows = pd.DataFrame(
        {**clock, "line": lines, **_annotations(texts), **read}, copy=len(read) > 20
    )
    # Thousands of files' text must not stay in memory.
    header = replace(table, sample=(), read=lambda _: ({}, np.empty(0, np.int64)))
    whole = ParsedTable(header, format, time, values.candidates, rows, time.written(cells, 0))
    if not device:
        known = {place for each in whole.candidates if each.is_known for place in each.positions}
        power = any(each.may_be_power for each in whole.candidates)
        long_tables.refuse_hidden_devices(table, rows, {*time.positions.values(), *known}, power)
        return [whole]
    by_device = rows.groupby(long_tables.texts(cells[device[0]]), observed=True)
    if format.one_device and len(by_device) > 1:
        pick = option(f"where.{table.options.columns['device']}", "NAME")
        raise DifusaError(f"{table.name}: {format.one_device} Pick one with {pick}.")
    return [replace(whole, rows=its, device=str(name) or "unnamed") for name, its in by_device]


def _carried_columns(table: RawTable) -> dict[str, int]:
    """The positions of the columns that give the site or the zone, or describe the values."""
    patterns = _SITE_AND_ZONE | _ANNOTATIONS | {"fill_flag": table.format.fill_flag}
    either = re.compile("|".join(f"(?P<{key}>{each})" for key, each in patterns.items()))
    names = ("" if name in table.options.columns.values() else name for name in table.names)
    matches = (either.fullmatch(normalize_name(split_unit(name)[0])) for name in names)
    return {str(match.lastgroup): place for place, match in enumerate(matches) if match}


def _annotations(texts: Texts) -> dict[str, Any]:
    """``ok`` with its ``reasons``, and ``step_minutes``, where the table has them."""
    found: dict[str, Any] = {k: texts[k] for k in ("ok", "reasons") if {"ok", k} <= set(texts)}
    if (steps := texts.get("step_minutes")) is not None:
        minutes = pd.to_numeric(steps.categories.str.replace(",", "."), errors="coerce")
        found["step_minutes"] = minutes.to_numpy(float)[steps.codes]
    return found


def _offsets(zones: pd.Categorical) -> Floats:
    """Seconds ahead of UTC, from a column such as MST and MDT. CET alone may stand for CEST too."""
    if set(zones.categories) <= {"CET", "EET", "WET"}:
        return np.full(len(zones), np.nan)
    seconds = [parse_time(f"0:00 {zone_of(zone) or zone}")[1] for zone in zones.categories]
    return np.array(seconds)[zones.codes]


def _filled(table: RawTable, clock: Mapping[Any, Floats], texts: Texts) -> Bools:
    """The rows of one of difusa's weather files that a flag or the titles mark as filled in."""
    filled = np.zeros(len(clock["seconds"]), bool)
    for period in re.findall(table.format.filled_period, "\n".join(table.titles), re.MULTILINE):
        start, end = (each.value / 1e9 for each in pd.to_datetime(list(period), errors="coerce"))
        seconds = clock["ymd"].astype(float) * DAY + clock["seconds"]
        filled |= (seconds >= start) & (seconds < end)
    return texts["fill_flag"].isin(table.format.filled) if "fill_flag" in texts else filled


def _stated(table: RawTable, time: TimeColumns, texts: Texts, provenance: Provenance) -> Format:
    """The table's format, with what the headings and the columns of ``texts`` state."""
    # A column of the site or the zone that never changes says what a title row would.
    cells = {key: pd.unique(texts[key]) for key in texts.keys() & _SITE_AND_ZONE}
    titles = [f"{key}: {each[0]}" for key, each in cells.items() if len(each) == 1]
    format = with_titles(table.format, titles, {}) if titles else table.format
    # The time's own heading goes before the titles, which may speak of another clock.
    found = {key: its for key in ("timezone", "label", "date_order") if (its := getattr(time, key))}
    if format.timezone == "UTC" and not time.timezone and "local" in time.name.lower():
        found["timezone"] = None
    if provenance.instant:
        found["label"] = "instant"
    found["derived"] = (*format.derived, *provenance.derived)
    return replace(format, modelled=format.modelled or provenance.modelled, **found)


def _report_undated(
    table: RawTable, time: TimeColumns, read: Cells, dated: Bools, places: Sequence[int]
) -> None:
    """Warn of rows without a time, other than blank rows, headers and footers."""
    cells, lines = read
    heading = " ".join(table.names[place] for place in time.positions.values())
    headings = {n: " ".join((table.headings[n].name, *table.headings[n].under)) for n in places}
    rows, last = np.flatnonzero(~dated), np.flatnonzero(dated).max(initial=-1)
    filled = np.any([pc.not_equal(cells[n].take(rows), "") for n in places], axis=0)
    lost = []
    for row in rows[filled] if dated.any() and places else rows:
        written = time.written(cells, row)
        texts = {n: cells[n][row].as_py().strip() for n in places}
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
    if lost:
        problem = f"{quote(time.written(cells, lost[0]))} is not a date and time"
        fix = f"Correct it in {quote(time.name)}, as 2024-01-31 15:30."
        table.remarks.lose_lines(table.name, lines[lost], len(lost) + dated.sum(), problem, fix)
