import numpy as np
import pandas as pd
import pytest
from pvlib.location import Location

from difusa.core.record import Record
from difusa.features.table import predictors
from difusa.solar.site import Site

GRAZ = Site(47.0472, 15.4364, 344)


@pytest.fixture(scope="session")
def cloudy():
    """Makes GHI on interval starts: pvlib's clear sky under seeded, persistent clouds."""

    def make(start="2017-05-01", days=20, step="1h", site=GRAZ, tz="UTC", clouds=True):
        first = pd.Timestamp(start, tz=tz)
        times = pd.date_range(first, first + pd.Timedelta(days=days), freq=step, inclusive="left")
        place = Location(site.latitude, site.longitude)
        sun = place.get_solarposition(times + pd.Timedelta(step) / 2, method="ephemeris")
        clear = place.get_clearsky(sun.index, "haurwitz", solar_position=sun)["ghi"].to_numpy()
        noise = np.random.default_rng(0).normal(size=len(times) + 4)
        passing = np.clip(0.7 + 0.15 * np.convolve(noise, np.ones(5), "valid"), 0.1, 1.05)
        return pd.Series(clear * (passing if clouds else 1), times.rename("time"), name="ghi")

    return make


@pytest.fixture(scope="session")
def table():
    """Makes a Kd model's X from GHI."""

    def make(ghi, step="1h", site=GRAZ, instant=False):
        return predictors(Record(ghi.to_frame("ghi"), pd.Timedelta(step), instant, site))

    return make
