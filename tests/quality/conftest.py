import dataclasses
from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest

from difusa.core.averaging import average
from difusa.core.record import Record
from difusa.solar.site import Site


@cache
def _simulated(latitude, longitude, start, days, minutes):
    """Clear and cloudy spells from pvlib's own sun and sky, so that the truth is not ours."""
    fine = min(minutes, 5)
    times = pd.date_range(
        start, periods=days * 1440 // fine, freq=f"{fine}min", tz="UTC", name="time"
    )
    sun = pvlib.solarposition.ephemeris(times + pd.Timedelta(minutes=fine / 2), latitude, longitude)
    elevation = sun["elevation"].to_numpy()
    sky = pvlib.clearsky.simplified_solis(np.maximum(elevation, 0.01))
    random = np.random.default_rng(1)
    knots = np.arange(0, len(times) + 1, 20 / fine)
    weather = np.repeat(random.normal(0.8, 0.6, len(knots)), 36)[: len(knots)]
    clear = np.interp(np.arange(len(times)), knots, weather + random.normal(0, 0.3, len(knots)))
    clear = np.clip(clear, 0, 1)
    noise = 1 + random.normal(0, 0.004, (3, len(times)))
    twilight = 7 * np.exp(np.minimum(elevation, 0) * 0.8)
    dni = sky["dni"] * clear * (elevation > 0) * noise[0]
    dhi = (sky["dhi"] + 0.2 * sky["ghi"] * (1 - clear)) * (elevation > 0) * noise[1] + twilight
    ghi = (dhi + dni * np.maximum(np.sin(np.radians(elevation)), 0)) * noise[2]
    data = pd.DataFrame({"ghi": ghi, "dhi": dhi, "dni": dni}, times)
    record = Record(data, pd.Timedelta(minutes=fine), site=Site(latitude, longitude, 100.0))
    return average(record, pd.Timedelta(minutes=minutes), 1.0)


@pytest.fixture(scope="session")
def simulated():
    def make(latitude=40.0, longitude=-100.0, start="2021-04-01", days=40, minutes=10):
        record = _simulated(latitude, longitude, start, days, minutes)
        return dataclasses.replace(record, data=record.data.copy())

    return make


@pytest.fixture(scope="session")
def restamped():
    def shift(record, minutes, start=None, end=None):
        """The record as a logger would write it whose clock is ahead from start to end."""
        data = record.data
        moved = data.shift(freq=pd.Timedelta(minutes=minutes))
        if start is not None:
            inside = (data.index >= start) & (data.index < end)
            moved = data.mask(pd.Series(inside, data.index), moved.reindex(data.index), axis=0)
        return dataclasses.replace(record, data=moved)

    return shift
