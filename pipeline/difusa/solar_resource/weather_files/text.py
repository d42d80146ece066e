"""The header and the rows of a weather file."""

import io
from collections.abc import Collection
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
from pyarrow import csv


class Header(NamedTuple):
    """What any format says of its values, in ASCII without separators."""

    site: str
    source: str
    notes: list[str]


def rows_text(table: pd.DataFrame, delimiter: str = ",", *, precise: Collection[str] = ()) -> str:
    """A line for each row; by Arrow, which is far faster than pandas.

    Numbers have one decimal at most, and in the ``precise`` columns three.
    """
    floats = table.select_dtypes(float)
    decimals = {name: 3 if name in precise else 1 for name in floats}
    rounded = table.assign(**(floats.round(decimals) + 0.0))  # adding zero drops the sign of -0
    text = io.BytesIO()
    options = csv.WriteOptions(include_header=False, delimiter=delimiter, quoting_style="none")
    csv.write_csv(pa.Table.from_pandas(rounded, preserve_index=False), text, options)
    return text.getvalue().decode("ascii")
