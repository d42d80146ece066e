"""`difusa.resource`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from difusa.analysis import resource as analysis
from difusa.analysis.station import parse_options
from difusa.api.calling import as_function
from difusa.core.notices import issue_warnings
from difusa.core.storage import plain
from difusa.options.resource import SensorClass, TotalsOptions, TypicalYearOptions, WeatherFormat
from difusa.options.source import Label
from difusa.readers.frames import from_frame
from difusa.separation.registry import DEFAULT, load_model


def resource(
    data: pd.DataFrame | pd.Series,
    latitude: float | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    label: Label | None = None,
    *,
    tilt: float | None = None,
    azimuth: float | None = None,
    tracker: bool = False,
    max_angle: float | None = None,
    gcr: float | None = None,
    albedo: float | Sequence[float] | None = None,
    horizon: str | os.PathLike[str] | bool | None = None,
    sensor_class: SensorClass | None = None,
    sensor_uncertainty: float | None = None,
    second_source: pd.DataFrame | pd.Series | None = None,
    adapted: str | os.PathLike[str] | None = None,
    typical_year: str | os.PathLike[str] | None = None,
    exceedance: float = 50,
    format: WeatherFormat | None = None,
    utc_offset: float | None = None,
    temp_air: float | None = None,
    wind_speed: float | None = None,
    modelled: bool = False,
    model: str | os.PathLike[str] = DEFAULT,
    step_minutes: float | None = None,
    derived: Sequence[str] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Monthly and yearly irradiation, with its uncertainty, from a checked and completed record.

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
    tilt, azimuth : float, optional
        Of the array, in degrees; 180 is south. By default at latitude tilt, facing the equator.
    tracker : bool
        A backtracking tracker on a level north-south axis, in place of a fixed plane.
    max_angle, gcr : float, optional
        The degrees that it turns, by default 60; and its ground coverage ratio, by default 2/7.
    albedo : float or twelve floats, optional
        From January on. By default the column ``albedo``, or else 0.2.
    horizon : str or path, optional
        A file with the array's horizon: PVsyst's, PVGIS's, or azimuths and elevations. It shades
        ``poa`` only. False is the setting of quality control: no obstacle is sought or undone.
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
        A weather file to write: a year of real months from the long term.
    exceedance : float
        The level of a single year's GHI that the typical year meets, such as 90 for P90.
    format : {"sam", "epw", "pvsyst"}, optional
        Of the typical year. By default EPW if its name ends in ``.epw``, and otherwise SAM's.
    utc_offset : float, optional
        Hours by which local standard time is ahead of UTC, in place of the index's.
    temp_air, wind_speed : float, optional
        Constants in °C and m/s for the typical year, where the data have none.
    modelled : bool
        True if ``data`` come from a model, such as a satellite's.
    model : str or path
        The Kd model, as for `difusa.separate`.
    step_minutes : float, optional
        The length of the intervals, 60 at most. By default, the timestamps' usual spacing.
    derived : list of str, optional
        Those of ``ghi``, ``dhi`` and ``dni`` that were computed from the others, not measured. By
        default as `difusa.read` found; failing that, one of three that close exactly.
    **settings
        Of quality control, as for `difusa.check`; and a tilted sensor's ``sensor_tilt`` and
        ``sensor_azimuth`` in degrees, or ``sensor_tracker=True``, which are otherwise estimated.

    Returns
    -------
    DataFrame
        A row for each local month and whole year, indexed by ``period`` ("2023-05", "2023").
        ``ghi``, ``dhi``, ``dni`` and ``poa`` are in kWh/m², each with the 90% interval ``_low`` to
        ``_high``. ``measured_share``, ``modelled_share`` and ``filled_share`` are of GHI, and sum
        to 1. ``attrs`` has the ``verdict`` and its ``reasons``, the ``budget``, ``p50``, ``p90``,
        ``faults`` and more.

    Raises
    ------
    DifusaError
        If the index has no time zone, the site is unknown or does not fit the sun, or there is no
        valid GHI; or if a file is asked for that the data do not allow.

    Warns
    -----
    DifusaWarning
        Of clock errors, of faults, and of each reason against the record.
    """
    stated: dict[str, Any] = {"latitude": latitude, "longitude": longitude, "altitude": altitude}
    if isinstance(horizon, bool):
        settings["horizon"], horizon = horizon, None
    array: dict[str, Any] = {"tilt": tilt, "azimuth": azimuth, "tracker": tracker}
    array |= {"max_angle": max_angle, "gcr": gcr, "albedo": albedo, "horizon": horizon}
    with as_function():
        options = TotalsOptions.parse(
            array | {"sensor_class": sensor_class, "sensor_uncertainty": sensor_uncertainty}
        )
        typical = TypicalYearOptions.parse(
            {"exceedance": exceedance, "format": format, "utc_offset": utc_offset}
            | {"temp_air": temp_air, "wind_speed": wind_speed, "albedo": albedo}
        )
        quality = parse_options(settings)
        chosen = analysis.NamedModel(load_model(model), str(model))
        stated |= {"label": label, "step_minutes": step_minutes}
        second = None if second_source is None else from_frame(second_source).record
        found = analysis.resource(
            from_frame(data, derived=derived, modelled=modelled, **stated).record,
            quality,
            options,
            chosen,
            second,
            typical.utc_offset,
        )
        paths = (None if each is None else Path(each) for each in (adapted, typical_year))
        files = analysis.LongTermFiles.of(found, typical, *paths)
        files.write()
        of_files = [each for file in files.typical_years.values() for each in file.notices]
    issue_warnings([*found.complete.record.notices, *found.notices, *of_files])
    result = found.totals.table
    result.attrs = plain(found.summary())
    return result
