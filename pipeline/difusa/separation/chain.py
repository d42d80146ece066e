"""A Kd model applied to a whole record, in blocks of time."""

import dataclasses
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from difusa.core.notices import Notice, warning
from difusa.core.parallel import available_cores
from difusa.core.record import Record
from difusa.features.table import predictors
from difusa.separation.base import KdModel
from difusa.separation.components import split_ghi
from difusa.separation.pretrained.predictors.table import REACH_DAYS

#: Half a year of minutes.
BLOCK_ROWS = 265_000
#: Beyond this, memory counts for more than speed.
LONG_ROWS = 2_000_000

#: Each block is separated with this much of the record on either side. No model looks further.
_OVERLAP = pd.Timedelta(days=REACH_DAYS + 1)
_MOST_THREADS = 4  # each takes the memory of a block
_NO_RESULT = {
    "impossible": "GHI is impossible in {rows}. By day those have no DHI or DNI.",
    "no_input": "The model lacks one of its inputs besides GHI, and gives no result, in {rows}.",
}
_ANGLES = ["solar_zenith", "solar_azimuth"]


class Separation(NamedTuple):
    """A separated record."""

    #: The columns of `split_ghi`, then ``solar_zenith`` and ``solar_azimuth``.
    table: pd.DataFrame
    notices: list[Notice]


def separate_record(
    record: Record,
    model: KdModel,
    *,
    rejected: NDArray[np.bool_] | None = None,
    wanted: NDArray[np.bool_] | None = None,
    block_rows: int = BLOCK_ROWS,
) -> Separation:
    """Separate every row of a record of one step, but those whose GHI is ``rejected``.

    A long record is separated in blocks of time, on several threads. The results do not depend on
    ``block_rows`` or on the number of threads. Rows that are not ``wanted`` serve as neighbours,
    and may come back without a result.
    """
    blocks = _blocks(record, block_rows)
    rejected = np.zeros(len(record.data), bool) if rejected is None else rejected
    needed = np.ones_like(rejected) if wanted is None else wanted
    table = _joined(partial(_separated, record, model, rejected, needed), blocks, record.times)
    return Separation(table, [*_rows_without_result(table if wanted is None else table[wanted])])


def _rows_without_result(table: pd.DataFrame) -> Iterator[Notice]:
    for flag, text in _NO_RESULT.items():
        if len(times := table.index[table["flag"] == flag]):
            rows = f"{len(times)} of {len(table)} rows, first at {times[0]:%Y-%m-%d %H:%M} UTC"
            yield warning(flag.replace("_", "-"), text.format(rows=rows), variables=["ghi"])


def _blocks(record: Record, block_rows: int) -> list[slice]:
    """Equal blocks, but none so short that it would be mostly overlap."""
    rows, count = len(record.data), 1
    if rows > block_rows:
        if rows > LONG_ROWS:  # the result itself now takes much of the memory
            block_rows //= 2
        most = (record.times[-1] - record.times[0]) // (2 * _OVERLAP)
        count = max(min(-(-rows // block_rows), most), 1)
    return [slice(*ends) for ends in pairwise(np.linspace(0, rows, count + 1).astype(int))]


def _separated(
    record: Record,
    model: KdModel,
    rejected: NDArray[np.bool_],
    wanted: NDArray[np.bool_],
    rows: slice,
) -> pd.DataFrame:
    times, first, last = record.times, 0, len(record.data)
    if rows != slice(first, last):
        first = int(times.searchsorted(times[rows.start] - _OVERLAP))
        last = int(times.searchsorted(times[rows.stop - 1] + _OVERLAP))
    X = predictors(dataclasses.replace(record, data=record.data.iloc[first:last]))
    own = slice(rows.start - first, rows.stop - first)
    X["wanted"] = np.pad(wanted[rows], (own.start, len(X) - own.stop))
    table = split_ghi(X, model, rejected[first:last]).assign(**{name: X[name] for name in _ANGLES})
    return table.iloc[own]


def _joined(
    table_of: Callable[[slice], pd.DataFrame], blocks: list[slice], index: pd.Index
) -> pd.DataFrame:
    """The blocks' tables as one, which is filled as they come so that no row is held twice."""
    if len(blocks) == 1:
        return table_of(blocks[0])
    numbers: dict[str, np.ndarray] = {}
    texts = []
    for rows, table in zip(blocks, _in_threads(table_of, blocks), strict=True):
        # A copy, since a slice would keep the overlap alive.
        text = table.select_dtypes(exclude="number").reset_index(drop=True)
        texts.append(pd.DataFrame({name: text[name].array.take(text.index) for name in text}))
        for name, values in table.select_dtypes("number").items():
            numbers.setdefault(str(name), np.empty(len(index), values.dtype))[rows] = values
    text = pd.concat(texts, ignore_index=True)
    columns = {name: numbers[name] if name in numbers else text[name].array for name in table}
    return pd.DataFrame(columns, index, copy=False)


def _in_threads(
    table_of: Callable[[slice], pd.DataFrame], blocks: list[slice]
) -> Iterator[pd.DataFrame]:
    """The tables in order. The calling thread makes some, since its freed memory is no other's."""
    count = min(available_cores(), _MOST_THREADS)
    with ThreadPoolExecutor(max(count - 1, 1)) as pool:
        for first in range(0, len(blocks), count):
            others = pool.map(table_of, blocks[first + 1 : first + count])
            yield table_of(blocks[first])
            yield from others
