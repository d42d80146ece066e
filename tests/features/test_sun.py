import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site

INSTANT, HOUR = pd.Timedelta(0), pd.Timedelta(hours=1)
sites = st.builds(Site, st.floats(-90, 90), st.floats(-180, 180))
days = st.dates(pd.Timestamp("1960").date(), pd.Timestamp("2060").date())


def test_the_worked_example_of_the_spa_report():
    # Reda and Andreas (2004), Table A5.1: azimuth 194.34024°, and elevation 39.872046° before
    # refraction.
    times = pd.DatetimeIndex(["2003-10-17 12:30:30-07:00"])
    sun = sun_geometry(times, INSTANT, Site(39.742476, -105.1786)).iloc[0]
    assert sun["solar_zenith"] == pytest.approx(90 - 39.872046, abs=0.005)
    assert sun["solar_azimuth"] == pytest.approx(194.34024, abs=0.005)


@settings(max_examples=25)
@given(sites, days)
def test_instants_agree_with_pvlib(site, day):
    times = pd.date_range(day, periods=40, freq="37min", tz="UTC")
    ours = sun_geometry(times, INSTANT, site)
    theirs = pvlib.solarposition.get_solarposition(times, site.latitude, site.longitude)
    np.testing.assert_allclose(ours["solar_zenith"], theirs["zenith"], atol=0.005)
    turn = (ours["solar_azimuth"] - theirs["azimuth"] + 180) % 360 - 180
    assert (turn.abs() * np.sin(np.radians(theirs["zenith"]))).max() < 0.005
    extra = pvlib.irradiance.get_extra_radiation(times, method="nrel")
    np.testing.assert_allclose(ours["dni_extra"], extra, rtol=1e-4)


@settings(max_examples=25)
@given(sites, days)
def test_an_hour_is_the_mean_of_its_moments(site, day):
    hours = pd.date_range(day, periods=24, freq="h", tz="UTC")
    moments = pd.date_range(hours[0] + pd.Timedelta("30s"), periods=24 * 60, freq="min")
    zenith = pvlib.solarposition.get_solarposition(moments, site.latitude, site.longitude)["zenith"]
    mean = np.cos(np.radians(zenith)).clip(lower=0).resample("h").mean()
    np.testing.assert_allclose(sun_geometry(hours, HOUR, site)["cos_zenith"], mean, atol=1.5e-4)


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_neither_resolution_nor_zone_matters(unit):
    times = pd.date_range("2024-06-01", periods=30, freq="h", tz="UTC")
    site = Site(-15.6, -47.7)
    other = sun_geometry(times.as_unit(unit).tz_convert("Asia/Kolkata"), HOUR, site)
    np.testing.assert_array_equal(other, sun_geometry(times, HOUR, site))
