"""`difusa.read`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd
from pvlib.location import Location

from difusa.analysis import station
from difusa.api.calling import Arguments, as_function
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
    location: Location | None = None,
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
    paths : str, path or list of them
        A file, a folder, a pattern such as ``"logs/*.dat"``, or several of these.
    latitude, longitude, altitude : float, optional
        Degrees north, degrees east and metres. With them, a third component is derived from the
        other two, and the clock is set by the sun. An unknown altitude is looked up on a map.
    location : pvlib.location.Location, optional
        The place, in one. Its ``tz`` gives the local standard time where the files do not. It is
        not taken for the logger's zone, which is ``timezone``.
    timezone : str, optional
        Of timestamps without an offset: ``"UTC-03:00"``, or an IANA name.
    label : {"start", "end", "centre", "instant"}, optional
        Where each timestamp lies in its interval. Where the files do not say, the sun decides.
    columns, units : dict, optional
        A variable's column and unit in the files: ``{"ghi": "Pyr1"}``, ``{"ghi": "kJ/m2"}``.
    step_minutes : float, optional
        How long one value stands for, where the rows are too few to show it.
    date_order : {"dmy", "mdy", "ymd"}, optional
        Of dates such as 01/02/03.
    decimal : {"point", "comma"}, optional
        The decimal mark in numbers such as 1.234.
    missing : list of float or str, optional
        Numbers or words that mean "no value", besides the usual ones.
    sheet : str, optional
        The one sheet of a workbook to read.
    filled_from : dict, optional
        A variable, and a column that its gaps were filled from. Values equal to it are dropped.
    repair_clock : bool, default True
        False keeps the timestamps of periods in which the clock disagrees with the sun.
    where : dict, optional
        A column, and the value that a row must have there to be read: ``{"inverter": "A1"}``.
    year : int, optional
        The year of files that give none.
    encoding : str, optional
        Of text files, such as ``"cp1250"``. By default Unicode, or else Windows-1252.
    prefer : str, path or list of them, optional
        The file that wins where files disagree, by name or pattern. Of several, the first wins.

    Returns
    -------
    DataFrame
        pvlib's names and units, on a UTC index of interval starts (or instants). Each inverter is a
        column ``power:NAME``. If the logger's step changes, ``step_minutes`` has each row's.
        ``attrs`` takes these facts to the other functions:

        - ``latitude``, ``longitude``, ``altitude`` and ``utc_offset_hours``, or None if unknown.
        - ``step_minutes``, and the ``label``, which is ``"start"`` or ``"instant"``.
        - ``derived``: the components that were computed from the others.
        - ``modelled``: True if the files say that a model made their values; otherwise absent.
        - ``clock_shifts``: each period with a wrong clock, and what was done about it.
        - ``notes``: what was understood of the files, in sentences.

    Raises
    ------
    DifusaError
        If a file cannot be read, is ambiguous, or disagrees with another. The message names the
        option that settles it.

    Warns
    -----
    DifusaWarning
        Of assumptions, unreadable cells, columns or rows that were left out, and clock errors.

    See Also
    --------
    difusa.check : Finds the faults in the table.
    difusa.examples.station : Such a table, ready to use.

    Examples
    --------
    >>> with open("logger.csv", "w") as file:
    ...     print("Date;Time;GHI (kW/m2)", file=file)
    ...     print("21/06/2024;12:00;0,812", file=file)
    ...     print("21/06/2024;12:10;0,830", file=file)
    >>> data = difusa.read("logger.csv", timezone="UTC+01:00", label="end")
    >>> print(data.index[0], data["ghi"].iloc[0])
    2024-06-21 10:50:00+00:00 812.0
    """
    arguments = Arguments(locals())
    zone = None if timezone is None else str(timezone)
    with as_function():
        options = arguments.options(
            ReadOptions, timezone=zone, prefer=_listed(prefer), **arguments.place
        )
        record = from_files(expand(_listed(paths)), options)
        hours = arguments.utc_offset_hours(record.times)
        if hours and record.site and not record.site.utc_offset_hours:
            record = replace(record, site=replace(record.site, utc_offset_hours=hours))
        record = station.convert(record, repair_clock=repair_clock)
    issue_warnings(record.notices)
    return to_frame(record)


def _listed(paths: _Paths) -> list[str]:
    return [
        os.fspath(each) for each in ([paths] if isinstance(paths, str | os.PathLike) else paths)
    ]
