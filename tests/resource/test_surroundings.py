"""Albedo, obstacles, horizons and trackers."""

import json

import numpy as np
import pandas as pd
import pvlib
import pytest
from ruamel.yaml import YAML

import difusa
from difusa.cli import main
from difusa.readers.horizon import read_horizon
from difusa.solar.horizon import Horizon
from tests import routes

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")
PLACE = {"latitude": 40.0, "longitude": -100.0, "altitude": 600.0, "label": "start"}


@pytest.fixture
def june(sky):
    return sky("2021-06-01", 30).data.tz_convert("Etc/GMT+7")


def poa(data, **options):
    return difusa.resource(data, **PLACE, **options)["poa"].iloc[0]


def test_a_recorded_albedo_is_weighted_checked_and_filled(june):
    albedo = pd.Series(np.where(june["ghi"] > 30, 0.7, 0.1), june.index)
    albedo["2021-06-10":"2021-06-20"], albedo["2021-06-25":"2021-06-25"] = np.nan, 0
    usual, snowy = (
        difusa.resource(each, **PLACE, tilt=60).iloc[0]
        for each in (june, june.assign(albedo=albedo))
    )
    assert snowy["poa"] - usual["poa"] == pytest.approx(0.5 * usual["ghi"] / 4, rel=0.001)
    assert poa(june.assign(albedo=0.0), tilt=60) == usual["poa"]
    by_month = [0.7 if month == 6 else 0 for month in range(1, 13)]
    assert poa(june.assign(albedo=0.3), tilt=60, albedo=by_month) == pytest.approx(snowy["poa"])


@pytest.mark.parametrize("albedo", [20, [0.2, 0.3], "snow", True, float("nan")])
def test_an_impossible_albedo_is_refused(june, albedo):
    with pytest.raises(difusa.DifusaError, match="albedo"):
        poa(june, albedo=albedo)


def test_albedo_reaches_the_weather_files(sky, tmp_path):
    sky().data.assign(albedo=0.35).to_csv(tmp_path / "in.csv")
    words = ["separate", str(tmp_path / "in.csv"), *routes.flags(PLACE), "--wind-speed=2", "-o"]
    assert main([*words, str(tmp_path / "year.epw")]) == 0
    assert set(pvlib.iotools.read_epw(tmp_path / "year.epw")[0]["albedo"]) == {0.35}
    months = ["0.65", *["0.25"] * 11]
    assert main([*words, str(tmp_path / "sam.csv"), "--format=sam", "--albedo", *months]) == 0
    table = pd.read_csv(tmp_path / "sam.csv", skiprows=2)
    assert table.groupby("Month")["Surface Albedo"].max().tolist() == [*map(float, months)]


@pytest.mark.parametrize(
    ("name", "latitude", "text"),
    [
        ("a.csv", 40, "azimuth,elevation\n0,0\n60,0\n60,20\n120,20\n120,0\n360,0"),
        ("a.csv", -30, "Elevation (°);Azimuth (°)\n20,0;60,0\n20,0;120,0"),
        ("a.csv", 40, "-180 0\n-121 0\n-120 20\n-60 20\n-59 0\n180 0"),
        ("a.hor", -30, "Site\n-180 0\n-121 0\n-120 20\n-60 20\n-59 0\n180 0"),
        ("a.HOR", 40, "PVObject_=pvHorizon\n Point_1=-120.0,20.0\n Point_2=-60.0,20.0\nEnd"),
        ("a.csv", -30, "Latitude: -30\nA\t\tH_hor\t\tA_sun(w)\n-120\t\t20\t\t1\n-60\t\t20\t\t1"),
        ("a.txt", 40, "0\n0\n20\n20\n20\n0\n0\n0\n0\n0\n0\n0"),
        (
            "a.json",
            -30,
            json.dumps(
                {"outputs": {"horizon_profile": [{"A": a, "H_hor": 20} for a in (-120, -60)]}}
            ),
        ),
    ],
)
def test_each_form_of_a_hill_in_the_east(name, latitude, text, tmp_path):
    (tmp_path / name).write_text(text, "utf-8")
    heights = read_horizon(tmp_path / name, latitude).at(np.array([0, 20, 70, 110, 180, 270]))
    assert heights == pytest.approx([0, 0, 20, 20, 0, 0], abs=1e-3)


def test_pvsyst_counts_from_the_north_in_the_south(tmp_path):
    (path := tmp_path / "a.hor").write_text("-40 10\n20 10")
    assert read_horizon(path, -30).at(np.array([30, 350, 330, 180])).tolist() == [10, 10, 0, 0]
    assert read_horizon(path, 30).at(np.array([150, 190, 210, 0])).tolist() == [10, 10, 0, 0]


@pytest.mark.parametrize(
    "text", ["", "0,95\n90,3", "-90,5\n90,5", "0,5\n90,x\n180,3", "{}", "1,2,3"]
)
def test_what_is_no_horizon_is_refused(text, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(difusa.DifusaError, match=r"a\.csv"):
        read_horizon(tmp_path / "a.csv", -30)


def test_the_sky_that_a_horizon_hides():
    ring, angle = Horizon((0, 180), (20, 20)), np.radians(20)
    assert ring.hidden_sky(0, 180) == pytest.approx((np.sin(angle) ** 2, 1))
    wall = (2 * angle + np.sin(2 * angle)) / np.pi
    assert ring.hidden_sky(90, 180)[0] == pytest.approx(wall, rel=1e-3)
    assert Horizon((0, 90, 91, 269, 270), (20, 20, 0, 0, 20)).hidden_sky(90, 180)[0] < 1e-3


def test_a_horizon_shades_the_array_alone_by_every_route(june, tmp_path):
    june.to_csv(tmp_path / "in.csv")
    (hill := tmp_path / "stage/raw/horizon/hill.csv").parent.mkdir(parents=True)
    hill.write_text("azimuth,elevation\n45,25\n135,25")
    options = {"tracker": True, "gcr": 0.4, "max_angle": 50, "albedo": 0.3}
    shaded = [
        routes.resource(route, tmp_path / "in.csv", tmp_path, PLACE, horizon=str(hill), **options)[
            0
        ]
        for route in routes.ROUTES
    ]
    free = difusa.resource(june, **PLACE, **options).round(3)
    assert {each["poa"].iloc[0] for each in shaded} == {shaded[0]["poa"].iloc[0]}
    assert 0.9 < shaded[0]["poa"].iloc[0] / free["poa"].iloc[0] < 0.97
    assert shaded[0]["dni"].tolist() == free["dni"].tolist()


def test_init_copies_the_horizon_to_where_dvc_tracks_it(june, tmp_path):
    june.to_csv(tmp_path / "in.csv")
    (tmp_path / "hill.hor").write_text("-120 20\n-60 20")
    words = ["init", str(tmp_path / "site"), str(tmp_path / "in.csv"), *routes.flags(PLACE)]
    assert main([*words, "--azimuth=0"]) == 1
    words += ["--tracker", "--gcr=0.4", "--albedo=0.3", f"--horizon={tmp_path / 'hill.hor'}"]
    assert main(words) == 0
    station = YAML(typ="safe").load(tmp_path / "site/params.yaml")["stations"]["site"]
    expected = {"tracker": True, "gcr": 0.4, "albedo": 0.3, "horizon": "horizon/hill.hor"}
    assert station["resource"] == expected
    assert (tmp_path / "site" / station["folder"] / "horizon/hill.hor").is_file()
    stage = YAML(typ="safe").load(tmp_path / "site/dvc.yaml")["stages"]["resource"]
    assert "${item.folder}" in stage["do"]["deps"]


def test_an_azimuth_of_0_is_refused_only_where_it_faces_the_pole(june):
    with pytest.raises(difusa.DifusaError, match=r"180 for south, or 360"):
        poa(june, azimuth=0)
    assert poa(june, azimuth=360) < poa(june, azimuth=180) < poa(june, azimuth=0, tilt=0)


@pytest.mark.parametrize(("gcr", "limit", "albedo"), [(2 / 7, 60, 0.2), (0.5, 45, 0.6)])
def test_a_tracker_agrees_with_pvwatts(gcr, limit, albedo, sky):
    pvwatts = pytest.importorskip("PySAM.Pvwattsv8").default("PVWattsNone")
    data = sky().data.tz_convert("Etc/GMT+7")
    pvwatts.SolarResource.solar_resource_data = {
        "lat": 40,
        "lon": -100,
        "tz": -7,
        "elev": 600,
        **{name: list(getattr(data.index, name)) for name in ("year", "month", "day", "hour")},
        **{key: list(data[name]) for key, name in {"dn": "dni", "df": "dhi", "gh": "ghi"}.items()},
        **{
            key: [x] * 8760
            for key, x in {"minute": 30, "tdry": 9, "wspd": 1, "alb": albedo}.items()
        },
    }
    pvwatts.SystemDesign.assign({"array_type": 3, "gcr": gcr, "rotlim": limit, "tilt": 0})
    pvwatts.execute()
    ours = difusa.resource(data, **PLACE, tracker=True, gcr=gcr, max_angle=limit, albedo=albedo)
    assert ours.loc["2021", "poa"] == pytest.approx(sum(pvwatts.Outputs.poa) / 1000, rel=0.01)


def behind_a_wall(minutes):
    """Graz's minutes without the beam from below 20° in the east, by pvlib's sun."""
    times = minutes.index + pd.Timedelta("30s")
    sun = pvlib.solarposition.ephemeris(times, 47.0472, 15.4364).set_axis(minutes.index)
    hidden = sun["elevation"].between(0, 20) & sun["azimuth"].between(45, 135)
    beam = (minutes["dni"] * np.sin(np.radians(sun["elevation"]))).clip(0, minutes["ghi"])
    return minutes.assign(ghi=minutes["ghi"] - beam * hidden, dni=minutes["dni"] * ~hidden)


@pytest.mark.parametrize(
    ("step", "columns"), [("1h", ["ghi", "dni"]), ("10min", ["ghi", "dni"]), ("1h", ["ghi"])]
)
def test_the_beam_behind_a_planted_obstacle_is_restored(step, columns, tmp_path):
    minutes = routes.graz("1min")
    free = difusa.resource(routes.graz(step)[columns], **routes.GRAZ, label="start").loc["2017"]
    behind_a_wall(minutes)[columns].resample(step).mean().to_csv(tmp_path / "in.csv")
    files = {"filled": tmp_path / "filled.csv", "found_horizon": tmp_path / "found.hor"}
    read = routes.GRAZ | {"label": "start"}
    table, _ = routes.resource("command", tmp_path / "in.csv", tmp_path, read, **files)
    year = table.loc["2017"]
    assert year["dni"] == pytest.approx(free["dni"], rel=0.02)
    assert year["ghi"] == pytest.approx(free["ghi"], rel=0.01)
    assert year["dni_high"] - year["dni"] > free["dni_high"] - free["dni"] - 1
    assert "restored" in set(pd.read_csv(files["filled"])["dni_source"])
    found = read_horizon(files["found_horizon"], 47)
    lowest = 18 if "dni" in columns else 12  # bright clouds pass for the sun in GHI
    assert lowest <= np.median(found.at(np.arange(80, 130))) <= 22


def test_an_open_station_is_left_alone(sky):
    totals = difusa.resource(sky().data, **PLACE)
    assert totals.attrs["found_horizon"] == {}
    assert totals.loc["2021", "dni"] == pytest.approx(sky().data["dni"].sum() / 1000, rel=0.002)


def test_a_month_without_dni_leaves_the_other_months_their_open_horizon():
    data = routes.graz().loc["2017-07":, ["ghi", "dni"]]
    whole = difusa.resource(data, **routes.GRAZ, label="start")
    data.loc["2017-12", "dni"] = np.nan
    cut = difusa.resource(data, **routes.GRAZ, label="start")
    assert cut["dni"]["2017-09"] == pytest.approx(whole["dni"]["2017-09"], rel=0.01)
