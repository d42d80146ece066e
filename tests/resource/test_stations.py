"""Real stations, with their own faults and with planted ones."""

import numpy as np
import pytest

from benchmarks.resource_accuracy import assessed, cut_and_scaled, planted_gaps, station

pytestmark = [pytest.mark.usefixtures("mirror"), pytest.mark.slow]


def dates(fault):
    return f"{fault.start:%Y-%m-%d}", f"{fault.end:%Y-%m-%d}"


def test_stellenbosch_ends_with_dead_sensors_and_junk():
    _, found = assessed(station("stellenbosch"))
    dead, junk = (fault for fault in found.faults if fault.open)
    assert (dead.instrument, dead.fault) == ("dhi, dni", "Dead: no value on 2023-11-28 or later")
    assert (junk.instrument, junk.fault) == ("ghi", "Sensor failure: high readings at night")
    assert [dates(each) for each in found.faults if each.test == "ghi_scale"] == [
        ("2023-05-09", "2023-05-18")
    ]
    months = found.totals.table
    assert months.loc["2023-12", "ghi"] == pytest.approx(months.loc["2023-01", "ghi"], rel=0.1)
    assert found.verdict.rating == "fit with reservations"


def test_the_outage_at_graaff_reinet_is_dated():
    _, found = assessed(station("graaffreinet"))
    outages = [dates(each) for each in found.faults if each.test == "outage" and each.of_irradiance]
    assert ("2014-04-21", "2014-05-06") in outages
    assert list(found.totals.years.index) == ["2014"]


def test_temixcos_shaded_dhi_follows_by_closure():
    whole, found = assessed(station("temixco"))
    assert "shading" in [fault.test for fault in found.faults if fault.open]
    assert (whole.record.data["dhi_source"] == "measured").mean() < 0.01


def test_a_dhi_of_bright_hours_alone_does_not_represent_the_record():
    record = station("potsdam")
    bright = record.data["ghi"] > 0.4 * record.sun.dni_extra * record.sun.cos_zenith
    partial = record.with_data(record.data.assign(dhi=record.data["dhi"].where(bright)))
    for each, expected in ((record, False), (partial, True)):
        codes = [notice.code for notice in assessed(each)[1].verdict.notices]
        assert ("unrepresentative" in codes) == expected


def test_the_interval_holds_the_total_behind_planted_gaps():
    trials = [planted_gaps(station(name), 12) for name in ("golden", "potsdam")]
    held = np.concatenate([each.query("period == 'month'")["held"] for each in trials])
    assert 0.85 <= held.mean() <= 0.96


def test_a_cut_and_a_wrong_gain_hardly_move_the_year():
    assert np.abs(cut_and_scaled(station("graaffreinet"), 3)).max() < 1.5
