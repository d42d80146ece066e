"""Sorting a plant's files by the logger that wrote them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from difusa.core.errors import DifusaError
from difusa.core.record import UNITS, Record
from difusa.options.source import ReadOptions
from difusa.readers.advice import COLUMN_LEFT_OUT, Remarks
from difusa.readers.columns.candidates import MAIN, check_variables, propose
from difusa.readers.files.tables import files_and_sheets, read_table
from difusa.readers.formats.declarations import Format
from difusa.readers.long_tables import device_column
from difusa.readers.read import from_files

#: Files are of one logger if the first of these variables that they have has the same column name.
#: Digits in a power column's name are ignored, since they number the inverters.
_LEADING = ("power", "poa_global", "ghi", *UNITS)
_CLOCK = ("timezone", "label")


def read_loggers(paths: Sequence[Path], options: ReadOptions) -> dict[str, Record]:
    """A record for each logger, named after its first file."""
    records = {}
    for files, own in group_by_logger(paths, options):
        name = files[0].name + (f" and {len(files) - 1} more" if len(files) > 1 else "")
        records[files[0].as_posix() if name in records else name] = from_files(files, own)
    if not any("power" in record.data for record in records.values()):
        for notice in (each for record in records.values() for each in record.notices):
            if notice.code == COLUMN_LEFT_OUT and "power" in notice.variables:
                raise DifusaError(notice.text)
    return records


def group_by_logger(
    paths: Sequence[Path], options: ReadOptions
) -> list[tuple[list[Path], ReadOptions]]:
    """Each logger's files, and the options that concern it.

    A variable whose column is named comes only from the loggers that have that column.
    Among several loggers, a zone or label is taken to be meant for those whose format has none.
    """
    check_variables(options)
    headers = {path: _header(path, options) for path in paths}
    columns = {path: found for path, (found, _) in headers.items()}
    loggers: dict[tuple[str, str], list[Path]] = {}
    for path, found in columns.items():
        if leading := next((variable for variable in _LEADING if variable in found), None):
            name = re.sub(r"\d+", "", found[leading]) if leading == "power" else found[leading]
            by_file = options.columns.get("device") == "file"
            loggers.setdefault((leading, "" if by_file else name.casefold()), []).append(path)
    # The reader passes over an empty file with a warning, and says what is wrong with any other.
    strays = [path for path in paths if not columns[path]]
    groups = list(loggers.values()) or [[]]
    groups[0] = sorted(groups[0] + strays, key=list(paths).index) if strays else groups[0]

    anywhere = {variable for found in columns.values() for variable in found}
    grouped = []
    for files in groups:
        own = _without(options, anywhere.difference(*(columns[path] for path in files)))
        if len(groups) > 1:
            stated = headers[files[0]][1]
            update: dict[str, object] = {key: None for key in _CLOCK if getattr(stated, key)}
            if not set(MAIN) & set(columns[files[0]]):  # such as a rain gauge
                update["columns"] = own.columns | {"power": "none"}
            own = own.model_copy(update=update)
        grouped.append((files, own))
    return grouped


def _without(options: ReadOptions, variables: set[str]) -> ReadOptions:
    kept = {
        key: {name: text for name, text in getattr(options, key).items() if name not in variables}
        for key in ("columns", "units", "filled_from")
    }
    kept["columns"] |= {name: "none" for name in options.columns if name in variables}
    return options.model_copy(update=kept | ({"where": {}} if "where" in variables else {}))


def _header(path: Path, options: ReadOptions) -> tuple[dict[str, str], Format]:
    """The file's name for each variable that it has, and its format.

    ``device`` and ``where`` count as variables, if the file has what these options name.
    """
    for file in files_and_sheets(path, options.sheet):
        found: dict[str, str] = {}
        with suppress(DifusaError):
            table = read_table(file, options, Remarks())
            candidates = sorted(propose(table, ()), key=lambda each: each.confidence)
            found = {each.variable: each.name for each in candidates if each.is_known}
            found |= {"device": ""} if found and device_column(table) else {}
            found |= {"where": ""} if found and options.where and table.read([0]) else {}
        if found:
            return found, table.format
    return {}, Format()
