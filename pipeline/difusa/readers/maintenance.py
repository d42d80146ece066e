"""The user's maintenance log, from a file."""

import csv
import re
from pathlib import Path

from charset_normalizer import from_bytes

from difusa.core.errors import DifusaError
from difusa.options.quality import Period


def read_log(path: Path) -> list[Period]:
    """A CSV file of ``start`` and ``end``, and perhaps ``reason`` and ``variables``."""
    text = str(from_bytes(path.read_bytes(), cp_isolation=["utf_8", "utf_16", "cp1252"]).best())
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(text.splitlines(keepends=True), delimiter=separator)
    try:
        lines = [(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
    except csv.Error:
        lines = []
    header = [cell.strip().lower() for cell in lines[0][1]] if lines else []
    if not {"start", "end"} <= set(header):
        raise DifusaError(
            f"{path} is not a maintenance log: a CSV file that begins start,end,reason,variables."
        )
    periods = []
    for number, cells in lines[1:]:
        if "".join(cells[len(header) :]).strip():
            raise DifusaError(
                f"{path}, line {number}: more cells than the header has. Put text that holds "
                f"{separator!r} in quotes."
            )
        entry = {
            key: cell.strip()
            for key, cell in zip(header, cells, strict=False)
            if key in Period.model_fields
        }
        variables = re.findall(r"\w+", entry.get("variables", "").lower())
        try:
            periods.append(Period.parse({**entry, "variables": variables}))
        except DifusaError as error:
            raise DifusaError(f"{path}, line {number}: {error}") from None
    return periods
