"""Inverters, the monthly figures, degradation, cleaning, and ``difusa.losses``."""

import numpy as np
import pandas as pd
import pytest
from pvanalytics.metrics import performance_ratio_nrel
from pvlib.soiling import hsu

import difusa
from difusa.cli import main
from difusa.plant.expected.particulates import hsu_loss
from difusa.plant.losses.soiling import Soiling
from difusa.plant.performance.cleaning import plan_cleaning
from difusa.plant.performance.degradation import clear_sky_degradation, degradation
from tests.plants.synthetic import SITE, table

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")

SIZES = {"a": 1.0, "b": 1.0, "c": 1.0, "weak": 0.8, "half": 0.5}


@pytest.fixture(scope="module")
def fleet():
    """The logs of five inverters, and the kWh that the outages of b and of c took."""
    logs = table()[:"2021-03-20"].drop(columns="ghi").rename_axis("time")
    power = logs.pop("power")
    for name, size in SIZES.items():
        logs[f"power:{name}"] = size * power
    off = (logs.index.hour >= 10) & (logs.index.hour < 14)
    logs.loc[off, "power:b"] = 0.0
    logs.loc["2021-03-08":"2021-03-12", "power:c"] = np.nan
    return logs, power[off].sum() / 6000, power["2021-03-08":"2021-03-12"].sum() / 6000


@pytest.mark.parametrize("sensor", [pytest.param(True, marks=pytest.mark.slow), False])
def test_inverters_are_held_against_each_other(fleet, sensor):
    logs, lost, unlogged = fleet
    logs = logs if sensor else logs.filter(like="power")
    daily = difusa.losses(logs, SITE.latitude, SITE.longitude)
    rows = pd.DataFrame(daily.attrs["inverters"]).set_index("device")
    assert rows["energy_kwh"].tolist() == pytest.approx(
        (logs.filter(like="power").sum() / 6000).tolist()
    )
    assert rows["outage_kwh"].tolist() == pytest.approx([0, lost, unlogged, 0, 0], rel=0.02)
    assert rows["relative_power"].tolist() == pytest.approx([1, 1, 1, 0.8, 1], abs=0.01)
    yields = rows["relative_yield"].drop("b") * 0.8  # the weak inverter is the median one
    assert yields.tolist() == pytest.approx([1, 0.75, 0.8, 1], abs=0.01)
    assert rows.loc["b", "availability"] == pytest.approx(1 - 4 / 11.3, abs=0.03)
    assert rows.loc["c", "availability"] == pytest.approx(0.75, abs=0.02)
    assert daily["outage_kwh"].sum() == pytest.approx(lost + unlogged, rel=0.02)
    assert daily["loss_kwh"].sum() == pytest.approx(lost + unlogged, rel=0.08)
    assert any("look first at b" in each for each in daily.attrs["findings"])


def test_a_stated_size_shows_that_a_small_inverter_is_weak(fleet):
    sizes = dict.fromkeys(SIZES, 6.0)
    logs = fleet[0].filter(like="power")
    rows = difusa.losses(logs, SITE.latitude, SITE.longitude, inverter_kw=sizes).attrs["inverters"]
    assert rows[-1]["relative_power"] == pytest.approx(0.5, abs=0.01)


def test_an_inverter_as_large_as_the_others_together_is_not_their_sum(fleet):
    power = fleet[0]["power:a"]
    sizes = {"east": power, "west": power, "barn": 2.02 * power}
    rows = difusa.losses(sizes, SITE.latitude, SITE.longitude).attrs["inverters"]
    assert [row["device"] for row in rows] == list(sizes)


def test_an_inverter_that_is_down_every_day_is_judged_by_its_healthy_hours(fleet):
    logs, lost, _ = fleet
    alone = logs[["poa_global", "temp_air"]].assign(power=logs["power:b"])
    totals = difusa.losses(alone, SITE.latitude, SITE.longitude).attrs["totals"]
    assert (totals["days"], totals["outage_kwh"]) == (20, pytest.approx(lost, rel=0.1))


@pytest.mark.slow
def test_the_command_takes_a_file_for_each_inverter_and_leaves_out_their_sum(fleet, tmp_path):
    logs, lost, _ = fleet
    logs = logs.dropna().assign(**{"power:meter": logs.filter(like="power").sum(axis="columns")})
    for name in [*SIZES, "meter"]:
        logs[f"power:{name}"].rename("power").to_csv(tmp_path / f"{name}.csv")
    logs[["poa_global", "temp_air"]].to_csv(tmp_path / "weather.csv")
    files = [str(path) for path in tmp_path.iterdir()]
    outputs = [f"--{name}={tmp_path / name}" for name in ("output", "inverters", "monthly")]
    assert main(["losses", *files, "--latitude=-25", "--longitude=-51", *outputs]) == 0
    rows = pd.read_csv(tmp_path / "inverters", index_col="device")
    assert sorted(rows.index) == sorted(SIZES)
    assert rows["outage_kwh"].idxmax() == "b"
    assert pd.read_csv(tmp_path / "monthly")["outage_kwh"][0] == pytest.approx(0.75 * lost, rel=0.1)


@pytest.mark.slow
def test_the_monthly_figures_are_those_of_the_standard_and_of_pvanalytics():
    logs = table()[:"2021-03-31"].drop(columns="ghi")
    logs.loc["2021-03-15", "power"] = 0.0
    tables = [logs["power"], logs[["poa_global", "temp_air"]]]
    (month,) = difusa.losses(tables, SITE.latitude, SITE.longitude, capacity_kw=6).attrs["monthly"]
    assert month["specific_yield"] == pytest.approx(logs["power"].sum() / 6000 / 6)
    poa, air, kw = logs["poa_global"], logs["temp_air"], logs["power"] / 1000
    # Over a whole period, NREL's weather-corrected ratio is the plain one.
    assert month["performance_ratio"] == pytest.approx(
        performance_ratio_nrel(poa, air, 1, kw, 6), rel=0.002
    )
    assert month["availability"] == pytest.approx(30 / 31, abs=0.003)
    assert month["performance_ratio_corrected"] == pytest.approx(30 / 31, abs=0.025)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"capacity_kw": -6}, "capacity_kw: should be greater than 0"),
        ({"azimuth": -20}, "PVsyst's -20 is 160"),
        ({"orientations": ["30;90"]}, "not an orientation"),
        ({"tracker": True, "tilt": 20}, "leave it out for a tracker"),
        ({"cleaning_cost": 50}, "price: give it too"),
        ({"inverter_kw": {"z": 5}}, "names 'z'. The inverters are a, b"),
    ],
)
def test_a_wrong_setting_is_named(fleet, settings, message):
    with pytest.raises(difusa.DifusaError, match=message):
        difusa.losses(fleet[0].filter(like="power"), SITE.latitude, SITE.longitude, **settings)


def test_the_interval_of_degradation_holds_the_planted_rate_and_needs_two_years():
    dates, held = pd.date_range("2020-01-01", periods=800), 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        weather = rng.normal(0, 0.01, 800) + np.repeat(rng.normal(0, 0.015, 20), 40)
        age = np.arange(800) / 365
        index = pd.Series(0.98**age + 0.04 * np.sin(2 * np.pi * age) + weather, dates)
        _, low, high = degradation(index).rate
        held += low < 2 < high and high - low < 5
    assert held >= 17
    stable, drifting = degradation(index).rate_without_sensor_drift, degradation(index).rate
    assert drifting[1] < stable[1] < stable[0] == drifting[0]
    assert degradation(index[:600]) is None


@pytest.mark.parametrize("estimator", [degradation, clear_sky_degradation])
def test_soiling_that_worsens_from_year_to_year_is_no_degradation(estimator):
    dates, day = pd.date_range("2020-01-01", periods=1095), np.arange(1095)
    soiled = 0.001 * (1 + day // 365) * (day % 73)
    noise = np.random.default_rng(0).normal(1, 0.005, len(day))
    ratio = pd.Series(1 - 0.7 * soiled, dates)  # the estimate falls short
    index = 0.993 ** (day / 365) * (1 - soiled) * noise / ratio
    assert estimator(index).rate[0] > 1.1  # without the ratio, it is misled
    assert estimator(index, ratio).rate[0] == pytest.approx(0.7, abs=0.3)
    never_cleaned = pd.Series(1 - 0.0002 * day, dates)
    assert estimator(index, never_cleaned) is None


@pytest.mark.parametrize(("cost", "pays"), [(20, True), (200, False)])
def test_the_best_interval_of_cleaning_is_the_cheapest_of_all(cost, pays):
    intervals = pd.DataFrame({"start": ["2021-01-01"], "end": ["2021-03-01"]})
    soiling = Soiling(detected=True, rate=(0.3, 0.2, 0.4), spells=intervals)
    daily = pd.DataFrame({"expected_kwh": 200.0, "soiling_ratio": [1, 0.9]})
    plan = plan_cleaning(soiling, daily, 0.1, cost)
    costs = {days: (cost + 20 * 0.003 * np.arange(days).sum()) / days for days in range(1, 200)}
    assert plan.interval_days[0] == pytest.approx(min(costs, key=costs.get), abs=1)
    assert (plan.pays, plan.payback_days) == (pays, pytest.approx(cost / 2))


def test_coarse_dust_is_given_to_the_hsu_model_apart_from_fine():
    steps = pd.DataFrame(
        {"pm2_5": 20.0, "pm10": 90.0}, pd.date_range("2021", periods=900, freq="h")
    )
    ratio = hsu(0 * steps["pm10"], 2, 20, 20e-6 + 0 * steps["pm10"], 90e-6)
    assert hsu_loss(steps, 20, 2) == pytest.approx(100 * (1 - ratio.min()))
    assert hsu_loss(steps[["pm2_5"]], 20, 2) < hsu_loss(steps, 20, 2) / 5
