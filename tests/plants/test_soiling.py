import numpy as np
import pandas as pd
import pytest

from tests.plants.synthetic import DATES, ZONE, analysed, checked, record, sawtooth, table

pytestmark = pytest.mark.slow

CLEANINGS = ["2021-04-25", "2021-05-30"]


def step(first, last=None, depth=0.1):
    return pd.Series(1 - depth, pd.date_range(first, last or DATES[-1]))


@pytest.mark.parametrize("seed", range(2))
def test_a_clean_plant_has_no_detectable_soiling_and_no_fault(seed):
    losses = analysed(checked(table(seed=seed)))
    assert not losses.soiling.detected
    assert (losses.daily["soiling_ratio"] == 1).all()
    assert (losses.daily["flag"] == "").all()


def test_a_smooth_swing_is_not_soiling():
    season = pd.Series(1 - 0.04 * np.sin(np.pi * np.arange(120) / 180), DATES)
    assert not analysed(checked(table(season))).soiling.detected


@pytest.mark.parametrize("rate", [0.1, 0.3])
def test_soiling_its_cost_and_its_cleanings_are_found_from_the_data_alone(rate):
    truth = sawtooth(rate, CLEANINGS)
    losses = analysed(checked(table(truth)))
    soiling, daily = losses.soiling, losses.daily
    assert soiling.rate[0] == pytest.approx(rate, rel=0.25)
    assert soiling.rate[1] < soiling.rate[0] < soiling.rate[2]
    assert (daily["soiling_ratio"] - truth).abs().mean() < 0.006
    cost = (table()["power"] - table(truth)["power"]).sum() / 6000
    assert daily["soiling_kwh"].sum() == pytest.approx(cost, rel=0.25)
    found = soiling.spells.query("ended_by == 'data'")["end"] + pd.Timedelta(days=1)
    assert np.abs(found.to_numpy() - pd.to_datetime(CLEANINGS)).max() <= pd.Timedelta(days=2)
    assert losses.faults.empty


def test_cleanings_are_put_down_to_the_log_or_to_rain():
    hours = pd.date_range(DATES[0], DATES[-1], freq="h", tz=ZONE)
    rain = pd.DataFrame({"precipitation": 0.0}, hours)
    rain.loc["2021-05-30 03:00"] = 12
    log = checked(table(sawtooth(0.2, CLEANINGS)), gauge=record(rain, "1h"))
    intervals = analysed(log, cleanings=CLEANINGS[:1]).soiling.spells
    assert intervals["ended_by"].tolist() == ["log", "rain", ""]


def test_a_step_is_a_fault_from_its_first_day_to_its_repair_and_not_soiling():
    losses = analysed(checked(table(step("2021-04-20", "2021-05-19"))))
    flagged = losses.daily.index[losses.daily["flag"] == "fault"]
    assert flagged.equals(pd.date_range("2021-04-20", "2021-05-19"))
    assert losses.faults["depth_percent"].tolist() == pytest.approx([10], abs=1)
    assert not losses.soiling.detected


def test_a_fault_that_is_there_from_the_first_day_is_found_by_its_repair():
    log = checked(table(step(DATES[0], "2021-03-31", depth=0.2)))
    faults = analysed(log, baseline="2021-04-10/2021-05-10").faults
    assert faults["end"].tolist() == [pd.Timestamp("2021-03-31")]


def test_a_step_is_reported_on_its_second_day():
    daily = analysed(checked(table(step("2021-04-20"))[:"2021-04-21"])).daily
    assert daily["flag"].tolist()[-3:] == ["", "fault", "fault"]


def test_a_fault_on_a_soiled_plant_is_told_from_the_soiling():
    share = sawtooth(0.2, CLEANINGS).mul(step("2021-05-10"), fill_value=1)
    losses = analysed(checked(table(share)))
    assert losses.faults["start"].tolist() == [pd.Timestamp("2021-05-10")]
    assert losses.soiling.rate[0] == pytest.approx(0.2, rel=0.25)


def test_a_fault_outlasts_a_deep_drop_that_comes_on_top_of_it():
    share = step("2021-04-20").mul(step("2021-05-10", "2021-05-13", depth=0.7), fill_value=1)
    faults = analysed(checked(table(share))).faults
    assert faults["end"].tolist() == [DATES[-1], pd.Timestamp("2021-05-13")]


@pytest.mark.parametrize(
    "share",
    [step("2021-04-05"), sawtooth(0.3, CLEANINGS, first="2021-03-01")],
    ids=["fault", "soiling"],
)
def test_without_a_stated_baseline_the_expectation_is_still_a_healthy_plant(share):
    expected = analysed(checked(table(share)), baseline=None).daily["expected_kwh"].sum()
    assert expected == pytest.approx(table()["power"].sum() / 6000, rel=0.01)


def test_too_few_days_give_no_verdict():
    losses = analysed(checked(table()[:"2021-03-10"]))
    assert losses.daily["soiling_ratio"].isna().all()
    assert losses.daily["expected_kwh"].notna().all()


def test_soiling_that_follows_the_dust_in_the_air_is_related_to_it():
    dust = pd.Series(np.repeat(np.random.default_rng(0).choice([5, 150], 15), 8), DATES)
    grams = dust * 1e-6 * 0.0009 * 86400
    interval = DATES.isin(pd.to_datetime(CLEANINGS)).cumsum()
    logs = table(1 - 0.4 * grams.groupby(interval).cumsum())
    logs["particulates"] = np.repeat(dust.to_numpy(), 144)
    estimate, low, _ = analysed(checked(logs), baseline=None).soiling.per_deposit
    assert low > 0
    assert estimate == pytest.approx(40, rel=0.4)
