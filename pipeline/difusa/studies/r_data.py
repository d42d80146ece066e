"""The data frame in an ``.RData`` file, the form in which R packages hold some pinned data sets.

It reads what those files use of R's XDR serialisation (R Internals, section 1.8). The package
``rdata`` reads all of it, and would bring xarray into every installation.
"""

import bz2
import gzip
import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

SUFFIXES = (".RData", ".rda")

_SYMBOL, _PAIR, _STRING, _STRINGS, _LIST, _NULL, _REFERENCE = 1, 2, 9, 16, 19, 254, 255
_NUMBERS = {10: ">i4", 13: ">i4", 14: ">f8"}
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10


def read_data_frame(path: Path) -> pd.DataFrame:
    """The file's first object. A factor gives its labels, and a POSIXct its times in UTC."""
    packed = path.read_bytes()
    stream = _Stream((bz2 if packed.startswith(b"BZh") else gzip).decompress(packed))
    stream.read(len("RDX2\nX\n"))
    version, _, _ = stream.numbers(3)
    if version > 2:
        stream.read(stream.integer())  # the name of the encoding
    columns, attributes = next(iter(stream.item()[0].values()))
    names = attributes["names"][0]
    return pd.DataFrame({name: _column(*each) for name, each in zip(names, columns, strict=True)})


def _column(values: Any, attributes: dict[str, Any]) -> Any:
    if "levels" in attributes:
        return pd.Series(values - 1).map(dict(enumerate(attributes["levels"][0])))
    if "class" in attributes and "POSIXct" in attributes["class"][0]:
        return pd.to_datetime(values, unit="s", utc=True)
    return values


class _Stream(io.BytesIO):
    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self.symbols: list[str] = []

    def numbers(self, count: int, kind: str = ">i4") -> np.ndarray:
        return np.frombuffer(self.read(count * int(kind[-1])), kind).astype(kind[1:])

    def integer(self) -> int:
        return int.from_bytes(self.read(4), signed=True)

    def item(self) -> tuple[Any, dict[str, Any]]:
        """The next object, and its attributes. A list of pairs is a dictionary by their tags."""
        flags = self.integer()
        kind = flags & 0xFF
        value: Any
        if kind == _NULL:
            return {}, {}
        if kind == _REFERENCE:
            return self.symbols[(flags >> 8) - 1], {}
        if kind == _SYMBOL:
            self.symbols.append(self.item()[0])
            return self.symbols[-1], {}
        if kind == _PAIR:
            tag = self.item()[0] if flags & _HAS_TAG else None
            return {tag: self.item()} | self.item()[0], {}
        if kind == _STRING:
            value = self.read(max(self.integer(), 0)).decode()
        elif kind in (_STRINGS, _LIST):
            items = [self.item() for _ in range(self.integer())]
            value = items if kind == _LIST else [text for text, _ in items]
        else:
            value = self.numbers(self.integer(), _NUMBERS[kind])
        return value, self.item()[0] if flags & _HAS_ATTRIBUTES else {}
