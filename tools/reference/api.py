"""The public functions and classes, from their signatures and docstrings."""

import inspect
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import difusa
from tools.reference.markdown import docstring, fenced, inline, join, table

_LINE_LENGTH = 88


def public(module: ModuleType) -> Iterator[tuple[str, Any]]:
    """Each full name and its object: the functions, the classes, and the public modules' own."""
    names = sorted(module.__all__, key=lambda name: name[0].isupper())
    if module is difusa:
        names += [name for name in dir(difusa) if name not in names and name[0] != "_"]
    for name in names:
        member = getattr(module, name)
        yield f"{module.__name__}.{name}", member
        if inspect.ismodule(member):
            yield from public(member)


def _signature(name: str, function: Any) -> str:
    """The call, without the annotations, since the docstring gives the types."""
    if not inspect.isfunction(function):
        return ""
    parameters = inspect.signature(function).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    lines = [name]
    for word in str(bare).split(" "):
        if len(lines[-1]) + len(word) > _LINE_LENGTH:
            lines.append("   ")
        lines[-1] += word if word.startswith("(") and lines == [name] else f" {word}"
    return fenced("\n".join(lines), "py")


def page() -> str:
    """The page."""
    members = dict(public(difusa))
    summaries = [
        (f"[`{name}`](#{name.replace('.', '').lower()})", inline(member.__doc__.split("\n\n")[0]))
        for name, member in members.items()
    ]
    return join(
        "# Python API",
        "These names will keep working in later releases. "
        "[Use difusa from Python](../../how-to/python.md) shows how they fit together.",
        table(["Name", "Purpose"], summaries),
        *(
            join(f"## `{name}`", _signature(name, member), docstring(member))
            for name, member in members.items()
        ),
    )
