"""A satellite series beside GHI. Gobabeb had no part in training either stage."""

import numpy as np
import pandas as pd
import pytest

import difusa
from difusa.cli import main
from difusa.readers.frames import from_frame
from difusa.separation.chain import separate_record
from difusa.separation.published.logistic import YANG2
from difusa.separation.satellite.choice import with_satellite
from difusa.separation.satellite.windows import Windows
from difusa.studies.datasets import dataset_files
from difusa.studies.r_data import read_data_frame
from tests import routes
from tools import ROOT

GOBABEB = {"latitude": -23.5614, "longitude": 15.042, "altitude": 407, "label": "start"}
RESULTS = ["kd", "kd_low", "kd_high"]


@pytest.fixture(scope="module")
def gobabeb(mirror):
    """Four years of BSRN's hours, and of CAMS's."""

    def read(name):
        table = read_data_frame(dataset_files("gobabeb_cams")[f"{name}_2013_2016.RData"])
        times = pd.to_datetime(table[["Year", "Month", "Day", "Hour"]], utc=True).rename("time")
        table = table.set_axis(times).rename(columns=lambda name: name[:3].lower())
        return table[["ghi", "dhi", "dni"]]

    return read("observed"), read("target")


@pytest.fixture(scope="module")
def year(gobabeb):
    """2015's measurements, its satellite series, and the split of its GHI alone."""
    ground, cams = (each.loc["2015"] for each in gobabeb)
    return ground, cams, difusa.separate(ground["ghi"], **GOBABEB)


def scored(found, ground):
    rows = found[(found["solar_zenith"] < 85) & (found["ghi"] > 20)].dropna(subset="kd")
    return rows.assign(truth=(ground["dhi"] / ground["ghi"]).clip(0, 1)).dropna(subset="truth")


def rmse(found, ground):
    rows = scored(found, ground)
    return np.sqrt(((rows["kd"] - rows["truth"]) ** 2).mean())


def split(ground, second, **more):
    return difusa.separate(ground["ghi"], **GOBABEB, second_source=second, **more)


def records(ground, second):
    return (from_frame(each, **GOBABEB).record for each in (ground[["ghi"]], second))


def test_cams_improves_kd_at_gobabeb_and_the_interval_holds(gobabeb):
    ground, cams = gobabeb
    found = split(ground, cams)
    assert rmse(found, ground) < 0.93 * rmse(split(ground, None), ground)
    committed = pd.read_csv(ROOT / "reports" / "leaderboard" / "satellite.csv")
    committed = committed.set_index(["station", "case"])["difusa"].to_dict()
    assert rmse(found, ground) == pytest.approx(committed["gobabeb_cams", "as it is"], rel=0.01)
    rows = scored(found, ground)
    assert 0.85 < rows["truth"].between(rows["kd_low"], rows["kd_high"]).mean() < 0.95
    beam = rows["dni"] * np.cos(np.radians(rows["solar_zenith"]))
    np.testing.assert_allclose(rows["dhi"] + beam, rows["ghi"], atol=0.01)


@pytest.mark.parametrize(
    "change",
    [
        lambda cams: cams[["ghi", "dhi"]],
        lambda cams: cams[["ghi", "dni"]] * [1.05, 1.12],
        lambda cams: cams.shift(2, freq="h"),
        lambda cams: cams[np.random.default_rng(0).random(len(cams)) < 0.8],
    ],
    ids=["DHI alone", "biased", "a wrong zone", "gaps"],
)
def test_another_providers_ways_still_help(year, change):
    ground, cams, alone = year
    assert rmse(split(ground, change(cams)), ground) < 0.97 * rmse(alone, ground)


@pytest.mark.parametrize("days", [-365, 1, 365, 3000])
def test_a_series_of_other_dates_is_not_used(gobabeb, year, shipped, days):
    ground, _, alone = year
    second = gobabeb[1].shift(days, freq="D")
    assert rmse(split(ground, second), ground) < 1.005 * rmse(alone, ground)
    model, (told,) = with_satellite(shipped, *records(ground, second))
    assert (model, told.code) == (shipped, "satellite-kd-unused")


@pytest.mark.parametrize(
    "dni",
    [
        lambda cams: 0.0,
        lambda cams: cams["ghi"] - cams["dhi"],
        lambda cams: cams["dhi"],
        lambda cams: cams["ghi"],
    ],
    ids=["zero", "the horizontal beam", "DHI", "GHI"],
)
def test_a_column_that_is_not_dni_is_not_used(year, shipped, dni):
    ground, cams, _ = year
    second = cams[["ghi"]].assign(dni=dni(cams))
    model, (told,) = with_satellite(shipped, *records(ground, second))
    assert (model, told.code) == (shipped, "satellite-kd-unused")


@pytest.mark.parametrize("rest", ["absent", "of another year"])
def test_a_series_serves_only_where_it_belongs(gobabeb, year, rest):
    ground, cams, alone = year
    other = gobabeb[1].shift(365, freq="D").loc["2015-07":"2015-12"]
    found = split(ground, pd.concat([cams[:"2015-06"], other[: 0 if rest == "absent" else None]]))
    assert rmse(found[:"2015-06"], ground) < 0.97 * rmse(alone[:"2015-06"], ground)
    changed = (found["kd"] - alone["kd"]).abs()["2015-07-10":] > 0
    assert changed.mean() <= (0 if rest == "absent" else 0.05)


@pytest.mark.parametrize(("columns", "model"), [(["ghi"], "difusa"), (["ghi", "dni"], "erbs")])
def test_what_cannot_help_changes_nothing_and_is_said(year, columns, model):
    ground, cams = (each["2015-03":"2015-03"] for each in year[:2])
    found, alone = split(ground, cams[columns], model=model), split(ground, None, model=model)
    pd.testing.assert_frame_equal(found, alone)
    assert len(found.attrs["notes"]) == len(alone.attrs["notes"]) + 1


def test_results_depend_neither_on_the_blocks_nor_on_the_rows_wanted(year, shipped):
    station, second = records(*year[:2])
    model, _ = with_satellite(shipped, station, second)
    wanted = np.arange(len(station.data)) % 101 == 0
    whole = separate_record(station, model).table[RESULTS]
    parts = separate_record(station, model, wanted=wanted, block_rows=3000).table[RESULTS]
    np.testing.assert_allclose(parts[wanted], whole[wanted], atol=1e-4)


@pytest.mark.parametrize("step", ["1min", "10min"])
def test_an_hourly_series_helps_finer_values(step):
    """Graz's own hourly means, with noise, stand in for a satellite."""
    ground, hours = (routes.graz(each)["2017-06":"2017-06"] for each in (step, "1h"))
    second = hours[["ghi", "dni"]] * np.random.default_rng(0).normal(1, 0.1, (len(hours), 2))
    found, alone = (
        difusa.separate(ground["ghi"], **routes.GRAZ, label="start", second_source=each)
        for each in (second, None)
    )
    ground["dhi"] = ground["ghi"] - ground["dni"] * np.cos(np.radians(alone["solar_zenith"]))
    assert rmse(found, ground) < 0.99 * rmse(alone, ground)


def test_the_commands_and_the_stages_give_what_the_function_does(year, tmp_path):
    ground, cams = (each["2015-03":"2015-04"] for each in year[:2])
    files = [tmp_path / "ground.csv", tmp_path / "cams.csv"]
    ground[["ghi"]].to_csv(files[0])
    cams.to_csv(files[1])
    expected, out = split(ground, cams), tmp_path / "split.csv"
    second = ["--second-source", str(files[1]), "--second-source-set", "label=start"]
    assert not main(["separate", str(files[0]), *routes.flags(GOBABEB), *second, "-o", str(out)])
    station = GOBABEB | {"files": "ground.csv", "second_source": {"files": "cams.csv"}}
    folder = routes.run_stages(["ingest", "quality", "separate"], files, tmp_path, station)
    rows = scored(expected, ground)
    assert (rows["kd"] - split(ground, None)["kd"]).abs().mean() > 0.01
    for path in (out, folder / "separate" / "filled.csv"):
        table = pd.read_csv(path, index_col="time", parse_dates=True)
        np.testing.assert_allclose(table.loc[rows.index, RESULTS], rows[RESULTS], atol=0.002)


def test_a_window_is_the_weighted_mean_of_what_it_covers():
    windows = Windows(
        np.array([5.0, 15, 25, 55]),
        10,
        np.array([1.0, 3, 1, 1]),
        {"x": np.array([2, 6, np.nan, 8])},
    )
    found = windows.means(np.array([5.0, 10, 20, 40, 60]), 10)
    np.testing.assert_allclose(found["x"], [2, 5, 6, np.nan, 8])
    np.testing.assert_allclose(found["weight"], [1, 2, 1.5, 0, 0.5])


def test_yang2_at_a_point_worked_by_hand():
    terms = np.array([[1], [0.6], [10], [40], [0.15], [0], [0.5]])
    assert YANG2.kd(terms, YANG2.published(1)) == pytest.approx(0.5463, abs=1e-4)
