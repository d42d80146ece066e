"""Clock errors with a known truth."""

import dataclasses

import numpy as np
import pandas as pd
import pvlib
import pytest

from difusa.core.record import Record
from difusa.quality.clock.settle import WRONG_PLACE, settle_clock
from difusa.quality.clock.shifts import find_clock_shifts, repair_clock
from difusa.solar.site import Site


def found(record, *arguments, **keywords):
    return [(s.minutes, s.cause) for s in find_clock_shifts(record, *arguments, **keywords)]


@pytest.mark.parametrize(
    ("step", "minutes", "cause"),
    [
        (10, -180, "zone"),
        (10, 330, "zone"),
        (1, 420, "zone"),
        (60, -660, "zone"),
        (60, 60, "label"),
        (60, -30, "label"),
        (15, 15, "label"),
        (1, -22, "jump"),
    ],
)
def test_a_steady_error_is_sized_named_and_undone(simulated, restamped, step, minutes, cause):
    truth = simulated(minutes=step)
    record = restamped(truth, minutes)
    (shift,) = find_clock_shifts(record)
    assert shift.cause == cause
    assert {"zone": "--timezone", "label": "--label", "jump": "jumped"}[cause] in shift.advice
    assert shift.minutes == pytest.approx(minutes, abs=2 * (cause == "jump"))
    repaired = repair_clock(record, [shift])
    assert abs(repaired.times - truth.times).max() <= pd.Timedelta(minutes=2 * (cause == "jump"))
    assert find_clock_shifts(repaired) == []
    way = "back" if minutes > 0 else "forward"
    assert f"moved {abs(shift.minutes):g} minutes {way}" in repaired.notice("clock-shift").text


@pytest.mark.parametrize(("step", "minutes"), [(1, 180), (60, -180), (10, 60)])
def test_a_single_day_shows_a_wrong_zone(simulated, restamped, step, minutes):
    record = simulated(longitude=0, days=1, minutes=step)
    assert found(record) == []
    assert found(restamped(record, minutes)) == [(minutes, "zone")]


@pytest.mark.parametrize(
    ("latitude", "longitude", "zone", "offset"),
    [(47, 15, "Europe/Vienna", "Etc/GMT-1"), (-34, 151, "Australia/Sydney", "Etc/GMT-10")],
)
def test_undeclared_daylight_saving_is_undone(simulated, latitude, longitude, zone, offset):
    truth = simulated(latitude, longitude, "2021-01-01", 365, 60)
    stamps = truth.times.tz_convert(zone).tz_localize(None).tz_localize(offset).tz_convert("UTC")
    data = truth.data.set_axis(stamps)[~stamps.duplicated()]
    shifts = find_clock_shifts(record := dataclasses.replace(truth, data=data))
    assert {(shift.minutes, shift.cause) for shift in shifts} == {(60, "daylight saving")}
    lit = truth.data[truth.data["ghi"] > 1]
    assert repair_clock(record, shifts).data.reindex(lit.index).equals(lit)


def test_a_repair_derives_the_third_component_again(simulated, restamped):
    truth = simulated()
    record = dataclasses.replace(restamped(truth, 60), origin={"dhi": "derived"})
    record.data["dhi"] = -1.0
    repaired = repair_clock(record, find_clock_shifts(record))
    assert (repaired.data["dhi"] - truth.data["dhi"]).abs().max() < 20


def test_the_clock_shows_under_the_midnight_sun(simulated, restamped):
    ((minutes, _),) = found(restamped(simulated(78, 15, "2021-06-01"), 120))
    assert minutes == pytest.approx(120, abs=10)


def test_a_typical_year_of_mixed_years_has_no_shift(simulated):
    months = [simulated(start=start, days=28, minutes=60) for start in ("1991-07-01", "2005-01-01")]
    record = dataclasses.replace(months[0], data=pd.concat([month.data for month in months]))
    assert found(record) == []


def array_at(record, azimuth, tilt=35):
    sun = pvlib.solarposition.ephemeris(record.times + record.span / 2, 40, -100)
    data, angles = record.data, sun[["zenith", "azimuth"]].to_numpy().T
    plane = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, *angles, data.dni, data.ghi, data.dhi
    )
    power = (4 * plane["poa_global"] - 20).clip(0, 3600)
    return dataclasses.replace(record, data=power.to_frame("power"))


@pytest.mark.parametrize("step", [10, 60])
@pytest.mark.parametrize("azimuth", [110, 180, 250])
def test_an_arrays_azimuth_is_no_clock_error_but_a_jump_is(simulated, restamped, azimuth, step):
    plant = array_at(simulated(days=300, minutes=step), azimuth)
    assert found(plant, "power") == []
    jumped = restamped(plant, -60, "2021-06-01 07:00Z", "2021-06-20 07:00Z")
    assert found(jumped, "power") == [(-60, "jump")]


def test_a_neighbours_clouds_show_a_jump_of_two_days(simulated, restamped):
    station = simulated(minutes=1)
    plant = restamped(array_at(station, 200), 30, "2021-04-15 07:00Z", "2021-04-17 07:00Z")
    (shift,) = find_clock_shifts(dataclasses.replace(plant, site=None), "power", reference=station)
    assert (shift.minutes, shift.period) == (30, "from 2021-04-15 to 2021-04-16")


def untouched(record):
    settled = settle_clock(record)
    return settled.times.equals(record.times) and not (settled.clock_shifts or settled.warnings)


@pytest.mark.parametrize("step", [10, 60])
@pytest.mark.parametrize("azimuth", [90, 270])
def test_a_wall_that_faces_east_or_west_is_left_alone(simulated, azimuth, step):
    assert untouched(array_at(simulated(days=300, minutes=step), azimuth, tilt=90))


@pytest.mark.parametrize("step", [10, 60])
@pytest.mark.parametrize("sides", [[True], [False], [True, False]])
def test_a_mountain_is_no_clock_error_and_no_wrong_place(simulated, sides, step):
    record = simulated(days=300, minutes=step)
    hidden = (record.sun.zenith > 65) & np.isin(record.sun.azimuth < 180, sides)
    ghi = record.data["ghi"].mask(hidden, 0.7 * record.data["dhi"])
    assert untouched(record.with_data(ghi.to_frame()))


@pytest.mark.parametrize("step", [10, 60])
def test_snow_that_melts_each_morning_is_left_alone(simulated, step):
    record = simulated(days=300, minutes=step)
    covered = (record.sun.azimuth < 150) & (record.times.month == 12)
    assert untouched(record.with_data(record.data[["ghi"]].mul(1 - 0.95 * covered, axis=0)))


@pytest.mark.parametrize("longitude", [-116, 121])
def test_one_day_of_utc_that_holds_parts_of_two_is_left_alone(simulated, longitude):
    record = simulated(30, longitude, days=20, minutes=60)
    assert all(untouched(record.with_data(day)) for _, day in record.data.groupby(record.times.day))


def test_a_daily_counter_in_place_of_a_dead_sensor_is_left_alone(simulated):
    record = simulated()
    ghi = record.data["ghi"]
    counter = ghi.groupby(record.sun.date).cumsum() / 300
    assert untouched(record.with_data(ghi.mask(record.times > "2021-04-15", counter).to_frame()))


def test_light_at_night_with_no_dawn_is_rejected_and_not_moved(simulated, restamped):
    truth = simulated()
    record = restamped(truth.with_data(truth.data[truth.sun.azimuth > 180]), 100)
    settled = settle_clock(record)
    assert settled.times.equals(record.times)
    (shift,) = settled.clock_shifts
    assert shift.outcome == "rejected"
    assert shift.end - shift.start > pd.Timedelta(days=38)
    assert [shift.outcome for shift in settle_clock(record, repair=False).clock_shifts] == ["kept"]


def test_the_days_in_doubt_round_a_jump_are_rejected(simulated, restamped):
    record = restamped(simulated(), 40, "2021-04-21 07:00Z", "2022-01-01 07:00Z")
    days = record.times - pd.Timedelta(hours=7)
    midday_only = (days >= "2021-04-19") & (days < "2021-04-23") & (record.sun.zenith > 50)
    unknown, jump = settle_clock(record.with_data(record.data[~midday_only])).clock_shifts
    assert (unknown.outcome, unknown.period) == ("rejected", "from 2021-04-19 to 2021-04-22")
    assert (jump.outcome, jump.minutes) == ("repaired", 40)


def test_many_shifts_share_few_warnings(simulated, restamped):
    record = simulated(days=300)
    for start in pd.date_range("2021-04-10 07:00Z", periods=8, freq="30D"):
        record = restamped(record, 120, start, start + pd.Timedelta(days=10))
    settled = settle_clock(record)
    assert sum(shift.outcome == "repaired" for shift in settled.clock_shifts) == 8
    assert sum("moved" in text or "repaired" in text for text in settled.warnings) == 5


@pytest.mark.parametrize(
    ("changes", "warned"),
    [({"site": None}, True), ({"site": None, "step": pd.Timedelta(minutes=1)}, False)],
)
def test_a_label_that_the_sun_cannot_tell_is_warned_of_if_it_matters(simulated, changes, warned):
    record = dataclasses.replace(simulated(), label_assumed=True, **changes)
    settled = settle_clock(record)
    assert settled.label_assumed
    assert [each.option for each in settled.notices if each.level == "warning"] == [
        "label"
    ] * warned


@pytest.mark.parametrize("step", [10, 60])
@pytest.mark.parametrize(
    ("true", "start", "days", "given", "advice"),
    [
        ((-33, 151), "2021-06-01", 20, (33, 151), "--latitude -33."),
        ((-33, 151), "2021-12-01", 20, (33, 151), "--latitude -33."),
        ((-6.2, 106.8), "2021-01-01", 365, (6.2, 106.8), "--latitude -6.2."),
        ((-22, -45), "2021-05-15", 20, (22, 45), "--latitude -22 and --longitude -45."),
        ((-22, -45), "2021-05-15", 20, (-45, -22), "--latitude -22 and --longitude -45."),
        ((40, -88), "2021-12-01", 20, (-88, 40), "--latitude 40 and --longitude -88."),
        ((40, -100), "2021-04-01", 40, (40, 100), "--longitude -100."),
        ((47, 15), "2021-05-15", 20, (4.7, 15), "--latitude 47."),
        ((47, 15), "2021-05-15", 20, (47, 150), "--longitude 15."),
        ((47, 15), "2021-05-15", 20, (25, 15), "the latitude is wrong: try --latitude 4"),
    ],
)
def test_a_slip_in_the_place_is_named(simulated, true, start, days, given, advice, step):
    truth = simulated(*true, start, days, step)
    daylight_only = truth.data[truth.data["ghi"] > 1]
    for data in (truth.data, daylight_only, truth.data[["dhi", "dni"]]):
        record = dataclasses.replace(truth, data=data, site=Site(*given))
        settled = settle_clock(record)
        assert advice in settled.notice(WRONG_PLACE).text
        assert settled.site == record.site
        assert settled.times.equals(record.times)


def test_a_longitude_or_a_zone_that_fit_alike_are_both_named(simulated):
    record = dataclasses.replace(simulated(40, -105), site=Site(40, 105, utc_offset_hours=-7))
    text = settle_clock(record).notice(WRONG_PLACE).text
    assert "--longitude -105" in text
    assert "--timezone" in text


@pytest.mark.parametrize(
    ("latitude", "longitude", "hours"),
    [(9, 7.5, 1), (40, -100, -6), (28, 77, 5.5), (21, -158, -10), (39, 76, 8), (40, -3.7, 2)],
)
def test_local_time_read_as_utc_is_repaired(simulated, restamped, latitude, longitude, hours):
    truth = simulated(latitude, longitude, days=10)
    assert settle_clock(restamped(truth, 60 * hours)).times.equals(truth.times)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [1, 2, 30, 600])
def test_any_values_anywhere_give_a_sound_record(rows):
    random = np.random.default_rng(rows)
    for _ in range(30):
        step = pd.Timedelta(minutes=random.choice([1, 10, 60, 120]))
        times = pd.date_range("2021-06-01", periods=rows, freq=step, tz="UTC", name="time")
        level = (
            random.choice([0, -5, 500, np.nan]) + random.choice([0, 300]) * random.random(rows) ** 4
        )
        data = pd.DataFrame({random.choice(["ghi", "power"]): level}, times.as_unit("ns"))
        site = Site(random.choice([-90, -70, 0, 47, 90]), random.choice([-180, 0, 15, 180]))
        settled = settle_clock(Record(data, step, site=site, label_assumed=True))
        assert settled.times.is_monotonic_increasing and settled.times.is_unique
        assert all(shift.start < shift.end for shift in settled.clock_shifts)


def test_the_log_that_lacks_its_mornings_is_left_alone(simulated):
    plant = array_at(simulated(), 180)
    logged = (plant.data["power"] > 0) & ((plant.sun.azimuth > 150) | (plant.sun.date % 20 < 8))
    assert untouched(plant.with_data(plant.data[logged]))
