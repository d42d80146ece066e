import dataclasses
from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest

from difusa.core.record import Record
from difusa.solar.site import Site

SITE = Site(40.0, -100.0, 600.0, -7)


@cache
def _sky(start, days, seed):
    """Hours under pvlib's sun and clear sky, with clouds that change from day to day."""
    times = pd.date_range(start, periods=24 * days, freq="h", tz="Etc/GMT+7", name="time")
    sun = pvlib.solarposition.ephemeris(times + pd.Timedelta("30min"), 40, -100)
    elevation = sun["elevation"].to_numpy()
    clear = pvlib.clearsky.simplified_solis(np.maximum(elevation, 0.01))
    random = np.random.default_rng(seed)
    weather = np.repeat(random.normal(0.7, 0.45, days), 24) + random.normal(0, 0.2, len(times))
    beam, up = np.clip(weather, 0, 1), elevation > 0
    noise = 1 + random.normal(0, 0.003, (3, len(times)))
    dni = clear["dni"] * beam * up * noise[0]
    dhi = (clear["dhi"] + 0.2 * clear["ghi"] * (1 - beam)) * up * noise[1]
    ghi = (dhi + dni * np.sin(np.radians(elevation))) * noise[2]
    air = 10 + ghi / 100 + random.normal(0, 1, len(times))
    data = pd.DataFrame({"ghi": ghi, "dhi": dhi, "dni": dni, "temp_air": air}, times)
    return Record(data.tz_convert("UTC"), pd.Timedelta("1h"), site=SITE)


@pytest.fixture(scope="session")
def sky():
    def make(start="2021-01-01", days=365, seed=0, columns=("ghi", "dhi", "dni", "temp_air")):
        record = _sky(start, days, seed)
        return dataclasses.replace(record, data=record.data[list(columns)].copy())

    return make
