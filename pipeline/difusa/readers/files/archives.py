"""From a path to input files: archives are unpacked, within the limits of size."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from difusa.core.errors import DifusaError
from difusa.readers import limits
from difusa.readers.files.finding import visible

_DEEPEST_NESTING = 2
_WHOLE = limits.MAX_WHOLE_BYTES, "a workbook, JSON, Parquet or other file that is read whole"
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
# zipfile raises RuntimeError for a password, and NotImplementedError for a rare compression.
_DAMAGE = (EOFError, OSError, RuntimeError, ValueError, zlib.error, lzma.LZMAError)


@dataclass(frozen=True)
class InputFile:
    """A file, a member of an archive, or a sheet of a workbook."""

    name: str
    open: Callable[[], IO[bytes]]
    #: One of several in an archive or a workbook, which may also hold notes and pictures.
    member: bool = False

    def start(self, size: int) -> bytes:
        """The first bytes."""
        with self.open() as stream:
            return stream.read(size)

    def whole(self) -> bytes:
        """All the bytes, for what cannot be parsed block by block."""
        with self.open() as stream:
            _check_size(f"{self.name} is", stream.seek(0, io.SEEK_END), *_WHOLE)
        return self.start(-1)


def in_memory(name: str, content: bytes, member: bool) -> InputFile:
    """An input file with this content."""
    return InputFile(name, partial(io.BytesIO, content), member)


def unpacked(path: Path) -> Iterator[InputFile]:
    """The file at ``path`` or, if it is an archive, each file in it."""
    if not path.exists():
        raise DifusaError(f"{path} does not exist.")
    if not path.is_file():
        raise DifusaError(f"{path} is not an ordinary file. Save the data to a file first.")
    size, used = path.stat().st_size, 0
    _check_size(f"{path} is", size, limits.MAX_FILE_BYTES, "a file")
    ratio = limits.MAX_PACKING_RATIO
    by_ratio = f"this archive, which may unpack to {ratio} times its size,"
    allowance = min((limits.MAX_UNPACKED_BYTES, "an archive"), (max(2**25, size * ratio), by_ratio))

    def unpack(file: InputFile, depth: int) -> Iterator[InputFile]:
        nonlocal used
        if depth > _DEEPEST_NESTING:
            raise DifusaError(f"{file.name} is an archive inside an archive. Unpack it first.")
        with file.open() as stream:
            members = _members(file.name, stream, allowance)
            if members is None:
                yield file
            for name, opener in members or ():
                buffer, packed = io.BytesIO(), opener()
                while block := packed.read(2**22):
                    used += buffer.write(block)
                    _check_size(f"{name} unpacks to at least", used, *allowance)
                several = file.member or len(members or ()) > 1
                yield from unpack(in_memory(name, buffer.getvalue(), several), depth + 1)

    try:
        yield from unpack(InputFile(path.name, lambda: path.open("rb")), 0)
    except (DifusaError, PermissionError):
        raise
    except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError):
        raise DifusaError(
            f"{path.name} cannot be unpacked: it is cut short, damaged or locked with a password."
        ) from None


def _members(name: str, stream: IO[bytes], allowance: tuple[int, str]) -> list[Any] | None:
    """Each member's name and a function that opens it; None if ``stream`` is not an archive."""
    start = stream.read(512)
    stream.seek(0)
    for magic, decompress in _COMPRESSIONS.items():
        if start.startswith(magic):
            return [(name, partial(decompress, stream))]
    found: dict[str, Any]
    if start[257:262] == b"ustar":
        tar = tarfile.TarFile(fileobj=stream)
        found = {each.name: partial(tar.extractfile, each) for each in tar if each.isfile()}
    elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = zipfile.ZipFile(stream)
        files = [each for each in archive.infolist() if not each.filename.endswith("/")]
        found = {each.filename: partial(archive.open, each) for each in files}
        workbook = bool({"[Content_Types].xml", "content.xml"} & set(found))
        limit = min(allowance, _WHOLE) if workbook else allowance
        _check_size(f"{name} unpacks to", sum(each.file_size for each in files), *limit)
        if workbook:
            return None
    else:
        return None
    if len(found) > limits.MAX_ARCHIVE_MEMBERS:
        raise DifusaError(
            f"{name} holds {len(found):,} files; the limit is {limits.MAX_ARCHIVE_MEMBERS:,}."
        )
    return [(f"{name}/{member}", found[member]) for member in sorted(found) if visible(member)]


def _check_size(subject: str, size: int, limit: int, kind: str) -> None:
    if size > limit:
        raise DifusaError(
            f"{subject} {size / 2**20:,.0f} MB; the limit for {kind} is "
            f"{limit / 2**20:,.0f} MB. Save it as plain CSV, in several files if need be."
        )
