"""`difusa.weather_year`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
from pvlib.location import Location

from difusa.analysis import resource as analysis
from difusa.api.calling import Arguments, Data, FilePath, Logbook, as_function
from difusa.api.designing import delivered, named_model
from difusa.core.notices import issue_warnings
from difusa.options.resource import TypicalYearOptions, WeatherFormat
from difusa.options.source import Label, ReadOptions
from difusa.separation.registry import DEFAULT


def weather_year(
    data: Data,
    latitude: float | Location | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    label: Label | None = None,
    *,
    location: Location | None = None,
    year: int | None = None,
    fill_gaps: bool = False,
    second_source: Data | None = None,
    path: FilePath | None = None,
    format: WeatherFormat | None = None,
    utc_offset: float | None = None,
    temp_air: float | None = None,
    wind_speed: float | None = None,
    albedo: float | Sequence[float] | None = None,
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
    """Every hour of one calendar year, for pvlib or as a weather file for SAM or PVsyst.

    The record is checked and completed first. See docs/how-to/weather-files.md.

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
    year : int, optional
        The calendar year, if the data hold more than one.
    fill_gaps : bool, default False
        True fills and marks the sunlit hours that the data lack; by default they are refused. What
        quality control rejects is always filled.
    second_source : DataFrame or Series, optional
        GHI and weather from a satellite or a nearby station, for the gaps.
    path : str or path, optional
        A weather file to write, as ``difusa separate --format`` does.
    format : {"sam", "epw", "pvsyst"}, optional
        By default EPW if ``path`` ends in ``.epw``, and otherwise SAM's. It decides which weather
        is needed: temperature for all three, and wind speed for the first two.
    utc_offset : float, optional
        Hours by which local standard time is ahead of UTC, in place of the index's.
    temp_air, wind_speed : float, optional
        Constants in °C and m/s, for data and a second source that have none.
    albedo : float or twelve floats, optional
        From 0 to 1, from January on. By default the column ``albedo``, if there is one.

    Returns
    -------
    DataFrame
        Hourly means with no NaN, on the hours' starts in local standard time. For pvlib's sun, move
        them to the middles: ``hours.shift(freq="30min")``.

        - ``ghi``, ``dhi``, ``dni``, and ``ghi_extra`` and ``dni_extra`` above the atmosphere: W/m².
        - The weather that the format holds, in pvlib's names and units; ``albedo`` if it is known.
        - ``ghi_filled``, ``temp_air_filled`` and so on: True where the value was filled.

        ``attrs`` has the place, the ``notes``, whether GHI is ``modelled``, and the
        ``modelled_share`` of GHI whose DHI and DNI are the Kd model's.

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
        If the year has gaps and ``fill_gaps`` is False, the format needs weather that is lacking,
        or `difusa.resource` would refuse the data.

    Warns
    -----
    DifusaWarning
        Of clock errors, of faults, and of months with much filling.

    See Also
    --------
    difusa.typical_year : A year that stands for the long term.
    difusa.complete : The whole record, at its own step.
    pvlib.iotools.read_epw : Reads an EPW file back.

    Examples
    --------
    >>> hours = difusa.weather_year(difusa.examples.station(), fill_gaps=True, path="graz.epw")
    >>> print(f"{hours['ghi'].sum() / 1000:.0f} kWh/m² at {hours['temp_air'].mean():.0f} °C")
    1247 kWh/m² at 11 °C
    """
    arguments, target = Arguments(locals()), None if path is None else Path(path)
    with as_function():
        options, chosen = arguments.options(TypicalYearOptions), named_model(arguments)
        file, notices = analysis.weather_file(
            arguments.frame(data, chosen.model.needs).record,
            arguments.quality(),
            options,
            chosen,
            arguments.second_source(),
            form=analysis.format_name(options.format, target),
            year=arguments.options(ReadOptions, **arguments.place).year,
            fill_gaps=fill_gaps,
        )
        hours = delivered(file, target, arguments.location)
    issue_warnings(notices)
    return hours
