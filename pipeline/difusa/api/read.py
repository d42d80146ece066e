"""``difusa.read``."""

import os
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from difusa.analysis import station
from difusa.api.calling import as_function
from difusa.core.notices import issue_warnings
from difusa.options.source import DateOrder, Label, ReadOptions
from difusa.readers.files.finding import expand
from difusa.readers.frames import to_frame
from difusa.readers.read import from_files

_Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def read(
    paths: _Paths,
    *,
    latitude: float | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    timezone: str | None = None,
    label: Label | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    step_minutes: float | None = None,
    date_order: DateOrder | None = None,
    decimal: str | None = None,
    missing: Sequence[float | str] = (),
    sheet: str | None = None,
    filled_from: Mapping[str, str] | None = None,
    repair_clock: bool = True,
    where: Mapping[str, str] | None = None,
    year: int | None = None,
    encoding: str | None = None,
    prefer: _Paths = (),
) -> pd.DataFrame:
    """Read one logger's files into the canonical table.

    The format is recognised by content. The keywords are for what the files do not say.

    Parameters
    ----------
    paths
        A file, a folder, a pattern such as ``"logs/*.dat"``, or several of these.
    latitude, longitude, altitude
        Degrees north, degrees east and metres. With them, a third component is derived from the
        other two, and the clock is set by the sun. An unknown altitude is looked up on a map.
    timezone
        Of timestamps without an offset: ``"UTC-03:00"``, or an IANA name.
    label
        A timestamp's place in its interval: ``"start"``, ``"end"``, ``"centre"`` or ``"instant"``.
        Where the files do not say, the sun decides.
    columns, units
        A variable's column and unit in the files: ``{"ghi": "Pyr1"}``, ``{"ghi": "kJ/m2"}``.
    step_minutes
        How long one value stands for, where the rows are too few to show it.
    date_order
        Of dates such as 01/02/03: ``"dmy"``, ``"mdy"`` or ``"ymd"``.
    decimal
        The decimal mark in numbers such as 1.234: ``"point"`` or ``"comma"``.
    missing
        Numbers or words that mean "no value", besides the usual ones.
    sheet
        The one sheet of a workbook to read.
    filled_from
        A variable, and a column that its gaps were filled from. Values equal to it are dropped.
    repair_clock
        False keeps the timestamps of periods in which the clock disagrees with the sun.
    where
        A column, and the value that a row must have there to be read: ``{"inverter": "A1"}``.
    year
        The year of files that give none.
    encoding
        Of text files, such as ``"cp1250"``. By default Unicode, or else Windows-1252.
    prefer
        The file that wins where files disagree, by name or pattern. Of several, the first wins.

    Returns
    -------
    pandas.DataFrame
        pvlib's names and units, on a UTC index of interval starts (or instants). ``attrs`` has
        ``step_minutes``, ``label`` (``"start"`` or ``"instant"``), ``latitude``, ``longitude``,
        ``altitude``, ``derived``, ``clock_shifts`` and ``notes``. If the logger's step changes,
        the column ``step_minutes`` has each row's.

    Raises
    ------
    DifusaError
        If a file cannot be read, is ambiguous, or disagrees with another. The message names the
        option that settles it.

    Warns
    -----
    DifusaWarning
        Of assumptions, unreadable cells, columns or rows that were left out, and clock errors.
    """
    values = {
        "latitude": latitude,
        "longitude": longitude,
        "altitude": altitude,
        "timezone": None if timezone is None else str(timezone),
        "label": label,
        "columns": columns or {},
        "units": units or {},
        "step_minutes": step_minutes,
        "date_order": date_order,
        "decimal": decimal,
        "missing": missing,
        "sheet": sheet,
        "filled_from": filled_from or {},
        "where": where or {},
        "year": year,
        "encoding": encoding,
        "prefer": _listed(prefer),
    }
    with as_function():
        given = from_files(expand(_listed(paths)), ReadOptions.parse(values))
        record = station.convert(given, repair_clock=repair_clock)
    issue_warnings(record.notices)
    return to_frame(record)


def _listed(paths: _Paths) -> list[str]:
    return [
        os.fspath(each) for each in ([paths] if isinstance(paths, str | os.PathLike) else paths)
    ]
