"""A file's table before its cells are parsed, and the notices gathered while reading it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

import pyarrow as pa

from difusa.core import wording
from difusa.core.arrays import Ints
from difusa.core.notices import Notice, note, warning
from difusa.readers.formats.declarations import Format

Row = list[str]
#: Some columns as text, by their positions, and the line of the file that each row is on.
Cells = tuple[dict[int, pa.Array], Ints]

#: The code of a warning about some lines of one file.
DAMAGED_LINES = "damaged-lines"
#: The code of a warning that a column was not read.
COLUMN_LEFT_OUT = "column-left-out"


@dataclass
class Remarks:
    """What the user is to be told, gathered while reading."""

    notices: list[Notice] = field(default_factory=list)

    def note(
        self, code: str, text: str, *, variables: Iterable[str] = (), option: str | None = None
    ) -> None:
        """Say what was understood or mended."""
        self.notices.append(note(code, text, variables=variables, option=option))

    def warn(
        self, code: str, text: str, *, variables: Iterable[str] = (), option: str | None = None
    ) -> None:
        """Say what was assumed or left out, which the user should put right."""
        self.notices.append(warning(code, text, variables=variables, option=option))

    def overruled(self, key: str, given: str | float, stated: str) -> None:
        """Warn that an option is followed against what the files say, which is ``stated``."""
        text = f"{stated}, but {wording.option(key, given)} is used."
        self.warn("option-overrules", text, variables=key.split(".")[1:], option=key)


@dataclass(frozen=True)
class Heading:
    """A column's name, and the filled cells of the header rows over and under it."""

    name: str
    over: tuple[str, ...] = ()
    under: tuple[str, ...] = ()

    @property
    def full(self) -> str:
        """The name together with the cells over it: ``Wind Speed`` for ``Speed``."""
        return " ".join([*(cell for cell in self.over if cell not in self.name), self.name]).strip()


@dataclass(frozen=True)
class RawTable:
    """A header, a sample of the rows, and ``read``, which returns whole columns as text."""

    name: str
    headings: Sequence[Heading]
    sample: Sequence[Row]
    read: Callable[[Sequence[int], Remarks], Cells]
    format: Format = field(default_factory=Format)
    #: The lines above the header, with a semicolon between their cells.
    titles: Sequence[str] = ()
    #: True where 1.234 cannot mean 1234: in comma-separated text, and in numeric cells.
    point_is_decimal: bool = True
    #: True if its text is not Unicode, and nothing states its code page.
    encoding_assumed: bool = False

    @cached_property
    def names(self) -> Row:
        """Each column's name."""
        return [heading.name for heading in self.headings]

    def cells(self, position: int) -> Row:
        """The sample's filled cells in one column."""
        return self._columns[position] if position < len(self._columns) else []

    @cached_property
    def _columns(self) -> list[Row]:
        return [list(filter(None, column)) for column in zip_longest(*self.sample)]
