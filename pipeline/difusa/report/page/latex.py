"""A table as LaTeX that needs only booktabs, and is fitted to the article class's page."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a line break, a bracket would open an optional argument
    "*": "{*}",
    "−": "$-$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "≈": r"$\approx$",
    "₀": "$_0$",
    **{
        letter: f"$\\{name}$"
        for letter, name in zip("αβδρσ", ("alpha", "beta", "delta", "rho", "sigma"), strict=True)
    },
}
#: In points: the article class's text width; and a mean character and the gap between two columns,
#: at the normal size and at the small one.
_TEXT_WIDTH, _NORMAL, _SMALL = 345, (5.2, 12.0), (4.3, 5.0)
#: In points: the article class's text height; a line at each size; and the rules and skips.
_TEXT_HEIGHT, _LINE, _SMALL_LINE, _RULES = 550, 12.0, 9.5, 40
_NARROWEST_PROSE = 24  # characters
#: An interval in brackets counts as one word.
_WORD = re.compile(r"\([-+−]?\d[^)]{,24}\)\S*|\S+")


def latex_table(table: dict[str, Any]) -> str:
    """A `difusa.report.page.store.shown_table`, with all of its text escaped.

    A table that is too wide is set small, and then its headings and its longest texts are wrapped.
    If that is not enough, it reaches equally into both margins. A table that is too long for a page
    is continued in further floats, under the same number.
    """
    header, numeric = table["header"], table["numeric"]
    columns = [[row[place] for row in table["rows"]] for place in range(len(header))]
    whole = [_longest([name, *cells]) for name, cells in zip(header, columns, strict=True)]
    small = rf"\footnotesize\setlength{{\tabcolsep}}{{{_SMALL[1] / 2}pt}}"
    size = "" if _fits(whole, _NORMAL) else small
    widths = _narrowed(whole, [_least(*each) for each in zip(header, columns, strict=True)])
    box, end_box = ("", "") if _fits(widths, _SMALL) else (r"\makebox[\linewidth]{", "}")
    sides = ["r" if is_number else "l" for is_number in numeric]
    line_height = _SMALL_LINE if size else _LINE
    lines = [r"% Needs \usepackage{booktabs}."]
    for number, rows in enumerate(_pages(table, widths, line_height)):
        caption = rf"\caption{{{_escaped(table['caption'])}}}"
        lines += [
            r"\begin{table}",
            r"\centering",
            r"\addtocounter{table}{-1}\caption[]{Continued.}" if number else caption,
            r"\smallskip" + size,
            box + rf"\begin{{tabular}}{{{''.join(sides)}}}",
            r"\toprule",
            " & ".join(map(_heading, header, widths, sides)) + r" \\",
            r"\midrule",
            *(" & ".join(map(_cell, row, widths)) + r" \\" for row in rows),
            r"\bottomrule",
            r"\end{tabular}" + end_box,
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _pages(table: dict[str, Any], widths: Sequence[int], line_height: float) -> list[list[Any]]:
    """The table's rows, in as many parts as it needs pages."""

    def height(row: Sequence[str]) -> float:
        return line_height * max(map(_line_count, row, widths), default=1)

    room = _TEXT_HEIGHT - _RULES - height(table["header"])
    left = room - _LINE * _line_count(table["caption"], int(_TEXT_WIDTH / _NORMAL[0]))
    pages: list[list[Any]] = [[]]
    for row in table["rows"]:
        if height(row) > left and pages[-1]:
            pages.append([])
            left = room - _LINE
        pages[-1].append(row)
        left -= height(row)
    return pages


def _line_count(text: str, width: int) -> int:
    """Of wrapped text. A line is taken one character short, since letters differ in width."""
    return 1 if len(text) <= width else len(textwrap.wrap(text, max(width - 1, 1)))


def _escaped(text: str) -> str:
    return "".join(_SIGNS.get(letter, letter) for letter in " ".join(text.split()))


def _longest(texts: Sequence[str]) -> int:
    return max(map(len, texts), default=0)


def _least(heading: str, cells: Sequence[str]) -> int:
    """The fewest characters that hold a column's longest word, and leave its prose readable."""
    words = _WORD.findall(" ".join([heading, *cells]))
    return max(_longest(words), min(_longest(cells) // 2, _NARROWEST_PROSE))


def _fits(widths: Sequence[int], size: tuple[float, float]) -> bool:
    character, gap = size
    return character * sum(widths) + gap * len(widths) <= _TEXT_WIDTH


def _narrowed(whole: Sequence[int], least: Sequence[int]) -> list[int]:
    """The columns' widths in characters, with the widest narrowed until the table fits."""
    for limit in range(max(whole, default=0), 0, -1):
        widths = [max(min(full, limit), low) for full, low in zip(whole, least, strict=True)]
        if _fits(widths, _SMALL):
            return widths
    return list(least)


def _cell(text: str, width: int) -> str:
    if len(text) <= width:
        return _escaped(text)
    words = " ".join(_escaped(word).replace(" ", "~") for word in _WORD.findall(text))
    return rf"\parbox[t]{{{width * _SMALL[0]:.0f}pt}}{{\raggedright {words}\strut}}"


def _heading(text: str, width: int, side: str) -> str:
    if len(text) <= width:
        return _escaped(text)
    lines = r"\\".join(map(_escaped, textwrap.wrap(text, width, break_on_hyphens=False)))
    return rf"\shortstack[{side}]{{{lines}}}"
