"""A file's table before its cells are parsed."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import pyarrow as pa

from difusa.core.arrays import Ints
from difusa.core.errors import DifusaError
from difusa.options.source import ReadOptions
from difusa.readers.advice import Remarks
from difusa.readers.formats.declarations import Format

Row = list[str]
#: Some columns as text, by their positions, and the line of the file that each row is on.
Cells = tuple[dict[int, pa.Array], Ints]


class NotATable(DifusaError):
    """A file that holds no time series. In an archive or a workbook it is passed over."""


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
    read: Callable[[Sequence[int]], Cells]
    format: Format
    #: Those of the reading that it is a part of.
    options: ReadOptions
    remarks: Remarks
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

    @cached_property
    def cells(self) -> Mapping[int, Row]:
        """The sample's filled cells, by their column's position."""
        columns = (list(filter(None, column)) for column in zip_longest(*self.sample))
        return defaultdict(list, enumerate(columns))
