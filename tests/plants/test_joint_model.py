"""Causes that depend on the sun, on power and on time, told apart in one model."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from difusa.options.losses import LossOptions
from difusa.plant.causes import CAUSES
from difusa.plant.expected.physical import PhysicalModel
from difusa.plant.losses.attribution import _bounded, cause_intervals
from difusa.plant.losses.model_check import without_misfit
from difusa.plant.losses.soiling import find_soiling
from tests.plants.synthetic import DATES, SITE, STEP, analysed, checked, table

pytestmark = pytest.mark.slow


def kwh(watts):
    return watts.sum() / 6000


def test_an_obstacles_shade_is_shade_and_is_saved_with_the_model(tmp_path):
    logs = table().drop(columns="ghi")
    sun = pvlib.solarposition.ephemeris(logs.index + STEP / 2, SITE.latitude, SITE.longitude)
    behind = (sun["azimuth"].between(290, 330) & (sun["elevation"] < 33)).to_numpy()
    shaded = logs["power"] * np.where(behind, 0.4, 1)
    losses = analysed(checked(logs.assign(power=shaded)), baseline=None)
    totals, planted = losses.totals, kwh(logs["power"] - shaded)
    assert totals.shade_kwh == pytest.approx(planted, rel=0.2)
    assert totals.fault_kwh + totals.soiling_kwh + totals.curtailment_kwh < 0.05 * planted
    losses.physical.save(tmp_path)
    assert PhysicalModel.load(tmp_path) == losses.physical


@pytest.mark.parametrize(("days", "share"), [(60, 0.8), (95, 0.8), (70, 0.65)])
def test_a_fault_from_the_first_day_on_is_not_taken_for_the_healthy_plant(days, share):
    logs = table(pd.Series(share, DATES[:days])).drop(columns="ghi")
    losses = analysed(checked(logs), baseline=None)
    planted = kwh(table()["power"] - logs["power"])
    total, low, high = losses.cause_intervals["fault"]
    assert total == losses.totals.fault_kwh == pytest.approx(planted, rel=0.1)
    assert low < planted < high
    assert losses.baseline.first >= DATES[days]


@pytest.mark.parametrize("columns", [["power"], ["power", "poa_global", "temp_air"]])
def test_a_plant_that_is_enlarged_lost_nothing_before(columns):
    logs = table()[columns]
    logs.loc[: f"{DATES[69]:%Y-%m-%d}", "power"] *= 0.5
    losses = analysed(checked(logs), baseline=None)
    assert losses.totals.energy_kwh == pytest.approx(kwh(logs["power"]), rel=0.001)
    assert abs(losses.totals.loss_percent) < 1.5
    assert "enlarged" in losses.warnings[-1]


def test_a_later_baseline_says_that_a_small_start_was_a_fault():
    logs = table().drop(columns="ghi")
    logs.loc[: f"{DATES[69]:%Y-%m-%d}", "power"] *= 0.5
    totals = analysed(checked(logs), baseline="2021-05-20/2021-06-28").totals
    assert totals.fault_kwh == pytest.approx(kwh(table()["power"] - logs["power"]), rel=0.1)


def test_an_export_limit_on_most_days_is_curtailment():
    logs = table().drop(columns="ghi")
    logs.loc[:"2021-06-05", "power"] = logs["power"].clip(upper=2500)
    totals = analysed(checked(logs), baseline=None).totals
    assert totals.curtailment_kwh == pytest.approx(kwh(table()["power"] - logs["power"]), rel=0.05)


def test_a_stalled_tracker_is_a_fault():
    logs = table(glass=True, mounting=("tracker", None))[:"2021-04-30"].drop(columns="poa_global")
    healthy, stall = logs["power"].copy(), slice("2021-04-05", "2021-04-14")
    logs.loc[stall, "power"] = table(glass=True, mounting=(30, 90)).loc[stall, "power"]
    losses = analysed(checked(logs), baseline=None)
    assert losses.faults["kind"].tolist() == ["tracker"]
    assert losses.totals.fault_kwh == pytest.approx(kwh(healthy - logs["power"]), rel=0.15)
    assert losses.totals.curtailment_kwh == 0


def test_the_days_after_snow_are_not_curtailed():
    melting = pd.Series([0.1, 0.4, 0.6, 0.8, 0.85], pd.date_range("2021-04-11", periods=5))
    logs = table(melting)[:"2021-04-30"].drop(columns="ghi")
    logs["temp_air"] -= 25
    logs.loc["2021-04-10", ["poa_global", "power"]] *= 0.3
    totals = analysed(checked(logs), baseline=None).totals
    assert totals.curtailment_kwh + totals.fault_kwh < 0.02 * totals.loss_kwh
    assert totals.snow_kwh > 0.7 * totals.loss_kwh


def frosty(share):
    logs = table(share)[:"2021-04-30"].drop(columns="ghi")
    logs["temp_air"] -= 25
    logs.loc["2021-04-10", ["poa_global", "power"]] *= 0.3
    return logs


def test_an_outage_in_frost_that_ends_under_a_ceiling_is_not_snow():
    logs = frosty(pd.Series(0.0, pd.date_range("2021-04-11", periods=4)))
    logs.loc["2021-04-15", "power"] = logs["power"].clip(upper=1500)
    losses = analysed(checked(logs), baseline=None)
    assert losses.totals.snow_kwh == 0
    assert (losses.daily.loc["2021-04-11":"2021-04-14", "flag"] == "outage").all()
    assert losses.daily.loc["2021-04-11":"2021-04-14", "clipping_kwh"].sum() == 0


def test_a_fault_that_outlasts_snow_is_not_snow():
    share = pd.Series([0.1, 0.3, 0.5, *[0.7] * 17], pd.date_range("2021-04-11", periods=20))
    daily = analysed(checked(frosty(share)), baseline=None).daily
    assert daily.loc["2021-04-11", "snow_kwh"] > 0
    assert daily.loc["2021-04-15":, "snow_kwh"].sum() == 0


def decomposed(index, noise, snow=False):
    masks = dict.fromkeys(["washed", "restart", "recalibrated"], False)
    days = pd.DataFrame({"index": index, "noise": noise, "snow": snow, **masks}, DATES)
    return find_soiling(days.assign(precipitation=np.nan, deposit=np.nan), 0.012, LossOptions())


@pytest.mark.parametrize(("last_days", "faults"), [([0.88, 0.88, 0.88], 1), ([0.7, 0.8, 0.9], 0)])
def test_a_new_drop_after_snow_is_a_fault_if_it_holds_steady(last_days, faults):
    index = np.r_[np.ones(117), last_days] + np.random.default_rng(0).normal(0, 0.005, 120)
    assert len(decomposed(index, 0.01, snow=DATES[116] == DATES).faults) == faults


@pytest.mark.parametrize(("shares", "faults"), [([0.7] * 10, 1), (np.linspace(0.6, 0.9, 10), 0)])
def test_a_past_drop_after_snow_is_a_fault_if_it_held_steady(shares, faults):
    index = np.r_[np.ones(50), shares, np.ones(60)] + np.random.default_rng(0).normal(0, 0.005, 120)
    assert len(decomposed(index, 0.01, snow=DATES[49] == DATES).faults) == faults


def test_an_index_as_noisy_as_a_forecasts_gives_no_verdict_on_soiling():
    index = 1 - 0.005 * (np.arange(120) % 40) + np.random.default_rng(0).normal(0, 0.12, 120)
    assert decomposed(index, 0.12).ratio.isna().all()


@pytest.mark.parametrize("left", [0, 0.2])
def test_dirt_that_cleanings_leave_is_soiling(left):
    loss = np.zeros(len(DATES))
    for day in range(1, len(DATES)):
        loss[day] = left * loss[day - 1] if day % 25 == 0 else loss[day - 1] + 0.005
    index = 1 - loss + np.random.default_rng(0).normal(0, 0.003, len(DATES))
    found = decomposed(index, 0.003)
    assert 1 - found.ratio.mean() == pytest.approx(loss.mean(), rel=0.12)


def test_soiling_that_levels_off_is_followed():
    loss = 0.25 * np.tanh(np.arange(120) % 100 / 35)
    found = decomposed(1 - loss + np.random.default_rng(0).normal(0, 0.003, 120), 0.003)
    assert (1 - found.ratio).to_numpy() == pytest.approx(loss, abs=0.03)
    assert found.faults.empty


def test_an_export_limit_is_no_drop_of_capacity_with_power_alone():
    logs = table()[["power"]]
    logs.loc["2021-04-20":, "power"] = logs["power"].clip(upper=2500)
    assert analysed(checked(logs), baseline=None).faults.empty


@pytest.mark.parametrize("seed", range(5))
def test_no_month_gives_faults_and_soiling_more_than_it_lost(seed):
    rng = np.random.default_rng(seed)
    claimed = pd.DataFrame(rng.uniform(0, 2, (120, 2)), DATES, ["fault", "soiling"])
    lost = pd.Series(rng.normal(np.repeat([-1, 0.5, 1, 9], 30), 1), DATES)
    bounded = _bounded(claimed, lost).sum(axis="columns").resample("MS").sum()
    room = lost.resample("MS").sum().clip(lower=0)
    assert bounded.tolist() == pytest.approx(
        np.minimum(room, claimed.sum(axis="columns").resample("MS").sum()).tolist()
    )


def test_a_period_that_beats_the_model_has_its_energy_and_no_verdict():
    gain = pd.Series(np.where(DATES.month == 4, 15.0, 0), DATES)
    daily = pd.DataFrame({"energy_kwh": 100 + gain, "expected_kwh": 100.0, "flag": ""})
    daily = without_misfit(daily.assign(loss_kwh=-gain, unexplained_kwh=-gain, outage_kwh=0.0))
    assert (daily["flag"] == "misfit").equals(daily["loss_kwh"].isna())
    assert daily["loss_kwh"].isna().equals(gain > 0)
    assert daily["energy_kwh"].notna().all()


def test_soiling_may_be_as_much_as_its_days_leave_unexplained():
    daily = pd.DataFrame(0.0, range(100), [f"{name}_kwh" for name in CAUSES]).assign(
        expected_kwh=100.0, expected_high=101.0, loss_kwh=10.0, unexplained_kwh=6.0
    )
    total, low, high = cause_intervals(daily.assign(soiling_kwh=4.0))["soiling"]
    assert 0 < low < total == 400
    assert 1000 < high < 1100
    assert cause_intervals(daily)["soiling"][2] < 200
