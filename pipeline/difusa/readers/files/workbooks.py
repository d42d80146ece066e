"""Workbooks. A sheet is written out as text, and then read like any other."""

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from difusa.core.errors import DifusaError
from difusa.core.wording import join_names, option, quote
from difusa.readers import limits
from difusa.readers.files.archives import InputFile, in_memory
from difusa.readers.table import NotATable

_SHOWN = SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,8})"[^>]*(?<!/)>')
_ODS_ELEMENT = re.compile(rb"<table:(?:covered-)?table-(row|cell)(\s[^>]*|/?)>")
_ODS_REPEAT = re.compile(rb'-repeated="(\d{1,12})"')


def sheets(file: InputFile, wanted: str | None) -> Iterator[InputFile]:
    """The sheet named ``wanted``, or else each visible one, as comma-separated text."""
    content = file.whole()
    try:
        _check_extent(file.name, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if wanted and wanted not in book.sheet_names:
            raise DifusaError(
                f"{file.name} has no sheet {quote(wanted)}, which {option('sheet')} names. "
                f"Its sheets are {join_names(map(quote, book.sheet_names))}."
            )
        shown = [each.name for each in book.sheets_metadata if (each.typ, each.visible) == _SHOWN]
        names = [wanted] if wanted else shown
        grids = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
    except (DifusaError, KeyboardInterrupt):
        raise
    except BaseException:  # calamine's Rust code panics on some damaged files
        raise NotATable(
            f"{file.name} cannot be read as a workbook: it is damaged, locked with a "
            "password, or another kind of document."
        ) from None
    filled = [(name, grid) for name, grid in zip(names, grids, strict=True) if grid]
    if not filled:
        raise NotATable(f"{file.name} is empty.")
    for name, grid in filled:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_text, row) for row in grid)
        several = len(filled) > 1
        label = f"{file.name}, sheet {quote(name)}" if several else file.name
        yield in_memory(
            label, text.getvalue().encode("utf-8-sig", "replace"), file.member or several
        )


def _check_extent(name: str, content: bytes) -> None:
    """Refuse a sheet with a stray cell far out: calamine would fill the whole rectangle."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.namelist()
        extents = [_xlsx_extent(archive.read(p)) for p in parts if p.startswith("xl/worksheets/")]
        if "content.xml" in parts:
            extents += map(_ods_extent, archive.read("content.xml").split(b"</table:table>"))
    for rows, columns in extents:
        limits.check_extent(name, rows, columns)


def _xlsx_extent(sheet: bytes) -> tuple[int, int]:
    found = _FILLED_CELL.findall(sheet)
    rows = max((int(row) for _, row in found), default=0)
    return rows, max(map(_column_number, {letters for letters, _ in found}), default=0)


def _ods_extent(sheet: bytes) -> tuple[int, int]:
    """The last row and column with a value. One element may stand for many rows or cells."""
    row = column = rows = columns = 0
    for kind, attributes in _ODS_ELEMENT.findall(sheet):
        repeated = _ODS_REPEAT.search(attributes)
        count = int(repeated[1]) if repeated else 1
        row, column = (row + count, 0) if kind == b"row" else (row, column + count)
        if b"value-type" in attributes:
            rows, columns = row, max(columns, column)
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _text(cell: object) -> str:
    """A cell as text. Times are stored as fractions of a day, so they are rounded to seconds."""
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime.datetime):
        if cell.year > limits.LAST_YEAR:
            return str(cell)
        if cell.year <= limits.FIRST_YEAR and cell.month in (1, 12):  # 24:00, formatted as a time
            return "24:00:00" if cell.time() == datetime.time() else str(cell.time())
        return str((cell + datetime.timedelta(seconds=0.5)).replace(microsecond=0))
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    if isinstance(cell, datetime.timedelta):
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return " ".join(str(cell).split())
