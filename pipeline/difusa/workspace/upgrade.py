"""Bring a workspace up to the installed difusa."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, MappingNode

from difusa.core.errors import DifusaError
from difusa.core.files import write_text
from difusa.options.base import Options
from difusa.options.params import Params
from difusa.stages.common.params_file import PARAMS_FILE, load_params, read_yaml
from difusa.workspace import code
from difusa.workspace.create import CUSTOM_FILE, CUSTOM_TEXT, SETTINGS_FILES
from difusa.workspace.insert import insert
from difusa.workspace.params_text import commented
from difusa.workspace.quotes import add_quotes

#: What earlier releases wrote into ``params.yaml`` unasked: a pattern of keys, the value that they
#: wrote, today's default, and what that does.
_FORMER_DEFAULTS = (
    ("quality.repair_clock", False, "true", "to have a wrong clock repaired"),
    ("quality.subtract_night_offset", False, "true", "to have a night offset subtracted"),
    ("*.label", "start", "null", "to let the sun choose, unless you know that it is the start"),
)


def upgrade_workspace(workspace: Path, *, force: bool) -> list[str]:
    """Refresh the code and add new keys to ``params.yaml``. Gives what was done, a line each.

    The user's values, comments, data and ``custom/`` stay. No code changes if a file that must be
    replaced was edited, unless ``force``; then the edited file is kept beside the new one.
    """
    done = add_quotes(workspace / PARAMS_FILE)
    load_params(workspace)
    text, added = _add_missing_keys(workspace / PARAMS_FILE)
    if not code.runs_from(workspace):
        changes = code.pending_changes(workspace)
        if changes.edited and not force:
            raise DifusaError(
                f"You have edited {', '.join(changes.edited)}, which this difusa also changes. "
                "No code was changed. `difusa upgrade --force` replaces them and keeps yours as "
                "NAME.mine."
            )
        done += [f"Kept your edits in {path}." for path in code.apply_changes(workspace, changes)]
        if count := len(changes.write) + len(changes.remove):
            done.append(f"Updated {count} of the pipeline's files.")
    for name, content in SETTINGS_FILES.items():
        if not (workspace / name).exists():
            write_text(workspace / name, content)
            done.append(f"Added {name}.")
    if not (workspace / CUSTOM_FILE).parent.exists():
        write_text(workspace / CUSTOM_FILE, CUSTOM_TEXT)
        done.append("Added the folder custom, for your own predictors and models.")
    if added:
        write_text(workspace / PARAMS_FILE, text)
        done.append(f"Added to {PARAMS_FILE}, with their defaults: {', '.join(added)}.")
    return done


def former_defaults(workspace: Path) -> list[str]:
    """How to change each line of ``params.yaml`` that holds the default of an earlier release.

    An upgrade leaves these lines alone, since the user may have chosen the value.
    """
    yaml = YAML(typ="safe", pure=True)
    document = yaml.compose((workspace / PARAMS_FILE).read_text(encoding="utf-8-sig"))
    return [
        f"line {node.start_mark.line + 1}, {key}: change {node.value} to {today} {effect}"
        for key, node in _leaves(document)
        for pattern, former, today, effect in _FORMER_DEFAULTS
        if fnmatchcase(key, pattern) and yaml.constructor.construct_object(node) == former
    ]


def _leaves(mapping: MappingNode, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The dotted key and the node of each value in nested mappings."""
    for key, node in mapping.value:
        if isinstance(node, MappingNode):
            yield from _leaves(node, f"{prefix}{key.value}.")
        else:
            yield f"{prefix}{key.value}", node


def _add_missing_keys(path: Path) -> tuple[str, list[str]]:
    """The file's text with the missing sections and their missing keys, and the names of those."""
    text, written, defaults = path.read_bytes().decode(), read_yaml(path), Params()
    added = [section for section in Params.model_fields if section not in written]
    if added:
        text = insert(text, None, commented(defaults, added))
    for section, options in defaults:
        fields = type(options).model_fields if isinstance(options, Options) else ()
        if keys := [key for key in fields if key not in written.get(section, fields)]:
            text = insert(text, section, commented(options, keys))
            added += [f"{section}.{key}" for key in keys]
    return text, added
