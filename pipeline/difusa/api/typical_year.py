"""`difusa.typical_year`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
from pvlib.location import Location

from difusa.analysis import resource as analysis
from difusa.api.calling import Arguments, Data, FilePath, Logbook, as_function
from difusa.api.designing import assessed, delivered, notices_of
from difusa.core.notices import issue_warnings
from difusa.options.resource import SensorClass, TypicalYearOptions, WeatherFormat
from difusa.options.source import Label
from difusa.separation.registry import DEFAULT


def typical_year(
    data: Data,
    latitude: float | Location | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    label: Label | None = None,
    *,
    location: Location | None = None,
    second_source: Data | None = None,
    exceedance: float = 50,
    path: FilePath | None = None,
    format: WeatherFormat | None = None,
    utc_offset: float | None = None,
    temp_air: float | None = None,
    wind_speed: float | None = None,
    albedo: float | Sequence[float] | None = None,
    sensor_class: SensorClass | None = None,
    sensor_uncertainty: float | None = None,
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
    """A typical meteorological year (TMY), or a P90 year, made of real months of the long term.

    The long term is the second source after site adaptation, or the data themselves. It needs five
    whole years. See docs/methods/long-term.md.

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
        gives the local standard time. Its ``name`` is the site's in the file.
    second_source : DataFrame or Series, optional
        A long satellite series: ``ghi`` in W/m², and any ``dni`` and weather.
    exceedance : float, default 50
        The probability in percent that a single year has more GHI: 50 for the TMY, 90 for P90.
    path : str or path, optional
        A weather file to write, as ``difusa resource --typical-year`` does.
    format : {"sam", "epw", "pvsyst"}, optional
        By default EPW if ``path`` ends in ``.epw``, and otherwise SAM's. It decides which weather
        is needed: temperature for all three, and wind speed for the first two.
    utc_offset : float, optional
        Hours by which local standard time is ahead of UTC, in place of the index's.
    temp_air, wind_speed : float, optional
        Constants in °C and m/s, for data and a second source that have none.
    albedo : float or twelve floats, optional
        From 0 to 1, from January on. By default the column ``albedo``, if there is one.
    sensor_class, sensor_uncertainty : optional
        As for `difusa.resource`. They move every level but P50.

    Returns
    -------
    DataFrame
        8,760 hours on the dates of one nominal year, with the columns and ``attrs`` of
        `difusa.weather_year`. The first of the ``notes`` names each month's year.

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
        If there is no long term, the format needs weather that is lacking, or `difusa.resource`
        would refuse the data.

    Warns
    -----
    DifusaWarning
        Of clock errors, of faults, and of each reason against the record.

    See Also
    --------
    difusa.resource : P50 to P99 as numbers, with their uncertainty.
    difusa.weather_year : A calendar year of the station's own record.

    References
    ----------
    Finkelstein and Schafer (1971). Improved goodness-of-fit tests. Biometrika 58, 641.
    doi:10.1093/biomet/58.3.641

    Examples
    --------
    >>> ghi, satellite = difusa.examples.station()["ghi"], difusa.examples.satellite()
    >>> tmy = difusa.typical_year(ghi, second_source=satellite, path="tmy.epw")
    >>> print(f"{len(tmy)} hours, {tmy['ghi'].sum() / 1000:.0f} kWh/m²")
    8760 hours, 1244 kWh/m²
    """
    arguments, target = Arguments(locals()), None if path is None else Path(path)
    with as_function():
        options, found = arguments.options(TypicalYearOptions), assessed(arguments)
        file = analysis.typical_year_file(found, options, target)
        hours, notices = (
            delivered(file, target, arguments.location),
            [*notices_of(found), *file.notices],
        )
    issue_warnings(notices)
    return hours
