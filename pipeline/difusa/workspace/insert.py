"""Add keys to the text of ``params.yaml``, and leave the user's lines as they are.

Loading and dumping the file would change its layout, and part comments from the keys below them.
"""

import json
import re
import textwrap
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.comments import CommentedMap

from difusa.core.errors import DifusaError
from difusa.stages.common.params_file import PARAMS_FILE
from difusa.workspace.params_text import yaml_text


def insert(text: str, section: str | None, new: CommentedMap) -> str:
    """``text`` with the keys of ``new`` at the end of ``section``, or of the file if None."""
    yaml, newline = YAML(typ="safe", pure=True), "\r\n" if "\r\n" in text else "\n"
    text = text if text.endswith("\n") else text + newline
    node = yaml.compose(text)
    if section is not None:
        node = next(value for key, value in node.value if key.value == section)
    result = _insert_at_node(text, node, new, newline)
    try:
        before, after = yaml.load(text), yaml.load(result)
        if after.get(section, after) == before.get(section, before) | new:
            return result
    except YAMLError:
        pass
    raise DifusaError(
        f"{PARAMS_FILE}: {', '.join(new)} cannot be added to {section or 'the file'} as it is laid "
        "out. Write it with one key a line, and without an alias."
    )


def _insert_at_node(text: str, node: Any, new: CommentedMap, newline: str) -> str:
    start, end = node.start_mark.index, node.end_mark.index
    if node.flow_style and node.value:
        first = node.value[0][0].start_mark.index
        return f"{text[:first]}{json.dumps(new, ensure_ascii=False)[1:-1]}, {text[first:]}"
    if node.flow_style:
        rest_of_line, _, after = text[end:].partition(newline)
        before, indent = text[:start].rstrip(" ") + rest_of_line + newline, 2
    else:
        indent = node.value[0][0].start_mark.column
        # Blank lines and comments that are less indented belong to whatever follows.
        lines = re.findall(r".*\n", text[:end])
        while not lines[-1].strip() or 0 <= lines[-1].find("#") < indent:
            lines.pop()
        before = "".join(lines)
        after = text[len(before) :]
    return before + textwrap.indent(yaml_text(new), " " * indent).replace("\n", newline) + after
