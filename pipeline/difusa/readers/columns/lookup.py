"""Finding the columns that a user or a format names, and naming columns in messages."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from os.path import commonprefix

from difusa.core.errors import DifusaError
from difusa.core.wording import join_names, no_column, option, quote
from difusa.readers.columns.names import split_unit
from difusa.readers.columns.units import is_unit
from difusa.readers.table import Heading, RawTable
from difusa.readers.vocabulary import plain_letters

#: Between the names that a column has in different files.
OR = " | "
LEFT_OUT = ("", "none")


@lru_cache(maxsize=4096)
def normalize_name(name: str) -> str:
    """A name in plain lower case, with single blanks."""
    return " ".join(plain_letters(name).split())


def _wildcard(text: str) -> str:
    return ".*".join(map(re.escape, normalize_name(text).split("*")))


def fits(wanted: str, text: str) -> bool:
    """Whether a text is the one that a user means, in any case, with ``*`` for anything."""
    return bool(re.fullmatch(_wildcard(wanted), normalize_name(text)))


def locate(table: RawTable, wanted: str) -> list[int]:
    """The columns that a user means: a name in any case, ``#3``, ``A+B`` or ``Inv*_AC``."""
    wanted = wanted.strip()
    exact = [place for place, name in enumerate(table.names) if name == wanted]
    if found := exact or _matching(table, re.escape(normalize_name(wanted))):
        if len(found) > 1:
            raise DifusaError(
                f"{table.name} has {len(found)} columns named {quote(wanted)}. Name one by its "
                f"place instead, or several with + between them: {several(table, found)}."
            )
        return found
    if len(parts := re.split(r"(?<!UTC)(?<!GMT)\+|\+(?!\d)", wanted)) > 1:
        each = [locate(table, part) for part in parts]
        return [place for found in each for place in found] if all(each) else []
    return _matching(table, _wildcard(wanted)) if "*" in wanted else []


def alternatives(table: RawTable, wanted: str) -> Iterator[list[int]]:
    """What `locate` finds for each name in ``A | B`` that the table has."""
    return filter(None, (locate(table, name) for name in (wanted, *wanted.split(OR))))


def under(table: RawTable, wanted: str) -> list[int]:
    """The columns that have this cell over them, such as a station's name."""
    return [n for n, h in enumerate(table.headings) if any(fits(wanted, cell) for cell in h.over)]


def declared(table: RawTable, patterns: str | Sequence[str]) -> list[int]:
    """The columns that match a format's pattern; of several patterns, the first that finds any."""
    each = [patterns] if isinstance(patterns, str) else patterns
    return next(filter(None, (_matching(table, pattern) for pattern in each)), [])


@lru_cache(maxsize=4096)
def _forms(heading: Heading) -> list[Sequence[str]]:
    """What a column may be called, the most literal first."""
    names = (heading.name, heading.full)
    return [names, [split_unit(name)[0] for name in names], heading.over + heading.under]


def _matching(table: RawTable, pattern: str) -> list[int]:
    if number := re.fullmatch(r"\\?#(\d{1,5})", pattern):
        return [int(number[1]) - 1] if 0 < int(number[1]) <= len(table.headings) else []
    for forms in zip(*map(_forms, table.headings), strict=True):
        named = ((n, normalize_name(name)) for n, names in enumerate(forms) for name in names)
        if found := {n for n, name in named if name and re.fullmatch(pattern, name)}:
            return sorted(found)
    return []


def reference(table: RawTable, position: int) -> str:
    """How to name a column so that `locate` finds it."""
    heading = table.headings[position]
    if not heading.full.isprintable():  # it could not be pasted
        return f"#{position + 1}"
    if heading.name.lower() not in LEFT_OUT and table.names.count(heading.name) == 1:
        return heading.name
    alone = [other.full for other in table.headings].count(heading.full) == 1
    return heading.full if alone and heading.over else f"#{position + 1}"


def several(table: RawTable, positions: Sequence[int]) -> str:
    """How to name these columns together: with a wildcard, if one finds just them."""
    names = [table.names[position] for position in positions]
    ends = commonprefix(names), commonprefix([n[::-1] for n in names])[::-1]  # noqa: RUF071
    if any(ends) and _matching(table, _wildcard(both := "*".join(ends))) == list(positions):
        return both
    return "+".join(reference(table, position) for position in positions)


def device_name(table: RawTable, position: int, among: Sequence[int]) -> str:
    """What tells one of several columns from the others: its name, or else a cell over it."""
    own, others = table.headings[position], [table.headings[n] for n in among if n != position]
    taken = {cell for other in others for cell in (other.name, *other.over)}
    cells = (cell for cell in (own.name, *own.over) if cell not in taken and not is_unit(cell))
    return " ".join(split_unit(next(cells, f"#{position + 1}"))[0].split())


def lacking(table: RawTable, wanted: str, key: str) -> str:
    """The message that an option names a column which the table does not have."""
    return f"{no_column(table.name, wanted, key)} {columns_found(table)}"


def columns_found(table: RawTable) -> str:
    """The table's columns, for a message."""
    if not any(table.names):
        return f"It has no header; its columns are #1 to #{len(table.names)}."
    names = join_names(quote(each.full) for each in table.headings if each.name)
    hint = f" If these are garbled, name the code page with {option('encoding', 'NAME')}."
    return f"Its columns are {names}.{hint * (table.encoding_assumed and not names.isascii())}"
