"""The user's code in a saved model, and whether it may be run.

A model that needs code of ``custom/`` is saved with a copy of those files. The copy lets the model
move to another machine, and shows whether the workspace still has the code that it was fitted with.
"""

import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from difusa.core.errors import DifusaError
from difusa.features.custom_code import load_custom
from difusa.features.custom_files import CUSTOM, is_custom, module_file, needed_files

#: The environment variable that lists, with commas, the dotted names that the user trusts.
TRUST = "DIFUSA_TRUST"


def trusted_names() -> list[str]:
    """The dotted names that the user allows a saved model to import."""
    return [name.strip() for name in os.environ.get(TRUST, "").split(",")]


def trust_request(names: Sequence[str]) -> str:
    """The end of a refusal: how to allow these names, besides those that are allowed already."""
    allowed = dict.fromkeys(filter(None, [*trusted_names(), *names]))
    return f"set the environment variable {TRUST}={','.join(allowed)}"


def copy_code(names: Sequence[str], folder: Path) -> None:
    """Copy the files that these dotted names need from ``./custom`` into a model's folder."""
    for file in needed_files(names):
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, folder / file)


@dataclass(frozen=True)
class TrustedCode:
    """The part of a ``custom`` folder that a saved model may import."""

    #: Holds that folder.
    root: Path = Path()
    names: Sequence[str] = ()

    def load(self, name: str) -> Any:
        """The function or class of a dotted name."""
        if not self.covers(name):
            raise DifusaError(f"it names {name}, which is not part of the code saved with it.")
        return load_custom(name, self.root)

    def covers(self, name: str) -> bool:
        """Whether the name's module is among the trusted files."""
        file = module_file(name.rpartition(".")[0], self.root)
        return file in needed_files(self.names, self.root)


def trusted_code(names: Sequence[str], folder: Path) -> TrustedCode:
    """The code that the model in ``folder`` names, if it may be run. Nothing is imported here.

    It may be run if the model lies in ``models/`` of the workspace that the user is in, and its
    copy equals that workspace's files; or else if ``DIFUSA_TRUST`` lists every name. Raises
    `DifusaError` otherwise.
    """
    if not names:
        return TrustedCode()
    if not all(map(is_custom, names)) or not (folder / CUSTOM).is_dir():
        raise DifusaError(f"its code is missing. Copy the model's whole folder, with {CUSTOM}/.")
    workspace, changed = _workspace_of(folder), []
    if workspace:
        files = sorted({*needed_files(names, folder), *needed_files(names, workspace)})
        changed = [file for file in files if _content(folder / file) != _content(workspace / file)]
        if files and not changed:
            return TrustedCode(workspace, names)
    if set(names) <= set(trusted_names()):
        return TrustedCode(folder, names)
    if changed:
        raise DifusaError(
            f"it was fitted with another {changed[0].as_posix()} than this workspace has. Fit it "
            f"again with `difusa run`. To use the code in {folder / CUSTOM} instead, if you trust "
            f"it, {trust_request(names)}"
        )
    raise DifusaError(
        "it would run Python code, and is not a model of the workspace that you are in. Go to its "
        f"workspace, if that is your own. Otherwise read the code in {folder / CUSTOM}, and if you "
        f"trust it, {trust_request(names)}"
    )


def _workspace_of(folder: Path) -> Path | None:
    """The workspace around the current directory, if ``folder`` is among its models."""
    here = Path.cwd()
    root = next((each for each in (here, *here.parents) if (each / "params.yaml").is_file()), None)
    return root if root and folder.resolve().is_relative_to((root / "models").resolve()) else None


def _content(file: Path) -> bytes | None:
    return file.read_bytes().replace(b"\r\n", b"\n") if file.is_file() else None
