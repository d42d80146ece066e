"""Power alone, logs of a few days, and logs that mislead."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import difusa
from difusa.cli import main
from difusa.plant.performance.degradation import clear_sky_degradation
from tests.plants.synthetic import (
    AZIMUTH,
    DATES,
    LIMIT,
    SITE,
    TILT,
    analysed,
    checked,
    record,
    table,
)

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")
PLACE = SITE.latitude, SITE.longitude


def kwh(watts):
    return watts.sum() / 6000


@pytest.mark.slow
def test_power_alone_shows_ten_weeks_of_zero_and_leaves_the_unknown_empty():
    healthy = table(glass=True)[["power"]]
    logs = table(pd.Series(0.0, DATES[25:95]), glass=True)[["power"]]
    losses = analysed(checked(logs), baseline=None)
    assert losses.totals.outage_kwh == pytest.approx(kwh(healthy["power"] - logs["power"]), rel=0.1)
    assert losses.monthly.set_index("month").loc["2021-04", "availability"] == 0
    assert losses.daily[["soiling_kwh", "curtailment_kwh", "snow_kwh"]].isna().all(axis=None)


@pytest.mark.slow
def test_power_alone_shows_the_orientation_the_limit_and_a_drop_of_capacity():
    logs = table(pd.Series(0.75, DATES[70:]), glass=True)[["power"]]
    losses = analysed(checked(logs), baseline=None)
    found, planted = losses.orientation, kwh(table(glass=True)["power"] - logs["power"])
    assert pvlib.irradiance.aoi(found.tilt, found.azimuth, TILT, AZIMUTH) < 7
    assert losses.limit == pytest.approx(LIMIT)
    assert abs(losses.faults["start"].item() - DATES[70]).days <= 3
    assert (losses.totals.fault_kwh, losses.totals.outage_kwh) == (
        pytest.approx(planted, rel=0.2),
        0,
    )


def test_degradation_from_clear_days_holds_the_planted_rate():
    dates, rng = pd.date_range("2020-01-01", periods=1200), np.random.default_rng(0)
    age = np.arange(1200) / 365
    index = 0.99**age * (1 + 0.06 * np.cos(2 * np.pi * age) + rng.normal(0, 0.02, 1200))
    index = pd.Series(index, dates).where(rng.random(1200) < 0.25)
    assert clear_sky_degradation(index).rate[0] == pytest.approx(1, abs=0.3)
    assert clear_sky_degradation(index[:600]) is None


def test_degradation_from_power_alone_passes_over_cloud_and_an_unseen_fault():
    dates, rng = pd.date_range("2020-01-01", periods=1280), np.random.default_rng(0)
    index = 0.98 ** (np.arange(1280) / 365) * rng.normal(1, 0.01, 1280)
    index *= np.where(rng.random(1280) < 0.5, rng.uniform(0.6, 1, 1280), 1)
    index[1000:1120] *= 0.92
    found = clear_sky_degradation(pd.Series(index, dates))
    rate, low, high = found.rate
    assert rate == pytest.approx(2, abs=0.3)
    assert low < found.rate_without_sensor_drift[1] < found.rate_without_sensor_drift[2] < high
    assert low < 2 < high


@pytest.mark.parametrize("irradiance", [["poa_global"], ["ghi"], []])
def test_five_days_give_energy_the_performance_ratio_and_availability(irradiance):
    logs = table(pd.Series(0.0, DATES[2:3]))[:"2021-03-05"][["power", *irradiance]]
    (month,) = difusa.losses(logs, *PLACE, capacity_kw=6).attrs["monthly"]
    assert month["energy_kwh"] == pytest.approx(kwh(logs["power"]))
    assert month["availability"] == pytest.approx(0.8, abs=0.02)
    if irradiance == ["poa_global"]:
        ratio = logs["power"].sum() / logs["poa_global"].sum() / 6
        assert (
            month["performance_ratio"]
            == month["performance_ratio_measured"]
            == pytest.approx(ratio)
        )


def test_the_corrected_performance_ratio_uses_the_logged_wind():
    logs = table()[:"2021-03-05"].assign(wind_speed=np.random.default_rng(0).uniform(3, 8, 720))
    cell = pvlib.temperature.faiman(logs["poa_global"], logs["temp_air"], logs["wind_speed"])
    logs["power"] = 0.9 * pvlib.pvsystem.pvwatts_dc(logs["poa_global"], cell, 6000, -0.004)
    (month,) = difusa.losses(logs.drop(columns="ghi"), *PLACE, capacity_kw=6).attrs["monthly"]
    assert month["performance_ratio_corrected"] == pytest.approx(0.9, abs=0.001)


@pytest.mark.slow
@pytest.mark.parametrize("loose", [False, True])
def test_a_module_sensor_that_has_come_off_is_named_and_is_no_loss(loose):
    logs = table()[:"2021-04-30"].drop(columns="ghi")
    warming = 0.028 * logs["poa_global"] * np.where(loose & (logs.index.month == 4), 0.1, 1)
    losses = analysed(checked(logs.assign(temp_module=logs["temp_air"] + warming)))
    assert abs(losses.totals.loss_percent) < 0.7
    assert any("temp_module" in each for each in losses.warnings) == loose


@pytest.mark.parametrize("step", ["10min", "30min"])
def test_a_portals_copy_of_the_meter_is_not_added_to_it(step):
    logs = table()[:"2021-03-05"][["power"]]
    portal = record(logs.resample(step).mean().round(-1), step)
    losses = analysed(checked(logs, portal=portal), baseline=None)
    assert losses.totals.energy_kwh == pytest.approx(kwh(logs["power"]), rel=0.002)


def test_twin_inverters_are_added():
    logs = table()[:"2021-03-05"][["power"]]
    twin = record(logs * np.random.default_rng(0).normal(1, 0.01, (len(logs), 1)))
    losses = analysed(checked(logs, twin=twin), baseline=None)
    assert losses.totals.energy_kwh == pytest.approx(2 * kwh(logs["power"]), rel=0.002)


@pytest.mark.parametrize("counter", [None, "stood still", "went on"])
def test_an_inverter_without_rows_is_down_unless_its_counter_went_on(counter, tmp_path):
    power = table()[:"2021-03-05"]["power"].rename_axis("time")
    gap, tables = power.index.day == 3, []
    for name, size in {"a": 1.0, "b": 0.9, "c": 1.1}.items():
        made = size * power.mask(gap & (name == "b") & (counter != "went on"), 0)
        rows = made.to_frame().assign(inverter=name, total_yield=500 + made.cumsum() / 6000)
        tables.append(rows[~gap] if name == "b" else rows)
    rows = pd.concat(tables).sort_index().drop(columns=[] if counter else "total_yield")
    rows.to_csv(file := tmp_path / "logs.csv")
    options = ["--latitude=-25", "--longitude=-51", "--column=device=inverter"]
    assert main(["losses", str(file), *options, f"--output={tmp_path / 'out.csv'}"]) == 0
    outage = pd.read_csv(tmp_path / "out.csv")["outage_kwh"].sum()
    assert outage == pytest.approx(0.9 * kwh(power[gap]) * (counter != "went on"), rel=0.03)
