"""Faults that are planted in real days are caught, and the days as they are pass."""

import numpy as np
import pandas as pd
import pytest

import difusa
from difusa.solar.days import Days
from difusa.solar.site import Site

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")
BOTH = pytest.mark.parametrize("year", ["greensboro", "sand_point"], indirect=True)


def failed(data, place):
    return ~difusa.check(data, **place)["ok"]


@BOTH
@pytest.mark.parametrize("resolution", [1e-6, 0.1 / 0.0864, 0.1 / 0.024])
def test_sound_days_pass_however_they_are_rounded(year, resolution):
    days, place = year
    rounded = (days[["ghi", "dhi", "dni"]] / resolution).round() * resolution
    assert not failed(rounded, place).any()


def test_a_monsoon_is_no_wrong_scale():
    times = pd.date_range("2019", "2020", freq="D", tz="Asia/Kolkata", inclusive="left")
    site, random = Site(19.1, 72.9, 10, 5.5), np.random.default_rng(0)
    cloud = np.exp(-(((times.day_of_year.to_numpy() - 205) / 45) ** 4))
    index = 0.93 - cloud * random.uniform(0.35, 0.8, 365) - random.exponential(0.03, 365)
    ghi = pd.Series(np.maximum(index, 0.1) * Days.near(times, site).clear.mean(axis=1), times)
    assert not failed(ghi, {"latitude": 19.1, "longitude": 72.9}).any()


@pytest.mark.parametrize("factor", [0.024, 0.0864, 0.5, 1.5, 3.6])
@pytest.mark.parametrize("month", [4, 8])
def test_a_month_at_a_wrong_scale_is_left_out(year, factor, month):
    days, place = year
    inside = days.index.month == month
    found = failed(days["ghi"].mask(inside, factor * days["ghi"]), place)
    assert found[inside].mean() > 0.9
    assert found[~inside].sum() <= 7


def test_the_total_of_such_a_month_is_filled_and_its_interval_holds_the_truth(year):
    days, place = year
    ghi = days["ghi"].mask(days.index.month == 6, 0.5 * days["ghi"])
    totals = difusa.resource(ghi, **place)
    june = totals.loc["2001-06"]
    assert june["ghi_low"] < 0.024 * days["ghi"]["2001-06"].sum() < june["ghi_high"]
    assert june["filled_share"] > 0.9
    assert [fault["test"] for fault in totals.attrs["faults"]] == ["daily_ghi_scale"]


def test_stale_and_impossible_days_are_left_out_alone(year):
    days, place = year
    ghi = days["ghi"].copy()
    ghi.iloc[100:106], ghi.iloc[[30, 200, 300]] = ghi.iloc[100], [260, 0, -99]
    assert list(np.flatnonzero(failed(ghi, place))) == [30, *range(100, 106), 200, 300]


def test_an_unshaded_diffuse_sensor_fails_on_sunny_days(year):
    days, place = year
    sunny = days["dhi"] < 0.2 * days["ghi"]
    assert failed(days[["ghi"]].assign(dhi=days["ghi"]), place)[sunny].mean() > 0.9


@BOTH
@pytest.mark.parametrize("job", [difusa.separate, difusa.resource])
def test_the_wrong_hemisphere_is_refused(year, job):
    days, place = year
    with pytest.raises(difusa.DifusaError, match="other hemisphere"):
        job(days["ghi"], **place | {"latitude": -place["latitude"]})


@pytest.mark.parametrize("job", [difusa.separate, difusa.resource])
@pytest.mark.parametrize("factor", [0.024, 0.0864, 2.065, 24])
def test_a_series_in_another_unit_is_refused(year, job, factor):
    days, place = year
    with pytest.raises(difusa.DifusaError, match="unit"):
        job(factor * days["ghi"], **place)


@pytest.mark.parametrize("factor", [1, 0.024, 0.0864, 8.64, 24])
def test_a_file_needs_neither_its_unit_nor_a_zone(year, factor, tmp_path):
    days, place = year
    table = {
        "ghi": factor * days["ghi"],
        "Tmax": days["temp_air"] + 5,
        "Tmin": days["temp_air"] - 5,
    }
    pd.DataFrame(table).tz_localize(None).rename_axis("date").to_csv(tmp_path / "days.csv")
    found = difusa.read(tmp_path / "days.csv", **place)
    assert list(found.index) == list(days.index)
    np.testing.assert_allclose(found[["ghi", "temp_air"]], days[["ghi", "temp_air"]], atol=1e-6)


def test_a_function_takes_bare_dates_as_local_ones(year):
    days, place = year
    bare = difusa.separate(days["ghi"].tz_localize(None), **place)
    assert bare.index.tz is None
    np.testing.assert_allclose(bare["dni"], difusa.separate(days["ghi"], **place)["dni"])
