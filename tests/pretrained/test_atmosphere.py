"""The atmosphere: its climatology, measurements, clear sky, and the skies invented from it."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from pvlib import atmosphere, clearsky

from difusa.features.table import modelling_table, predictors
from difusa.options.features import FeatureOptions
from difusa.separation.pretrained.atmosphere import Atmosphere, climatology
from difusa.separation.pretrained.augmentation import augment_atmosphere
from difusa.separation.pretrained.predictors.table import sunlit
from difusa.solar.site import Site


def on(date, latitude, longitude):
    """Aerosol optical depth and snow cover, as fractions."""
    aod, snow = climatology(latitude, longitude, np.array([date], "datetime64[D]").astype(int))
    return aod.item() / 1000, snow.item() / 100


def air(X):
    return Atmosphere.of(X, sunlit(X))[0]


def test_the_climatology_knows_the_harmattan_the_amazons_fires_and_winter():
    assert on("2022-03-15", 12, 8.5)[0] > 0.45 > 0.1 > on("2022-06-15", -23.8, 133.9)[0]
    assert on("2022-09-15", -10, -60)[0] > 3 * on("2022-05-15", -10, -60)[0]
    assert on("2022-02-01", 62, 129)[1] > 0.6 > 0.01 > on("2022-07-15", 62, 129)[1]


def test_the_climatology_has_no_seam():
    assert on("2021-12-31", 51, -0.001) == pytest.approx(on("2022-01-01", 51, 0.001), abs=0.003)
    assert np.isfinite([on("1950-01-01", 90, 180), on("2050-01-01", -90, -1e-20)]).all()


def test_measurements_replace_the_climatology_on_their_own_days(station):
    X = predictors(station(days=3, site=Site(62, 129, 100), start="2021-03-01 15:00"))
    usual = air(X)
    X["aod550"] = np.repeat([0.7, np.nan, -999], 24)
    found = air(X.assign(temp_air=20.0, relative_humidity=50.0))
    np.testing.assert_allclose(found.aod550, [0.7, *usual.aod550[1:]])
    np.testing.assert_allclose(found.precipitable_water, atmosphere.gueymard94_pw(20, 50))
    assert usual.albedo.min() > 0.4 > 0.2 > found.albedo.max()  # no snow lies at 20 °C
    np.testing.assert_allclose(air(X.assign(albedo=0.8)).albedo, 0.8)


def test_a_missing_altitude_is_looked_up(shipped, station):
    record = station(days=3, site=Site(-16.5, -68.2, 4000))  # El Alto
    X, unknown, zero = (
        predictors(dataclasses.replace(record, site=Site.at(-16.5, -68.2, altitude)))
        for altitude in (4000, None, 0)
    )
    assert (air(unknown).altitude, air(zero).altitude) == (pytest.approx(4000, abs=250), 0)
    assert (shipped.predict(unknown) - shipped.predict(X)).abs().mean() < 0.005


def test_the_interpolated_clear_sky_is_pvlibs():
    zenith = np.array([5.0, 37, 61, 79])
    cos_zenith = np.cos(np.radians(zenith))
    sky = Atmosphere(np.array([0.1, 0.5]), np.array([1, 3.0]), np.array([0.2, 0.6]), 1500)
    beam, diffuse = sky.clear_sky(np.ones(4, int), cos_zenith)
    air_mass, pressure = atmosphere.get_relative_airmass(zenith), atmosphere.alt2pres(1500)
    true = clearsky.bird(zenith, air_mass, 0.724, 0.55, 3, pressure=pressure, albedo=0.6)
    np.testing.assert_allclose(1364 * beam, true["dni"], rtol=0.01)
    np.testing.assert_allclose(1364 * diffuse * cos_zenith, true["dhi"], rtol=0.01)


def test_measured_dust_raises_kd_and_an_unseen_atmosphere_widens_the_interval(shipped, station):
    X = predictors(station(days=10, clouds=False))
    X, high = X.assign(ghi=0.9 * X["ghi"]), X["solar_zenith"] < 60
    clean, dusty, strange = (
        shipped.predict_interval(X.assign(aod550=aod))[high].mean() for aod in (0.05, 0.8, 4.0)
    )
    assert dusty["kd"] > clean["kd"] + 0.03
    assert strange["kd_high"] - strange["kd_low"] > dusty["kd_high"] - dusty["kd_low"] + 0.03


def test_augmentation_dims_the_beam_and_keeps_the_clouds(station):
    table = modelling_table(station(days=200, site=Site(-24, 134, 550)), FeatureOptions())
    table = table[table["daylight"]]
    found = augment_atmosphere(table, np.random.default_rng(0))
    beams = pd.DataFrame({key: (1 - t["kd"]) * t["ghi"] for key, t in enumerate([table, found])})
    assert 0.5 < beams[1].sum() / beams[0].sum() < 0.9 < found["ghi"].corr(table["ghi"])
    assert found["kd"].between(0, 1).all()
    assert found["kd"][table["kd"] > 0.98].min() > 0.95
