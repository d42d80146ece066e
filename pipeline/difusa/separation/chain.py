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
#: A longer record gets blocks of half the size, which saves memory and costs some speed.
LONG_ROWS = 2_000_000

#: Each block is separated with this much of the record on either side. No model looks further.
_OVERLAP = pd.Timedelta(days=REACH_DAYS + 1)
_MAX_THREADS = 4  # each takes the memory of a block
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
    """Split the GHI of a record into DHI and DNI.

    Parameters
    ----------
    record : Record
        Of one step, with a site, and GHI in W/m².
    model : KdModel
    rejected : ndarray of bool, optional
        True where GHI failed quality control. These rows get no result.
    wanted : ndarray of bool, optional
        The rows that need a result; by default all. The others only serve as neighbours.
    block_rows : int
        A longer record is separated in overlapping blocks, on several threads. The result depends
        neither on their size nor on the number of threads.

    Returns
    -------
    Separation
        A table on the record's index, and a warning for each cause of missing results.
    """
    if model.needs_whole_record:
        block_rows = 2 * len(record.data)
    blocks = _split_into_blocks(record, block_rows)
    rejected = np.zeros(len(record.data), bool) if rejected is None else rejected
    needed = np.ones_like(rejected) if wanted is None else wanted
    table = _join_blocks(
        partial(_separate_block, record, model, rejected, needed), blocks, record.times
    )
    return Separation(
        table, [*_missing_result_warnings(table if wanted is None else table[wanted])]
    )


def _missing_result_warnings(table: pd.DataFrame) -> Iterator[Notice]:
    for flag, text in _NO_RESULT.items():
        if len(times := table.index[table["flag"] == flag]):
            rows = f"{len(times)} of {len(table)} rows, first at {times[0]:%Y-%m-%d %H:%M} UTC"
            yield warning(flag.replace("_", "-"), text.format(rows=rows), variables=["ghi"])


def _split_into_blocks(record: Record, block_rows: int) -> list[slice]:
    """Equal blocks, but none so short that it would be mostly overlap."""
    rows, count = len(record.data), 1
    if rows > block_rows:
        if rows > LONG_ROWS:  # the result itself now takes much of the memory
            block_rows //= 2
        most = (record.times[-1] - record.times[0]) // (2 * _OVERLAP)
        count = max(min(-(-rows // block_rows), most), 1)
    return [slice(*ends) for ends in pairwise(np.linspace(0, rows, count + 1).astype(int))]


def _separate_block(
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


def _join_blocks(
    table_of: Callable[[slice], pd.DataFrame], blocks: list[slice], index: pd.Index
) -> pd.DataFrame:
    """The blocks' tables as one, filled block by block so that no row is in memory twice."""
    if len(blocks) == 1:
        return table_of(blocks[0])
    numbers: dict[str, np.ndarray] = {}
    texts = []
    for rows, table in zip(blocks, _map_in_threads(table_of, blocks), strict=True):
        # A copy, since a slice would keep the overlap alive.
        text = table.select_dtypes(exclude="number").reset_index(drop=True)
        texts.append(pd.DataFrame({name: text[name].array.take(text.index) for name in text}))
        for name, values in table.select_dtypes("number").items():
            numbers.setdefault(str(name), np.empty(len(index), values.dtype))[rows] = values
    text = pd.concat(texts, ignore_index=True)
    columns = {name: numbers[name] if name in numbers else text[name].array for name in table}
    return pd.DataFrame(columns, index, copy=False)


def _map_in_threads(
    table_of: Callable[[slice], pd.DataFrame], blocks: list[slice]
) -> Iterator[pd.DataFrame]:
    """Each block's table, in order. The calling thread works too, to reuse its freed memory."""
    count = min(available_cores(), _MAX_THREADS)
    with ThreadPoolExecutor(max(count - 1, 1)) as pool:
        for first in range(0, len(blocks), count):
            others = pool.map(table_of, blocks[first + 1 : first + count])
            yield table_of(blocks[first])
            yield from others
