"""Zip files whose bytes depend on their content alone, so that DVC sees no change in a rerun."""

from collections.abc import Mapping
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from difusa.core.files import atomic_write


def write_zip(path: Path, members: Mapping[str, str | bytes]) -> None:
    """Write ``members`` by name, without dates."""
    with atomic_write(path) as scratch, ZipFile(scratch, "w") as archive:
        for name, content in members.items():
            archive.writestr(ZipInfo(name), content, ZIP_DEFLATED, compresslevel=1)
