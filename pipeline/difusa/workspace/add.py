"""Add a station or plant to a workspace."""

from pathlib import Path

from ruamel.yaml.comments import CommentedMap

from difusa.core.errors import DifusaError
from difusa.core.files import write_text
from difusa.options.params import Params
from difusa.stages.common import paths
from difusa.stages.common.params_file import PARAMS_FILE, load_params
from difusa.workspace import code
from difusa.workspace.insert import insert
from difusa.workspace.own_files import NewEntry
from difusa.workspace.params_text import commented
from difusa.workspace.quotes import require_quotes
from difusa.workspace.raw_files import tracked_copies


def require_room(workspace: Path, name: str) -> None:
    """Refuse a name that is taken, and a workspace whose code would not know a new entry's keys."""
    require_quotes(workspace / PARAMS_FILE)
    params = load_params(workspace)
    if name.casefold() in map(str.casefold, [*params.stations, *params.plants, *params.downloads]):
        raise DifusaError(
            f"The workspace has {name} already. Choose another --name, or copy more files of that "
            f"one into its folder, usually {paths.raw_folder(name).as_posix()}."
        )
    code.require_current(workspace)
    if set(Params.model_fields) - params.model_fields_set:
        raise DifusaError(f"{PARAMS_FILE} lacks a section. Run `difusa upgrade` first.")


def add_entry(workspace: Path, entry: NewEntry) -> None:
    """Copy the entry's files in, and write it into ``params.yaml``; wholly or not at all."""
    path = workspace / PARAMS_FILE
    new = CommentedMap({entry.name: commented(entry.options)})
    text = insert(path.read_bytes().decode(), entry.group, new)
    with tracked_copies(workspace, [entry.options.folder], entry.copies):
        write_text(path, text)
