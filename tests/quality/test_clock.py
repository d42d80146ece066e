"""Clock errors with a known truth."""

import dataclasses

import pandas as pd
import pvlib
import pytest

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
    assert "Clock repair" in repaired.notes[-1]


@pytest.mark.parametrize(("step", "minutes"), [(1, 180), (60, -180), (10, 60)])
def test_a_single_day_shows_a_wrong_zone(simulated, restamped, step, minutes):
    record = simulated(longitude=0, days=1, minutes=step)
    assert found(record) == []
    assert found(restamped(record, minutes)) == [(minutes, "zone")]


def test_a_flipped_longitude_is_turned_round_and_no_stamp_moves(simulated):
    truth = simulated(longitude=-54.6)
    record = dataclasses.replace(truth, site=Site(40, 54.6, 100))
    (shift,) = find_clock_shifts(record)
    assert "try -54.6" in shift.advice
    repaired = repair_clock(record, [shift])
    assert repaired.site == truth.site
    assert repaired.times.equals(truth.times)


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


def array_at(record, azimuth):
    sun = pvlib.solarposition.ephemeris(record.times + record.span / 2, 40, -100)
    data, angles = record.data, sun[["zenith", "azimuth"]].to_numpy().T
    plane = pvlib.irradiance.get_total_irradiance(
        35, azimuth, *angles, data.dni, data.ghi, data.dhi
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


@pytest.mark.parametrize(("latitude", "longitude"), [(47, 15), (-22, -45), (40, 70)])
def test_swapped_coordinates_are_not_blamed_on_the_zone(simulated, restamped, latitude, longitude):
    truth = simulated(latitude, longitude, start="2021-05-15", days=20)
    record = dataclasses.replace(truth, site=Site(longitude, latitude))
    (shift,) = find_clock_shifts(record)
    assert "swapped" in shift.advice
    repaired = repair_clock(record, [shift])
    assert repaired.times.equals(truth.times)
    assert (repaired.site.latitude, repaired.site.longitude) == (latitude, longitude)
    hours = round((longitude - latitude) / 15)  # a wrong zone with the same lag is still a zone
    assert found(restamped(truth, 60 * hours)) == [(60 * hours, "zone")]
