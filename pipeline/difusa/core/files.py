"""Files as wholes: written whole or not at all, and known by their hash."""

import hashlib
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from difusa.core.errors import DifusaError

STANDARD_OUTPUT = Path("-")


@dataclass
class _Batch:
    """Files that take their places together."""

    paths: Collection[Path]
    approve: Callable[[Path, Path], None]
    #: Closing it puts the files in their places.
    stack: ExitStack
    scratches: dict[Path, Path] = field(default_factory=dict)

    def commit(self) -> None:
        for path, scratch in self.scratches.items():
            self.approve(path, scratch)
        self.scratches.clear()
        self.stack.close()


_batch: ContextVar[_Batch | None] = ContextVar("batch", default=None)


@contextmanager
def all_or_none(paths: Collection[Path], approve: Callable[[Path, Path], None]) -> Iterator[None]:
    """Hold back each `atomic_write` to these paths until the last is written, or the block ends.

    ``approve`` is then called with each path and its new content's scratch file. If it raises, or
    the block does before then, no path is touched.
    """
    with ExitStack() as stack:
        token = _batch.set(batch := _Batch(paths, approve, stack))
        try:
            yield
        finally:
            _batch.reset(token)
        batch.commit()


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes ``path`` only if the block ends without an error.

    A replaced file's mode is kept, and a symbolic link is followed. Standard output, a pipe or a
    device is written to, not replaced.
    """
    batch = _batch.get()
    if batch is None or path not in batch.paths:
        with _scratch_for(path) as scratch:
            yield scratch
        return
    batch.scratches[path] = batch.stack.enter_context(_scratch_for(path))
    yield batch.scratches[path]
    if batch.scratches.keys() == set(batch.paths):
        batch.commit()


@contextmanager
def _scratch_for(path: Path) -> Iterator[Path]:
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
    old = path.stat() if path.exists() else None
    try:
        if old:
            scratch.unlink(missing_ok=True)  # left by a killed run
            scratch.touch(mode=0o600, exist_ok=False)
        yield scratch
        if old:
            _copy_access(old, scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def _copy_access(old: os.stat_result, path: Path) -> None:
    """Give a file the old one's group and mode. Another group does not get that group's rights."""
    mode = stat.S_IMODE(old.st_mode)
    if path.stat().st_gid != old.st_gid:
        try:
            shutil.chown(path, group=old.st_gid)
        except PermissionError:
            mode &= ~stat.S_IRWXG
    with suppress(PermissionError):  # a memory card's file system has no modes
        path.chmod(mode)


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
