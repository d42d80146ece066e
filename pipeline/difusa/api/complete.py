"""`difusa.complete`."""

from collections.abc import Mapping, Sequence

import pandas as pd
from pvlib.location import Location

from difusa.api.calling import Arguments, Data, FilePath, Logbook, as_function
from difusa.api.designing import assessed, notices_of
from difusa.core.notices import issue_warnings
from difusa.options.source import Label
from difusa.readers.frames import to_frame
from difusa.separation.registry import DEFAULT


def complete(
    data: Data,
    latitude: float | Location | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    label: Label | None = None,
    *,
    location: Location | None = None,
    tilt: float | None = None,
    azimuth: float | None = None,
    tracker: bool = False,
    max_angle: float | None = None,
    gcr: float | None = None,
    albedo: float | Sequence[float] | None = None,
    horizon: FilePath | bool | None = None,
    second_source: Data | None = None,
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
    """The record without faults or gaps, with DHI, DNI and plane-of-array irradiance in every row.

    Valid measurements are kept. The rest comes from closure, the Kd model, a second source or
    similar days, and each value names its source. See docs/methods/resource.md.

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
    tilt, azimuth : float, optional
        Of the array, in degrees; 180 is south. By default at latitude tilt, facing the equator.
    tracker, max_angle, gcr, albedo, horizon : optional
        A tracker in place of a fixed plane, and the surroundings, as for `difusa.resource`.
    second_source : DataFrame or Series, optional
        GHI from a satellite or a nearby station, for the gaps.
    utc_offset : float, optional
        Hours by which local standard time is ahead of UTC, in place of the index's.

    Returns
    -------
    DataFrame
        The table of ``difusa resource --filled``. It covers whole local months, on a
        UTC index of true times at the start of each interval (or instants).

        - ``ghi``, ``dhi``, ``dni``: W/m², with no NaN.
        - ``poa``: W/m² on the array's plane, by the Perez model. Its sums are those of
          `difusa.resource`, and within 0.5% of them at steps under 10 minutes.
        - ``kd``, ``kd_low``, ``kd_high``: the diffuse fraction, and its 90% interval if modelled.
        - ``ghi_source``, ``dhi_source``, ``dni_source``: where the value comes from, such as
          ``measured``, ``closure``, ``modelled``, ``second_source``, ``filled`` or ``night``.
          ``source`` says it for the row.
        - The other variables, with their gaps. ``poa_global`` is a tilted sensor's own reading.

        ``attrs`` is that of `difusa.read`, and has the ``plane``.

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
        If the index has no time zone, the site is unknown or does not fit the sun, or there is no
        valid GHI.

    Warns
    -----
    DifusaWarning
        Of clock errors, of faults, and of each reason against the record.

    See Also
    --------
    difusa.resource : Its monthly and yearly sums, with their uncertainty.
    difusa.weather_year : One year of it as hours, with the weather filled too.
    difusa.plot.heatmap : Draws a column by date and hour.

    References
    ----------
    Perez, Ineichen, Seals, Michalsky and Stewart (1990). Modeling daylight availability and
    irradiance components from direct and global irradiance. Solar Energy 44, 271.

    Examples
    --------
    >>> record = difusa.complete(difusa.examples.station().loc["2017-05":"2017-06"], tilt=30)
    >>> hours = record[["ghi", "dhi", "dni", "poa"]].resample("h").mean()
    >>> print(f"{hours['poa'].sum() / 1000:.0f} kWh/m²")
    358 kWh/m²
    """
    arguments = Arguments(locals())
    with as_function():
        found = assessed(arguments)
        record = found.with_poa()
    issue_warnings(notices_of(found))
    result = to_frame(record)[record.data.columns]
    result.attrs |= {"plane": found.totals.plane.summary()}
    return result
