"""The keys of ``params.yaml``, from the classes of options."""

import inspect
import json
from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from difusa.options.base import Options
from difusa.options.params import Params
from difusa.options.source import ReadOptions
from tools.reference.markdown import inline, join, table

_HEADER = ["Key", "Default", "Meaning"]


def _nested(annotation: Any, path: str = "") -> tuple[type[Options], str] | None:
    """The group of options within a type, and what its keys' dotted path gains on the way."""
    if get_origin(annotation) is None and isinstance(annotation, type):
        if named := inspect.get_annotations(annotation).get("__pydantic_extra__"):
            return _nested(named, path)  # the user chooses its keys
        return (annotation, path) if issubclass(annotation, Options) else None
    path += {dict: ".NAME", list: "[]"}.get(get_origin(annotation), "")
    return next(filter(None, (_nested(each, path) for each in get_args(annotation))), None)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    text = json.dumps(to_jsonable_python(value), ensure_ascii=False)
    return "" if isinstance(value, Options) else f"`{text.replace(chr(34), '') or text}`"


def _rows(options: type[Options], prefix: str = "") -> Iterator[tuple[str, str, str]]:
    reads_files = issubclass(options, ReadOptions) and options is not ReadOptions
    for key, field in options.model_fields.items():
        if reads_files and key in ReadOptions.model_fields:
            continue
        meaning = inline(field.description)
        if not meaning and key in Params.model_fields:
            meaning = "Overrides keys of the section of this name."
        yield f"`{prefix}{field.alias or key}`", _default(field), meaning
        if nested := _nested(field.annotation):
            yield from _rows(nested[0], f"{prefix}{key}{nested[1]}.")
    if reads_files:
        yield f"`{prefix}…`", "", "Any key of [Reading files](#reading-files)."


def page() -> str:
    """The page."""
    parts = [
        "# Keys of `params.yaml`",
        "Every section must be present, because DVC refuses a missing one; write `{}` for an empty "
        "mapping. A key that is left out takes its default. "
        "[Manage a workspace](../../how-to/workspace.md) shows how to use them.",
    ]
    for key, field in Params.model_fields.items():
        options, path = _nested(field.annotation) or (None, "")
        about = field.description or field.annotation.__doc__ or ""
        parts += [f"## `{key}`", inline(about.partition("\n\n")[0])]
        if options:
            parts.append(f"The keys of `{key}{path}`:" if path else "")
            parts.append(table(_HEADER, _rows(options)))
    parts += [
        "## Reading files",
        "These are keys of a station, of its `second_source`, and of each of a plant's `sources`.",
        table(_HEADER, _rows(ReadOptions)),
    ]
    return join(*parts)
