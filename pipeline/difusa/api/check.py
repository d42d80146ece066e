"""`difusa.check`."""

from collections.abc import Mapping, Sequence

import pandas as pd
from pvlib.location import Location

from difusa.analysis import station
from difusa.api.calling import Arguments, Data, Logbook, as_function
from difusa.core.notices import issue_warnings
from difusa.core.storage import plain
from difusa.options.source import Label


def check(
    data: Data,
    latitude: float | Location | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    label: Label | None = None,
    *,
    location: Location | None = None,
    step_minutes: float | None = None,
    derived: Sequence[str] | None = None,
    maintenance: Logbook | None = None,
    repair_clock: bool | None = None,
    subtract_night_offset: bool = True,
    shadow_ring: Mapping[str, float] | None = None,
    sensor_tilt: float | None = None,
    sensor_azimuth: float | None = None,
    sensor_tracker: bool = False,
    horizon: bool = True,
    max_zenith: float = 85.0,
    min_irradiance: float = -4.0,
    max_night_offset: float = 4.0,
    max_dark_reading: float = 50.0,
    closure_tolerance: float = 0.08,
    closure_tolerance_low_sun: float = 0.15,
    closure_drift_tolerance: float = 0.05,
    min_kd: float = 0.03,
    max_kd: float = 1.05,
    min_kt: float = 0.002,
    max_kt: float = 1.35,
    max_hourly_kt: float = 0.86,
    tracker_minutes: float = 60.0,
    stale_minutes: float = 15.0,
    bad_day_share: float = 0.3,
    thresholds: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Find what is wrong with a station's data: bad values, bad days and a wrong clock.

    Rows are marked, and none is dropped. See docs/methods/quality.md.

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
    location : pvlib.location.Location, optional
        The place, in one. It may also be the second argument. If the index is in UTC, its ``tz``
        gives the local standard time.
    step_minutes : float, optional
        The length of the intervals. By default, the timestamps' usual spacing.
    derived : list of str, optional
        Those of ``ghi``, ``dhi`` and ``dni`` that were computed from the others, not measured. By
        default as `difusa.read` found; failing that, one of three that close exactly.
    maintenance : str, path or list of dict, optional
        The logbook: periods to exclude, keep or correct. See docs/how-to/logbook.md.
    repair_clock : bool, optional
        By default a wrong clock is repaired. False keeps the timestamps, and True also asks for the
        column ``true_time`` when the clock is right.
    subtract_night_offset : bool, default True
        Whether to subtract a lasting offset that the nights show.
    shadow_ring : dict, optional
        Its ``width`` and ``radius`` in metres, if DHI is measured under a ring and is uncorrected.
    sensor_tilt, sensor_azimuth : float, optional
        Degrees from horizontal and east of north, of a tilted sensor from which GHI is derived. By
        default they are estimated from clear days.
    sensor_tracker : bool, default False
        True if that sensor turns with a horizontal single-axis tracker.
    horizon : bool, default True
        Whether to look for obstacles that hide the sun.

    Returns
    -------
    DataFrame
        On the index of ``data``: its columns, corrected for a night offset, a shadow ring and the
        logbook; and

        - ``ok``: False if the row failed a test. Night and low sun are no failure.
        - ``reasons``: the failed tests' names, joined by semicolons.
        - ``true_time``: the row's true timestamp, if the clock was repaired.

        ``attrs`` has the place, and the summary of ``difusa check --summary``:

        - ``usable_percent``: the usable share of the daylight rows that have values.
        - ``faults``: the fault log, as a list of rows that ``pandas.DataFrame`` takes.
        - ``tests``: for each test, the numbers of rows that were tested and that failed.
        - ``clock_shifts``: each period with a wrong clock, and what was done about it.
        - ``rows``, ``ok_rows``, ``daylight_rows``, ``start``, ``end`` and ``step_minutes``.
        - ``derived``, ``notes`` and ``warnings``.

    Other Parameters
    ----------------
    max_zenith : float, default 85
        Degrees. Beyond it the sun counts as low: such rows are kept, and are not daylight.
    min_irradiance : float, default -4
        W/m². The lowest possible reading in daylight.
    max_night_offset : float, default 4
        W/m². Nights whose median lies further from zero show an offset.
    max_dark_reading : float, default 50
        W/m². The highest possible reading in the dark.
    closure_tolerance : float, default 0.08
        The largest departure of GHI / (DHI + DNI cos Z) from 1, at zeniths below 75°.
    closure_tolerance_low_sun : float, default 0.15
        The same, at zeniths from 75°.
    closure_drift_tolerance : float, default 0.05
        The same, for the median of nine days' totals.
    min_kd, max_kd : float, default 0.03 and 1.05
        The limits of DHI / GHI. At zeniths from 75° the upper one is 0.05 higher.
    min_kt, max_kt : float, default 0.002 and 1.35
        The limits of the clearness index.
    max_hourly_kt : float, default 0.86
        The largest clearness index of a whole hour at sea level. Each km of altitude adds 0.06.
    tracker_minutes : float, default 60
        Minutes of bright sky without any beam that show a stopped tracker.
    stale_minutes : float, default 15
        Minutes from which equal values, or values on a straight line, are a fault.
    bad_day_share : float, default 0.3
        A day fails as a whole if more than this share of its daylight rows fail; 1 for never.
    thresholds : dict, optional
        Any of these by name, and the others of docs/reference/generated/quality-tests.md.

    Raises
    ------
    DifusaError
        If the index has no time zone, the site is unknown, or an option cannot be used.

    Warns
    -----
    DifusaWarning
        Of clock errors, and of faults that are long or common.

    See Also
    --------
    difusa.complete : The record with its rejected and missing values filled.
    difusa.plot.flags : Draws the result by date and hour.

    References
    ----------
    Long and Shi (2008). An automated quality assessment and control algorithm for surface radiation
    measurements. Open Atmospheric Science Journal 2, 23. doi:10.2174/1874282300802010023

    Forstinger et al. (2021). Expert quality control of solar radiation ground data sets. ISES Solar
    World Congress.

    Examples
    --------
    >>> checked = difusa.check(difusa.examples.station())
    >>> print(f"{checked.attrs['usable_percent']:.0f}% of the daylight values are usable")
    94% of the daylight values are usable
    >>> good = checked[checked["ok"]]
    """
    arguments = Arguments(locals())
    with as_function():
        options, given = arguments.quality(), arguments.frame(data)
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
    if record.annotation("stamped") is not None or repair_clock:
        result["true_time"] = given.true_times(record)
    derived = [name for name in record.derived if name in result]
    attrs = data.attrs | arguments.carried(data, given.record) | plain(station.summary(checked))
    result.attrs = attrs | {"derived": derived}
    return result
