"""A user's raw files in a workspace."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from difusa.core.errors import DifusaError
from difusa.readers.files.finding import visible
from difusa.stages.common.paths import LOGBOOKS
from difusa.workspace import tools


@contextmanager
def tracked_copies(
    workspace: Path, raw_folders: Sequence[str], files: Mapping[str, Path]
) -> Iterator[None]:
    """Copy each file to its path in the workspace, and remove the copies if the block fails.

    DVC tracks the ``raw_folders`` instead of git, so that queued experiments and ``dvc push`` have
    them. A file that lies in its place already is left there.
    """
    copies = {workspace / name: source for name, source in files.items()}
    folders = {target.parent for target in copies} - {workspace / LOGBOOKS}  # git keeps those
    for target, source in copies.items():
        if target.parent not in folders and target.exists() and not target.samefile(source):
            raise DifusaError(f"There is a logbook {target} already. Rename the new one.")
    for file in (file for folder in folders for file in folder.glob("*") if file.is_file()):
        if visible(file.name) and not (file in copies and file.samefile(copies[file])):
            raise DifusaError(
                f"{file} is in the way, and would be read with your files. Move it, or choose "
                "another --name."
            )
    with ExitStack() as undo:
        for folder in sorted(folders.union(workspace / name for name in raw_folders)):
            if not folder.exists():
                folder.mkdir(parents=True)
                undo.callback(shutil.rmtree, folder, ignore_errors=True)
        for target, source in copies.items():
            if not target.exists():
                undo.callback(target.unlink, missing_ok=True)
                shutil.copyfile(source, target)
        for pointer in (workspace / f"{name}.dvc" for name in raw_folders):
            if not pointer.exists():
                undo.callback(pointer.unlink, missing_ok=True)
        tools.dvc(workspace, "add", *raw_folders)
        yield
        undo.pop_all()
