"""The header and the rows of a weather file."""

import io
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
from pyarrow import csv


class Header(NamedTuple):
    """What any format says of its values, in ASCII without separators."""

    site: str
    source: str
    notes: list[str]


def rows_text(table: pd.DataFrame, delimiter: str = ",") -> str:
    """A line for each row, with one decimal at most; by Arrow, which is far faster than pandas."""
    floats = table.select_dtypes(float)
    rounded = table.assign(**(floats.round(1) + 0.0))  # adding zero drops the sign of -0
    text = io.BytesIO()
    options = csv.WriteOptions(include_header=False, delimiter=delimiter, quoting_style="none")
    csv.write_csv(pa.Table.from_pandas(rounded, preserve_index=False), text, options)
    return text.getvalue().decode("ascii")
