"""Tables as CSV for people: ISO times, true and false, and no text that runs as a formula."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_ROWS_AT_ONCE = 200_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_lines(table: pd.DataFrame, digits: int) -> Iterator[bytes]:
    """The header, then the rows in blocks, as UTF-8, with floats to ``digits`` significant.

    pandas' writer is far slower, and Arrow's quotes either every time and text or none of them.
    """
    yield (",".join(_quoted(str(name)) for name in table) + "\n").encode()
    for first in range(0, len(table) if table.shape[1] else 0, _ROWS_AT_ONCE):
        block = table.iloc[first : first + _ROWS_AT_ONCE]
        cells = [_cells(column, digits).fill_null("") for _, column in block.items()]
        yield ("\n".join(pc.binary_join_element_wise(*cells, ",").to_pylist()) + "\n").encode()


def inert(text: str) -> str:
    """``text``, with an apostrophe in front if a spreadsheet would take it for a formula."""
    if not text.startswith(_FORMULA_STARTS):
        return text
    try:
        float(text)
    except ValueError:
        return f"'{text}"
    return text


def _quoted(text: str) -> str:
    text = inert(text)
    return '"' + text.replace('"', '""') + '"' if re.search('[",\r\n]', text) else text


def _cells(column: pd.Series, digits: int) -> pa.Array:
    kinds = pd.api.types
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return _times(column)
    if kinds.is_float_dtype(column):
        column = _rounded(column.to_numpy(float, na_value=np.nan), digits)
    elif not (kinds.is_bool_dtype(column) or kinds.is_integer_dtype(column)):
        codes, texts = pd.factorize(column.astype("str").where(column.notna()))
        cells = pa.array([_quoted(text) for text in texts], pa.string())
        return cells.take(pa.array(codes, mask=codes < 0))
    return pa.array(column, from_pandas=True).cast(pa.string())


def _times(column: pd.Series) -> pa.Array:
    utc = column.dt.tz_convert("UTC").dt.tz_localize(None).to_numpy()
    seconds = utc.astype("datetime64[s]")
    whole = ((utc == seconds) | np.isnat(utc)).all()
    stamps = seconds if whole else utc.astype("datetime64[ms]")
    text = pc.replace_substring(pa.array(stamps, from_pandas=True).cast(pa.string()), " ", "T")
    return pc.binary_join_element_wise(text, "+00:00", "")


def _rounded(values: np.ndarray, digits: int) -> np.ndarray:
    """To significant digits, so that the shortest text that reads back the same has no more."""
    with np.errstate(all="ignore"):
        places = digits - 1 - np.floor(np.log10(np.abs(values)))
        up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
        rounded = np.rint(values * up / down) * down / up
    return np.where(np.isfinite(rounded), rounded, values) + 0.0  # adding zero drops the sign of -0
