"""Parameters as the text of ``params.yaml``: every key written out, each with its explanation."""

import io
from collections.abc import Collection
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq

from difusa.options.base import Options
from difusa.options.params import Params
from difusa.workspace.quotes import quoted

_COMMENT_COLUMN = 32
#: These open an entry; other keys keep the order of their class.
_FIRST = ("title", "folder", "files", "credit", "latitude", "longitude", "altitude")


def params_text(params: Params) -> str:
    """The whole file."""
    document = commented(params)
    document.yaml_set_start_comment("Change a value, then run `dvc repro`.")
    return yaml_text(document)


def yaml_text(document: Any) -> str:
    """A mapping as YAML, with its comments."""
    yaml = YAML()
    yaml.width = 4096
    yaml.representer.add_representer(
        type(None), lambda out, _: out.represent_scalar("tag:yaml.org,2002:null", "null")
    )
    text = io.StringIO()
    yaml.dump(document, text)
    return quoted(text.getvalue())[0]


def commented(options: Options, keys: Collection[str] | None = None) -> CommentedMap:
    """A group of options, or some ``keys`` of it, with each field's description as its comment."""
    mapping = CommentedMap()
    plain = options.model_dump(mode="json")
    fields = type(options).model_fields
    fields = fields if keys is None else {key: fields[key] for key in keys}
    for key in sorted(fields, key=lambda key: _FIRST.index(key) if key in _FIRST else len(_FIRST)):
        value, field = getattr(options, key), fields[key]
        mapping[key] = _node(value, plain[key])
        if isinstance(options, Params):
            about = field.description or type(value).__doc__ or ""
            mapping.yaml_set_comment_before_after_key(key, before="\n" + about.partition("\n")[0])
        elif field.description:
            comment = " ".join(field.description.partition("\n\n")[0].split())
            mapping.yaml_add_eol_comment(comment, key, column=_COMMENT_COLUMN)
    for key, entry in (options.model_extra or {}).items() if keys is None else ():
        mapping[key] = entry and _node(None, entry.model_dump(mode="json", exclude_unset=True))
    return mapping


def _node(value: Any, plain: Any) -> Any:
    if isinstance(value, Options):
        return commented(value)
    if isinstance(value, dict) and any(isinstance(item, Options) for item in value.values()):
        return CommentedMap({key: commented(item) for key, item in value.items()})
    if isinstance(plain, dict | list):
        inline = CommentedMap(plain) if isinstance(plain, dict) else CommentedSeq(plain)
        inline.fa.set_flow_style()
        return inline
    return plain
