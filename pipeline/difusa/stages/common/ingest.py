"""What the two ingest stages share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from difusa.core.console import tell
from difusa.core.errors import DifusaError
from difusa.core.files import sha256
from difusa.core.record import Record
from difusa.options.source import Source
from difusa.readers.files.finding import find_files
from difusa.readers.read import read


def read_source(folder: Path, source: Source, key: str) -> tuple[Record, list[Path]]:
    """Read a source and say what was understood. ``key`` is its place in ``params.yaml``."""
    try:
        files = find_files(folder, source.files)
        reading = read(files, source)
    except DifusaError as error:
        raise DifusaError(f"{key}: {error}") from None
    record = reading.record.as_modelled() if source.modelled else reading.record
    tell(record.notices)
    return record, files


def describe_files(files: Iterable[Path], folder: Path) -> list[dict[str, Any]]:
    """Each file's name within ``folder``, size and SHA-256, for the report's provenance."""
    described = []
    for path in sorted(set(files)):
        name = path.relative_to(folder).as_posix()
        described.append({"file": name, "bytes": path.stat().st_size, "sha256": sha256(path)})
    return described
