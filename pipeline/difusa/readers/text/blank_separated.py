"""Tables with blanks between their columns, whose names may hold blanks too.

The header and the data are split apart, and must then agree in their number of cells.
"""

import re
from collections.abc import Sequence

from difusa.core.errors import DifusaError
from difusa.readers.columns.names import meaning, time_part
from difusa.readers.table import Row
from difusa.readers.text.cells import BLANKS, BLANKS_OUTSIDE_TIMESTAMP, Dialect, usual_width

Spans = list[tuple[int, int]]

#: A name is words with single blanks between them, or else one word with its unit.
_PHRASES, _WORDS = r"\S+(?: \S+)*", r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?'


def split_header(
    name: str, header: str, others: Sequence[str], data: Sequence[str], quote: str
) -> tuple[Dialect, Row, list[Row]]:
    """The dialect of the ``data``, the names in ``header``, and the ``others`` header lines."""
    header = re.sub(r"^\s*[#%]+", lambda mark: " " * len(mark[0]), header)
    apart, joined = Dialect(BLANKS, quote), Dialect(BLANKS_OUTSIDE_TIMESTAMP, quote)
    counts = {each: usual_width([each.split(line) for line in data]) for each in (joined, apart)}
    # The place of the time of day, if it follows a date and so may or may not have its own name.
    pairs = zip(apart.split(data[0]), joined.split(data[0]), strict=False) if data else ()
    clock = next((place + 1 for place, (one, other) in enumerate(pairs) if one != other), None)
    for spans in (_spans(_PHRASES, header), _spans(_WORDS, header), _right_aligned(header, data)):
        names = [header[start:end].strip(' "') for start, end in spans]
        after = names[clock] if clock and clock < len(names) else ""
        timed = bool(after) and bool(time_part(after.split()[0]))
        by_phrases = spans == _spans(_PHRASES, header) and not meaning(after)
        fits = {joined: not timed, apart: timed or by_phrases}
        for dialect, count in counts.items():
            if not data or (len(names) == count and (clock is None or fits[dialect])):
                return dialect, names, [_under_names(line, spans) for line in others]
    raise DifusaError(
        f"{name}: blanks separate the columns, and they do not show where a name ends in "
        f"{header.strip()[:80]!r}, over {counts[joined]} values. Put two blanks between names, or "
        "save the table as CSV."
    )


def _spans(pattern: str, line: str) -> Spans:
    return [match.span() for match in re.finditer(pattern, line)]


def _right_aligned(header: str, data: Sequence[str]) -> Spans:
    """The names of a table whose header and cells all end in the same places."""
    ends = {end for _, end in _spans(r"\S+", header)}
    for line in data:
        ends &= {end for _, end in _spans(r"\S+", line)}
    whole = len(header.rstrip()) in ends
    return list(zip([0, *sorted(ends)], sorted(ends), strict=False)) if whole else []


def _under_names(line: str, names: Spans) -> Row:
    """Another header line's words, each under the name that it overlaps or else precedes."""
    words = _spans(r"\S+", line)
    row = [""] * len(names)
    for number, (start, end) in enumerate(words):
        later = next((n for n, span in enumerate(names) if span[1] > start), len(names) - 1)
        place = number if len(words) == len(names) else later
        row[place] = f"{row[place]} {line[start:end]}".strip()
    return row
