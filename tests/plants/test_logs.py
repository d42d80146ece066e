import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from difusa.core import results
from difusa.core.errors import DifusaError
from difusa.options.quality import QualityOptions
from difusa.plant.expected.particulates import accumulated_mass
from difusa.plant.logs import flags, grid
from difusa.plant.logs.align import check_plant
from difusa.plant.logs.plant_log import PlantLog
from tests.plants.synthetic import LIMIT, STEP, ZONE, analysed, checked, record, table

GRID = pd.date_range("2021-03-01", periods=12, freq=STEP, tz="UTC")


def source(values, step, start="2021-03-01", name="power", **changes):
    times = pd.date_range(start, periods=len(values), freq=step, tz="UTC")
    return record(pd.DataFrame({name: values}, times), step, **changes)


def test_a_row_weighs_as_long_as_it_overlaps_a_step():
    means = grid.on_grid(source([30, 60], "15min"), "power", GRID, STEP)
    assert means[:3].tolist() == [30, 45, 60]
    assert means[3:].isna().all()


def test_an_instant_stands_for_the_interval_around_it():
    means = grid.on_grid(source([0, 10, 20], STEP, instant=True), "power", GRID, STEP)
    assert means[:2].tolist() == [5, 15]


def test_a_step_that_is_mostly_missing_has_no_mean():
    values = [1.0] * 4 + [np.nan] * 6 + [2.0] * 5 + [np.nan] * 5
    means = grid.on_grid(source(values, "1min"), "power", GRID, STEP)
    assert np.isnan(means.iloc[0])
    assert means.iloc[1] == 2


@given(st.sampled_from([1, 2, 5, 15, 30, 60]), st.integers(0, 99))
def test_the_grid_keeps_energy_and_rain(minutes, seed):
    values = np.random.default_rng(seed).random(120 // minutes)
    step = pd.Timedelta(minutes=minutes)
    power = grid.on_grid(source(values, step), "power", GRID, STEP)
    rain = grid.on_grid(source(values, step, name="precipitation"), "precipitation", GRID, STEP)
    assert power.mean() == pytest.approx(values.mean(), abs=1e-5)
    assert rain.sum() == pytest.approx(values.sum(), abs=1e-4)


def test_a_healthy_plant_has_no_flag_and_shows_its_limit():
    log = checked(table())
    assert not log.days.any().any()
    assert log.limit == pytest.approx(LIMIT)
    assert log.clock_shifts.empty


def test_an_inverter_that_never_clips_has_no_limit():
    logs = table()
    assert flags.clipping_limit(5 * logs["poa_global"], logs["poa_global"]) is None


@pytest.fixture(scope="module")
def damaged():
    logs = table().drop(columns="ghi")
    logs.loc["2021-04-02 10:00":"2021-04-02 12:00", "power"] = np.nan
    logs.loc["2021-04-04", "power"] = np.nan
    logs.loc["2021-04-06 09:00":"2021-04-06 12:00", "poa_global"] = np.nan
    logs.loc["2021-04-08 09:00":"2021-04-08 15:00", "power"] = 1234.0
    logs.loc["2021-04-10 09:00":"2021-04-10 15:00", "poa_global"] = 456.0
    logs.loc["2021-04-12", "power"] /= 1000
    logs.loc["2021-04-14", "power"] *= 1000
    logs.loc["2021-04-16 10:00":"2021-04-16 13:00", "poa_global"] *= 0.2
    logs.loc["2021-04-22 10:00":"2021-04-22 13:00", "power"] = 0.0
    logs.loc["2021-04-24 08:00", "power"] *= 1000
    logs = logs.drop(logs["2021-04-26 12:00":"2021-04-26 23:50"].index)
    return analysed(checked(logs[logs.index.hour >= 5])).daily


@pytest.mark.parametrize(
    ("day", "flag"),
    [
        (2, "partial"),
        (4, "no_data"),
        (6, "no_irradiance"),
        (8, "stuck"),
        (10, "stuck"),
        (12, "unit"),
        (14, "unit"),
        (16, "sensor"),
        (26, "partial"),
    ],
)
def test_a_day_with_bad_data_is_flagged_and_is_no_loss(damaged, day, flag):
    found = damaged.loc[f"2021-04-{day:02}"]
    assert found["flag"] == flag
    assert found[["expected_kwh", "loss_kwh", "loss_percent"]].isna().all()


def test_an_outage_is_a_loss_of_the_energy_that_it_took(damaged):
    lost = table().loc["2021-04-22 10:00":"2021-04-22 13:00", "power"].sum() / 6000
    assert damaged.loc["2021-04-22", "flag"] == "outage"
    assert damaged.loc["2021-04-22", "loss_kwh"] == pytest.approx(lost, rel=0.06)


def test_a_lowered_ceiling_is_a_loss_and_not_a_stuck_logger():
    logs = table()[:"2021-04-30"]
    capped = logs["power"].mask(logs.index >= "2021-04-20", logs["power"].clip(upper=3500))
    daily = analysed(checked(logs.assign(power=capped))).daily["2021-04-20":]
    assert daily["loss_kwh"].notna().all()
    assert daily["loss_kwh"].sum() == pytest.approx((logs["power"] - capped).sum() / 6000, rel=0.1)


def test_a_spike_and_unlogged_nights_flag_nothing_and_add_no_energy(damaged):
    assert (damaged["flag"] != "").sum() == 10
    assert abs(damaged.loc["2021-04-24", "loss_percent"]) < 3


def test_loggers_with_their_own_steps_and_clocks_give_the_same_energy():
    logs = table()
    late = logs[["power"]].copy()
    ahead = (late.index >= "2021-04-10") & (late.index < "2021-05-01")
    late.index = late.index + pd.to_timedelta(ahead.astype(int), unit="h")
    weather = logs[["poa_global", "temp_air"]].resample("30min").mean()
    log = checked(late[~late.index.duplicated()].sort_index(), weather=record(weather, "30min"))
    assert log.clock_shifts[["source", "minutes"]].to_numpy().tolist() == [["plant", 60]]
    truth = logs["power"].resample("30min").mean().tz_convert("UTC")
    assert (log.steps["power"] - truth).abs().max() < 1


def test_gaps_in_temperature_are_filled_from_another_source_without_its_bias():
    logs = table()
    other = record(logs[["temp_air"]] + 3)
    gappy = logs.assign(temp_air=logs["temp_air"].mask(logs.index.month == 4))
    filled = checked(gappy, airport=other).steps["temp_air"]
    assert filled.to_numpy() == pytest.approx(logs["temp_air"].to_numpy(), abs=1e-3)


def test_a_lost_decimal_mark_is_a_slip_and_smoke_is_not():
    values = pd.Series(np.linspace(0.15, 0.2, 100))
    values[[10, 11, 60]] *= 1000
    values[80:85] *= 40
    assert values.index[flags.decimal_point_errors(values)].tolist() == [10, 11, 60]


def test_accumulated_mass_is_concentration_times_settling_velocity():
    mass = accumulated_mass(pd.Series([10.0, np.nan, 10.0]), pd.Timedelta("1h"), tilt=60)
    assert mass.iloc[-1] == pytest.approx(10e-6 * 0.0009 * 3 * 3600 * 0.5)


def test_a_log_comes_back_from_disk_as_it_was(tmp_path):
    log = checked(table()[:"2021-03-10"])
    results.save(tmp_path, log)
    loaded = results.load(tmp_path, PlantLog)
    pd.testing.assert_frame_equal(loaded.steps, log.steps, check_freq=False)
    assert (loaded.step, loaded.site, loaded.limit) == (log.step, log.site, log.limit)


def year_earlier(logs):
    return logs.set_axis(logs.index - pd.Timedelta(days=365))


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        (lambda t: [t.assign(power=t["power"] / 1000)], "another unit"),
        (lambda t: [t.assign(power=-t["power"])], "negative"),
        (lambda t: [t.assign(power=0)], "zero or missing"),
        (lambda t: [t.assign(power=t["power"].cumsum())], "energy counter"),
        (lambda t: [t[["power"]].assign(poa_global=t["poa_global"] / 1000)], "too little"),
        (lambda t: [t[["power"]], year_earlier(t[["ghi"]])], "do not overlap"),
        (lambda t: [t[["ghi"]]], "No file has `power`"),
    ],
)
def test_unusable_sources_get_a_message_that_names_the_cause(sources, message):
    records = {str(at): record(each) for at, each in enumerate(sources(table()[:"2021-03-20"]))}
    with pytest.raises(DifusaError, match=message):
        check_plant(records, QualityOptions())


@pytest.mark.parametrize("capacity_kw", [0.006, 6000])
def test_a_capacity_shows_a_wrong_unit_in_either_direction(capacity_kw):
    with pytest.raises(DifusaError, match="wrong unit"):
        check_plant({"plant": record(table())}, QualityOptions(), capacity_kw=capacity_kw)


def test_daily_totals_are_refused():
    totals = table().resample("D").mean().tz_convert(ZONE)
    with pytest.raises(DifusaError, match="every 24 hours"):
        check_plant({"plant": record(totals, "1D")}, QualityOptions())


def test_a_running_total_of_rain_gives_way_to_the_next_gauge():
    logs = table()[:"2021-03-20"]
    rain = pd.Series(0.0, logs.index)
    rain.iloc[200] = 30
    log = checked(
        logs.assign(precipitation=rain.cumsum()), gauge=record(rain.to_frame("precipitation"))
    )
    assert log.steps["precipitation"].sum() == pytest.approx(30)
    assert "In plant: Its rain adds up to 4,320 mm" in log.warnings[0]


def test_a_meter_that_also_sees_a_load_is_refused():
    logs = table()[:"2021-03-20"]
    load = np.random.default_rng(0).uniform(100, 500, len(logs))
    with pytest.raises(DifusaError, match="a load or a battery"):
        checked(logs.assign(power=logs["power"] - load))
    assert not checked(logs.assign(power=logs["power"] - 40)).days.any().any()


def test_energy_that_a_portal_booked_late_is_no_outage():
    logs = table()[:"2021-03-20"]
    offline = logs.loc["2021-03-10 10:00":"2021-03-10 13:00"].index
    logs.loc[offline[-1], "power"] = logs.loc[offline, "power"].sum()
    logs.loc[offline[:-1], "power"] = 0.0
    days = checked(logs).days
    assert days.index[days["partial"]].tolist() == [pd.Timestamp("2021-03-10")]
    assert not days["outage"].any()


@pytest.mark.parametrize("columns", [["power"], ["power", "poa_global"]])
@pytest.mark.parametrize("days", [10, 40])
def test_weeks_of_power_in_kw_are_flagged_with_a_sensor_or_without(columns, days):
    logs = table()[:"2021-04-29"][columns]
    logs.iloc[-144 * days :, 0] /= 1000
    assert checked(logs).days["unit"].tolist() == [False] * (60 - days) + [True] * days


def test_a_plant_that_doubles_does_not_seem_to_shade_its_sensor():
    logs = table()[:"2021-04-29"]
    logs.loc["2021-04-10":, "power"] *= 2
    assert not checked(logs).days["sensor"].any()
