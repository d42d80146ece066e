"""The sizes past which input is refused, and how much damage a file may have."""

from difusa.core.errors import DifusaError

MAX_FILE_BYTES = 4 * 2**30
MAX_UNPACKED_BYTES = 2 * 2**30
#: Tables pack to about a tenth of their size, and a column of zeros to about a fiftieth.
MAX_PACKING_RATIO = 250
#: For what is parsed whole and not block by block, such as workbooks and JSON.
MAX_WHOLE_BYTES = 512 * 2**20
MAX_ARCHIVE_MEMBERS = 20_000
MAX_LINE_LENGTH = 2**20
MAX_COLUMNS = 2_000
MAX_SHEET_CELLS = 20_000_000
MAX_PARQUET_CELLS = 80_000_000
MAX_ROWS = 40_000_000
MAX_YEARS = 100
FIRST_YEAR, LAST_YEAR = 1900, 2100


def too_many(bad: int, total: int) -> bool:
    """Whether so many cells or lines are unreadable that the rest cannot be trusted."""
    return bad > 0 and (bad == total or (bad >= 5 and bad > 0.1 * total))


def check_extent(name: str, rows: int, columns: int, most_cells: int = MAX_SHEET_CELLS) -> None:
    """Refuse a table with too many columns or cells."""
    if columns > MAX_COLUMNS:
        raise DifusaError(f"{name} has {columns:,} columns; the limit is {MAX_COLUMNS:,}.")
    if rows * columns > most_cells:
        size = f"{rows:,} rows and {columns:,} columns"
        raise DifusaError(f"{name} has {size}; the limit is {most_cells:,} cells.")
