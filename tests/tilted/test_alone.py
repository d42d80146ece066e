"""GHI, DHI and DNI from a tilted sensor, against Graz's own instruments."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pvlib import irradiance, solarposition, tracking

import difusa
from difusa.cli import main
from difusa.core.storage import read_record
from difusa.evaluation.tilted_sensors import PLANES
from difusa.separation.tilted.model import shipped_networks
from difusa.workspace.presets import catalogued
from tests import routes
from tests.tilted.conftest import graz_hours

PLACE = routes.GRAZ | {"label": "start"}
STATED = {"sensor_tilt": 30, "sensor_azimuth": 180}

#: Of the year's GHI with an estimated plane. Taken as GHI, the sensor is 14% high.
ESTIMATED_ERROR = 0.03

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")


def codes_and_split(data, **options):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        split = difusa.separate(data, **PLACE | options)
    return {getattr(each.message, "code", None) for each in told}, split


@cache
def truth():
    """Graz's own GHI and DNI, without the night offset and the days under snow."""
    checked = difusa.check(graz_hours()[["ghi", "dni"]], **PLACE)
    return checked[["ghi", "dni"]].where(checked["ok"]).clip(lower=0)


def sum_error(split):
    both = pd.DataFrame({"found": split["ghi"], "true": truth()["ghi"]}).dropna().sum()
    return both["found"] / both["true"] - 1


def transposed(graz, tilt=None, azimuth=None):
    """By Hay and Davies, from Graz's GHI and DNI; without angles, on a tracker."""
    sun = solarposition.get_solarposition(graz.index + pd.Timedelta("30min"), 47.0472, 15.4364)
    sun = [sun[name].set_axis(graz.index) for name in ("zenith", "azimuth")]
    if tilt is None:
        angles = tracking.singleaxis(*sun, max_angle=55, gcr=0.35).fillna(0)
        tilt, azimuth = angles["surface_tilt"], angles["surface_azimuth"]
    dhi = (graz["ghi"] - graz["dni"] * np.cos(np.radians(sun[0])).clip(lower=0)).clip(lower=0)
    parts = graz["dni"], graz["ghi"], dhi
    plane = irradiance.get_total_irradiance(tilt, azimuth, *sun, *parts, 1366, model="haydavies")
    return plane["poa_global"].where(sun[0] < 88, graz["ghi"])


@pytest.mark.parametrize("options", [STATED, {}, {"sensor_tilt": 30}], ids=str)
def test_the_sensor_gives_the_components_and_intervals_that_hold_them(graz, options):
    split = difusa.separate(graz["poa_global"], **PLACE, **options)
    assert split.attrs["derived"] == ["ghi", "dhi", "dni"]
    assert abs(sum_error(split)) < (0.02 if "sensor_tilt" in options else ESTIMATED_ERROR)
    day = split[split["solar_zenith"] < 80].dropna(subset="dni")
    day = day.loc[truth().dropna().index.intersection(day.index)]
    beam = day["dni"] * np.cos(np.radians(day["solar_zenith"]))
    np.testing.assert_allclose(day["dhi"] + beam, day["ghi"], atol=1e-6)
    for name, most in {"ghi": 20, "dni": 80}.items():  # pvlib's Driesse has 18 and 90 W/m²
        true = truth()[name][day.index]
        assert np.sqrt(((day[name] - true) ** 2).mean()) < most
        assert 0.8 < true.between(day[f"{name}_low"], day[f"{name}_high"]).mean() < 0.97


def test_no_scored_sensor_is_within_100_km_of_a_training_station():
    latitude, longitude = np.radians(list(shipped_networks().stations.values())).T
    for name in PLANES:
        site = catalogued("stations", name)
        north, east = np.radians([site["latitude"], site["longitude"]])
        km = 6371 * np.hypot(latitude - north, (longitude - east) * np.cos(north))
        assert km.min() > 100


@pytest.mark.parametrize("options", [{"sensor_tracker": True}, {}], ids=str)
def test_a_sensor_on_a_tracker(graz, options):
    split = difusa.separate(transposed(graz).rename("poa_global"), **PLACE, **options)
    assert any("tracker" in text for text in split.attrs["notes"])
    assert abs(sum_error(split)) < 0.03


@pytest.mark.parametrize(
    "stated",
    [
        {"sensor_tilt": 30, "sensor_azimuth": 0},
        {"sensor_tilt": 10, "sensor_azimuth": 180},
        {"sensor_tilt": 0},
        {"sensor_tracker": True},
    ],
    ids=str,
)
def test_a_stated_plane_that_clear_days_contradict_is_mended(graz, stated):
    codes, split = codes_and_split(graz["poa_global"], **stated)
    assert "sensor-plane-wrong" in codes
    assert abs(sum_error(split)) < ESTIMATED_ERROR


def test_a_few_days_need_the_plane_and_it_must_face_the_sun(graz):
    days = graz["poa_global"]["2017-05-03":"2017-05-04"]
    with pytest.raises(difusa.DifusaError, match=r"sensor_tilt=DEGREES and sensor_azimuth="):
        difusa.separate(days, **PLACE)
    with pytest.raises(difusa.DifusaError, match="PVsyst"):
        difusa.separate(days, **PLACE, sensor_tilt=10, sensor_azimuth=0)
    assert abs(sum_error(difusa.separate(days, **PLACE, **STATED))) < 0.04
    assert "ok" in difusa.check(days, **PLACE)


@pytest.mark.parametrize(("tilt", "azimuth"), [(90, 180), (90, 90), (40, 0)])
@pytest.mark.parametrize("stated", [True, False])
def test_a_vertical_or_pole_facing_sensor_is_refused(graz, tilt, azimuth, stated):
    options = {"sensor_tilt": tilt, "sensor_azimuth": azimuth} if stated else {}
    with pytest.raises(difusa.DifusaError, match="cannot be derived"):
        difusa.separate(transposed(graz, tilt, azimuth).rename("poa_global"), **PLACE, **options)


@pytest.mark.parametrize("factor", [0.25, 0.001])
def test_readings_in_another_unit_are_refused(graz, factor):
    with pytest.raises(difusa.DifusaError, match="unit"):
        difusa.separate(factor * graz["poa_global"], **PLACE, **STATED)


def test_a_rejected_reading_gives_no_components(graz):
    graz.loc["2017-06-10 10:00", "poa_global"] = 5000
    row = difusa.separate(graz["poa_global"], **PLACE, **STATED).loc["2017-06-10 10:00"]
    assert row["flag"] == "rejected"
    assert row["ghi":"dni_high"].isna().all()


@pytest.mark.parametrize(
    ("route", "column"), [*((route, "ghi") for route in routes.ROUTES), ("function", "poa_global")]
)
def test_totals_are_those_of_the_level_sensor_and_are_not_called_measured(
    graz, tmp_path, route, column
):
    graz["poa_global"].rename(column).to_csv(file := tmp_path / "tilted.csv")
    totals, summary = routes.resource(route, file, tmp_path, read=PLACE)
    year, true = totals.loc["2017"], difusa.resource(graz[["ghi", "dni"]], **PLACE).loc["2017"]
    assert year["ghi"] == pytest.approx(true["ghi"], rel=ESTIMATED_ERROR)
    assert year["dni_low"] < true["dni"] < year["dni_high"]
    assert year["measured_share"] == 0
    assert summary["budget"]["2017"]["ghi"]["transposition"] > 0.01 * year["ghi"]
    assert summary["budget"]["2017"]["ghi"]["sensor"] > 0.04 * year["ghi"]
    assert any("derived from a sensor" in reason for reason in summary["reasons"])


def test_a_stations_keys_reach_its_complete_record(graz, tmp_path):
    graz["poa_global"]["2017-05-03":"2017-05-06"].to_csv(file := tmp_path / "tilted.csv")
    folder = routes.run_stages(["ingest", "quality", "separate"], [file], tmp_path, PLACE | STATED)
    record = read_record(folder / "separate" / "filled.parquet")
    assert (record.origin["ghi"], record.sensor_plane.tilt) == ("derived", 30)
    assert set(record.data["ghi_source"]) - {"filled"} == {"derived", "night"}


def test_the_commands_files_say_that_ghi_is_derived_and_read_back_so(graz, tmp_path):
    graz[["poa_global", "temp_air"]].to_csv(file := tmp_path / "tilted.csv")
    words = [str(file), *routes.flags(PLACE | STATED), "-o"]
    table = tmp_path / "split.csv"
    assert not main(["separate", *words, str(table)])
    assert pd.read_csv(table)["ghi_derived"].all()
    weather = [str(epw := tmp_path / "year.epw"), "--fill-gaps", "--wind-speed", "2"]
    assert not main(["separate", *words, *weather])
    assert "GHI is derived from a sensor at 30deg tilt" in epw.read_text()
    for again in (difusa.read(table, **PLACE), difusa.read(epw)):
        assert difusa.resource(again)["measured_share"].max() == 0


def test_init_keeps_the_plane_or_refuses_at_once(graz, tmp_path, capsys):
    graz["poa_global"]["2017-05-03":"2017-05-04"].to_csv(file := tmp_path / "tilted.csv")
    words = ["init", str(tmp_path / "here"), str(file), *routes.flags(PLACE)]
    assert main(words)
    assert "--sensor-tilt DEGREES" in capsys.readouterr().err
    assert not main([*words, *routes.flags(STATED)])
    assert "sensor_tilt: 30" in (tmp_path / "here" / "params.yaml").read_text("utf-8")
