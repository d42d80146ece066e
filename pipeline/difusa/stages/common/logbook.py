"""A logbook's file in a workspace, and how DVC comes to see it.

``dvc.yaml`` cannot name a file that ``params.yaml`` may or may not give. So the settings stages
depend on one folder, and write the logbook's entries into the arguments of the quality stage,
which therefore reruns only when its own entries change.
"""

import os
from hashlib import sha256
from pathlib import Path

from difusa.core.errors import DifusaError
from difusa.options.quality import QualityOptions
from difusa.readers.maintenance import with_logbook_read
from difusa.stages.common.paths import LOGBOOKS


def with_logbook(options: QualityOptions) -> QualityOptions:
    """The options with the entries of any file, which lies in `LOGBOOKS` or in the workspace."""
    if isinstance(options.maintenance, str):
        options = options.model_copy(
            update={"maintenance": str(_find_logbook(options.maintenance))}
        )
    return with_logbook_read(options)


def with_logbook_tracked(options: QualityOptions) -> QualityOptions:
    """As `with_logbook`. A file outside `LOGBOOKS` gets a link there, which DVC follows."""
    read = with_logbook(options)
    if isinstance(options.maintenance, str):
        path = _find_logbook(options.maintenance)
        if not path.resolve().is_relative_to(LOGBOOKS.resolve()):
            _link_into_logbooks(path)
    return read


def remove_dead_links(workspace: Path) -> None:
    """Remove the links of logbooks that were moved or deleted, at which DVC would stop."""
    for link in (workspace / LOGBOOKS).glob("*.link"):
        if not link.exists():
            link.unlink()


def _find_logbook(name: str) -> Path:
    found = {path.resolve(): path for path in (LOGBOOKS / name, Path(name)) if path.is_file()}
    if len(found) > 1:
        raise DifusaError(f"quality.maintenance: {name} is also in {LOGBOOKS}. Keep one of them.")
    return next(iter(found.values()), LOGBOOKS / name)


def _link_into_logbooks(path: Path) -> None:
    link = LOGBOOKS / f"{path.name}.{sha256(bytes(path)).hexdigest()[:8]}.link"
    try:
        link.symlink_to(os.path.relpath(path, LOGBOOKS))
    except FileExistsError:
        pass
    except OSError:
        raise DifusaError(
            f"quality.maintenance: move {path} into the folder {LOGBOOKS}, where DVC sees it."
        ) from None
