"""With no option set, the truth lies inside the interval: real records with a fault planted."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest

import difusa
from benchmarks.resource_accuracy import assessed, station
from difusa.analysis.resource import complete
from difusa.analysis.station import check
from difusa.options.quality import QualityOptions
from difusa.options.resource import TotalsOptions
from difusa.solar_resource.assessment import assess_resource
from tests import routes
from tests.routes import GRAZ, ROUTES, graz

pytestmark = [
    pytest.mark.usefixtures("mirror"),
    pytest.mark.filterwarnings("ignore::difusa.DifusaWarning"),
]
PARTS, BY_PVLIB = ["ghi", "dhi", "dni"], ["dni", "ghi", "dhi"]
GRAAFF_REINET = {"latitude": -32.4855, "longitude": 24.5858, "altitude": 660, "label": "start"}
STELLENBOSCH = {"latitude": -33.9281, "longitude": 18.8654, "altitude": 119, "label": "start"}
AWAY = {"start": "2023-07-20", "end": "2023-09-10", "variables": ["ghi"]}


@cache
def healthy():
    """Three instruments at Graaff-Reinet, in local time."""
    return station("graaffreinet").data[PARTS].tz_convert("Etc/GMT-2").loc["2014-08":"2014-10"]


def by_each_route(table, tmp_path, place, **options):
    table.to_csv(file := tmp_path / "in.csv")
    (totals, said), *others = (
        routes.resource(route, file, tmp_path, place, **options) for route in ROUTES
    )
    for theirs, they_say in others:
        pd.testing.assert_frame_equal(totals, theirs, atol=0.002, check_dtype=False)
        assert (said["verdict"], said["reasons"]) == (they_say["verdict"], they_say["reasons"])
    return totals


def holds(totals, truth, name):
    return truth[name].between(totals[f"{name}_low"], totals[f"{name}_high"]).all()


def standard_error(totals, name):
    return (totals[f"{name}_high"] / totals[name] - 1) / 1.645


@pytest.mark.parametrize("columns", [PARTS, ["ghi"], ["ghi", "dhi"]])
def test_a_ghi_that_is_four_percent_low_lies_inside_its_interval(tmp_path, columns):
    truth = difusa.resource(healthy(), **GRAAFF_REINET)
    low = healthy()[columns].assign(ghi=0.96 * healthy()["ghi"])
    assert holds(by_each_route(low, tmp_path, GRAAFF_REINET), truth, "ghi")


def test_three_instruments_show_better_than_class_c_but_a_rounded_third_shows_nothing():
    three = healthy()
    assert standard_error(difusa.resource(three, **GRAAFF_REINET), "ghi").max() < 0.025
    sun = difusa.separate(three["ghi"], **GRAAFF_REINET)["solar_zenith"]
    beam = three["dni"] * np.cos(np.radians(sun)).clip(lower=0)
    for third in ({"dhi": three["ghi"] - beam}, {"ghi": three["dhi"] + beam}):
        totals = difusa.resource(three.assign(**third).round(), **GRAAFF_REINET)
        assert standard_error(totals, "ghi").min() > 0.049
        assert standard_error(totals, "dhi").min() > 0.1


def test_a_derived_component_has_the_errors_of_its_instruments(tmp_path):
    totals = by_each_route(healthy()[["ghi", "dni"]], tmp_path, GRAAFF_REINET, sensor_class="A")
    by_hand = 0.01 * np.hypot(totals["ghi"], totals["ghi"] - totals["dhi"]) / totals["dhi"]
    np.testing.assert_allclose(standard_error(totals, "dhi"), by_hand, rtol=0.1)
    assert by_hand.between(0.03, 0.07).all()
    totals = difusa.resource(healthy()[["ghi", "dhi"]], **GRAAFF_REINET, sensor_class="A")
    assert standard_error(totals, "dni").between(0.012, 0.03).all()


def test_a_measured_dni_outlives_the_ghi_beside_it(tmp_path):
    record = station("stellenbosch")
    noon = record.data["dni"].loc["2023-08-28"].idxmax()
    row = complete(check(record, QualityOptions.parse({"maintenance": [AWAY]})), None, None, None)
    row = row.record.data.loc[noon]
    assert row["dni"] == record.data.loc[noon, "dni"] > 940
    assert (row["ghi_source"], row["dni_source"]) == ("closure", "measured")

    table = record.data[PARTS].tz_convert("Etc/GMT-2").loc["2023-06":"2023-10"]
    totals = by_each_route(table, tmp_path, STELLENBOSCH, quality={"maintenance": [AWAY]})
    measured = table.loc["2023-08", "dni"].sum() / 1000
    assert totals.loc["2023-08", "dni"] == pytest.approx(measured, rel=0.02)


@pytest.mark.parametrize(("name", "tolerance"), [("dni", 0.02), ("dhi", 0.08)])
def test_a_lone_component_is_kept_and_informs_its_row(name, tolerance):
    record = station("graaffreinet")
    truth, september = assessed(record)[1].totals.table.loc[["2014-09"]], "2014-09"
    data = record.data[["ghi", name]].copy()
    data.loc[september, "ghi"] = np.nan
    whole, found = assessed(record.with_data(data), sensor_class="A")
    rows = whole.record.data.loc[september].query("source == 'filled'")
    kept = rows[rows[f"{name}_source"] == "measured"]
    assert len(kept) > 0.95 * len(rows) > 300
    np.testing.assert_allclose(kept[name], data.loc[kept.index, name].clip(lower=0))
    totals = found.totals.table.loc[[september]]
    assert totals["ghi"].item() == pytest.approx(truth["ghi"].item(), rel=tolerance)
    assert holds(totals, truth, "ghi")


def test_a_ghi_that_is_junk_by_day_and_night_is_rebuilt():
    spoilt = healthy().copy()
    spoilt.loc["2014-09", "ghi"] = np.random.default_rng(0).uniform(100, 900, 30 * 24)
    truth, totals = (difusa.resource(each, **GRAAFF_REINET) for each in (healthy(), spoilt))
    np.testing.assert_allclose(totals[PARTS], truth[PARTS], rtol=0.02)


def test_a_sensor_that_is_tilted_for_a_month_is_not_taken_for_ghi():
    truth = healthy().copy()
    sun = difusa.separate(truth["ghi"], **GRAAFF_REINET)
    angles = sun["solar_zenith"], sun["solar_azimuth"]
    plane = pvlib.irradiance.get_total_irradiance(30, 0, *angles, *(truth[n] for n in BY_PVLIB))
    spoilt = truth["ghi"].mask(truth.index < "2014-08-22", plane["poa_global"])
    truth, totals = (difusa.resource(each, **GRAAFF_REINET) for each in (truth, spoilt))
    assert holds(totals, truth, "ghi")


def test_a_pyrheliometer_that_dies_with_the_pyranometer_is_no_overcast_sky():
    record = station("graaffreinet")
    data = record.data[PARTS].copy()
    data.loc["2014-09-01":"2014-10-10", ["ghi", "dni"]] = np.nan, 0.0
    truth, totals = (assessed(each)[1].totals.table for each in (record, record.with_data(data)))
    assert holds(totals.loc[["2014-09"]], truth.loc[["2014-09"]], "ghi")


def test_a_clock_that_is_left_wrong_widens_the_intervals():
    truth = difusa.resource(healthy(), **GRAAFF_REINET)
    late = healthy()[["ghi"]].shift(freq="1h")
    totals = difusa.resource(late, **GRAAFF_REINET, repair_clock=False, sensor_class="A")
    assert all(holds(totals, truth, name) for name in (*PARTS, "poa"))


def test_a_second_source_gets_its_clock_repaired_and_keeps_its_marks(tmp_path):
    truth = graz()["2017-04-01":"2017-08-31"][["ghi"]]
    own = truth.drop(truth.loc["2017-06":"2017-07"].index)
    second = (0.9 * truth).shift(freq="1h").assign(ok=True)
    second.loc["2017-07-01":"2017-07-31", ["ghi", "ok"]] = 100.0, False
    expected, totals = (
        difusa.resource(own, **GRAZ, second_source=each) for each in (0.9 * truth, second)
    )
    assert totals.loc["2017-06", "dni"] == pytest.approx(expected.loc["2017-06", "dni"], rel=0.03)
    assert holds(totals.loc[["2017-07"]], expected.loc[["2017-07"]], "ghi")

    second.attrs = GRAZ | {"latitude": -GRAZ["latitude"]}
    with pytest.warns(difusa.DifusaWarning) as told:
        difusa.resource(own, **GRAZ, second_source=second)
    assert "second-source-unused" in [getattr(each.message, "code", "") for each in told]


def test_an_array_that_faces_the_pole_is_questioned(sky):
    whole, found = assessed(sky(days=20), tilt=30, azimuth=10)
    assert "faces-the-pole" in [notice.code for notice in found.notices]
    south = assess_resource(whole, TotalsOptions(tilt=30, azimuth=180))
    assert "faces-the-pole" not in [notice.code for notice in south.notices]
