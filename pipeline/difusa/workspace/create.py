"""A new workspace."""

import shutil
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path

from difusa.core import storage
from difusa.core.errors import DifusaError
from difusa.options.params import Params
from difusa.stages.common.params_file import PARAMS_FILE
from difusa.workspace import code, tools
from difusa.workspace.params_text import params_text
from difusa.workspace.raw_files import tracked_copies

#: The checkout has the same files, and a test keeps them alike.
SETTINGS_FILES = {
    ".gitattributes": "# Line ends change DVC's hashes.\n* text=auto eol=lf\n",
    ".dvcignore": "__pycache__\n.partial-*\n*.mine\n.DS_Store\n",
    ".dvc/config": "[core]\n    analytics = false\n    check_update = false\n",
    ".dvc/.gitignore": "/config.local\n/tmp\n/cache\n",
    "data/.gitignore": "/source/\n/benchmark/\n",
    "data/raw/.gitignore": "/*\n!/.gitignore\n!/*.dvc\n",
    "logbooks/.gitignore": "/*.link\n",
    "models/.gitignore": "/*/\n",
    "reports/.gitignore": "/index.html\n/overview/\n/plots/\n/studies/\n",
    # The report depends on these folders, so they must exist even when they are empty.
    "data/stations/.gitignore": "/*/\n",
    "data/plants/.gitignore": "/*/\n",
    "reports/stations/.gitignore": "/*/\n",
    "reports/plants/.gitignore": "/*/\n",
    "reports/benchmark/.gitignore": "/*/\n",
}
#: DVC needs the folder, and git keeps no empty one.
CUSTOM_FILE = "custom/__init__.py"
CUSTOM_TEXT = (
    '"""Your own predictors and models, which params.yaml names as custom.MODULE.NAME."""\n'
)
_GITIGNORE = "__pycache__/\n.partial-*\n.venv/\n/.difusa/\n/dvc_plots/\n"


def require_empty(folder: Path) -> None:
    """Refuse a folder that holds anything."""
    real = folder.resolve()  # "new/.." does not exist, until making it leads to a used folder
    if (real / PARAMS_FILE).exists():
        raise DifusaError(f"{folder} is a workspace already. `difusa upgrade` there updates it.")
    if real.exists() and (not real.is_dir() or any(real.iterdir())):
        raise DifusaError(f"{folder} is not an empty folder. Name a new one for the workspace.")


def create_workspace(folder: Path, params: Params, raw_files: Mapping[str, Path]) -> None:
    """Make ``folder`` a git and DVC repository, ready for ``dvc repro``; whole or not at all.

    ``raw_files`` maps a path in the workspace to the user's file to copy there.
    """
    require_empty(folder)
    folder = folder.resolve()
    existed = folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        _write_workspace(folder, params, raw_files)
    except BaseException:
        for made in folder.iterdir():
            if made.is_dir():
                shutil.rmtree(made, ignore_errors=True)
            else:
                made.unlink()
        if not existed:
            shutil.rmtree(folder, ignore_errors=True)
        raise


def _write_workspace(folder: Path, params: Params, raw_files: Mapping[str, Path]) -> None:
    tools.git(folder, "init", "--quiet")
    for name, text in {
        **SETTINGS_FILES,
        ".gitignore": _GITIGNORE,
        CUSTOM_FILE: CUSTOM_TEXT,
    }.items():
        storage.write_text(folder / name, text)
    code.apply_changes(folder, code.pending_changes(folder))
    storage.write_text(folder / PARAMS_FILE, params_text(params))
    raw_folders = [station.folder for station in params.stations.values()]
    raw_folders += [plant.folder for plant in params.plants.values()]
    with tracked_copies(folder, raw_folders, raw_files) if raw_files else nullcontext():
        tools.commit_all(folder, "Create the workspace")
