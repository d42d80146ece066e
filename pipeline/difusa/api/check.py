"""``difusa.check``."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from difusa.analysis import station
from difusa.api.calling import as_function
from difusa.core.notices import issue_warnings
from difusa.core.storage import plain
from difusa.options.source import Label
from difusa.readers.frames import from_frame


def check(
    data: pd.DataFrame | pd.Series,
    latitude: float | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    label: Label | None = None,
    *,
    step_minutes: float | None = None,
    derived: Sequence[str] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Find what is wrong with a station's data: bad values, bad days and a wrong clock.

    Parameters
    ----------
    data : DataFrame or Series
        Columns with pvlib's names and units, on a time-zone-aware index in any order. A Series is
        GHI unless it has another variable's name. A row whose ``ok`` is already False stays so.
    latitude, longitude, altitude : float, optional
        Degrees north, degrees east and metres. A table from `difusa.read` brings its own.
    label : {"start", "end", "centre", "instant"}, optional
        Where each timestamp lies in its averaging interval. By default the sun decides, and where
        it cannot tell, the start is taken.
    step_minutes : float, optional
        The length of the intervals. By default, the timestamps' usual spacing.
    derived : list of str, optional
        Those of ``ghi``, ``dhi`` and ``dni`` that were computed from the others, not measured. By
        default as `difusa.read` found; failing that, one of three that close exactly.
    **settings
        Keys of the ``quality`` section of ``params.yaml``, such as ``closure_tolerance=0.05``,
        ``shadow_ring={"width": 0.1, "radius": 0.4}`` or ``repair_clock=False``.

    Returns
    -------
    DataFrame
        On the index of ``data``: its columns, without any night offset or shadow ring; ``ok``; and
        ``reasons``, the failed tests' names joined by semicolons. Night and low sun are ok. If the
        clock was repaired, or ``repair_clock=True`` is given, ``true_time`` holds each row's true
        timestamp. ``attrs`` has the summary of ``difusa check --summary``: ``rows``, ``ok_rows``,
        ``daylight_rows``, ``usable_percent``, ``start``, ``end``, ``step_minutes``, ``derived``,
        ``clock_shifts``, ``tests``, ``faults``, ``notes`` and ``warnings``.

    Raises
    ------
    DifusaError
        If the index has no time zone, the site is unknown, or a setting cannot be used.

    Warns
    -----
    DifusaWarning
        Of clock errors, and of faults that are long or common.
    """
    place: dict[str, Any] = {"latitude": latitude, "longitude": longitude, "altitude": altitude}
    with as_function():
        options = station.parse_options(settings)
        given = from_frame(data, label=label, step_minutes=step_minutes, derived=derived, **place)
        checked = station.check(given.record, options)
    record = checked.record
    issue_warnings(record.notices)

    found = given.on_index(record.data.join(checked.marks().astype({"reasons": "str"})), record)
    dropped = found["ok"].isna()
    values = {
        name: found[name].mask(dropped, given.values[name])
        for name in given.record.data
        if name in found
    }
    if record.notice("tilted-ghi") and "poa_global" in found:
        values["poa_global"] = found["poa_global"]
    result = data.to_frame(given.values.columns[0]) if isinstance(data, pd.Series) else data
    result = result.assign(
        **{
            name: column
            for name, column in values.items()
            if not column.equals(given.values.get(name))
        },
        ok=found["ok"].eq(True),
        reasons=found["reasons"].fillna("clock_overlap"),
    )
    if record.annotation("stamped") is not None or settings.get("repair_clock"):
        result["true_time"] = given.true_times(record)
    derived = [name for name in record.derived if name in result]
    result.attrs = data.attrs | plain(station.summary(checked)) | {"derived": derived}
    return result
