"""Rows that share a time become one row, or the read is refused."""

from typing import Any, TypeVar

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.errors import DifusaError
from difusa.core.record import variable_of
from difusa.core.wording import option, pluralize
from difusa.readers.advice import Offer, Remarks, Unsettled
from difusa.readers.columns.candidates import SOLAR
from difusa.readers.provenance import is_ok

_HOUR = pd.Timedelta(hours=1).value
#: Values this close, as a share of their size, are equal: single precision has seven digits.
_SAME = 1e-6
#: Rounding to three significant digits changes a value by at most this share.
_THREE_DIGITS = 0.005
#: A file's values are taken to be rounded to at most this share of their peak, or else to 1.
_COARSEST = 0.04
#: Under this share of a column's peak, the sun is down.
_DARK = 0.02
#: With this many conflicting times, and this share of all, the rows are a second series.
_MANY, _MANY_SHARE = 12, 0.3

_Values = TypeVar("_Values", pd.Series, pd.DataFrame)


def one_row_each(whole: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """One row for each time, of one device's rows at one step, on a sorted index of nanoseconds.

    The file of the lowest ``rank`` wins, and then any row that is not its file's last. Values that
    conflict within a file are left out. Other conflicts beyond rounding are refused. In the night
    hour that a clock repeats when it is set back, the first rows are kept.
    """
    repeated = whole.index.duplicated(keep=False)
    rows = _preferred(whole[repeated], whole, remarks)
    values, times, files = rows.select_dtypes(float), rows.index, rows["file"].to_numpy()
    by_file = whole.index.to_series().groupby(whole["file"].to_numpy())
    start, end = (each[files].set_axis(times) for each in (by_file.min(), by_file.max()))
    inner = _by_time(_spread(values, [times, files]), "max").to_numpy() > 0
    # An export may end within an interval, and then holds only a part of it.
    last = np.broadcast_to((times == end.to_numpy())[:, None], values.shape)
    complete = _by_time(values.mask(last), "count").to_numpy() > 0
    values = values.mask(last & complete & ~inner)
    conflicts = inner | _beyond_rounding(values, files, whole)

    solar = [name for name in values if variable_of(name) in SOLAR]
    lit = (values[solar].abs() > _DARK * whole[solar].max().clip(0)).any(axis=1)
    brief = inner.any(axis=1) | (_by_time(end, "min") - _by_time(start, "max") < _HOUR)
    set_back = (~_by_time(lit, "any") & brief).to_numpy() & conflicts.any(axis=1) & bool(solar)
    if _are_many(times[own := inner.any(axis=1)], whole):
        raise DifusaError(
            f"{_describe(rows[own], rows[own & (files == files[own][0])])}. That is too many: the "
            "file may hold several stations, or its timestamps may have lost their time of day, "
            "seconds or AM and PM. If the time of day is in another column, use "
            f"{option('columns.time', 'DATE+HOUR')}."
        )
    if set_back.any():
        remarks.note(
            "clock-set-back",
            f"In the dark, the rows repeat {pluralize(times[set_back].nunique(), 'time')}, from "
            f"{pd.Timestamp(times[set_back][0]):%Y-%m-%d %H:%M} UTC, as when a clock is set back. "
            "The first rows are kept.",
        )
    conflicts &= ~set_back[:, None]
    if (between := conflicts & complete & ~inner).any():
        raise _disagreement(rows, values.where(between), whole)
    if len(lost := rows[conflicts.any(axis=1)]):
        text = f"{_describe(lost, lost)}. Nothing tells which is right, so they are left out."
        remarks.warn("duplicates-conflict", text)
    rows = rows.assign(**values.mask(conflicts))
    if "ok" in rows:  # so that a rejection in any copy comes first
        rows = rows.assign(**rows.filter(["ok", "reasons"]).mask(is_ok(rows["ok"]), axis="index"))
    one_each = rows.groupby(level=0).first()
    count = pluralize(len(rows) - len(one_each), "duplicate row")
    remarks.note("duplicates-merged", f"Merged {count}.")
    return pd.concat([whole[~repeated], one_each]).sort_index()


def _preferred(rows: pd.DataFrame, whole: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """The rows without the values that a preferred file overrules, even where that has a gap."""
    if rows["rank"].nunique() == 1:
        return rows
    values = rows.select_dtypes(float)
    has = whole[values.columns].groupby(whole["file"].to_numpy()).count() > 0
    ranks = np.where(has.loc[rows["file"]], rows[["rank"]], np.inf)
    best = _by_time(pd.DataFrame(ranks, rows.index), "min").to_numpy()
    overruled = values.notna() & (ranks > best)
    if (lost := overruled.any(axis=1)).any():
        text = f"The preferred files replace {pluralize(lost.sum(), 'row')} of the others."
        remarks.note("files-preferred", text, option="prefer")
    values = values.mask(overruled)
    marks = rows.filter(["ok", "reasons"]).mask(lost & values.isna().all(axis=1), axis="index")
    return rows.assign(**marks, **values)


def _beyond_rounding(values: pd.DataFrame, files: Any, whole: pd.DataFrame) -> Bools:
    """The cells whose time has values further apart than the coarser file's last digit."""
    spread = _spread(values, [values.index])
    if not spread.any(axis=None):
        return np.zeros(values.shape, dtype=bool)
    differing = whole[[*values.columns[spread.any()], "file"]].groupby("file", observed=True)
    digits = differing.agg(_last_digit).reindex(index=files, columns=values.columns, fill_value=0)
    digit = _by_time(digits.set_axis(values.index), "max") * (1 + _SAME)
    return (spread > np.fmax(digit, _THREE_DIGITS * _by_time(values.abs(), "max"))).to_numpy()


def _last_digit(column: pd.Series) -> float:
    """The smallest difference between a file's values. A few rows must not make it large."""
    coarsest = np.fmax(_COARSEST * column.abs().max(), 1)
    return min(np.diff(np.unique(column.dropna())).min(initial=np.inf), coarsest)


def _disagreement(rows: pd.DataFrame, values: pd.DataFrame, whole: pd.DataFrame) -> Unsettled:
    """The refusal, given the ``values`` that conflict."""
    involved = values.notna().any(axis=1).to_numpy()
    name = values.columns[values[involved].iloc[0].notna().argmax()]
    pair = rows.assign(value=values[name].to_numpy()).dropna(subset="value")
    pair = pair[pair.index == pair.index[0]]
    pair = pair.iloc[sorted([pair["value"].argmin(), pair["value"].argmax()])]
    both = " and ".join(f"{value:.6g}" for value in pair["value"])
    problem = f"The files disagree: {_describe(rows[involved], pair)}, where {name} is {both}."
    offers = [Offer(f"If {file} is right, use", {"prefer": file}) for file in pair["file"]]
    if _are_many(rows.index[involved], whole):
        lead = "If they are of different sensors or devices, combine them with"
        offers.append(Offer(lead, {"columns.device": "file"}))
    fix = f"{option('prefer', 'FILE')} also takes a pattern such as new/* for several files."
    return Unsettled("files", problem, *offers, closing=fix)


def _are_many(times: pd.Index, whole: pd.DataFrame) -> bool:
    return len(times) >= 2 * _MANY and times.nunique() > _MANY_SHARE * whole.index.nunique()


def _describe(rows: pd.DataFrame, examples: pd.DataFrame) -> str:
    return (
        f"{pluralize(rows.index.nunique(), 'time')} with conflicting duplicates, first at "
        f"{pd.Timestamp(examples.index[0]):%Y-%m-%d %H:%M} UTC ({place_of(examples, 0)}, and "
        f"{place_of(examples, 1)})"
    )


def _by_time(values: _Values, statistic: str) -> _Values:
    return values.groupby(level=0).transform(statistic)


def _spread(values: pd.DataFrame, keys: list) -> pd.DataFrame:
    """For each cell, the range of the values that share its keys; 0 if they are equal."""
    low, high = (values.groupby(keys).transform(each) for each in ("min", "max"))
    return (high - low).where(high - low > _SAME * high.abs() + 1e-9, 0)


def place_of(rows: pd.DataFrame, row: int) -> str:
    """The file and line of a row, for a message."""
    return f"{rows['file'].iloc[row]}, line {rows['line'].iloc[row]}"
