from dataclasses import replace

import pandas as pd
import pytest

from benchmarks.plant_cases import (
    Case,
    added_loss,
    bauchi_soiling,
    case,
    interrupted,
    sawtooth,
    study_tables,
)
from benchmarks.ufms_series import AUTHORS_TABLE, compare_with_authors
from difusa.plant.expected.series import daily_series
from difusa.plant.losses.prepared import prepared_losses
from difusa.readers.read import from_files
from difusa.report.losses.findings import findings
from difusa.studies.datasets import dataset_files

pytestmark = pytest.mark.slow


@pytest.fixture
def ufms(mirror):
    return case("ufms")


@pytest.fixture(scope="module")
def paper(mirror):
    return prepared_losses(study_tables(), with_curves=False)


def test_the_second_period_of_the_study_is_predicted_within_its_target(paper):
    assert paper.second_period.loc[paper.chosen, "sd_percent"] <= 1.5
    assert paper.particulate_slips == {"fit": 15, "held_out": 11}
    assert paper.offset.cause == "growing"


def test_the_second_period_touches_no_fit_choice_or_interval(paper):
    series = study_tables()
    series.loc[series["part"] == "held_out", "power"] *= 0.8
    altered = prepared_losses(series, with_curves=False)
    pd.testing.assert_frame_equal(
        altered.daily.filter(like="expected"), paper.daily.filter(like="expected")
    )
    pd.testing.assert_frame_equal(altered.model_scores, paper.model_scores)


def test_the_ufms_inverters_clock_and_limit_are_found(ufms):
    shifts = [
        (each.source, f"{each.start:%Y-%m}", each.minutes)
        for each in ufms.log.clock_shifts.itertuples()
    ]
    assert shifts == [("inverter", "2019-10", 60), ("inverter", "2020-02", -60)]
    assert ufms.log.limit == pytest.approx(8280, abs=20)


def test_a_fault_planted_in_the_ufms_logs_is_dated_and_named_in_the_findings(ufms):
    faulty = ufms.scaled(pd.Series(0.8, pd.date_range("2020-01-15", "2020-01-31"))).losses
    fault = faulty.faults.query("kind == 'fault' and start > '2020-01-01'").iloc[0]
    assert abs(fault["start"] - pd.Timestamp("2020-01-15")).days <= 1
    assert fault["depth_percent"] == pytest.approx(20, abs=3)
    assert any(f"{fault['start']:%Y-%m-%d}" in each for each in findings(faulty))


def test_the_series_from_raw_logs_matches_the_authors_table(ufms):
    authors = dataset_files("ufms_paper")[AUTHORS_TABLE]
    nearness = compare_with_authors(daily_series(ufms.log, ufms.poa), authors)
    assert nearness["days"] > 70
    assert nearness["same_irradiance_percent"] > 98
    assert nearness["log_mass_correlation"] > 0.95


def test_soiling_planted_in_the_ufms_logs_is_recovered(ufms):
    soiled = ufms.scaled(sawtooth(ufms.later, 0.3, cleanings=3, seed=2))
    planted, found = added_loss(ufms, soiled.losses)
    assert found == pytest.approx(planted, abs=1)
    assert soiled.losses.soiling.rate[0] == pytest.approx(0.3, rel=0.25)


def test_system_50_follows_daylight_saving_and_shows_a_planted_step():
    plant = case("system_50").until(pd.Timestamp("2012-09-30"))
    assert plant.log.clock_shifts["minutes"].tolist() == [60, 60]
    faulty = plant.scaled(pd.Series(0.9, pd.date_range("2012-08-05", "2012-09-30")))
    starts = faulty.losses.faults.query("kind == 'fault'")["start"]
    assert abs(starts.iloc[-1] - pd.Timestamp("2012-08-05")).days <= 2


def test_serf_east_is_judged_far_better_by_split_than_by_raw_ghi():
    plant = case("serf_east")
    errors = plant.losses.irradiance.rms_percent
    assert errors["kd_model"] < 0.7 * errors["ghi"]


def test_serf_easts_orientation_is_estimated_near_the_published_one():
    found = case("serf_east").stating(tilt=None, azimuth=None).poa.orientation
    assert (found.tilt, found.azimuth) == pytest.approx((45, 158), abs=7)


def test_interpolated_weather_is_not_taken_for_a_stuck_sensor():
    unlabelled = case("serf_east").stating(sources={})
    assert not unlabelled.log.days.any().any()


def test_bauchis_measured_soiling_is_found_from_one_module_and_ghi(mirror):
    ratio, percent = bauchi_soiling()
    losses = case("bauchi").losses
    assert 100 * losses.totals.soiling_kwh / losses.totals.expected_kwh == pytest.approx(
        percent, abs=0.7
    )
    assert losses.daily["soiling_ratio"].corr(ratio) > 0.9
    assert losses.faults.empty


def test_pvod04s_sensor_is_tilted_and_drops_at_the_end_of_march(mirror):
    losses = case("pvod04").losses
    ((start, percent, _),) = losses.sensor_changes.to_numpy()
    assert abs(start - pd.Timestamp("2019-03-31")).days <= 2
    assert percent == pytest.approx(-12, abs=4)
    assert losses.irradiance.tilted_ghi.tilt == pytest.approx(37, abs=6)
    assert losses.daily.loc["2019-02-13":"2019-02-15", "flag"].str.contains("snow").all()
    assert losses.totals.days > 0.9 * losses.days
    # Left in, the sensor's step would pass for a lasting gain of 12%.
    after = losses.daily["2019-04-01":"2019-04-30"].sum(numeric_only=True)
    assert abs(after["unexplained_kwh"]) < 0.04 * after["expected_kwh"]


def test_stategrid1_is_curtailed_and_has_no_fault(mirror):
    losses = case("stategrid1").losses
    winter = losses.daily["2020-02-09":"2020-02-24"].sum(numeric_only=True)
    assert winter["curtailment_kwh"] == pytest.approx(winter["loss_kwh"], rel=0.15)
    assert (losses.daily.loc["2019-10-23":"2019-10-24", "flag"] == "outage").all()
    assert not {"fault", "sensor"} & set(losses.flags)
    years = losses.monthly.groupby(losses.monthly["month"].str[:4]).sum(numeric_only=True)
    ratios = years["specific_yield"] / years["irradiation_kwh_m2"]
    assert ratios.tolist() == pytest.approx([0.747, 0.707], abs=0.005)


def test_india2s_inverters_at_zero_are_its_outages(mirror):
    losses = case("india2").losses
    assert losses.totals.outage_kwh == pytest.approx(950e3, rel=0.1)
    assert losses.inverters["outage_kwh"].sum() == pytest.approx(950e3, rel=0.1)
    assert (len(losses.inverters), losses.totals.days) == (22, 34)


def test_india2s_outages_are_found_without_its_rows_of_zeros(mirror, tmp_path):
    plant = case("india2")
    rows = pd.read_csv(
        next(path for path in dataset_files("india2").values() if "Gen" in path.name)
    )
    rows[rows["AC_POWER"] > 0].to_csv(file := tmp_path / "inverters.csv", index=False)
    place = {"latitude": plant.plant.latitude, "longitude": plant.plant.longitude}
    record = from_files([file], plant.plant.sources["inverters"].model_copy(update=place))
    losses = Case(plant.plant, plant.sources | {"inverters": record}).losses
    assert losses.totals.outage_kwh == pytest.approx(950e3, rel=0.15)
    assert losses.monthly["availability"].max() < 0.95


def percent(losses, *causes):
    return (
        100 * sum(getattr(losses.totals, f"{c}_kwh") for c in causes) / losses.totals.expected_kwh
    )


def assert_causes_fit_the_loss(losses):
    months = losses.monthly
    assert (months["unexplained_kwh"] / months["expected_kwh"]).min() > -0.05
    assert not (
        months["fault_kwh"] + months["soiling_kwh"]
        > months["loss_kwh"].clip(0) + 0.01 * months["expected_kwh"]
    ).any()
    assert losses.totals.days > 0.8 * losses.days


def test_stategrid2_is_curtailed_and_its_causes_fit_its_loss(mirror):
    losses = case("stategrid2").losses
    assert_causes_fit_the_loss(losses)
    winter, july = (
        losses.daily[first:last].sum(numeric_only=True)
        for first, last in (("2020-01-24", "2020-02-10"), ("2020-07", "2020-07"))
    )
    assert winter["curtailment_kwh"] > 0.6 * winter["loss_kwh"]
    assert july["curtailment_kwh"] < 0.05 * july["expected_kwh"]
    assert percent(losses, "fault") < 0.25 * percent(losses, "curtailment")


def test_pvod02s_sensor_reads_low_for_weeks_and_leaves_no_deep_soiling(mirror):
    losses = case("pvod02").losses
    (start, percent, _), (end, _, _) = losses.sensor_changes.to_numpy()
    assert abs(start - pd.Timestamp("2019-02-18")).days <= 2
    assert abs(end - pd.Timestamp("2019-04-09")).days <= 7
    assert percent == pytest.approx(-20, abs=4)
    assert_causes_fit_the_loss(losses)
    assert losses.daily.loc["2019-04-10":, "soiling_ratio"].min() > 0.85


def test_r15s_row_shade_is_shade_and_no_cause(mirror):
    losses = case("pvops_r15").losses
    # The catalogue's 7.6% is of the energy without shade.
    assert percent(losses, "shade") == pytest.approx(7.6 / 0.924, rel=0.15)
    assert percent(losses, "fault", "soiling", "curtailment") < 0.5


def test_r10s_clipping_is_seen_at_hourly_steps(mirror):
    losses = case("pvops_r10").losses
    assert losses.physical.limit == pytest.approx(19.9e6, rel=0.01)
    # The catalogue's 540 MWh are of the 408 hours at 19.8 MW or more, and so a lower bound.
    assert losses.daily["clipped_hours"].sum() >= 408
    assert 540e3 < losses.totals.clipping_kwh < 1250e3


def test_bonanzas_tracker_is_recognised_in_spite_of_its_weather(mirror):
    found = case("bonanza").poa.orientation
    assert found.mounting == "tracker"
    assert (found.max_angle, found.gcr) == pytest.approx((60, 0.35), rel=0.15)


def test_pvod07s_faulty_sensor_does_not_flatten_its_array(mirror):
    poa = case("pvod07").poa
    assert poa.sensor.too_high_percent > 10
    assert poa.orientation.tilt == pytest.approx(31, abs=10)


def test_power_alone_tells_real_snow_from_an_outage_in_winter(mirror):
    plant = case("system_50").until(pd.Timestamp("2012-03-31"))
    plant = plant.scaled(pd.Series(0.0, pd.date_range("2012-01-25", "2012-01-27")))
    inverter = {name: each for name, each in plant.sources.items() if "ghi" not in each.data}
    daily = Case(plant.stating(sources={}).plant, inverter).losses.daily
    down = daily.index[daily["flag"].str.contains("outage")]
    assert list(down) == list(pd.date_range("2012-01-25", "2012-01-27"))
    assert daily.loc["2011-10-26", "unexplained_kwh"] > 0


def test_a_fault_under_satellite_weather_is_seen_two_days_after_it_began(mirror):
    plant = case("system_50").until(pd.Timestamp("2011-07-22"))
    plant = plant.stating(baseline="2011-04-15/2011-06-30")
    faulty = plant.scaled(pd.Series(0.85, pd.date_range("2011-07-20", periods=3)))
    starts = faulty.losses.faults.query("kind == 'fault'")["start"]
    assert abs(starts.item() - pd.Timestamp("2011-07-20")).days <= 2


def test_satellite_weather_leaves_a_clean_year_out_of_the_soiling_rate(mirror):
    clean = case("system_50").stating(baseline="2011-04-15/2012-04-14")
    soiling = clean.scaled(sawtooth(clean.later, 0.2, 6, 201)).losses.soiling
    assert soiling.rate[0] == pytest.approx(0.2, rel=0.15)


def test_stategrid3s_foreign_sensor_supports_no_cause(mirror):
    losses = case("stategrid3").losses
    assert losses.no_verdict
    assert losses.daily[["curtailment_kwh", "snow_kwh", "soiling_kwh"]].isna().all(axis=None)
    assert losses.totals.fault_kwh == 0


def test_webbervilles_power_alone_shows_a_tracker_that_clips(mirror):
    losses = case("webberville").until(pd.Timestamp("2017-12-31")).losses
    assert losses.orientation.mounting == "tracker"
    assert losses.totals.clipping_kwh > 0
    assert losses.logged_kwh == pytest.approx(62.8e6, rel=0.005)


@pytest.mark.parametrize(("kind", "column"), [("outage", "outage"), ("setpoint", "curtailment")])
def test_what_is_planted_in_the_ufms_logs_is_named(ufms, kind, column):
    daily = ufms.with_values("power", lambda raw: interrupted(raw, kind, seed=3)).losses.daily
    taken = (ufms.losses.daily["energy_kwh"] - daily["energy_kwh"])[daily["loss_kwh"].notna()]
    assert daily[f"{column}_kwh"].sum() == pytest.approx(taken.sum(), rel=0.2)


def test_power_alone_takes_pvod04s_summer_haze_for_no_fault_and_its_shade_for_unknown(mirror):
    plant = case("pvod04")
    ((name, logs),) = plant.sources.items()
    totals = Case(plant.plant, {name: replace(logs, data=logs.data[["power"]])}).losses.totals
    assert totals.fault_kwh == 0
    assert pd.isna(totals.shade_kwh)
