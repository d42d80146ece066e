import numpy as np
import pandas as pd
import pytest
from pvlib import irradiance
from pvlib.location import Location

from difusa.core.record import Record
from difusa.separation.pretrained.model import Pretrained
from difusa.solar.site import Site


@pytest.fixture(scope="session")
def shipped():
    return Pretrained.shipped()


@pytest.fixture(scope="session")
def station():
    """Makes a record: pvlib's clear sky under seeded clouds, with Erbs's DHI."""

    def make(days=30, step="1h", site=None, start="2021-05-01", clouds=True, seed=0):
        site, step = site or Site(45, 10, 200), pd.Timedelta(step)
        times = pd.date_range(start, periods=pd.Timedelta(days=days) // step, freq=step, tz="UTC")
        place = Location(site.latitude, site.longitude, altitude=site.altitude)
        sun = place.get_solarposition(times + step / 2, method="ephemeris")
        sky = place.get_clearsky(sun.index, "simplified_solis", solar_position=sun, aod700=0.06)
        if clouds:
            noise = np.random.default_rng(seed).normal(size=len(times) + 4)
            sky["ghi"] *= np.clip(0.75 + 0.15 * np.convolve(noise, np.ones(5), "valid"), 0.1, 1)
            sky["dhi"] = irradiance.erbs(sky["ghi"], sun["zenith"], sun.index)["dhi"]
        return Record(sky[["ghi", "dhi"]].set_axis(times.rename("time")), step, site=site)

    return make
