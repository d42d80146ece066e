"""Real stations: the faults that they are known to have, and faults planted in sound ones."""

import dataclasses
from functools import cache
from importlib.resources import files
from pathlib import PurePath

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

from difusa.analysis.station import check
from difusa.core.averaging import average
from difusa.options.quality import QualityOptions
from difusa.options.source import Source
from difusa.quality.clock.shifts import find_clock_shifts
from difusa.quality.context import failures
from difusa.quality.derived import update_derived_component
from difusa.quality.summary import daylight_rows, usable_percent, usable_rows
from difusa.readers.read import from_files
from difusa.studies.datasets import dataset_files

pytestmark = [pytest.mark.usefixtures("mirror"), pytest.mark.slow]

DAY = pd.Timedelta(days=1)
SURFRAD = ["bondville", "desertrock", "fortpeck", "pennstate", "tablemountain"]


def settings(name):
    return YAML(typ="safe").load((files("difusa.studies") / name).read_text(encoding="utf-8"))


def read(dataset, values):
    source = Source.parse(values)
    paths = dataset_files(dataset).items()
    return from_files([path for name, path in paths if PurePath(name).match(source.files)], source)


@cache
def station(name):
    fewer = {"files": "qiq0[147]24.dat.gz"} if name == "qiqihar" else {}  # BSRN files read slowly
    return read(name, settings("catalogue.yaml")[name] | fewer)


@cache
def assessed(name):
    return check(station(name), QualityOptions())


@cache
def plant(name, source):
    values = settings("plants.yaml")[name]
    place = {key: values[key] for key in ("latitude", "longitude", "altitude")}
    return read(name, place | values["sources"][source])


def near(time, date, days=3):
    return abs(time - pd.Timestamp(date, tz="UTC")) <= days * DAY


def windows(record, days, count):
    """Seeded periods of whole days that have their data, with three more days on either side."""
    random, found = np.random.default_rng(days), []
    light = (record.data["ghi"] > 20).resample("1D").sum() * record.step > pd.Timedelta(hours=3)
    (ends,) = np.nonzero(light.rolling(days + 6).sum() == days + 6)
    for end in light.index[random.choice(ends, count)]:
        found.append((end - (days + 2) * DAY, end - 2 * DAY))
    return found


def around(record, start, end, days):
    data = record.data[start - days * DAY : end + days * DAY]
    return dataclasses.replace(record, data=data.copy())


@pytest.mark.parametrize(
    "name", ["qiqihar", "lyngby", "brasilia", "graaffreinet", "potsdam", "graz", *SURFRAD]
)
def test_a_sound_station_needs_no_mend_and_keeps_its_data(name):
    record = assessed(name).record
    assert record.clock_shifts == ()
    assert not (record.notice("night-offset") or record.notice("columns-exchanged"))
    assert not assessed(name).flags.filter(["shading", "swapped_columns"]).any(axis=None)
    assert usable_percent(assessed(name)) > (
        93 if name in ("lyngby", "graaffreinet", "graz") else 98
    )


@pytest.mark.parametrize(
    ("name", "first", "last", "flag"),
    [
        ("cachoeira", "2017-01-01", "2017-01-01", "tracker_off"),
        ("cachoeira", "2017-02-19", "2017-02-23", "tracker_off"),
        ("cachoeira", "2017-02-25", "2017-02-27", "ghi_junk"),
        ("cachoeira", "2017-03-11", "2017-07-12", "closure_drift"),
        ("graaffreinet", "2013-11-18", "2013-11-20", "ghi_scale"),
        ("graaffreinet", "2014-07-13", "2014-07-15", "tracker_off"),
        ("graaffreinet", "2014-11-06", "2014-11-15", None),
        ("stellenbosch", "2023-05-09", "2023-05-18", "ghi_scale"),
        ("stellenbosch", "2023-08-01", "2023-08-31", "closure_drift"),
        ("graz", "2017-01-03", "2017-01-06", "ghi_scale"),
        ("graz", "2017-12-17", "2017-12-19", None),
    ],
)
def test_a_known_fault_is_found_untold(name, first, last, flag):
    assessment = assessed(name)
    flags = assessment.flags
    failed = failures(flags[flag]) if flag else ~usable_rows(assessment)
    assert pd.Series(failed, flags.index)[daylight_rows(flags)][first:last].mean() >= 0.95


def test_what_concerns_a_whole_station_is_told():
    assert (
        assessed("temixco")
        .clean()
        .data["dhi"][daylight_rows(assessed("temixco").flags)]
        .isna()
        .all()
    )
    assert any("Obstacles hide the sun" in text for text in assessed("graz").record.warnings)
    prairie = assessed("bondville").flags
    assert not failures(prairie["horizon"])[daylight_rows(prairie)].any()


def test_goldens_quarter_of_an_hour_is_found_and_its_repair_mends_closure():
    (shift,) = assessed("golden").record.clock_shifts
    assert shift.minutes == 15
    assert near(shift.start, "2020-04-01")
    assert near(shift.end, "2021-01-01")
    kept = check(station("golden"), QualityOptions(repair_clock=False))
    assert assessed("golden").flags["closure"].sum() < kept.flags["closure"].sum() / 3


def test_system_50_follows_daylight_saving():
    shifts = find_clock_shifts(plant("system_50", "inverter"), "power")
    assert [(shift.minutes, shift.cause) for shift in shifts] == [(60, "daylight saving")] * 3
    changes = ["2011-11-06", "2012-03-11", "2012-11-04", "2013-03-10", "2013-11-03"]
    edges = [time for shift in shifts for time in (shift.start, shift.end)][1:]
    assert all(near(*pair, days=1) for pair in zip(edges, changes, strict=True))


def test_serf_east_has_no_clock_shift():
    inverter, weather = plant("serf_east", "inverter"), plant("serf_east", "weather")
    assert find_clock_shifts(weather) == find_clock_shifts(inverter, "power") == []
    assert find_clock_shifts(inverter, "power", reference=weather) == []


@pytest.mark.parametrize("with_station", [False, True])
def test_the_ufms_inverter_jumps_twice(with_station):
    reference = plant("ufms", "weather") if with_station else None
    ahead, behind = find_clock_shifts(plant("ufms", "inverter"), "power", reference=reference)
    assert (ahead.minutes, behind.minutes) == (60, -60)
    assert near(ahead.start, "2019-10-20") and near(ahead.end, "2019-11-06")
    assert near(behind.start, "2020-02-17") and near(behind.end, "2020-02-19")


@pytest.mark.parametrize(
    ("name", "step", "sizes"),
    [
        ("qiqihar", 1, [30, -30, 37, -180]),
        ("lyngby", 1, [30, -30, 45, 60]),
        ("graz", 1, [30, -30, -52, 120]),
        ("lyngby", 60, [60, -60, 60, -60]),
        ("graaffreinet", 60, [60, -60, 60, -60]),
    ],
)
def test_a_planted_shift_of_two_weeks_is_found(restamped, name, step, sizes):
    record = average(station(name), pd.Timedelta(minutes=step), 0.8)
    for (start, end), minutes in zip(windows(record, 14, 8), 2 * sizes, strict=True):
        (shift,) = find_clock_shifts(restamped(around(record, start, end, 40), minutes, start, end))
        assert abs(shift.minutes - minutes) <= 10
        assert max(abs(shift.start - start), abs(shift.end - end)) <= 3 * DAY


@pytest.mark.parametrize(
    "name", ["qiqihar", "lyngby", "graz", "pennstate", "graaffreinet", "potsdam"]
)
@pytest.mark.parametrize("fault", ["tracker", "frozen"])
def test_a_planted_stopped_tracker_or_frozen_sensor_is_flagged(name, fault):
    flagged = []
    for start, end in windows(station(name), 7, 6):
        record = around(station(name), start, end, 5)
        data = record.data
        start += pd.Timedelta(hours=11 - record.site.longitude // 15)
        rows = (data.index >= start) & (data.index < end)
        if fault == "tracker":
            data.loc[rows, "dni"], data.loc[rows, "dhi"] = 0.0, data["ghi"]
        else:
            data.loc[rows, "ghi"] = data["ghi"][rows].dropna().iloc[0]
        found = check(update_derived_component(record), QualityOptions())
        reasons = found.marks()["reasons"][rows & daylight_rows(found.flags)]
        flagged += list(reasons.str.contains("tracker_off" if fault == "tracker" else "ghi_stale"))
    assert np.mean(flagged) >= 0.95
