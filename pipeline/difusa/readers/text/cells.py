"""A line's cells, and what kind of thing each holds."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from difusa.readers.table import Row
from difusa.readers.text.numbers import MISSING_WORDS
from difusa.readers.timestamps.dates import looks_like_date, looks_like_time

DELIMITERS = (",", ";", "\t", "|")
#: Blanks between columns, with the date and the time of day as two cells or as one.
BLANKS = r"\s+(?!\s|[AaPp]\.?[Mm]\b|[-+]\d\d:\d\d|[-+](?:0\d|1[0-4])[03]0\b(?<=:\d\d .{5}))"
BLANKS_OUTSIDE_TIMESTAMP = BLANKS + r"(?!\d\d?:\d\d)"

_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,']*|[.,]\d+)(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Dialect:
    """One of `DELIMITERS` or a pattern of blanks, and the quotation mark."""

    delimiter: str
    quote: str = '"'

    @property
    def by_blanks(self) -> bool:
        """Whether blanks separate the columns."""
        return self.delimiter not in DELIMITERS

    def split(self, line: str) -> Row:
        """The cells of one line, without their padding and quotes."""
        delimiter = self.delimiter
        if self.by_blanks:
            if self.quote not in line:
                return re.split(delimiter, line.strip()) if ":" in line else line.split() or [""]
            line, delimiter = line.strip().replace("\t", " "), " "
        if self.quote not in line:
            return [cell.strip() for cell in line.split(delimiter)]
        rows = csv.reader([line], delimiter=delimiter, quotechar=self.quote, skipinitialspace=True)
        try:
            return [cell.strip() for cell in next(rows)]
        except csv.Error:
            return line.split(delimiter)

    def rows(self, lines: Sequence[str]) -> Iterator[tuple[int, Row]]:
        """The filled rows, each with the index of its first line."""
        number = 0
        while number < len(lines):
            length = self._lines_in_row(lines, number) if lines[number].count(self.quote) % 2 else 1
            if any(row := self.split(" ".join(lines[number : number + length]))):
                yield number, row
            number += length

    def _lines_in_row(self, lines: Sequence[str], number: int) -> int:
        """A quote that is left open may be a cell with line breaks, or damage."""
        for extra, line in enumerate(lines[number + 1 : number + 6], start=1):
            if line.count(self.quote) % 2:
                closes = line.partition(self.quote)[2][:1] in ("", self.delimiter, self.quote)
                return extra + 1 if closes and kind(line.split(self.delimiter)[0]) != "date" else 1
        return 1


def find_dialect(lines: Sequence[str]) -> Dialect:
    """Score each delimiter by the number of numeric cells that it yields in these filled lines."""
    quote = "'" if re.match(r"'[^']*'[,;\t]", lines[-1]) else '"'
    some = [*lines[:: max(1, len(lines) // 12)], *lines[-4:]]

    def score(dialect: Dialect) -> tuple[int, bool, int]:
        cells = [cell for line in some if len(row := dialect.split(line)) > 1 for cell in row]
        values = sum(kind(cell) in ("number", "date") for cell in cells)
        unsplit = sum(bool(re.search(r"[;\t|]|,\D|,$", cell)) for cell in cells)
        return values - 2 * unsplit * bool(values), not dialect.by_blanks, len(cells)

    explicit = max((Dialect(each, quote) for each in DELIMITERS), key=score)
    if all(explicit.delimiter in line for line in lines[-3:]) and explicit.delimiter != ",":
        return explicit
    return max(explicit, Dialect(BLANKS_OUTSIDE_TIMESTAMP, quote), key=score)


@lru_cache(maxsize=4096)
def kind(cell: str) -> str:
    """What a cell holds: a number (or a time of day), a date, text, or nothing (blank)."""
    if _NUMBER.fullmatch(cell):
        return "date" if cell.count(".") == 2 and looks_like_date(cell) else "number"
    if cell.lower() in MISSING_WORDS:
        return "blank"
    if len(cell) < 60 and looks_like_date(cell):
        return "date"
    return "number" if looks_like_time(cell) else "text"


def is_comment(row: Row) -> bool:
    """Whether a row begins with a comment's mark."""
    return row[0].startswith(("#", "//", "%"))


def is_data(row: Row) -> bool:
    """Whether a row is mainly values."""
    kinds = Counter(map(kind, row))
    dated = kinds["date"] and (kind(row[0]) == "date" or kinds["number"])
    return not is_comment(row) and bool(dated or kinds["number"] >= max(2, kinds["text"]))


def usual_width(rows: Sequence[Row]) -> int:
    """The commonest number of cells."""
    return Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
