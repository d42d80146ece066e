"""Offsets planted in real and simulated records, and nights that only look like one."""

import numpy as np
import pandas as pd
import pytest

from difusa.analysis.station import check
from difusa.core.record import Record
from difusa.options.quality import QualityOptions
from difusa.solar.site import Site
from tests import routes

PART = slice("2021-04-10 07:00Z", "2021-04-25 06:59Z")


def checked(record, **options):
    return check(record, QualityOptions.parse(options))


@pytest.mark.parametrize(
    ("offsets", "period", "minutes"),
    [
        ({"ghi": -5}, slice(None), 60),
        ({"dhi": 5}, PART, 10),
        ({"dni": -30}, PART, 60),
        ({"ghi": 30, "dhi": -12, "dni": 8}, slice(None), 10),
        ({"ghi": -55}, slice(None), 1),
    ],
)
def test_an_offset_is_subtracted_once_and_its_rows_are_ok(simulated, offsets, period, minutes):
    truth, record = simulated(minutes=minutes), simulated(minutes=minutes)
    for name, offset in offsets.items():
        record.data.loc[period, name] += offset
    found = checked(record)
    assert set(found.record.notice("night-offset").variables) == set(offsets)
    assert np.allclose(found.record.data.sum(), truth.data.sum(), rtol=0.001)
    assert found.marks()["ok"].mean() > 0.995
    assert checked(found.record).record.data.equals(found.record.data)


def test_an_offset_is_kept_on_request(simulated):
    record = simulated()
    record.data["ghi"] -= 9
    found = checked(record, subtract_night_offset=False)
    assert found.record.data.equals(record.data)
    assert any("ghi reads about -9.0 W/m²" in text for text in found.record.warnings)


def test_an_offset_is_carried_through_the_polar_summer(simulated):
    truth = simulated(70, 20, "2021-03-25", 80, 60)
    found = checked(truth.with_data(truth.data - 12))
    assert np.allclose(found.record.data, truth.data, atol=0.1)


def test_a_reading_too_large_for_an_offset_is_rejected(simulated):
    record = simulated()
    record.data.loc[PART, "ghi"] += 90
    found = checked(record)
    assert not found.record.notice("night-offset")
    assert found.clean().data.loc[PART, "ghi"].count() < 6


def _in_the_dark(record, values, zenith=93):
    return record.with_data(
        record.data.assign(ghi=record.data["ghi"].mask(record.sun.zenith > zenith, values))
    )


LOOKALIKES = {
    "thermopile": lambda record: record.with_data(record.data - 3.5),
    "street light": lambda record: _in_the_dark(record, 12.0, zenith=92),
    "blank": lambda record: _in_the_dark(record, np.nan),
    "noise": lambda record: _in_the_dark(
        record, np.random.default_rng(0).normal(-20, 25, len(record.data))
    ),
    "frozen": lambda record: record.with_data(record.data.assign(ghi=25.0)),
    "modelled": lambda record: record.with_data(record.data + 10).as_modelled(),
    "wrong clock": lambda record: record.with_data(record.data.shift(freq="7h")),
}


@pytest.mark.parametrize("name", LOOKALIKES)
def test_what_only_looks_like_an_offset_is_left(simulated, name):
    record = LOOKALIKES[name](simulated())
    assert not checked(record, repair_clock=False).record.notice("night-offset")


def test_excluded_values_show_no_offset(simulated):
    record = simulated()
    record.data.loc[PART, "ghi"] += 20
    log = [{"start": "2021-04-10", "end": "2021-04-25", "variables": ["ghi"]}]
    assert not checked(record, maintenance=log).record.notice("night-offset")


def test_grazs_ordinary_thermopiles_are_left():
    record = Record(routes.graz(), pd.Timedelta(hours=1), site=Site(**routes.GRAZ))
    assert not checked(record).record.notice("night-offset")


@pytest.mark.parametrize("route", routes.ROUTES)
def test_each_route_gives_the_totals_of_the_record_without_its_offset(route, tmp_path):
    data = routes.graz().loc["2017-06":"2017-07", ["ghi"]]
    data -= data.between_time("22:00", "01:00").median()  # its own −4 W/m² would go too
    totals = []
    for offset in (0, -15):
        (folder := tmp_path / str(offset)).mkdir()
        (data + offset).to_csv(folder / "in.csv")
        totals.append(routes.resource(route, folder / "in.csv", folder)[0][["ghi", "dhi", "dni"]])
    assert np.allclose(*totals, rtol=0.005)
