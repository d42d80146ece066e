"""Quotes for the values that are valid YAML without them, and that DVC refuses."""

import json
from pathlib import Path

from ruamel.yaml import YAML, ScalarNode, YAMLError
from ruamel.yaml.events import CollectionEndEvent, CollectionStartEvent, ScalarEvent

from difusa.core.errors import DifusaError
from difusa.core.files import write_text
from difusa.core.wording import join_names


def require_quotes(path: Path) -> None:
    """Refuse a file with values that DVC would refuse, and name their lines."""
    if values := _quote_file(path)[1]:
        raise DifusaError(
            f"{path.name}: DVC needs quotes around {join_names(values, 10)}. Add them, or have "
            "`difusa upgrade` do so."
        )


def add_quotes(path: Path) -> list[str]:
    """Quote the values of a file that DVC would refuse. Gives a line to say so, if any."""
    text, values = _quote_file(path)
    if not values:
        return []
    write_text(path, text)
    return [f"Put quotes around {', '.join(values)} in {path.name}, as DVC needs."]


def _quote_file(path: Path) -> tuple[str, list[str]]:
    try:
        return quoted(path.read_bytes().decode())
    except (OSError, UnicodeError, YAMLError):
        return "", []  # `load_params` names the fault


def quoted(text: str) -> tuple[str, list[str]]:
    """Quote dates, and colons within brackets, which DVC refuses if it has libyaml.

    Gives the new text, and each such value with its line.
    """
    yaml, inline, bare = YAML(typ="safe", pure=True), [False], []
    for event in yaml.parse(text):
        if isinstance(event, CollectionStartEvent):
            inline.append(bool(event.flow_style))
        elif isinstance(event, CollectionEndEvent):
            inline.pop()
        elif isinstance(event, ScalarEvent) and not event.style:
            tag = yaml.resolver.resolve(ScalarNode, event.value, event.implicit)
            if str(tag).endswith(":timestamp") or (inline[-1] and {*":?"} & {*event.value}):
                bare.append((event.value, event.end_mark.index, event.start_mark.line + 1))
    for value, end, _ in reversed(bare):
        if text.endswith(value, 0, end):  # not if it is folded over two lines
            text = text[: end - len(value)] + json.dumps(value, ensure_ascii=False) + text[end:]
    return text, [f"{value} (line {line})" for value, _, line in bare]
