"""The commands and their options, from their parsers."""

import argparse
from collections import Counter
from importlib import import_module

from difusa.cli import COMMANDS
from tools.reference.markdown import fenced, inline, join, paragraphs, table

Row = tuple[str, str]
#: A group of options: its title, its description and its rows.
Group = tuple[str, str, tuple[Row, ...]]


def _row(action: argparse.Action) -> Row:
    value = action.metavar or action.dest.upper()
    if action.choices and not action.metavar:
        value = f"{{{','.join(map(str, action.choices))}}}"
    value = " ".join(value) if isinstance(value, tuple) else value
    value += "…" if action.nargs in ("+", "*") else ""
    flags = [flag if action.nargs == 0 else f"{flag} {value}" for flag in action.option_strings]
    meaning = inline((action.help or "").replace("%%", "%"))
    return ", ".join(f"`{each}`" for each in flags or [value]), meaning


def _groups(command: str) -> list[Group]:
    parser = argparse.ArgumentParser(add_help=False)
    import_module(f"difusa.cli.{command}").add_arguments(parser)
    positional, optional, *titled = parser._action_groups
    found = [("", "", positional._group_actions + optional._group_actions)]
    found += [(each.title or "", each.description or "", each._group_actions) for each in titled]
    return [
        (title, about, tuple(_row(each) for each in actions if each.help != argparse.SUPPRESS))
        for title, about, actions in found
    ]


def _options(group: Group) -> str:
    _, about, rows = group
    return join(inline(about), table(["Option", "Meaning"], rows))


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def page() -> str:
    """The page. A group of options that several commands have is printed once."""
    groups = {name: _groups(name) for name in COMMANDS}
    uses = Counter(group for each in groups.values() for group in each)
    shared: dict[str, Group] = {}
    for group, count in uses.most_common():
        if count > 1 and group[0]:
            shared.setdefault(group[0], group)

    parts = ["# Commands", "`difusa COMMAND --help` prints the same."]
    for name, own in groups.items():
        module = import_module(f"difusa.cli.{name}")
        example = fenced(f"  {module.EXAMPLE}", "shell")
        parts += [f"## `difusa {name}`", paragraphs(module.__doc__), example]
        links = []
        for group in own:
            title = group[0]
            if shared.get(title) == group:
                anchor = "".join(c for c in title.lower() if c.isalnum() or c in " -")
                links.append(f"[{title}](#{anchor.replace(' ', '-')})")
            elif group[2]:
                parts += [f"**{_capital(title)}**" if title else "", _options(group)]
        parts.append(f"Shared options: {'; '.join(links)}." if links else "")
    parts.append("## Shared options")
    parts += [join(f"### {_capital(title)}", _options(group)) for title, group in shared.items()]
    return join(*parts)
