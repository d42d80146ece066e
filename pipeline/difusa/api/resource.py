"""`difusa.resource`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
from pvlib.location import Location

from difusa.analysis import resource as analysis
from difusa.api.calling import Arguments, Data, FilePath, Logbook, as_function
from difusa.api.designing import assessed, notices_of
from difusa.core.notices import issue_warnings
from difusa.core.storage import plain
from difusa.options.resource import SensorClass, TypicalYearOptions, WeatherFormat
from difusa.options.source import Label
from difusa.separation.registry import DEFAULT


def resource(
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
    sensor_class: SensorClass | None = None,
    sensor_uncertainty: float | None = None,
    second_source: Data | None = None,
    adapted: FilePath | None = None,
    typical_year: FilePath | None = None,
    exceedance: float = 50,
    format: WeatherFormat | None = None,
    utc_offset: float | None = None,
    temp_air: float | None = None,
    wind_speed: float | None = None,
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
    """Monthly and yearly irradiation, with its uncertainty, from a checked and completed record.

    With five years or more, of the data or of a second source, it also gives P50 to P99. See
    docs/methods/resource.md and docs/methods/long-term.md.

    Parameters
    ----------
    data : DataFrame or Series
        ``ghi`` in W/m², and ``dhi`` and ``dni`` if they were measured, on a time-zone-aware index.
        Without GHI, that is derived from a tilted sensor's ``poa_global``.
        Months are those of that zone's standard time; for UTC, of the nearest 15° meridian.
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
    tracker : bool, default False
        A backtracking tracker on a level north-south axis, in place of a fixed plane.
    max_angle, gcr : float, optional
        The degrees that it turns, by default 60; and its ground coverage ratio, by default 2/7.
    albedo : float or twelve floats, optional
        From January on. By default the column ``albedo``, or else 0.2.
    horizon : str or path, optional
        A file with the array's horizon: PVsyst's, PVGIS's, or azimuths and elevations. It shades
        ``poa`` only. False turns off the search for obstacles at the station.
    sensor_class : {"A", "B", "C"}, optional
        Of the radiometers, by ISO 9060. By default they get the uncertainty of class C, unless
        three instruments agree closely enough to show better.
    sensor_uncertainty : float, optional
        In percent at 95%, as on a calibration certificate. It takes the place of the class's.
    second_source : DataFrame or Series, optional
        GHI, and DNI if it has it, from a satellite, for the gaps and the long term. Its place and
        label come from `difusa.read`; otherwise it is at the station, and the sun decides.
    adapted : str or path, optional
        A CSV file to write: the second source's whole period, adapted to the station.
    typical_year : str or path, optional
        A weather file to write: a year of real months from the long term (TMY).
    exceedance : float, default 50
        The level of a single year's GHI that the typical year meets, such as 90 for P90.
    format : {"sam", "epw", "pvsyst"}, optional
        Of the typical year. By default EPW if its name ends in ``.epw``, and otherwise SAM's.
    utc_offset : float, optional
        Hours by which local standard time is ahead of UTC, in place of the index's.
    temp_air, wind_speed : float, optional
        Constants in °C and m/s for the typical year, where the data have none.
    modelled : bool, default False
        True if ``data`` come from a model, such as a satellite's.
    model : str or path, default "difusa"
        The Kd model, as for `difusa.separate`.
    step_minutes : float, optional
        The length of the intervals, 60 at most. By default, the timestamps' usual spacing.
    derived : list of str, optional
        Those of ``ghi``, ``dhi`` and ``dni`` that were computed from the others, not measured. By
        default as `difusa.read` found; failing that, one of three that close exactly.

    Returns
    -------
    DataFrame
        A row for each local month and whole year, indexed by ``period`` ("2023-05", "2023"):

        - ``ghi``, ``dhi``, ``dni`` and ``poa``: irradiation in kWh/m². Each has a 90% interval,
          such as ``poa_low`` to ``poa_high``.
        - ``measured_share``: the share of GHI whose DHI and DNI come from measurements too.
        - ``modelled_share``: the share whose DHI and DNI are the Kd model's.
        - ``filled_share``: the share that was missing or rejected, and is filled. They sum to 1.

        ``attrs`` has the summary of ``difusa resource --summary``. Each level in it is a dict of
        the four variables in kWh/m², or None without a long term:

        - ``verdict``: whether the record is fit for design; and the ``reasons``.
        - ``p50``: the long-term mean year, with ``p50_low``, ``p50_high`` and ``p50_by_month``.
        - ``p75``, ``p90``, ``p95``, ``p99``: what a single year exceeds with that probability.
          ``p90_10_years``, ``p90_25_years`` and ``p90_long_term`` are for a mean of years.
        - ``long_term``: each of its years. ``second_source``: the overlap and the site adaptation.
        - ``mean_year``: the mean of the record's own months, summed over a year.
        - ``budget``: each period's standard errors by cause, in kWh/m².
          ``mean_year_budget_percent`` has a year's, in percent.
        - ``plane``, ``found_horizon``, ``faults``, ``notes``; and ``modelled``, if GHI is.

    Other Parameters
    ----------------
    maintenance, repair_clock, subtract_night_offset, shadow_ring : optional
        The logbook and the corrections, as for `difusa.check`.
    sensor_tilt, sensor_azimuth, sensor_tracker : optional
        The plane of a tilted sensor, as for `difusa.check`.
    thresholds : dict, optional
        Any thresholds of `difusa.check`, such as ``{"closure_tolerance": 0.05}``.
    max_zenith, min_irradiance, max_night_offset, max_dark_reading : float, optional
        As for `difusa.check`.
    closure_tolerance, closure_tolerance_low_sun, closure_drift_tolerance : float, optional
        As for `difusa.check`.
    min_kd, max_kd, min_kt, max_kt, max_hourly_kt : float, optional
        As for `difusa.check`.
    tracker_minutes, stale_minutes, bad_day_share : float, optional
        As for `difusa.check`.

    Raises
    ------
    DifusaError
        If the index has no time zone, the site is unknown or does not fit the sun, or there is no
        valid GHI; or if a file is asked for that the data do not allow.

    Warns
    -----
    DifusaWarning
        Of clock errors, of faults, and of each reason against the record.

    See Also
    --------
    difusa.complete : The record that is summed here.
    difusa.adapt : The second source after site adaptation.
    difusa.typical_year : The TMY, or a P90 year, as a table.
    difusa.plot.totals : Draws the months with their intervals.

    References
    ----------
    Perez, Ineichen, Seals, Michalsky and Stewart (1990). Modeling daylight availability and
    irradiance components from direct and global irradiance. Solar Energy 44, 271.

    Examples
    --------
    >>> totals = difusa.resource(difusa.examples.station(), tilt=30)
    >>> print(totals.loc["2017", ["ghi", "poa"]].round().to_dict())
    {'ghi': 1247.0, 'poa': 1462.0}
    """
    arguments = Arguments(locals())
    with as_function():
        typical, found = arguments.options(TypicalYearOptions), assessed(arguments)
        paths = (None if each is None else Path(each) for each in (adapted, typical_year))
        files = analysis.LongTermFiles.of(found, typical, *paths)
        files.write()
        of_files = [each for file in files.typical_years.values() for each in file.notices]
    issue_warnings([*notices_of(found), *of_files])
    result = found.totals.table
    result.attrs = plain(found.summary())
    result.attrs |= {"modelled": True} if found.complete.record.modelled else {}
    return result
