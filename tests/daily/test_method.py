"""The published method against its book, and the synthetic hours against real ones."""

import numpy as np
import pandas as pd
import pytest

import difusa
from difusa.core.record import Record
from difusa.evaluation.daily_totals import held_out_errors, summary
from difusa.readers.frames import from_frame
from difusa.separation.daily.converter import synthetic_record
from difusa.separation.daily.published import erbs_daily, mean_profiles
from difusa.solar.days import DAY, HOUR, Days
from difusa.solar.site import Site
from tests import routes
from tests.daily.conftest import typical_hours

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_erbs_gives_the_value_of_duffie_and_beckman():
    """Example 2.11.1: 23.0 MJ/m² at St. Louis on 3 September are 26% diffuse."""
    days = Days(pd.DatetimeIndex(["2001-09-03 06:00"], tz="UTC"), Site(38.6, -90.0))
    assert erbs_daily(np.array([23 / 0.0864]), days) == pytest.approx(0.26, abs=0.02)


def test_the_mean_profile_gives_the_value_of_duffie_and_beckman():
    """Example 2.13.1: at Madison on 23 August, 11.8% of the day's GHI falls from 1 to 2 p.m."""
    days = Days(pd.DatetimeIndex(["2001-08-23 06:00"], tz="UTC"), Site(43.0, -89.4))
    ghi, _ = mean_profiles(np.array([360.0]), np.array([0.2]), days)
    assert ghi[0, 13] / ghi.sum() == pytest.approx(0.118, abs=0.003)


@pytest.mark.parametrize("seed", range(12))
def test_the_hours_are_physical_and_keep_each_day_anywhere(seed):
    random = np.random.default_rng(seed)
    latitude = (-89, 78, 67, 0)[seed] if seed < 4 else random.uniform(-70, 70)
    site = Site(latitude, random.uniform(-180, 180), random.uniform(0, 4000))
    dates = pd.date_range("2020", periods=366, freq="D", tz="UTC", name="time").as_unit("ns")
    dates = dates[random.random(366) < 0.8] - (seed % 2) * site.standard_offset
    ghi = Days.near(dates, site).clear.mean(axis=1) * random.uniform(0.02, 1.1, len(dates))
    means = {"ghi": ghi, "temp_air": 10.0, "wind_speed": 3.0, "relative_humidity": 95.0}
    hours = synthetic_record(Record(pd.DataFrame(means, dates), DAY, site=site))
    data, sun = hours.data, hours.sun
    for name, daily in means.items():
        np.testing.assert_allclose(data[name].to_numpy().reshape(-1, 24).mean(axis=1), daily)
    np.testing.assert_allclose(data["dhi"] + data["dni"] * sun.cos_zenith, data["ghi"], atol=1e-9)
    assert (data[["dhi", "dni"]] >= 0).all(axis=None)
    assert (data["dni"] < sun.dni_extra).all()
    assert (data["ghi"] <= 1.2 * sun.dni_extra * sun.cos_zenith).all()
    assert data["relative_humidity"].max() <= 100 + 1e-9
    assert not (data["kd_low"] > data["kd_high"] + 1e-9).any()


def test_a_polar_year_has_totals_and_nights():
    site, place = Site(78.9, 11.9), {"latitude": 78.9, "longitude": 11.9}
    dates = pd.date_range("2021", periods=365, freq="D", tz="Europe/Oslo")
    index = np.random.default_rng(0).uniform(0.3, 1, 365)
    ghi = pd.Series(index * Days.near(dates, site).clear.mean(axis=1), dates)
    days = difusa.separate(ghi, **place)
    assert (days.loc["2021-12", "flag"] == "night").all()
    assert (days.loc["2021-12", ["dhi", "dni"]] == 0).all(axis=None)
    with pytest.warns(difusa.DifusaWarning, match="synthetic"):
        totals = difusa.resource(ghi, **place)
    assert totals.notna().all(axis=None)
    monthly = 0.024 * ghi.groupby(dates.month).sum()
    np.testing.assert_allclose(totals["ghi"][:12], monthly, atol=1e-6)


def test_the_hours_vary_as_those_of_a_station_that_the_model_never_saw():
    real = routes.graz()["2017-03-01":"2017-10-31"][["ghi"]].clip(lower=0)
    by_day = real.resample("D")
    days = from_frame(by_day.mean().where(by_day.count() == 24), **routes.GRAZ).record
    made = synthetic_record(days)
    top = np.where(made.sun.cos_zenith > 0.2, made.sun.dni_extra * made.sun.cos_zenith, np.nan)
    ours = made.data["ghi"] / top
    theirs = (real["ghi"] / top).where(ours.notna())
    shares = [0.1, 0.25, 0.5, 0.75, 0.9]
    np.testing.assert_allclose(ours.quantile(shares), theirs.quantile(shares), atol=0.04)
    assert ours.diff().abs().mean() == pytest.approx(theirs.diff().abs().mean(), rel=0.3)


def test_a_model_of_one_station_serves_at_another():
    records = {}
    for name in ("greensboro", "sand_point"):
        hours, place = typical_hours(name)
        records[name] = from_frame(hours, **place).record
        assert records[name].step == HOUR
    errors = held_out_errors(records, {"sand_point": ["greensboro"]})
    assert set(errors["station"]) == {"sand_point"}
    assert summary(errors[errors["quantity"] == "kd"])["difusa"] < 0.12
    assert summary(errors[errors["quantity"] == "tracker"])["difusa"] < 8
