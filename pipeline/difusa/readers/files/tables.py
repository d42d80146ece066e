"""From a path to its raw tables, whatever kind of file holds them."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from difusa.core.errors import DifusaError
from difusa.options.source import ReadOptions
from difusa.readers import limits
from difusa.readers.advice import Remarks
from difusa.readers.files.archives import InputFile, unpacked
from difusa.readers.formats.declarations import Format
from difusa.readers.long_tables import picked
from difusa.readers.table import Cells, Heading, RawTable
from difusa.readers.text.delimited import text_table

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(file: InputFile, options: ReadOptions, remarks: Remarks) -> RawTable:
    """The table in a file or sheet, with only the rows that the option ``where`` picks."""
    reader = _parquet_table if file.start(4) == b"PAR1" else text_table
    return picked(reader(file, options, remarks))


def files_and_sheets(path: Path, sheet: str | None) -> Iterator[InputFile]:
    """Each file at ``path``; for a workbook, its ``sheet`` or else each visible one, as text."""
    for file in unpacked(path):
        if file.start(4) in _WORKBOOKS:
            from difusa.readers.files.workbooks import sheets

            yield from sheets(file, sheet)
        else:
            yield file


def _parquet_table(file: InputFile, options: ReadOptions, remarks: Remarks) -> RawTable:
    import pyarrow.parquet as pq

    try:
        parquet = pq.ParquetFile(pa.BufferReader(file.whole()))
        rows, columns = parquet.metadata.num_rows, parquet.metadata.num_columns
        limits.check_extent(file.name, rows, columns, limits.MAX_PARQUET_CELLS)
        frame = parquet.read().to_pandas()
    except DifusaError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError):
        raise DifusaError(f"{file.name} is a Parquet file, but cut short or damaged.") from None
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(names=[frame.index.name or "time"], allow_duplicates=True)

    def read(positions: Sequence[int]) -> Cells:
        return {each: _text(frame.iloc[:, each]) for each in positions}, np.arange(rows) + 1

    first = [_text(column).to_pylist() for _, column in frame.head(50).items()]
    headings = [Heading(str(name).strip()) for name in frame]
    sample = [list(row) for row in zip(*first, strict=True)]
    return RawTable(file.name, headings, sample, read, Format("Parquet table"), options, remarks)


def _text(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        local = column.dt.tz_localize(None)
        minutes = (local - column.dt.tz_convert(None)).dt.total_seconds().fillna(0) / 60
        hhmm = (minutes + 40 * np.trunc(minutes / 60)).astype(int).astype("category")
        offsets = _text(hhmm.cat.rename_categories("{:+05}".format))
        return pc.binary_join_element_wise(_text(local), offsets, "")
    if column.dtype.kind not in "fM":
        return pa.array(column.astype("string").fillna("").to_numpy(object), pa.string())
    return pa.array(column).cast(pa.string()).fill_null("")
