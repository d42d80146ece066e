"""Cells to numbers: decimal commas, thousands marks, and the many ways to write "no value"."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from difusa.core.arrays import Floats, Ints
from difusa.readers.columns.units import is_unit
from difusa.readers.vocabulary import VOCABULARY

MISSING_WORDS = {*VOCABULARY["missing"], *(mark * count for mark in "-/*" for count in range(8))}

_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_PADDING = r"""^[\s\pZ'"=]+|[\s\pZ"]+$"""
_OTHER = {".": ",", ",": "."}
#: 1,234 is ambiguous. In 1,23 or 0,234 or 1234,567 or 1.234,5 the comma is the decimal mark.
_AMBIGUOUS = {mark: rf"^[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$" for mark in _OTHER}
_DECIMAL = {
    mark: rf"^[-+]?(\d*[{mark}](\d\d?|\d{{4,}})|(0?|\d{{4,}}|[\d{other}]+[{other}]\d{{3}})"
    rf"[{mark}]\d+)([eE][-+]?\d+)?$"
    for mark, other in _OTHER.items()
}
_GROUPED = {
    mark: rf"^[-+]?[1-9]\d{{0,2}}(([{mark}]\d{{3}})+[{other}]\d*|([{mark}]\d{{3}}){{2,}})$"
    for mark, other in _OTHER.items()
}


@dataclass(frozen=True)
class Numbers:
    """A column's values."""

    values: Floats
    #: The rows whose cells are neither numbers nor marks of a missing value.
    unreadable: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    #: A row whose mark may be a decimal mark or a thousands mark, if nothing settles it.
    ambiguous: int | None = None


def parse_numbers(
    columns: Mapping[int, pa.Array], decimal: str | None, point: bool, missing: Collection[str] = ()
) -> dict[int, Numbers]:
    """The numbers in one table's columns. ``point`` says that a bare point is the decimal mark."""
    given = {"point": {"."}, "comma": {","}, None: set()}[decimal]
    parsed, marks, formatted = {}, {}, {}
    for key, cells in columns.items():
        marks[key] = given or _marks(cells.take(np.arange(0, len(cells), 1 + len(cells) // 200)))
        try:
            parsed[key] = Numbers(_parse_plain(cells, marks[key] or ({"."} if point else set())))
        except ValueError:
            formatted[key] = _strip_formatting(cells)
            marks[key] = given or _marks(formatted[key])
    anywhere = set().union(*marks.values())  # one column may settle another's marks
    usual = anywhere if len(anywhere) == 1 else {"."} if point else set()
    words = pa.array(sorted(MISSING_WORDS | {word.lower().strip() for word in missing}))
    for key, cells in formatted.items():
        # 1,234 can only be a whole number if the column also has whole numbers under 1,000.
        fallback = usual if _any(cells, r"^[-+]?[1-9]\d{0,2}$") else set(_OTHER)
        if point and fallback != usual and _any(cells, ","):  # "35,729" in every row
            fallback = anywhere
        parsed[key] = _parse_localized(cells, marks[key] or fallback, words)
    return parsed


def unit_in_cells(cells: Sequence[str]) -> str:
    """The unit that follows the first number in cells such as ``830 W``; else empty."""
    first = next((cell for cell in cells if re.match(r"[-+−]?\d", cell)), "")
    unit = re.sub(r"^[-+−]?[\d.,\s]*", "", first)
    return unit if is_unit(unit) else ""


def _marks(cells: pa.Array) -> set[str]:
    return {mark for mark in _OTHER if _any(cells, _DECIMAL[mark])}


def _parse_plain(cells: pa.Array, marks: set[str]) -> Floats:
    """The numbers of cells that are empty or plain, with one decimal mark; else ValueError."""
    if marks != {"."}:
        if len(marks) > 1 or _any(cells, r"\." if marks else "[.,]"):
            raise ValueError
        cells = pc.replace_substring(cells, ",", ".")
    return _floats(pc.if_else(pc.equal(pc.binary_length(cells), 0), None, cells))


def _parse_localized(cells: pa.Array, marks: set[str], missing: pa.Array) -> Numbers:
    text, ambiguous = cells, None
    for mark in _OTHER:
        grouped = pc.match_substring_regex(cells, _GROUPED[mark])
        either = pc.match_substring_regex(cells, _AMBIGUOUS[mark])
        if either.true_count and not marks:
            ambiguous = pc.index(either, True).as_py()
        if mark not in marks:
            grouped = pc.or_(grouped, either)
        text = pc.if_else(grouped, pc.replace_substring(cells, mark, ""), text)
    text = pc.replace_substring(text, ",", ".")
    blank = pc.is_in(pc.utf8_lower(cells), missing)
    good = pc.and_not(pc.match_substring_regex(text, _PLAIN), blank)
    unreadable = np.flatnonzero(~pc.or_(good, blank).to_numpy(zero_copy_only=False))
    return Numbers(_floats(pc.if_else(good, text, None)), unreadable, ambiguous)


def _strip_formatting(cells: pa.Array) -> pa.Array:
    """Cells without padding, a unit, typographic minus signs, or blanks between thousands."""
    cells = pc.utf8_trim_whitespace(cells)
    if unit := unit_in_cells(cells.filter(pc.match_substring_regex(cells, r"\d"))[:1].to_pylist()):
        cells = pc.replace_substring_regex(cells, rf"(\d)[\s\pZ]*{re.escape(unit)}$", r"\1")
        for prefix, power in (("k", 3), ("M", 6)):  # dashboards write 830 W, and then 1.02 kW
            larger = rf"^(-?\d+(?:\.\d+)?)[\s\pZ]*{prefix}{re.escape(unit)}$"
            cells = pc.replace_substring_regex(cells, larger, rf"\1e{power}")
    if not _any(cells, r"[^-+.,\w/]|-$"):
        return cells
    cells = pc.replace_substring_regex(pc.utf8_normalize(cells, "NFKC"), _PADDING, "")
    cells = pc.replace_substring_regex(cells, r"^[−–](\d)", r"-\1")
    cells = pc.replace_substring_regex(cells, r"^\(([\d.,]+)\)$|^(\d[\d.,]*)-$", r"-\1\2")
    return pc.replace_substring_regex(cells, r"(\d)[\pZ'’](\d{3})\b", r"\1\2")


def _any(cells: pa.Array, pattern: str) -> bool:
    return bool(pc.match_substring_regex(cells, pattern).true_count)


def _floats(cells: pa.Array) -> Floats:
    values = cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.abs(values) < 1e30, values, np.nan)  # NetCDF fills gaps with 1e36
