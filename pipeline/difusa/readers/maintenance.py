"""The user's maintenance log, from a file."""

import re
from pathlib import Path

from difusa.core.errors import DifusaError
from difusa.options.quality import Period
from difusa.readers.files.archives import in_memory
from difusa.readers.text.cells import find_dialect
from difusa.readers.text.decoding import decoded


def read_log(path: Path) -> list[Period]:
    """A CSV file of ``start`` and ``end``, and perhaps ``reason`` and ``variables``."""
    text = decoded(in_memory(str(path), path.read_bytes(), member=False)).whole()
    dialect = find_dialect([text.lstrip().partition("\n")[0]])
    rows = list(dialect.rows(text.split("\n")))
    header = [cell.lower() for cell in rows[0][1]] if rows else []
    if not {"start", "end"} <= set(header):
        raise DifusaError(
            f"{path} is not a maintenance log: a CSV file that begins start,end,reason,variables."
        )
    periods = []
    for index, cells in rows[1:]:
        place = f"{path}, line {index + 1}"
        if any(cells[len(header) :]):
            raise DifusaError(
                f"{place}: more cells than the header has. Put text that holds "
                f"{dialect.delimiter!r} in quotes."
            )
        entry = {
            key: cell
            for key, cell in zip(header, cells, strict=False)
            if key in Period.model_fields
        }
        variables = re.findall(r"\w+", entry.get("variables", "").lower())
        try:
            periods.append(Period.parse({**entry, "variables": variables}))
        except DifusaError as error:
            raise DifusaError(f"{place}: {error}") from None
    return periods
