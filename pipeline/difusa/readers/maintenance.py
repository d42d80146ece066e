"""The user's logbook, from a text file or a workbook."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from difusa.core.errors import DifusaError
from difusa.options.logbook import Entry, overlaps
from difusa.options.quality import QualityOptions
from difusa.readers.files.tables import files_and_sheets
from difusa.readers.text.cells import find_dialect
from difusa.readers.text.decoding import decoded

COLUMNS = ("start", "end", "reason", "variables", "action", "value")
#: A date as a spreadsheet writes it, with the day or the month first.
_LOCAL_DATE = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})\b")


def with_logbook_read(options: QualityOptions) -> QualityOptions:
    """The options with the entries of the file that ``maintenance`` names, if it names one."""
    if not isinstance(options.maintenance, str):
        return options
    return options.model_copy(update={"maintenance": read_log(Path(options.maintenance))})


def read_log(path: Path) -> list[Entry]:
    """The entries of a table with the `COLUMNS`, of which the first two are required."""
    text = next((decoded(file).whole() for file in files_and_sheets(path, None)), "")
    dialect = find_dialect([next((line for line in text.split("\n") if line.strip(",; \r")), "")])
    rows = list(dialect.rows(text.split("\n")))
    header = [cell.lower() for cell in rows[0][1]] if rows else []
    if not {"start", "end"} <= set(header):
        raise DifusaError(f"{path} is not a maintenance log: a table of {','.join(COLUMNS)}.")
    if header == list(COLUMNS[:4]):  # so that an offered row can be pasted into it
        header = list(COLUMNS)
    records = {}
    for index, cells in rows[1:]:
        place = f"{path}, line {index + 1}"
        if any(cells[len(header) :]):
            raise DifusaError(
                f"{place}: more cells than the header has. Put text that holds "
                f"{dialect.delimiter!r} in quotes."
            )
        pairs = zip(header, cells, strict=False)
        records[place] = {key: cell for key, cell in pairs if key in COLUMNS and cell}
    order = _date_order([each.get(key, "") for each in records.values() for key in COLUMNS[:2]])
    entries = [_entry(cells, place, order) for place, cells in records.items()]
    times = (pd.Timestamp(text) for each in entries for text in (each.start, each.end) if text)
    if len({time.tz is None for time in times}) < 2:  # or only the site's offset could tell
        list(overlaps(entries, pd.Timedelta(0)))
    return entries


def _date_order(times: Sequence[str]) -> tuple[int, int] | None:
    """The groups of `_LOCAL_DATE` that hold the month and the day, if the dates settle that."""
    dates = list(filter(None, map(_LOCAL_DATE.match, times)))
    day_first = any(int(each[1]) > 12 or each[2] == "." for each in dates)
    month_first = any(int(each[3]) > 12 for each in dates)
    return None if day_first == month_first else (3, 1) if day_first else (1, 3)


def _entry(cells: dict[str, str], place: str, order: tuple[int, int] | None) -> Entry:
    for key in cells.keys() & COLUMNS[:2]:
        if order and (date := _LOCAL_DATE.match(cells[key])):
            month, day = (date[group].zfill(2) for group in order)
            cells[key] = f"{date[4]}-{month}-{day}{cells[key][date.end() :]}"
        cells[key] = re.sub(r" (\d:)", r" 0\1", cells[key])
    names = re.findall(r"\w+", cells.get("variables", "").lower())
    action = cells.get("action", "exclude").lower()
    try:
        return Entry.parse({**cells, "variables": names, "action": action, "place": place})
    except DifusaError as error:
        raise DifusaError(f"{place}: {str(error).removeprefix(': ')}") from None
