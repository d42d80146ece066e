"""Faults of the thermometer and the anemometer, planted in a real record."""

import numpy as np
import pandas as pd
import pytest

import difusa
from tests.routes import GRAZ, graz

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")


def summer(step="1h"):
    return graz(step).loc["2017-07":"2017-08", ["ghi", "temp_air"]].dropna()


def failing(data, name):
    reasons = difusa.check(data, **GRAZ, label="start")["reasons"]
    return reasons.astype(str).str.contains(name).reindex(data.index)


@pytest.mark.parametrize("step", ["10min", "1h"])
@pytest.mark.parametrize("wrong", [-39.6, 0.0, 52.0])
def test_stray_temperatures_are_rejected_and_no_others(step, wrong):
    data = summer(step)
    planted = np.arange(len(data)) % 37 == 20
    data.loc[planted, "temp_air"] = wrong
    failed = failing(data, "temp_air_spike")
    assert failed[planted].mean() > 0.95 and not failed[~planted].any()


def test_days_of_a_loose_cable_are_rejected():
    data = summer()
    days = data["2017-07-10":"2017-07-14"].index
    data.loc[days, "temp_air"] = np.random.default_rng(0).normal(-39.5, 0.2, len(days))
    assert data.index[failing(data, "temp_air")].equals(days)


def test_a_front_that_cools_the_air_by_18_kelvin_is_kept():
    data = summer()
    data.loc["2017-07-20 12:00":, "temp_air"] -= 18
    assert not failing(data, "temp_air").any()


def test_a_week_of_directions_is_no_wind_speed_but_a_code_costs_only_its_rows():
    data, random = summer(), np.random.default_rng(0)
    data["wind_speed"] = random.gamma(2, 1.5, len(data)).round(1)
    week = data["2017-07-10":"2017-07-16"].index
    codes = pd.date_range("2017-08-08 05:00", periods=12, freq="h", tz="UTC")
    data.loc[week, "wind_speed"] = random.uniform(0, 360, len(week)).round()
    data.loc[codes, "wind_speed"] = 6553.5
    failed = failing(data, "wind_speed")
    assert failed[week].mean() > 0.98
    assert failed["2017-08":].pipe(lambda rows: rows.index[rows]).equals(codes)


def test_a_thunderstorm_is_kept():
    data = summer()
    data.loc["2017-07-20 12:00":"2017-07-20 15:00", "temp_air"] -= [15, 14, 8, 3]
    assert not failing(data, "temp_air").any()


def test_a_week_without_wind_is_rejected_and_a_calm_day_is_kept():
    data = summer()
    data["wind_speed"] = np.random.default_rng(0).gamma(2, 1.5, len(data)) + 0.1
    week = data["2017-07-10":"2017-07-16"].index
    data.loc[week, "wind_speed"] = data.loc["2017-08-08", "wind_speed"] = 0.0
    assert data.index[failing(data, "wind_speed")].equals(week)
