"""Delimited text as a raw table: Arrow parses the clean blocks, and Python the ragged ones."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
import pyarrow as pa
from pyarrow import csv

from difusa.core.arrays import Ints
from difusa.core.errors import DifusaError
from difusa.core.wording import pluralize
from difusa.options.source import ReadOptions
from difusa.readers import limits
from difusa.readers.advice import DAMAGED_LINES, Remarks
from difusa.readers.columns.names import meaning, time_part
from difusa.readers.files.archives import InputFile
from difusa.readers.files.json_text import as_csv
from difusa.readers.formats.declarations import recognise
from difusa.readers.formats.titles import with_titles
from difusa.readers.table import Cells, NotATable, RawTable
from difusa.readers.text.cells import is_comment
from difusa.readers.text.decoding import Text, decoded
from difusa.readers.text.layout import Layout, find_layout
from difusa.readers.text.matrix import stacked

#: A whole line in quotes, as a spreadsheet saves a file that it opened into one column.
_WRAPPED = re.compile(r'^"((?=.*[,;\t])(?:[^"\n]|"")++)"$', re.MULTILINE)


def text_table(file: InputFile, options: ReadOptions, remarks: Remarks) -> RawTable:
    """The table in a text, which may be JSON."""
    text = decoded(file, options.encoding)
    start = "\n".join(lines := list(filter(None, text.head[:200])))
    if re.match(r'\s*(\{\s*"|\[\s*[{\[])', start):
        text = text.replaced(as_csv(file.name, text.whole()))
    elif len(_WRAPPED.findall(start)) > len(lines) / 4:
        text = text.replaced(_WRAPPED.sub(lambda line: line[1].replace('""', '"'), text.whole()))
    format = recognise(text.head)
    if format.refusal:
        raise NotATable(f"{file.name} {format.refusal}")
    for pattern, replacement in format.rewrite:
        text = text.replaced(re.sub(pattern, replacement, text.whole(), flags=re.MULTILINE))
    given = options.columns.values()
    wanted = {name.strip().casefold() for g in given for name in (g, *re.split(r"\+| \| ", g))}

    def known(name: str) -> bool:
        return name.casefold() in wanted or bool(meaning(name) or time_part(name))

    layout = find_layout(file.name, text.head, format, known)
    if layout.unnamed:
        more = f"The rows have {pluralize(layout.unnamed, 'more cell')} than the header has names."
        remarks.warn("unnamed-cells", f"{more} The names are taken to belong to the first cells.")
    format = with_titles(format, layout.titles, options.where)
    rows = layout.headings, layout.sample, partial(_read, text, layout, remarks)
    by_commas = layout.dialect.delimiter == ","
    assumed = not (options.encoding or text.encoding.startswith("utf"))
    table = RawTable(file.name, *rows, format, options, remarks, layout.titles, by_commas, assumed)
    return stacked(table, wanted)


def _read(text: Text, layout: Layout, remarks: Remarks, positions: Sequence[int]) -> Cells:
    name, positions, width = text.file.name, sorted(set(positions)), len(layout.headings)
    lost, short = list[int](), list[int]()

    def by_python(block: str, first: int) -> Cells:
        rows, lines = [], []
        for number, row in layout.dialect.rows(block.split("\n")):
            narrow = len(row) < width and row[0][:1].isdigit()
            if is_comment(row):
                continue
            # Between blanks, nothing shows which cell is missing.
            if any(row[width:]) or (narrow and layout.dialect.by_blanks):
                lost.append(first + number)
                continue
            if narrow and 1 < len(row) <= max(positions):
                short.append(first + number)
            rows.append(row + [""] * (width - len(row)))
            lines.append(first + number)
        cells = {each: pa.array([row[each] for row in rows], pa.string()) for each in positions}
        return cells, np.array(lines, np.int64)

    blocks, line, previous = [by_python("", 0)], 0, ""
    for block in text.blocks():
        count = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))) or 1
        skip = min(max(layout.first_line - line, 0), count)
        first, line = line + skip + 1, line + count
        if line > limits.MAX_ROWS:
            raise DifusaError(f"{name} has more than {limits.MAX_ROWS:,} rows, the limit.")
        if not (block := b"".join(block.split(b"\n", skip)[skip:])):
            continue
        if not block.endswith(b"\n") and _cut_short(block.decode(), previous, layout, positions):
            remarks.warn(DAMAGED_LINES, f"{name}, line {line}: cut short, so left out.")
            continue
        clean = _by_arrow(block, np.arange(first, line + 1), layout, positions)
        blocks.append(clean or by_python(block.decode(), first))
        previous = block[-8192:].decode(errors="replace")
    _report(name, lost, short, line - layout.first_line, layout, remarks)
    columns = {each: pa.concat_arrays([cells[each] for cells, _ in blocks]) for each in positions}
    return columns, np.concatenate([lines for _, lines in blocks])


def _by_arrow(block: bytes, lines: Ints, layout: Layout, positions: list[int]) -> Cells | None:
    """The block's cells, if every line of it is one row as wide as the header."""
    delimiter, quote = layout.dialect.delimiter, layout.dialect.quote
    if layout.dialect.by_blanks or f"{delimiter} {quote}".encode() in block[:4096]:
        return None
    names, wanted = list(map(str, range(len(layout.headings)))), list(map(str, positions))
    try:
        table = csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(column_names=names, block_size=limits.MAX_LINE_LENGTH),
            csv.ParseOptions(delimiter=delimiter, quote_char=quote, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types=dict.fromkeys(wanted, pa.string()),
                include_columns=wanted,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    cells = {each: table[str(each)].combine_chunks() for each in positions}
    return (cells, lines) if table.num_rows == len(lines) else None


def _cut_short(last: str, previous: str, layout: Layout, positions: Sequence[int]) -> bool:
    """Whether a last line without a line end has fewer cells or decimals than those before it."""
    row = layout.dialect.split(last)
    before = [cells for _, cells in layout.dialect.rows(previous.split("\n")[1:][-40:])]
    if not any(re.match(r"\W?\d", cell) for cell in row[:2]):
        return False  # a footer
    fewest = min(map(len, before), default=len(layout.headings))
    if last.count(layout.dialect.quote) % 2 or len(row) < fewest:
        return True
    if len(row) - 1 not in positions or len(before) < 3:
        return False
    ends = [cells[len(row) - 1] for cells in before if len(cells) >= len(row)]
    if re.search(r"^-?$|\d[.,]$|\d[eE][-+]?$", row[-1]):
        return row[-1] not in ends and "" not in ends
    # A writer that pads every number to the same decimals would have padded this one too.
    decimals = [len(re.sub(r"^[^.,]*.?", "", cell)) for cell in (row[-1], *ends)]
    padded = len(set(decimals[1:])) == 1 and any(cell.endswith("0") for cell in ends)
    return padded and row[-1][-1].isdigit() and decimals[0] < decimals[1]


def _report(
    name: str, lost: list[int], short: list[int], rows: int, layout: Layout, remarks: Remarks
) -> None:
    width = len(layout.headings)
    if lost:
        problem = f"the cells do not fit the header's {width} columns"
        fix = (
            "Give every column a name; if the numbers have decimal commas, save the file with "
            "semicolons between the columns."
        )
        remarks.lose_lines(name, np.array(lost), rows, problem, fix)
    if short:
        remarks.warn(
            DAMAGED_LINES,
            f"{name}, line {short[0]}: fewer cells than the header's {width} "
            f"({pluralize(len(short), 'such line')}); the last ones are taken as missing.",
        )
