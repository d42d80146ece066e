"""Plain text, tables and numpydoc docstrings as Markdown."""

import inspect
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from numpydoc.docscrape import NumpyDocString

_CODE = re.compile(r"(?::\w+:)?`{1,2}~?([^`]+)`{1,2}")
_PAGE = re.compile(r"\bdocs/([\w/-]+\.md)")
#: Sections whose entries are a name, a type and a description.
_LISTS = ("Parameters", "Other Parameters", "Attributes", "Returns", "Raises", "Warns")


def inline(text: str | None) -> str:
    """Help or a docstring's paragraph on one line, with links to the pages that it names."""
    parts = _CODE.split(" ".join((text or "").split()))
    parts[1::2] = [f"`{code}`" for code in parts[1::2]]
    parts[::2] = [_escape(prose) for prose in parts[::2]]
    return "".join(parts)


def _escape(prose: str) -> str:
    prose = re.sub(r"\s?\[(\d+)\]_", r" [\1]", prose)
    prose = re.sub(r"[*\\]|<(?=[\w/])|(?<=\])\(", r"\\\g<0>", prose)
    prose = re.sub(r"(?<![\w-])--[a-z][a-z-]*", r"`\g<0>`", prose)
    return _PAGE.sub(r"[\g<0>](../../\1)", prose)


def join(*parts: str) -> str:
    """Blocks with an empty line between them."""
    return "\n\n".join(part for part in parts if part)


def fenced(code: str, language: str = "text") -> str:
    """A block of code, in a language that the manual's tests do not run."""
    return f"```{language}\n{textwrap.dedent(code).strip()}\n```"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table whose cells are Markdown already."""
    lines = [header, ["---"] * len(header), *rows]
    cells = ([str(cell).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def paragraphs(text: str | Sequence[str] | None) -> str:
    """The prose, lists, literal blocks and sessions of reStructuredText."""
    text = text if isinstance(text, str) else "\n".join(text or [])
    return join(*map(_paragraph, re.split(r"\n\s*\n", text.strip("\n"))))


def _paragraph(text: str) -> str:
    if text.startswith(">>>"):
        return fenced(text, "pycon")
    if text.startswith(" "):
        return fenced(text)
    if re.match(r"[-*] |\d\. |\.\. \[", text):
        items = re.split(r"^(?:[-*]|\d\.|\.\.) ", text, flags=re.MULTILINE)[1:]
        return "\n".join(f"{'1.' if text[0].isdigit() else '-'} {inline(item)}" for item in items)
    if re.fullmatch(r"(\S.*\n( {2,}\S.*\n)+)+", text + "\n"):  # a list of definitions
        entries = re.findall(r"^(\S.*)\n((?: .*\n?)+)", text, flags=re.MULTILINE)
        return "\n".join(f"- {inline(term)}: {inline(meaning)}" for term, meaning in entries)
    return inline(re.sub(r"(^|\s)::$", "", text).replace("::", ":"))


def docstring(documented: object) -> str:
    """All the sections of an object's docstring."""
    parsed = NumpyDocString(inspect.getdoc(documented) or "")
    return join(*_sections(parsed))


def _sections(parsed: NumpyDocString) -> Iterator[str]:
    yield paragraphs(parsed["Summary"])
    yield paragraphs(parsed["Extended Summary"])
    for title in filter(parsed.get, _LISTS):
        yield f"**{title}**"
        yield "\n".join(_entry(*entry) for entry in parsed[title])
    if parsed["See Also"]:
        yield "**See also**"
        yield "\n".join(
            _entry(", ".join(name for name, _ in names), "", about)
            for names, about in parsed["See Also"]
        )
    for title in filter(parsed.get, ("Notes", "References", "Examples")):
        yield f"**{title}**"
        yield paragraphs(parsed[title])


def _entry(name: str, kind: str, description: Sequence[str]) -> str:
    head = f"`{name}`" + (f" ({inline(kind)})" if kind else "") if name else inline(kind)
    body = paragraphs(description)
    if body.startswith(("- ", "```")):
        head, body = f"{head}:\n", textwrap.indent(body, "  ")
        return f"- {head}{body}"
    return f"- {head}" + (f": {textwrap.indent(body, '  ').lstrip()}" if body else "")
