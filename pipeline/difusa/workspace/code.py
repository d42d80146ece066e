"""The copy of the graph and the source that a workspace holds.

DVC can only depend on files in the workspace, and a result should stay in git beside the code that
made it. A manifest of what was copied tells a user's edits from an older difusa's files.
"""

import hashlib
import shutil
from dataclasses import dataclass
from pathlib import Path

from difusa import __version__
from difusa.core import storage
from difusa.core.errors import DifusaError
from difusa.stages.common.params_file import PARAMS_FILE

MANIFEST = Path("pipeline", "manifest.json")

_PACKAGE = Path(__file__).parents[1]
_OUTSIDE_THE_PACKAGE = ("dvc.yaml", "pipeline/__main__.py")


@dataclass(frozen=True)
class Changes:
    """What brings a workspace's copy up to date, as paths within the workspace."""

    write: dict[str, bytes]
    remove: list[str]
    #: Those of the above that the user has edited.
    edited: list[str]


def installed_files() -> dict[str, bytes]:
    """Each file of the copy, as the installed difusa has it."""
    in_wheel = _PACKAGE / "workspace" / "template"
    root = in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1]
    files = {name: root / name for name in _OUTSIDE_THE_PACKAGE}
    for path in sorted(_PACKAGE.rglob("*")):
        inner = path.relative_to(_PACKAGE)
        litter = any(part.startswith((".", "__pycache__")) for part in inner.parts)
        if path.is_file() and not litter and not path.is_relative_to(in_wheel):
            files[f"pipeline/difusa/{inner.as_posix()}"] = path
    return {name: path.read_bytes() for name, path in files.items()}


def runs_from(workspace: Path) -> bool:
    """Whether the running difusa is the workspace's own source, as in the checkout."""
    return (workspace / "pipeline" / "difusa").resolve() == _PACKAGE.resolve()


def require_current(workspace: Path) -> None:
    """Refuse a workspace whose copy is that of another difusa. The user's edits do not count."""
    is_copy = (workspace / PARAMS_FILE).exists() and not runs_from(workspace)
    if is_copy and pending_changes(workspace).write:
        raise DifusaError(
            "The workspace is from another difusa. Run `difusa upgrade` first. `dvc repro` runs "
            "it as it is, with the code that it holds."
        )


def is_edited(workspace: Path) -> bool:
    """Whether the user has changed a source file of the workspace's copy."""
    copied = _read_manifest(workspace)
    files = {workspace / name: copied[name] for name in copied if name.endswith(".py")}
    return any(path.is_file() and _digest(path.read_bytes()) != files[path] for path in files)


def pending_changes(workspace: Path) -> Changes:
    """Compare the workspace's copy with the installed difusa."""
    copied = _read_manifest(workspace)
    wanted = installed_files()
    write, remove, edited = {}, [], []
    for name in sorted({*wanted, *filter(_is_in_pipeline, copied)}):
        path = workspace / name
        now = _digest(path.read_bytes()) if path.is_file() else None
        new = _digest(wanted[name]) if name in wanted else None
        if now == new or (now is not None and new == copied.get(name)):
            continue  # up to date, or edited where difusa has nothing new
        if name in wanted:
            write[name] = wanted[name]
        else:
            remove.append(name)
        if now not in (None, copied.get(name)):
            edited.append(name)
    return Changes(write, remove, edited)


def apply_changes(workspace: Path, changes: Changes) -> list[Path]:
    """Make the changes, and give the paths where the user's edited files were kept."""
    kept = [_unused_backup(workspace / name) for name in changes.edited]
    for name, backup in zip(changes.edited, kept, strict=True):
        (workspace / name).rename(backup)
    for name in changes.remove:
        (workspace / name).unlink(missing_ok=True)
    _prune(workspace / "pipeline")
    for name, content in changes.write.items():
        with storage.atomic_write(workspace / name) as scratch:
            scratch.write_bytes(content)
    digests = {name: _digest(content) for name, content in installed_files().items()}
    storage.write_json(workspace / MANIFEST, {"difusa": __version__, "files": digests})
    return kept


def _prune(folder: Path) -> None:
    """Remove bytecode, and folders left empty, which Python would import as packages."""
    for path in sorted(folder.rglob("*"), reverse=True):
        if path.is_dir() and (path.name == "__pycache__" or not any(path.iterdir())):
            shutil.rmtree(path)


def _read_manifest(workspace: Path) -> dict[str, str]:
    manifest = workspace / MANIFEST
    return dict(storage.read_json(manifest)["files"]) if manifest.exists() else {}


def _is_in_pipeline(name: str) -> bool:
    return name.startswith("pipeline/") and ".." not in Path(name).parts


def _unused_backup(path: Path) -> Path:
    backup = path.with_name(f"{path.name}.mine")
    return _unused_backup(backup) if backup.exists() else backup


def _digest(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()
