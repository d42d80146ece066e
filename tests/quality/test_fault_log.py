"""Planted faults, and their entries in the log."""

import dataclasses

import pandas as pd
import pytest

from difusa.analysis.station import check
from difusa.core.record import Record
from difusa.options.quality import QualityOptions
from difusa.solar.site import Site
from tests.routes import GRAZ, graz

FAULT = slice("2021-04-10 07:00Z", "2021-04-15 06:59Z")


def log(record, **options):
    faults = check(record, QualityOptions(**options)).faults
    return [
        (each.instrument, each.test, f"{each.start:%m-%d}", f"{each.end:%m-%d}", each.open)
        for each in faults
    ]


def test_good_data_have_an_empty_log(simulated):
    assert log(simulated()) == []


@pytest.mark.parametrize(
    ("change", "test"),
    [(lambda ghi: 2.5 * ghi, "ghi_scale"), (lambda ghi: ghi / 9 + 1300, "ghi_junk")],
)
def test_a_cause_is_logged_without_its_symptoms(simulated, change, test):
    record = simulated()
    record.data.loc[FAULT, "ghi"] = change(record.data.loc[FAULT, "ghi"])
    ((instrument, found, start, end, is_open),) = log(record)
    assert (instrument, found, start, is_open) == ("ghi", test, "04-10", False)
    assert end == "04-14"


def test_an_outage_is_one_entry_and_a_dead_sensor_comes_first(simulated):
    record = simulated()
    record.data.loc["2021-05-05 07:00Z":, "dni"] = float("nan")
    record = dataclasses.replace(record, data=record.data.drop(record.data[FAULT].index))
    assert log(record) == [
        ("dni", "outage", "05-05", "05-10", True),
        ("ghi, dhi, dni", "outage", "04-10", "04-15", False),
    ]


def test_a_repaired_clock_is_still_logged(simulated, restamped):
    record = restamped(simulated(), 60, "2021-04-10 07:00Z", "2021-04-25 07:00Z")
    assert log(record, repair_clock=True) == [("clock", "clock_repaired", "04-10", "04-25", False)]


@pytest.mark.parametrize(("lost", "advice"), [("temp_air", "cable"), (slice(None), "power supply")])
def test_an_outage_is_put_down_to_the_logger_only_if_all_channels_stop(lost, advice):
    table = graz().loc["2017-07", ["ghi", "temp_air"]].tz_convert("Etc/GMT-1")
    table.loc["2017-07-10":"2017-07-12", lost] = float("nan")
    record = Record(table.tz_convert("UTC"), pd.Timedelta(hours=1), site=Site(**GRAZ))
    checked = check(record, QualityOptions())
    (fault,) = (each for each in checked.faults if each.test == "outage")
    assert advice in fault.action and "from 2017-07-10 to 2017-07-12" in str(fault)
