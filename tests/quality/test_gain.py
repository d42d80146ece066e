"""Planted periods of wrongly scaled GHI."""

import numpy as np
import pandas as pd
import pytest

from difusa.analysis.station import check
from difusa.core.record import Record
from difusa.features.table import predictors
from difusa.options.quality import QualityOptions
from difusa.quality.context import failures
from difusa.solar.site import Site
from tests.routes import GRAZ, graz


@pytest.mark.parametrize("minutes", [5, 60])
@pytest.mark.parametrize("gain", [0.5, 1, 1.3, 1.9])
def test_ten_scaled_days_are_rejected_and_no_others(simulated, gain, minutes):
    record = simulated(days=60, minutes=minutes)
    del record.data["dhi"], record.data["dni"]
    X = predictors(record)
    day = X["solar_day"] - X["solar_day"].min()
    planted = day.between(25, 34).to_numpy()
    # A low gain shows only on cloudless days.
    clear = 1100 * X["cos_zenith"] * np.exp(-0.059 / X["cos_zenith"].clip(lower=0.01))
    record.data.loc[day.isin([27, 32]), "ghi"] = clear
    record.data.loc[planted, "ghi"] *= gain
    found = check(record, QualityOptions())
    assert not failures(found.flags["ghi_gain_shift"])[~planted].any()
    share = found.rejected("ghi")[planted & (X["solar_zenith"] < 80)].mean()
    assert share == 0 if gain == 1 else share > 0.85


@pytest.mark.parametrize("gain", [0.28, 0.5, 1.35, 2])
def test_a_wrong_factor_takes_its_dull_days_with_it_and_leaves_the_sound_months(gain):
    data = graz()[["ghi"]]
    data.loc[:"2017-08"] *= gain
    record = Record(data, pd.Timedelta(hours=1), site=Site(**GRAZ))
    kept = check(record, QualityOptions()).clean().data["ghi"].notna()
    kept = kept[(record.sun.zenith < 80) & data["ghi"].notna()]
    assert kept[:"2017-08"].mean() < 0.02
    assert kept["2017-09-10":"2017-10"].mean() > 0.95


@pytest.mark.parametrize("gain", [0.1, 0.3, 0.6, 1])
def test_two_dim_weeks_without_a_cloudless_day_are_rejected(gain):
    data = graz()[["ghi"]]
    data.loc["2017-07-05":"2017-07-19"] *= gain
    record = Record(data, pd.Timedelta(hours=1), site=Site(**GRAZ))
    failed = failures(check(record, QualityOptions()).flags["ghi_gain_shift"])
    days = set(data.index[failed & (record.sun.zenith < 80)].strftime("%m-%d"))
    planted = {f"07-{day:02}" for day in range(5, 20) if gain < 1}
    assert {day for day in days if day > "02"} == planted  # January has a real fault


def test_a_wrong_factor_gets_one_warning_and_none_for_its_symptoms(simulated):
    record = simulated(days=40, minutes=10)
    healthy = set(check(record, QualityOptions()).record.warnings)
    record.data.loc[record.times[1500] : record.times[2900], "ghi"] *= 3
    found = check(record, QualityOptions())
    assert failures(found.flags["closure"]).sum() > 100
    (warning,) = set(found.record.warnings) - healthy
    assert "times what it should be" in warning


@pytest.mark.parametrize(("warming", "advice"), [(0, "frost"), (20, "unit")])
def test_bright_days_are_put_down_to_frost_only_in_freezing_air(warming, advice):
    data = graz().loc["2017-01", ["ghi", "temp_air"]]
    data["temp_air"] += warming
    found = check(Record(data, pd.Timedelta(hours=1), site=Site(**GRAZ)), QualityOptions())
    (fault,) = (each for each in found.faults if each.test == "ghi_scale")
    assert advice in fault.action and any(advice in each for each in found.record.warnings)


def _summer():
    data = graz().loc["2017-05":"2017-09", ["ghi"]]
    return data, Record(data, pd.Timedelta(hours=1), site=Site(**GRAZ)).sun


def _rejected(data):
    record = Record(data, pd.Timedelta(hours=1), site=Site(**GRAZ))
    flags = check(record, QualityOptions()).flags
    rejected = pd.Series(failures(flags["ghi_gain_shift"]), data.index)
    return rejected[(record.sun.zenith < 80) & data["ghi"].notna()]


@pytest.mark.parametrize("gain", [0.72, 1.3])
def test_a_month_that_is_off_by_less_than_a_third_is_rejected(gain):
    data, _ = _summer()
    data.loc["2017-07"] *= gain
    rejected = _rejected(data)
    assert rejected["2017-07"].mean() > 0.75
    assert rejected[:"2017-06-25"].mean() == rejected["2017-08-05":].mean() == 0


@pytest.mark.parametrize("depth", [0.25, 0.35])
def test_a_month_of_smog_is_kept(depth):
    data, sun = _summer()
    dimmed = data["ghi"] * np.exp(-depth / sun.cos_zenith.clip(0.1) ** 0.7)
    data.loc["2017-07", "ghi"] = dimmed
    assert not _rejected(data).any()
