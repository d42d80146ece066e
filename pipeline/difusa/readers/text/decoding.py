"""An input file as lines of text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from bs4.dammit import UnicodeDammit

from difusa.core.wording import option
from difusa.readers import limits
from difusa.readers.files.archives import InputFile, in_memory
from difusa.readers.table import NotATable

_HEAD_SIZE, _BLOCK_SIZE = 2**18, 2**22
#: The first that can decode the text is taken. A table has too few words to tell code pages apart,
#: but Japanese text, as JMA writes it, has bytes that Windows-1252 lacks.
_ENCODINGS = ["utf-8", "windows-1252", "cp932", "latin-1"]


@dataclass(frozen=True)
class Text:
    """A file and its encoding. Each line ends in the single byte LF."""

    file: InputFile
    encoding: str

    @cached_property
    def head(self) -> list[str]:
        """The first few thousand whole lines."""
        start = self.file.start(_HEAD_SIZE)
        text = start.decode(self.encoding, errors="replace")
        controls = re.findall(r"[\x01-\x08\x0e-\x19\x1b-\x1f\ufffd]", text[:4096])
        if len(controls) > 40 or "\0" in text[:64].rstrip("\0") or text.startswith("%PDF"):
            raise NotATable(
                f"{self.file.name} is a binary file, or not in the encoding {self.encoding}; see "
                f"{option('encoding')}. difusa reads delimited text, JSON, xlsx, xls, ods and "
                "Parquet, plain or packed."
            )
        lines = _normalize_lines(text).split("\n")
        return lines[:-1] if len(start) == _HEAD_SIZE and len(lines) > 1 else lines

    def blocks(self) -> Iterator[bytes]:
        """The text in blocks of whole lines, as UTF-8. A last line with no end comes by itself."""
        with self.file.open() as stream:
            while block := stream.read(_BLOCK_SIZE):
                rest = stream.readline(limits.MAX_LINE_LENGTH)
                if len(rest.strip(b"\0")) == limits.MAX_LINE_LENGTH:
                    raise NotATable(f"{self.file.name} has a line longer than the limit of 1 MB.")
                block += rest
                if not block.isascii() or b"\0" in block or b"\x1a" in block:
                    block = _normalize_lines(block.decode(self.encoding, errors="replace")).encode()
                cut = block.rfind(b"\n") + 1
                yield from filter(None, (block[:cut], block[cut:]))

    def whole(self) -> str:
        """All the text."""
        return _normalize_lines(self.file.whole().decode(self.encoding, errors="replace"))

    def replaced(self, text: str) -> "Text":
        """Another text under the same name."""
        return Text(in_memory(self.file.name, text.encode(errors="replace"), False), "utf-8")


def decoded(file: InputFile, encoding: str | None = None) -> Text:
    """The file as text. ``encoding`` is the user's, and only a byte-order mark goes before it."""
    start = file.start(_HEAD_SIZE // 4).rstrip(bytes(range(128, 256)))  # no half of a character
    found = UnicodeDammit(start or b" ", user_encodings=_ENCODINGS)
    text = Text(file, found.detector.sniffed_encoding or encoding or str(found.original_encoding))
    plain = "\n".encode(text.encoding) == b"\n"  # as it is not in UTF-16
    return text if plain and not re.search(rb"\r[^\n]", start) else text.replaced(text.whole())


def _normalize_lines(text: str) -> str:
    """The text with Unix line ends, and without byte-order marks, NULs or DOS's end-of-file."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\0", "").replace("\x1a", "")
