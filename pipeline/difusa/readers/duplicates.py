"""Rows that share a time become one row, or the read is refused."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.errors import DifusaError
from difusa.core.record import variable_of
from difusa.core.wording import option, pluralize
from difusa.readers.advice import Offer, Unsettled
from difusa.readers.columns.candidates import SOLAR
from difusa.readers.columns.units import Unit
from difusa.readers.provenance import is_ok
from difusa.readers.table import Remarks

_HOUR = pd.Timedelta(hours=1).value
#: Values this close, as a share of their size, are equal: single precision has seven digits.
_SAME = 1e-6
#: The range of significant digits that a file is assumed to have been rounded to.
_FEWEST_DIGITS, _MOST_DIGITS = 3, 12
#: Under this share of a column's peak, the sun is down.
_DARK = 0.02
#: With this many conflicting times, and this share of all, the rows are a second series.
_MANY, _MANY_SHARE = 12, 0.3


@dataclass(frozen=True)
class FileTerms:
    """What decides a conflict between one file and another."""

    #: Its place in the option ``prefer``. The lower wins.
    rank: int
    #: The unit that each variable has in the file.
    units: Mapping[str, Unit]


@dataclass(frozen=True, eq=False)
class Duplicates:
    """Settles the repeated times of one device at one step."""

    #: The values, ``step``, ``file`` and ``line``, on a sorted index of nanoseconds.
    rows: pd.DataFrame
    files: Mapping[str, FileTerms]
    remarks: Remarks

    def merged(self) -> pd.DataFrame:
        """One row for each time.

        Values that conflict within a file are left out. Between files, the preferred one wins, and
        then any row that is not its file's last. Other conflicts beyond rounding are refused,
        except in the night hour that a clock repeats when it is set back.
        """
        repeated = self.rows.index.duplicated(keep=False)
        rows = self._between_files(self._within_files(self.rows[repeated]))
        if "ok" in rows:  # so that a rejection in any copy comes first
            marks = rows.filter(["ok", "reasons"])
            rows = rows.assign(**marks.mask(is_ok(rows["ok"]), axis="index"))
        one_each = rows.groupby(level=0).first()
        count = int(repeated.sum()) - len(one_each)
        self.remarks.note("duplicates-merged", f"Merged {pluralize(count, 'duplicate row')}.")
        return pd.concat([self.rows[~repeated], one_each]).sort_index()

    def _within_files(self, rows: pd.DataFrame) -> pd.DataFrame:
        keys = [rows.index, rows["file"].to_numpy()]
        values = rows.select_dtypes(float)
        conflicts = _spread(values, keys) > 0
        if not (differs := conflicts.any(axis=1).to_numpy()).any():
            return rows
        first = rows[differs].iloc[0]
        problem = self._describe(rows[differs], rows[differs & (rows["file"] == first["file"])])
        if self._are_many(rows.index[differs]):
            raise DifusaError(
                f"{problem}. That is too many: the file may hold several stations, or its "
                "timestamps may have lost their time of day, seconds or AM and PM. If the time of "
                f"day is in another column, use {option('columns.time', 'DATE+HOUR')}."
            )
        dark = self._dark(values, keys)
        if (differs & dark).any():
            self._note_repeated_hour(rows.index[differs & dark])
        if (differs & ~dark).any():
            text = f"{problem}. Nothing tells which is right, so those by day are left out."
            self.remarks.warn("duplicates-conflict", text)
        firsts = values.groupby(keys).transform("first")
        return rows.assign(**firsts.mask(conflicts.to_numpy() & ~dark[:, None]))

    def _between_files(self, rows: pd.DataFrame) -> pd.DataFrame:
        keys, values = [rows.index], rows.select_dtypes(float)
        rows, values = self._preferred(rows, values)
        by_file = self.rows.index.to_series().groupby(self.rows["file"].to_numpy())
        start, end = (each[rows["file"]].to_numpy() for each in (by_file.min(), by_file.max()))
        # An export may end within an interval, and then holds only a part of it.
        last = (rows.index == end)[:, None]
        complete = values.mask(np.broadcast_to(last, values.shape)).groupby(keys).transform("count")
        values = values.mask(last & (complete.to_numpy() > 0))
        conflicts = self._beyond_rounding(rows, values)
        if (unfinished := conflicts & (complete.to_numpy() == 0)).any():
            at = rows[unfinished.any(axis=1)]
            text = f"{self._describe(at, at)}. The files end there, so the values are left out."
            self.remarks.warn("duplicates-conflict", text)
            values, conflicts = values.mask(unfinished), conflicts & ~unfinished
        extents = pd.DataFrame({"start": start, "end": end}, rows.index).groupby(keys)
        overlap = extents["end"].transform("min") - extents["start"].transform("max")
        set_back = self._dark(values, keys) & (overlap < _HOUR).to_numpy()
        if (repeats := conflicts.any(axis=1) & set_back).any():
            self._note_repeated_hour(rows.index[repeats])
        if (conflicts := conflicts & ~set_back[:, None]).any():
            raise self._disagreement(rows, values.where(conflicts))
        return rows.assign(**values)

    def _preferred(
        self, rows: pd.DataFrame, values: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Drop the values that a preferred file overrules, even where that file has a gap."""
        ranks = pd.Series([self.files[file].rank for file in rows["file"]], rows.index, float)
        if ranks.nunique() == 1:
            return rows, values
        has = self.rows[values.columns].groupby(self.rows["file"].to_numpy()).count() > 0
        by_cell = np.where(has.loc[rows["file"]], ranks.to_numpy()[:, None], np.inf)
        best = pd.DataFrame(by_cell, rows.index).groupby(level=0).transform("min").to_numpy()
        overruled = (by_cell > best) & values.notna().to_numpy()
        if (lost := overruled.any(axis=1)).any():
            text = f"The preferred files replace {pluralize(lost.sum(), 'row')} of the others."
            self.remarks.note("files-preferred", text, option="prefer")
        values = values.mask(overruled)
        gone = pd.Series(lost & values.isna().all(axis=1).to_numpy(), rows.index)
        return rows.assign(**rows.filter(["ok", "reasons"]).mask(gone, axis="index")), values

    def _beyond_rounding(self, rows: pd.DataFrame, values: pd.DataFrame) -> np.ndarray:
        """The cells whose time has values further apart than the coarser file's last digit."""
        spread, digit = _spread(values, [rows.index]).to_numpy(), np.zeros(values.shape)
        seconds = self.rows["step"].iloc[0] / 1e9
        positions = self.rows.groupby("file", observed=True).indices
        for file, own in rows.groupby(rows["file"].to_numpy()).indices.items():
            for place in np.flatnonzero(spread[own].any(axis=0)):
                name = values.columns[place]
                unit = self.files[str(file)].units.get(variable_of(name), Unit(""))
                factor = unit.scale * seconds**unit.time_power
                column = self.rows[name].to_numpy()[positions[file]]
                written = (
                    (each - unit.offset) / factor for each in (values[name].to_numpy()[own], column)
                )
                digit[own, place] = abs(factor) * last_digit(*written)
        coarser = pd.DataFrame(digit, rows.index).groupby(level=0).transform("max").to_numpy()
        return spread > coarser * (1 + _SAME)

    def _disagreement(self, rows: pd.DataFrame, values: pd.DataFrame) -> Unsettled:
        """The refusal, given the ``values`` that conflict."""
        involved = values.notna().any(axis=1).to_numpy()
        name = values.columns[values[involved].iloc[0].notna().argmax()]
        pair = rows.assign(value=values[name].to_numpy()).dropna(subset="value")
        pair = pair[pair.index == pair.index[0]]
        pair = pair.iloc[sorted([pair["value"].argmin(), pair["value"].argmax()])]
        problem = (
            f"The files disagree: {self._describe(rows[involved], pair)}, where {name} is "
            f"{' and '.join(f'{value:.6g}' for value in pair['value'])}."
        )
        offers = [Offer(f"If {file} is right, use", {"prefer": file}) for file in pair["file"]]
        if self._are_many(rows.index[involved]):
            lead = "If they are of different sensors or devices, combine them with"
            offers.append(Offer(lead, {"columns.device": "file"}))
        fix = f"{option('prefer', 'FILE')} also takes a pattern such as new/* for several files."
        return Unsettled("files", problem, *offers, closing=fix)

    def _dark(self, values: pd.DataFrame, keys: list) -> np.ndarray:
        """The rows at whose time irradiance and power are near zero in every copy."""
        solar = [name for name in values if variable_of(name) in SOLAR]
        lit = (values[solar].abs() > _DARK * self.rows[solar].max().clip(0)).any(axis=1)
        return ~lit.groupby(keys).transform("any").to_numpy() & bool(solar)

    def _note_repeated_hour(self, times: pd.Index) -> None:
        self.remarks.note(
            "clock-set-back",
            f"In the dark, the rows repeat {pluralize(times.nunique(), 'time')}, from "
            f"{pd.Timestamp(times[0]):%Y-%m-%d %H:%M} UTC, as when a clock is set back. The first "
            "rows are kept.",
        )

    def _are_many(self, times: pd.Index) -> bool:
        return len(times) >= 2 * _MANY and times.nunique() > _MANY_SHARE * self.rows.index.nunique()

    @staticmethod
    def _describe(rows: pd.DataFrame, examples: pd.DataFrame) -> str:
        return (
            f"{pluralize(rows.index.nunique(), 'time')} with conflicting duplicates, first at "
            f"{pd.Timestamp(examples.index[0]):%Y-%m-%d %H:%M} UTC ({place_of(examples, 0)}, and "
            f"{place_of(examples, 1)})"
        )


def _spread(values: pd.DataFrame, keys: list) -> pd.DataFrame:
    """For each cell, the range of the values that share its keys; 0 if they are equal."""
    low, high = (values.groupby(keys).transform(each) for each in ("min", "max"))
    return (high - low).where(high - low > _SAME * high.abs() + 1e-9, 0)


def last_digit(values: Floats, column: Floats) -> Floats:
    """The size of each value's last digit, judged from the whole column in its file.

    A writer keeps either a number of decimals or a number of significant digits.
    """
    column = np.unique(np.abs(column[np.abs(column) > 1e-9]))
    if not len(column):
        return np.zeros(len(values))
    decimals = np.full(len(column), _MOST_DIGITS)
    for count in reversed(range(-_MOST_DIGITS, _MOST_DIGITS)):
        decimals[np.isclose(column, column.round(count), rtol=1e-10, atol=1e-9)] = count
    significant = max((decimals + np.floor(np.log10(column) + 1e-9)).max() + 1, _FEWEST_DIGITS)
    magnitude = np.floor(np.log10(np.maximum(np.abs(values), 1e-30)) + 1e-9)
    return np.maximum(10.0 ** -max(decimals.max(), 0), 10.0 ** (magnitude + 1 - significant))


def place_of(rows: pd.DataFrame, row: int) -> str:
    """The file and line of a row, for a message."""
    return f"{rows['file'].iloc[row]}, line {rows['line'].iloc[row]}"
