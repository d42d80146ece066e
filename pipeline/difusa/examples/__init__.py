"""The data that the manual's examples use. ``difusa example DIR`` writes them as files.

They come in two installed packages, so nothing is downloaded. Each table carries its site in
``attrs``, as one from `difusa.read` does, and can be passed to the functions as it is.
"""

import pandas as pd

from difusa.analysis.station import convert
from difusa.api.calling import as_function
from difusa.examples.measured import GRAZ, SYSTEM_50, graz, system_50
from difusa.examples.simulated import simulated_satellite
from difusa.readers.frames import from_frame, to_frame

__all__ = ["plant", "satellite", "station"]


def station() -> pd.DataFrame:
    """A year of measurements at Graz, Austria, with its real faults and gaps.

    The station is at 47.0472° N, 15.4364° E and 344 m. The data are Fernheizwerk Graz's, from the
    SunPeek project's example data (CC BY-SA 4.0), averaged here from 1 to 10 minutes.

    Returns
    -------
    DataFrame
        2017, on a UTC index of interval starts: ``ghi`` and ``dni`` in W/m², ``dhi`` derived from
        those two, ``temp_air`` in °C, ``relative_humidity`` in percent and ``wind_speed`` in m/s.

    Examples
    --------
    >>> data = difusa.examples.station()
    >>> data.attrs["latitude"], data.attrs["step_minutes"], data.attrs["derived"]
    (47.0472, 10.0, ['dhi'])
    """
    with as_function():
        record = from_frame(graz().drop(columns="poa_global"), label="start", **GRAZ).record
        return to_frame(convert(record, repair_clock=False))


def plant() -> pd.DataFrame:
    """Nearly three years of a small PV array at Golden, Colorado, with its real snow and outages.

    It is system 50 of NREL's PVDAQ, at 39.7406° N, 105.1775° W and 1,795 m, as pvanalytics packages
    it (MIT licence). The inverter's clock followed daylight saving time, which is undone here.

    Returns
    -------
    DataFrame
        April 2011 to 2013, on a UTC index of instants 30 minutes apart: the measured AC ``power``
        in W; and ``ghi`` in W/m² and ``temp_air`` in °C, which are modelled by NREL's NSRDB.

    Examples
    --------
    >>> data = difusa.examples.plant()
    >>> sorted(data.columns), data.attrs["modelled"]
    (['ghi', 'power', 'temp_air'], True)
    """
    with as_function():
        return to_frame(from_frame(system_50(), label="instant", modelled=True, **SYSTEM_50).record)


def satellite() -> pd.DataFrame:
    """A simulated satellite series for the example station, to try site adaptation on.

    It is not Graz's climate: its years are made of the days of `station`, shuffled within their
    season. Its GHI is planted 6% too high, with random errors. ``difusa fetch`` gets a real series.

    Returns
    -------
    DataFrame
        2003 to 2017, on a UTC index of hour starts: ``ghi`` in W/m², ``temp_air`` in °C,
        ``relative_humidity`` in percent and ``wind_speed`` in m/s.

    Examples
    --------
    >>> data = difusa.examples.satellite()
    >>> data.index.year.nunique(), data.attrs["modelled"]
    (15, True)
    """
    with as_function():
        table = simulated_satellite(graz(), GRAZ["latitude"], GRAZ["longitude"])
        return to_frame(from_frame(table, label="start", modelled=True, **GRAZ).record)
