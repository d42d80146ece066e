"""Where the table lies in a text: its delimiter, its header rows and its first row of data."""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from difusa.readers import limits
from difusa.readers.columns.names import time_part
from difusa.readers.columns.units import is_unit
from difusa.readers.formats.declarations import Format
from difusa.readers.table import Heading, NotATable, Row
from difusa.readers.text.blank_separated import split_header
from difusa.readers.text.cells import Dialect, find_dialect, is_comment, is_data, kind, usual_width
from difusa.readers.text.matrix import is_matrix
from difusa.readers.vocabulary import pattern, words

_SEARCHED_LINES = 1000
_SAMPLE_ROWS = 120
_MOST_HEADER_ROWS = 6
_MATRIX_ROWS = 20


@dataclass(frozen=True)
class Layout:
    """The parts of a delimited text. ``first_line`` counts from 0."""

    dialect: Dialect
    titles: list[str]
    headings: list[Heading]
    sample: list[Row]
    first_line: int
    #: How many filled cells every row has beyond the header's last name.
    unnamed: int = 0


def find_layout(
    name: str, lines: Sequence[str], format: Format, known: Callable[[str], bool]
) -> Layout:
    """The layout of a text's first ``lines``. ``known`` says whether a column's name is known."""
    lines = [line if line.strip("-=_+| \t\xa0") else "" for line in lines[:_SEARCHED_LINES]]
    if not (filled := list(filter(None, lines))):
        return Layout(Dialect(","), [], [Heading("time"), Heading("ghi")], [], 0)
    if re.match(r"\s*<[!?a-zA-Z]", filled[0]):
        raise NotATable(f"{name}, line 1: this is a web page or XML. Save the data as CSV.")
    limits.check_extent(
        name, 1, max(len(re.findall("[;\t|]|,(?!\\d)", f)) for f in filled[:50]) + 1
    )
    dialect = find_dialect(filled)
    ends = (n + 1 for n, line in enumerate(lines) if re.search(format.data_after, line))
    start = next(ends, len(lines)) if format.data_after else 0
    numbers, rows, data = _first_rows(lines, start, dialect, known)
    if start:
        after = bisect_left(numbers, start)
        header = None if format.names else after - 1
    else:
        # A matrix's header has dates or numbers, and so may look like a row of data.
        named = (
            n for n, row in enumerate(rows[:_MATRIX_ROWS]) if kind(row[0]) in ("text", "blank")
        )
        header = next((n for n in named if is_matrix(rows[n], rows[n + 1 :])), None)
        header = _header(rows, data, known) if header is None else header
        after = 0 if header is None else header + 1
    first = next((n for n in range(after, len(rows)) if data[n]), None)
    if first is None:  # any row with a number will do, and later checks report its faults
        numeric = (n for n in range(after, len(rows)) if {"number", "date"} & {*map(kind, rows[n])})
        first = next((n for n in numeric if not is_comment(rows[n])), len(rows))
    chosen = [n for n in range(first, len(data)) if data[n]] or list(range(first, len(rows)))
    sample, first_line = [rows[n] for n in chosen], [*numbers, len(lines)][first]
    titles = [lines[numbers[n]] if dialect.by_blanks else ";".join(rows[n]) for n in range(first)]
    if header is None:
        names = format.names.split()[: usual_width(sample)]
        names += [""] * (max(map(len, sample), default=0) - len(names))
        return Layout(dialect, titles, list(map(Heading, names)), sample, first_line)
    block, top = rows[:first], max(0, header - _MOST_HEADER_ROWS)
    if dialect.by_blanks:
        body = [lines[numbers[n]] for n in chosen]
        dialect, names, block = split_header(name, titles[header], titles, body, dialect.quote)
        block[header], sample = names, [dialect.split(line) for line in body]
    headings = _headings(block[top:header], block[header], block[header + 1 :], sample)
    unnamed = _count_unnamed(len(headings), sample, dialect)
    headings += [Heading("")] * unnamed
    limits.check_extent(name, 1, len(headings))
    return Layout(dialect, titles[: header + bool(start)], headings, sample, first_line, unnamed)


def _first_rows(
    lines: Sequence[str], start: int, dialect: Dialect, known: Callable[[str], bool]
) -> tuple[list[int], list[Row], list[bool]]:
    """Each row's line, the rows, and which are data: none before the line ``start``."""
    numbers, rows, data = [], [], []
    for number, row in dialect.rows(lines):
        named = kind(row[0]) == "text" and "date" not in map(kind, row) and known(row[0])
        numbers.append(number)
        rows.append(row)
        data.append(number >= start and not named and is_data(row))  # time,101,102 is a header
        if sum(data) == _SAMPLE_ROWS:
            break
    dated = [yes and kind(row[0]) == "date" for row, yes in zip(rows, data, strict=True)]
    if 2 * sum(dated) > sum(data):  # rows with no first cell are then headings, such as serials
        data = [yes and bool(row[0]) for row, yes in zip(rows, data, strict=True)]
    return numbers, rows, data


def _header(rows: list[Row], data: list[bool], known: Callable[[str], bool]) -> int | None:
    """The index of the header: of the rows just above data, the one with most known names."""
    width = usual_width([row for row, yes in zip(rows, data, strict=True) if yes]) or None
    best, best_score = None, (0, 0)
    for number, row in enumerate(rows):
        # A header has two names, or one over the values of a series whose index has none.
        if data[number] or (sum(map(bool, row)) < 2 and (len(row) != 2 or row[0])):
            continue
        if width and not any(data[number + 1 : number + 2 + _MOST_HEADER_ROWS]):
            continue
        texts = [cell for cell in row[:width] if kind(cell) == "text"]
        score = sum(map(known, texts)), len(texts)
        if not score[0] and sum(data[:number]) > sum(data[number:]):
            continue  # a damaged row or a footer, in a table without a header
        between = [each for each in rows[best:number] if is_data(each)]
        if best_score[0] > 1 and sum(len(each) == width for each in between) > 1:
            break  # the table has begun
        # A remark may describe the columns in more words than their names have.
        was_remark = best is not None and _is_remark(rows[best])
        adjoins = best is not None and all(map(_is_remark, rows[best + 1 : number]))
        if _is_remark(row) and adjoins and best_score[0] and not was_remark:
            continue
        after_remark = was_remark and score[0] >= (2 if _is_remark(row) else 1)
        # The row that names the time is the last of a header that spans rows.
        continues = best == number - 1 and time_part(row[0]) and not time_part(rows[number - 1][0])
        if score > best_score or ((continues or after_remark) and not _is_units(row)):
            best, best_score = number, max(score, best_score)
    return best


def _is_remark(row: Row) -> bool:
    return is_comment(row) or ": " in row[0]


def _is_units(row: Row) -> bool:
    return 2 * sum(map(is_unit, row)) >= sum(map(bool, row[1:]))


def _headings(above: list[Row], names: Row, below: list[Row], sample: list[Row]) -> list[Heading]:
    """A heading for every column of the data."""
    names = [" ".join(cell.split()) for cell in names]
    names[0] = names[0].lstrip("#/% ") if len(names[0]) > 1 else names[0]
    width = usual_width(sample) or len(names)
    if width == len(names) + 1 and _has_row_numbers(sample):  # R gives that column no name
        names = ["", *names]
    if not any(cell for row in sample for cell in row[len(names) :]):  # a delimiter ends each row
        last = max((place for place, name in enumerate(names) if name), default=0)
        names = (names + [""] * width)[: max(width, last + 1)]
    # A row above the names belongs to the header if its cell over the time column is empty.
    lead = next((place for place, cell in enumerate(sample[0] if sample else ()) if cell), 0)
    over: list[Row] = []
    for row in reversed(above):
        title = any(row[: lead + 1]) or sum(map(bool, row)) < min(2, len(names) - 1)
        if title and not (_is_units(row) and len(row) == len(names)):
            break
        over.insert(0, row)
    if over and any(map(pattern("site", "latitude").fullmatch, map(words, over[0]))):
        over = []  # the site's keys over their values
    headings: list[Heading] = []
    for place, name in enumerate(names):
        higher, lower = ([r[place] for r in rows if any(r[place:][:1])] for rows in (over, below))
        if not higher and names.count(name) > 1 and headings:  # under a merged cell
            higher = list(headings[-1].over)
        # pandas writes the name of the index in a row of its own.
        headings.append(Heading(name or [*lower, *higher, ""][0], tuple(higher), tuple(lower)))
    return headings


def _has_row_numbers(sample: list[Row]) -> bool:
    first = [row[0] for row in sample]
    distinct = len(set(first)) == len(first) and all(cell.isdecimal() for cell in first)
    return distinct and len(first[0]) < 8 and any(row[-1] for row in sample)


def _count_unnamed(named: int, sample: list[Row], dialect: Dialect) -> int:
    """Columns that the header lacks, as when a logger has gained a sensor."""
    widths = {len(row) for row in sample[:-1] or sample}
    points = any(re.fullmatch(r"-?\d*\.\d+", cell) for row in sample for cell in row)
    if len(widths) != 1 or (dialect.delimiter == "," and not points):
        return 0  # the cells may be the halves of numbers with decimal commas
    return max(0, widths.pop() - named)
