"""`difusa.adapt`."""

from collections.abc import Mapping, Sequence

import pandas as pd
from pvlib.location import Location

from difusa.analysis import resource as analysis
from difusa.api.calling import Arguments, Data, FilePath, Logbook, as_function
from difusa.api.designing import assessed, notices_of
from difusa.core.notices import issue_warnings
from difusa.core.storage import plain
from difusa.options.source import Label
from difusa.readers.frames import to_frame
from difusa.separation.registry import DEFAULT


def adapt(
    data: Data,
    latitude: float | Location | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    label: Label | None = None,
    *,
    location: Location | None = None,
    second_source: Data,
    utc_offset: float | None = None,
    modelled: bool = False,
    model: FilePath = DEFAULT,
    step_minutes: float | None = None,
    derived: Sequence[str] | None = None,
    maintenance: Logbook | None = None,
    repair_clock: bool = True,
    subtract_night_offset: bool = True,
    shadow_ring: Mapping[str, float] | None = None,
    sensor_tilt: float | None = None,
    sensor_azimuth: float | None = None,
    sensor_tracker: bool = False,
    thresholds: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Site adaptation: correct a long satellite series by a station's measurements.

    Several methods are fitted to the time that the two share, and tried on months that were held
    out. The one chosen is applied to the whole series. See docs/methods/long-term.md.

    Parameters
    ----------
    data : DataFrame or Series
        The station's irradiance in W/m², and any weather, as for `difusa.resource`.
    latitude, longitude, altitude : float, optional
        Degrees north, degrees east and metres. A table from `difusa.read` brings its own.
    label : {"start", "end", "centre", "instant"}, optional
        Where each timestamp lies in its averaging interval. By default the sun decides, and where
        it cannot tell, the start is taken.
    location : pvlib.location.Location, optional
        The place, in one. It may also be the second argument. If the index is in UTC, its ``tz``
        gives the local standard time.
    second_source : DataFrame or Series
        The long series: ``ghi`` in W/m², and any ``dni`` and weather. It must share three months
        with ``data``.
    utc_offset : float, optional
        Hours by which local standard time is ahead of UTC, in place of the index's.

    Returns
    -------
    DataFrame
        The table of ``difusa resource --adapted``: the second source's whole period, on a UTC
        index. ``ghi``, ``dhi`` and ``dni`` are in W/m², and its weather is kept. ``attrs`` is that
        of `difusa.read`, with ``modelled`` True, and has

        - ``overlap``: the ``days`` shared with the station, and the ``correlation`` and ``bias``
          before adaptation. A bias of 0.05 is 5% too high.
        - ``adaptation``: the ``method`` that was chosen, and each method's held-out ``scores``.
        - ``changes``: any breaks that were found in the series.

    Other Parameters
    ----------------
    modelled, model, step_minutes, derived : optional
        What the data are, and the Kd model, as for `difusa.resource`.
    maintenance, repair_clock, subtract_night_offset, shadow_ring : optional
        The logbook and the corrections, as for `difusa.check`.
    sensor_tilt, sensor_azimuth, sensor_tracker : optional
        The plane of a tilted sensor, as for `difusa.check`.
    thresholds : dict, optional
        Any thresholds of `difusa.check`, such as ``{"closure_tolerance": 0.05}``.

    Raises
    ------
    DifusaError
        If the overlap is too short, the second source does not follow the station's weather, or
        `difusa.resource` would refuse the data.

    Warns
    -----
    DifusaWarning
        Of clock errors, of faults, and of each reason against the record.

    See Also
    --------
    difusa.resource : P50 and P90 from this series.
    difusa.typical_year : A TMY of its months.

    References
    ----------
    Polo et al. (2016). Preliminary survey on site-adaptation techniques for satellite-derived and
    reanalysis solar radiation datasets. Solar Energy 132, 25.

    Examples
    --------
    >>> ghi, satellite = difusa.examples.station()["ghi"], difusa.examples.satellite()
    >>> adapted = difusa.adapt(ghi, second_source=satellite)
    >>> print(f"GHI is scaled by {adapted['ghi'].sum() / satellite['ghi'].sum():.2f}")
    GHI is scaled by 0.94
    """
    arguments = Arguments(locals())
    with as_function():
        found = assessed(arguments)
        record = analysis.adapted_series(found)
    issue_warnings(notices_of(found))
    result = to_frame(record)[record.data.columns]
    result.attrs |= plain(found.summary()["second_source"])
    return result
