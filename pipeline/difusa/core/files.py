"""Files as wholes: written whole or not at all, and known by their hash."""

import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from difusa.core.errors import DifusaError

STANDARD_OUTPUT = Path("-")


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes ``path`` only if the block ends without an error.

    A symbolic link is followed. Standard output, a pipe or a device is written to, not replaced.
    """
    try:
        streamed = path == STANDARD_OUTPUT or (path.exists() and not path.is_file())
        with _streamed(path) if streamed else _renamed(Path(os.path.realpath(path))) as scratch:
            yield scratch
    except OSError as error:
        raise DifusaError(f"{path} cannot be written: {error.strerror or error}.") from None


@contextmanager
def _renamed(path: Path) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".partial-{os.getpid()}-{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def _streamed(path: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield (scratch := Path(folder, "output"))
        target = nullcontext(sys.stdout.buffer) if path == STANDARD_OUTPUT else path.open("wb")
        # A reader such as `head` may stop early.
        with suppress(BrokenPipeError), scratch.open("rb") as source, target as stream:
            shutil.copyfileobj(source, stream)
            stream.flush()


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """Yield an empty folder that replaces ``path`` only if the block ends without an error."""
    scratch = path.with_name(f".partial-{path.name}")
    shutil.rmtree(scratch, ignore_errors=True)  # left by a killed run
    scratch.mkdir(parents=True)
    try:
        yield scratch
        shutil.rmtree(path, ignore_errors=True)
        scratch.replace(path)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def sha256(path: Path) -> str:
    """The SHA-256 of a file, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with Unix line ends, so that hashes agree between systems."""
    with atomic_write(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
