"""A table's cells as values: what is unreadable, and what is a code and not a measurement."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats
from difusa.core.record import FURTHER
from difusa.core.wording import option, pluralize, quote
from difusa.options.source import ReadOptions
from difusa.readers import limits
from difusa.readers.advice import Offer, Unsettled
from difusa.readers.columns.candidates import SOLAR, Candidate
from difusa.readers.columns.lookup import reference
from difusa.readers.columns.names import MatchConfidence
from difusa.readers.columns.units import CODES
from difusa.readers.table import COLUMN_LEFT_OUT, DAMAGED_LINES, Cells, RawTable, Remarks
from difusa.readers.text.numbers import parse_numbers

#: Readings within this share of a missing-value code show that the column can reach it.
_NEAR_A_CODE = 0.05
#: The codes that hold for every variable. Others could be readings in a further column.
_COMMON_CODES = set.intersection(*map(set, CODES.values()))


class Values:
    """The numbers in some columns of the rows that have a time."""

    def __init__(
        self, table: RawTable, read: Cells, options: ReadOptions, remarks: Remarks
    ) -> None:
        self.table, (self.cells, self.lines), self.remarks = table, read, remarks
        words = [str(mark) for mark in options.missing]
        self.numbers = parse_numbers(self.cells, options.decimal, table.point_is_decimal, words)
        given = pd.to_numeric([word.replace(",", ".") for word in words], errors="coerce")
        self.given, self.codes = list(given), [*given, *table.format.missing]

    def readable(self, candidates: Sequence[Candidate]) -> list[Candidate]:
        """The candidates whose columns are numbers, but for a few cells."""
        check = self._is_readable
        return [
            c for c in candidates if all(check(n, c.variable, c.confidence) for n in c.positions)
        ]

    def _is_readable(self, place: int, variable: str, confidence: MatchConfidence) -> bool:
        """Count a column's unreadable cells. If they are too many, refuse it or leave it out."""
        numbers, offers = self.numbers[place], []
        bad, good = len(numbers.unreadable), int((~np.isnan(numbers.values)).sum())
        if numbers.ambiguous is None and not bad:
            return True
        row = numbers.unreadable[0] if numbers.ambiguous is None else numbers.ambiguous
        cell = self.cells[place][row].as_py().strip()
        problem = f"is not a number ({pluralize(bad, 'unreadable cell')})"
        fix = f"Each word that marks a missing value can be given with {option('missing', 'WORD')}."
        if numbers.ambiguous is not None:
            problem = "may have a decimal mark or a thousands mark"
            fix = f"Name the decimal mark with {option('decimal', ('point', 'comma'))}."
        elif re.match(r"-?\d", cell):
            fix = "Leave only the number in such cells."
        else:
            offers = [Offer("If it marks a missing value, say so with", {"missing": cell[:40]})]
        where = f"{self.table.name}, line {self.lines[row]}"
        problem = (
            f"{where}: {quote(cell)} in column {quote(reference(self.table, place))} {problem}"
        )
        kept = numbers.ambiguous is None and not limits.too_many(bad, bad + good)
        needed = MatchConfidence.USUAL if variable in SOLAR else MatchConfidence.NAMED
        if not kept and confidence >= needed:
            problem += ", so the column cannot be trusted."
            raise Unsettled(variable, problem, *offers, closing=fix)
        if confidence > MatchConfidence.UNKNOWN and (good or confidence >= MatchConfidence.USUAL):
            outcome = "; taken as missing." if kept else f", so {variable} is left out. {fix}"
            code = DAMAGED_LINES if kept else COLUMN_LEFT_OUT
            self.remarks.warn(code, problem + outcome, variables=[variable])
        return kept

    def measured(
        self,
        candidates: Sequence[Candidate],
        flags: Mapping[int, int],
        fillers: Mapping[int, int],
        made_up: Mapping[str, Bools],
    ) -> dict[int, Floats]:
        """The candidates' columns without codes, rejected values, absent sensors or filled gaps.

        ``made_up`` has, by variable, the rows that the table itself marks as filled in or computed.
        """
        format = self.table.format
        values = {place: each.values for place, each in self.numbers.items()}
        same = {place: values[place] == values[filler] for place, filler in fillers.items()}
        # Zeros agree by nature, so they are dropped only together with other values.
        filled = np.any([mask & (values[place] != 0) for place, mask in same.items()], axis=0)
        result = {}
        for place, each in {place: c for c in candidates for place in c.positions}.items():
            column, variable = values[place], each.variable
            empty = np.isin(column, self.given) | _coded(column, [*self.codes, *CODES[variable]])
            if each.is_known and empty.any():
                self.remarks.note("missing-codes", "Codes such as -999 are read as missing values.")
            if place in flags:
                empty |= np.isin(values[flags[place]], format.rejected)
            if (rows := made_up.get(variable, False) | (same.get(place, False) & filled)).any():
                empty |= rows
                text = f"{variable} is left out where it was filled in or computed."
                self.remarks.note("filled-values-dropped", text, variables=[variable])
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

    def further(self, places: Mapping[str, int]) -> dict[str, Floats]:
        """The user's further columns, by their names in a record, without missing-value codes."""
        columns = {}
        for name, place in places.items():
            self._is_readable(place, name, MatchConfidence.NAMED)
            self.remarks.note(
                "further-column",
                f"{name.removeprefix(FURTHER)} is not one of difusa's variables. It is kept as "
                f"written, in the column {name}, for Kd models that take it.",
            )
            values = self.numbers[place].values
            columns[name] = np.where(np.isin(values, [*self.codes, *_COMMON_CODES]), np.nan, values)
        return columns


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
