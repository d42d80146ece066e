"""The user's logbook, from a text file or a workbook."""

import math
import re
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from difusa.core.errors import DifusaError
from difusa.options.logbook import Entry, overlaps
from difusa.options.quality import QualityOptions
from difusa.readers.files.tables import files_and_sheets
from difusa.readers.text.cells import find_dialect
from difusa.readers.text.decoding import decoded
from difusa.readers.timestamps.dates import parse_date, parse_time, split_timestamp

COLUMNS = ("start", "end", "reason", "variables", "action", "value")
#: Lines. Titles may stand above the header.
_HEADER_WITHIN = 50


def with_logbook_read(options: QualityOptions) -> QualityOptions:
    """The options with the entries of the file that ``maintenance`` names, if it names one."""
    if not isinstance(options.maintenance, str):
        return options
    return options.model_copy(update={"maintenance": read_log(Path(options.maintenance))})


def read_log(path: Path) -> list[Entry]:
    """The entries of a table with the `COLUMNS`, of which the first two are required."""
    rows = _rows(path)
    days = _possible_days(cells.get(key, "") for cells in rows.values() for key in COLUMNS[:2])
    entries = []
    for place, cells in rows.items():
        names = re.findall(r"\w+", cells.get("variables", "").lower())
        action = cells.get("action", "exclude").lower()
        tidy = {"variables": [] if names == ["all"] else names, "action": action, "place": place}
        try:
            times = {key: _iso(cells[key], days[cells[key]]) for key in COLUMNS[:2] if key in cells}
            entries.append(Entry.parse({**cells, **times, **tidy}))
        except DifusaError as error:
            raise DifusaError(f"{place}: {str(error).removeprefix(': ')}") from None
    written = (text for each in entries for text in (each.start, each.end) if text)
    if len({not datetime.fromisoformat(text).tzinfo for text in written}) < 2:
        list(overlaps(entries, timedelta(0)))  # or only the site's offset could tell
    return entries


def _rows(path: Path) -> dict[str, dict[str, str]]:
    """The filled cells of each row under the header, by the row's file and line."""
    lines = next((decoded(file).whole() for file in files_and_sheets(path, None)), "").split("\n")
    for first in range(min(len(lines), _HEADER_WITHIN)):
        dialect = find_dialect([lines[first]])
        if {"start", "end"} <= set(header := dialect.split(lines[first].lower())):
            break
    else:
        raise DifusaError(f"{path} is not a maintenance log: a table of {','.join(COLUMNS)}.")
    absent = [name for name in COLUMNS if name not in header]
    for name in header:  # ignoring a misspelt `variables` would exclude everything
        if name not in COLUMNS and (meant := get_close_matches(name, absent, 1, 0.8)):
            header[header.index(name)] = meant[0]
    if header == list(COLUMNS[:4]):  # so that an offered row can be pasted into it
        header = list(COLUMNS)
    rows = {}
    for index, cells in dialect.rows(lines[first + 1 :]):
        place = f"{path}, line {first + index + 2}"
        if any(cells[len(header) :]):
            raise DifusaError(
                f"{place}: more cells than the header has. Put text that holds "
                f"{dialect.delimiter!r} in quotes."
            )
        pairs = zip(header, cells, strict=False)
        rows[place] = {key: cell for key, cell in pairs if key in COLUMNS and cell}
    return rows


def _possible_days(texts: Iterable[str]) -> dict[str, set[float]]:
    """The days since 1970 that each timestamp may mean, in an order that suits all of them."""
    days = {text: np.array(parse_date(split_timestamp(text)[0], 0), float) for text in texts}
    valid = [np.isfinite(each) for each in days.values() if np.isfinite(each).any()]
    suits = np.all(valid, axis=0) | ~np.all(valid, axis=0).any()
    return {text: set(each[suits & np.isfinite(each)]) for text, each in days.items()}


def _iso(text: str, days: set[float]) -> str:
    """A timestamp on one of these days, in ISO form. What is no timestamp stays as it is."""
    if len(days) > 1:
        raise DifusaError(f"{text!r} could be more than one date. Write it as 2024-03-31.")
    seconds, offset = parse_time(time) if (time := split_timestamp(text)[1]) else (0, math.nan)
    if not days or math.isnan(seconds):
        return text
    moment = datetime(1970, 1, 1) + timedelta(min(days), seconds)
    if not math.isnan(offset):
        moment = moment.replace(tzinfo=timezone(timedelta(seconds=offset)))
    return (
        moment.isoformat(" ", "auto" if seconds % 60 else "minutes")
        if time
        else f"{moment:%Y-%m-%d}"
    )
