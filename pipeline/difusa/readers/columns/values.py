"""A table's cells as values: what is unreadable, and what is a code and not a measurement."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from difusa.core.arrays import Bools, Floats
from difusa.core.errors import DifusaError
from difusa.core.record import FURTHER
from difusa.core.wording import option, pluralize, quote
from difusa.readers import limits
from difusa.readers.advice import COLUMN_LEFT_OUT, DAMAGED_LINES, Offer, Unsettled
from difusa.readers.columns import lookup
from difusa.readers.columns.candidates import SOLAR, Candidate
from difusa.readers.columns.names import MatchConfidence, split_unit
from difusa.readers.columns.units import CODES
from difusa.readers.further_columns import further_places
from difusa.readers.table import Cells, RawTable
from difusa.readers.text.numbers import parse_numbers

#: Readings within this share of a missing-value code show that the column can reach it.
_NEAR_A_CODE = 0.05
#: The codes that hold for every variable. Others could be readings in a further column.
_COMMON_CODES = set.intersection(*map(set, CODES.values()))


class Values:
    """The columns of numbers: the candidates' ``own``, and their ``helpers`` or further ones."""

    def __init__(self, table: RawTable, candidates: Sequence[Candidate]) -> None:
        self.table, self.candidates, self._further = table, candidates, further_places(table)
        firsts = {each.positions[0]: each.variable for each in candidates}
        self._flags = {n: at for n in firsts if table.format.flag and (at := _flag_place(table, n))}
        self._fillers: dict[int, int] = {}
        for variable, name in table.options.filled_from.items():
            if not (found := lookup.locate(table, name)):
                raise DifusaError(lookup.lacking(table, name, f"filled_from.{variable}"))
            self._fillers |= {n: found[0] for n in firsts if firsts[n] == variable}
        self.own = [place for each in candidates for place in each.positions]
        self._qualities = _quality_places(table, self.own)
        helpers = self._flags, self._qualities, self._fillers, self._further
        self.helpers = [place for each in helpers for place in each.values()]

    def read(self, rows: Cells, made_up: Mapping[str, Bools]) -> dict[int | str, Floats]:
        """The values by position, and the further columns by their names in a record.

        Candidates that are not numbers are dropped. ``made_up`` has, by variable, the rows that the
        table itself marks as filled in or computed.
        """
        table, (self._cells, self._lines), check = self.table, rows, self._is_readable
        words = [str(mark) for mark in table.options.missing]
        cells = {place: self._cells[place] for place in (*self.own, *self.helpers)}
        self._numbers = parse_numbers(cells, table.options.decimal, table.point_is_decimal, words)
        self._given = [*pd.to_numeric([word.replace(",", ".") for word in words], errors="coerce")]
        self.candidates = [
            c
            for c in self.candidates
            if all(check(n, c.variable, c.confidence) for n in c.positions)
        ]
        result = self._measured(made_up)
        for name, place in self._further.items():
            check(place, name, MatchConfidence.NAMED)
            table.remarks.note(
                "further-column",
                f"{name.removeprefix(FURTHER)} is not one of difusa's variables. It is kept as "
                f"written, in the column {name}, for Kd models that take it.",
            )
            values, codes = self._numbers[place].values, [*self._given, *table.format.missing]
            result[name] = np.where(np.isin(values, [*codes, *_COMMON_CODES]), np.nan, values)
        return result

    def _is_readable(self, place: int, variable: str, confidence: MatchConfidence) -> bool:
        """Count a column's unreadable cells. If they are too many, refuse it or leave it out."""
        numbers, offers = self._numbers[place], []
        bad, good = len(numbers.unreadable), int((~np.isnan(numbers.values)).sum())
        if numbers.ambiguous is None and not bad:
            return True
        row = numbers.unreadable[0] if numbers.ambiguous is None else numbers.ambiguous
        cell = self._cells[place][row].as_py().strip()
        problem = f"is not a number ({pluralize(bad, 'unreadable cell')})"
        fix = f"Each word that marks a missing value can be given with {option('missing', 'WORD')}."
        if numbers.ambiguous is not None:
            problem = "may have a decimal mark or a thousands mark"
            fix = f"Name the decimal mark with {option('decimal', ('point', 'comma'))}."
        elif re.match(r"-?\d", cell):
            fix = "Leave only the number in such cells."
        else:
            offers = [Offer("If it marks a missing value, say so with", {"missing": cell[:40]})]
        where = f"{self.table.name}, line {self._lines[row]}: {quote(cell)}"
        problem = f"{where} in column {quote(lookup.reference(self.table, place))} {problem}"
        kept = numbers.ambiguous is None and not limits.too_many(bad, bad + good)
        needed = MatchConfidence.USUAL if variable in SOLAR else MatchConfidence.NAMED
        if not kept and confidence >= needed:
            problem += ", so the column cannot be trusted."
            raise Unsettled(variable, problem, *offers, closing=fix)
        if confidence > MatchConfidence.UNKNOWN and (good or confidence >= MatchConfidence.USUAL):
            outcome = "; taken as missing." if kept else f", so {variable} is left out. {fix}"
            code = DAMAGED_LINES if kept else COLUMN_LEFT_OUT
            self.table.remarks.warn(code, problem + outcome, variable)
        return kept

    def _measured(self, made_up: Mapping[str, Bools]) -> dict[int | str, Floats]:
        """The candidates' columns without codes, rejected values, absent sensors or filled gaps."""
        format, remarks, flags = self.table.format, self.table.remarks, self._flags
        values = {place: each.values for place, each in self._numbers.items()}
        same = {place: values[place] == values[other] for place, other in self._fillers.items()}
        # Zeros agree by nature, so they are dropped only together with other values.
        filled = np.any([mask & (values[place] != 0) for place, mask in same.items()], axis=0)
        result: dict[int | str, Floats] = {}
        for place, each in {place: c for c in self.candidates for place in c.positions}.items():
            column, variable = values[place], each.variable
            codes = [*self._given, *format.missing, *CODES[variable]]
            empty = np.isin(column, self._given) | _coded(column, codes)
            if each.is_known and empty.any():
                remarks.note("missing-codes", "Codes such as -999 are read as missing values.")
            if place in flags:
                empty |= np.isin(values[flags[place]], format.rejected)
            if place in self._qualities:
                marks = self._cells[self._qualities[place]]
                if (bad := np.asarray(pc.match_substring(marks, "bad", ignore_case=True))).any():
                    empty |= bad
                    remarks.note("marked-bad", "Values whose quality is Bad are left out.")
            if (rows := made_up.get(variable, False) | (same.get(place, False) & filled)).any():
                empty |= rows
                text = f"{variable} is left out where it was filled in or computed."
                remarks.note("filled-values-dropped", text, variable)
            if variable == "precipitation":
                column = np.where(column == format.trace, 0, column)
                empty |= column < 0
            elif format.zero_if_absent and len(column) >= 1440:
                empty |= not np.nan_to_num(column[~empty]).any()
            if place < len(format.multipliers):
                column = column * format.multipliers[place]
            if place < len(format.offsets):
                column = column + format.offsets[place]
            result[place] = np.where(empty, np.nan, column) if empty.any() else column
        return result


def _flag_place(table: RawTable, place: int) -> int | None:
    """The column of a value's quality code: the next, or a later one under the same name."""
    for after, heading in enumerate(table.headings[place + 1 : place + 3], place + 1):
        name = lookup.normalize_name(heading.name + "".join(heading.under))
        if re.fullmatch(table.format.flag, name):
            return after
        if heading.name != table.names[place]:
            break
    return None


def _quality_places(table: RawTable, places: Sequence[int]) -> dict[int, int]:
    """Each value's column of Good or Bad, as SCADA systems write it: its own, or else the row's."""
    names = [lookup.normalize_name(split_unit(name)[0]) for name in table.names]
    found: dict[int, int] = {}
    for mark in reversed([n for n, name in enumerate(names) if name.endswith("quality")]):
        subject = names[mark].removesuffix("quality").strip(" ._-:")
        found |= {n: mark for n in places if n < mark and subject in ("", names[n])}
    return found


def _coded(column: Floats, codes: Sequence[float]) -> Bools:
    """The cells that hold a code for "no value", and not a reading that happens to equal one.

    In tenths of a degree, -99 is a reading if other readings lie near it, and the rows on either
    side lead to it.
    """
    coded = np.isin(column, codes)
    if not coded.any():
        return coded
    known = np.flatnonzero(~coded & ~np.isnan(column))
    for code in np.unique(column[coded]):
        rows, readings = np.flatnonzero(column == code), column[known]
        if (np.abs(readings - code) < _NEAR_A_CODE * abs(code)).sum() >= max(len(rows) / 2, 2):
            usual_change = np.percentile(np.abs(np.diff(readings)), 99)
            coded[rows] = np.abs(np.interp(rows, known, readings) - code) > usual_change
    return coded
