"""The formats that the reader recognises, from their declarations."""

import re
import tomllib
from pathlib import Path
from typing import Any

from difusa.readers.formats import declarations
from tools.reference.markdown import inline, join, table

_KINDS = {
    "loggers": "Loggers",
    "networks": "Networks",
    "modelled": "Weather files and modelled series",
    "plants": "Inverters and portals",
}


def _stated(declaration: dict[str, Any], key: str, group: str) -> str:
    """What a format or its variants fix, or that the file's title rows give it."""
    forms = [declaration, *declaration.get("variant", [])]
    patterns = " ".join(pattern for form in forms for pattern in form.get("reads", []))
    values = [declaration[key]] if key in declaration else []
    values += [f"{form[key]} in some files" for form in forms[1:] if key in form]
    values += ["the header's"] * bool(re.search(rf"\(\?P<({group})>", patterns))
    return "; ".join(dict.fromkeys(values))


def _row(name: str, declaration: dict[str, Any]) -> list[str]:
    notes = ["Modelled."] * bool(declaration.get("modelled"))
    notes += [declaration[key] for key in ("refusal", "note") if key in declaration]
    if unknown := declaration.get("unknown_units"):
        notes.append(f"Give the unit of {', '.join(f'`{each}`' for each in unknown)}.")
    zone = _stated(declaration, "timezone", r"timezone|zone_\w+")
    label = _stated(declaration, "label", "label")
    return [inline(name), zone, label, inline(" ".join(notes)), inline(declaration["checked"])]


def page() -> str:
    """The page."""
    parts = [
        "# Format declarations",
        "What the reader assumes of each format. Where a cell is empty, it looks in the file's "
        "timestamps and title rows. [Formats](../formats.md) says what you may have to give.",
    ]
    for kind, title in _KINDS.items():
        text = Path(declarations.__file__).with_name(f"{kind}.toml").read_text(encoding="utf-8")
        rows = [_row(*each) for each in tomllib.loads(text).items()]
        parts += [
            f"## {title}",
            table(["Format", "Time zone", "Label", "Notes", "Checked against"], rows),
        ]
    return join(*parts)
