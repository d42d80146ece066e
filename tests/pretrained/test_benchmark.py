"""The benchmark: nothing leaks, the scores are right, and its stages run."""

import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from difusa.core import storage
from difusa.core.errors import DifusaError
from difusa.evaluation.leaderboard import leaderboard
from difusa.evaluation.leaderboard_folds import BenchmarkData, predictions, run_fold, weekly_sums
from difusa.features.table import modelling_table
from difusa.options.benchmark import Benchmark
from difusa.options.features import FeatureOptions
from difusa.options.params import Params
from difusa.separation.pretrained.examples import station_examples
from difusa.separation.pretrained.model import TrainingStation
from difusa.separation.pretrained.pretraining import sites_of
from difusa.separation.registry import load_model
from difusa.separation.satellite.model import SecondStage
from difusa.solar.site import Site
from difusa.stages.common import paths
from difusa.stages.common.main import run_stage
from difusa.stages.common.modelling import read_fitted

pytestmark = pytest.mark.slow

TINY = {"members": 2, "hidden_units": [16], "updates": 300, "steps_minutes": [60]}
PLACES = {"north": Site(55, 10, 50), "middle": Site(40, -90, 300), "south": Site(-30, 20, 900)}


def workspace(records, station=None, **more):
    for name, record in records.items():
        storage.write_record(paths.station_data(name, "quality") / "clean.parquet", record)
    stations = {name: {"folder": name, **(station or {})} for name in records}
    return Params.parse({"stations": stations, "compute": {"workers": 1}, **more})


def test_near_stations_are_one_site():
    places = {"golden": (39.742, -105.179), "far": (40.05, -88.37), "table": (40.125, -105.2368)}
    stations = [TrainingStation(name, *place) for name, place in places.items()]
    assert stations[0].kilometres_from(*places["table"]) == pytest.approx(43, abs=0.5)
    assert sites_of(stations, 100) == [["far"], ["golden", "table"]]
    assert len(sites_of(stations, 40)) == 3


def test_examples_come_at_every_step_with_their_own_targets(station):
    record = station(days=4, step="1min")
    record = dataclasses.replace(record, data=record.data.assign(dhi=0.4 * record.data["ghi"]))
    found = station_examples(record, np.random.default_rng(0)).astype(float)
    steps, spans = (np.exp(found[name]).round() for name in ("log_step", "log_span"))
    assert set(steps) == {1, 2, 5, 10, 15, 30, 60}
    assert set(steps[spans == 1]) == {1, 5, 15, 60}
    assert (found["inner_absent"] * found["outer_absent"])[found["cos_zenith"] > 0.5].any()
    np.testing.assert_allclose(found["kd"][found["augmented"] == 0], 0.4, atol=1e-3)
    assert found["kd"][found["augmented"] == 1].mean() > 0.42


def test_the_held_out_site_touches_neither_weights_nor_margins(station):
    records = {name: station(days=5, site=site) for name, site in PLACES.items()}
    examples = {name: station_examples(records[name], np.random.default_rng(0)) for name in PLACES}
    stations = [TrainingStation(name, at.latitude, at.longitude) for name, at in PLACES.items()]

    def model(spoilt):
        changed = {
            name: each.assign(kd=each["kd"] / 2, log_aod=1.0) if name == spoilt else each
            for name, each in examples.items()
        }
        options = Benchmark(**TINY | {"updates": 5})
        return run_fold(BenchmarkData(stations, records, changed, options), ["south"])["model"]

    assert model("south") == model(None) != model("north")


def test_a_week_is_predicted_without_its_own_targets(shipped, station):
    table = modelling_table(station(days=28), FeatureOptions())
    week = table["solar_day"] // 7 == table["solar_day"].iloc[300] // 7
    spoilt = table.assign(kd=table["kd"].mask(week, 0.5))
    honest, found = (dict(predictions(each, shipped)) for each in (table, spoilt))
    for name in ("site", "site_weather", "brl_refit"):
        pd.testing.assert_frame_equal(found[name][week], honest[name][week])
        assert not found[name].equals(honest[name])


def test_scores_match_a_direct_calculation(station):
    table = modelling_table(station(days=60), FeatureOptions())
    errors = {"difusa": -0.02, "erbs": -0.08, "brl": -0.04, "starke": -0.01, "exact": 0}
    found = {
        name: pd.DataFrame({"kd": table["kd"] + error, "kd_low": 0.5, "kd_high": 1.0})
        for name, error in errors.items()
    }
    weeks = weekly_sums(
        table, {name: each.assign(unfamiliar=False) for name, each in found.items()}
    )
    board = leaderboard(weeks.assign(station="here", step_minutes=60), [], seed=0)
    ours, rows = board.stations.loc[60, "here", "difusa"], table[table["daylight"]]
    assert ours["rows"] == len(rows)
    assert ours["ratio"] == pytest.approx(2)  # over Starke's
    normal = rows["ghi"] / rows["cos_zenith"]
    assert ours["dni_bias"] == pytest.approx(2 * normal.sum() / ((1 - rows["kd"]) @ normal))
    dhi = 100 * 0.02 * np.sqrt((rows["ghi"] ** 2).mean()) / (rows["kd"] * rows["ghi"]).mean()
    assert ours["dhi_rrmse_low"] < ours["dhi_rrmse"] == pytest.approx(dhi)
    assert ours["coverage"] == pytest.approx(100 * (rows["kd"] >= 0.5).mean())
    assert ours["coverage_low"] < ours["coverage"] < ours["coverage_high"]
    assert board.means.loc[(60, "exact"), "tilted_bias"] == 0 < abs(ours["tilted_bias"])


def test_the_stages_go_from_records_to_weights_and_a_chapter(station, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    records = {name: station(days=21, site=site) for name, site in PLACES.items()}
    records["south"] = dataclasses.replace(records["south"], origin={"dhi": "derived"})
    records["bare"] = dataclasses.replace(records["north"], data=records["north"].data[["ghi"]])
    records["kept"] = station(days=21, site=Site(10, 100, 0))
    for name, record in records.items():
        Path(name).mkdir()
        record.data.to_csv(Path(name, "satellite.csv"))
    second = {"second_source": {"label": "start"}}
    params = workspace(records, second, benchmark={"tiny": TINY | {"reserved": ["kept"]}})
    run_stage(params, "benchmark", "tiny")
    run_stage(params, "chapter_benchmark", "tiny")

    model = load_model(Path("models", "benchmark", "tiny"))
    assert {each.name for each in model.training_stations} == set(PLACES)
    found = pd.read_csv("reports/benchmark/tiny/by_station.csv")
    assert set(found["Station"]) == {"north", "middle", "south *"}
    assert set(found["Best of all published"]) == {"Erbs"}
    assert found["difusa, unseen site"].max() < 0.1

    stage = SecondStage.from_state(
        storage.read_json(Path("models/benchmark/tiny/second_stage.json"))
    )
    assert set(stage.training_stations) == set(PLACES)
    inputs = pd.read_csv("reports/benchmark/tiny/inputs.csv").groupby("Input")["Ratio"].first()
    assert inputs["GHI and a satellite series, at kept"] < 0.9  # this one knows the truth
    assert inputs["GHI and a series of another year"] == 1

    with pytest.raises(DifusaError, match="needs 3 sites"):
        run_stage(
            workspace({"north": records["north"]}, benchmark={"tiny": TINY}), "benchmark", "tiny"
        )


@pytest.mark.parametrize(
    ("columns", "entries", "kind"),
    [
        (["ghi"], ["difusa"], "pretrained"),
        (["ghi", "dhi"], ["difusa", "site"], "site"),
        (["ghi", "dhi", "temp_air"], ["difusa", "site", "site_weather"], "site"),
    ],
)
def test_the_site_stage_always_leaves_a_model(
    station, tmp_path, monkeypatch, columns, entries, kind
):
    monkeypatch.chdir(tmp_path)
    record = station(site=Site(55.79, 12.53, 50))
    data = record.data.assign(temp_air=10 + record.data["ghi"] / 100)[columns]
    params = workspace({"here": dataclasses.replace(record, data=data)})
    run_stage(params, "features", "here")
    run_stage(params, "site_model", "here")

    fitted = read_fitted("here", "site_model")
    assert [entry.name for entry in fitted.entries] == list(fitted.predictions) == entries
    assert list(fitted.tables["intervals"])[::2] == [f"{name}_low" for name in entries]
    assert fitted.details["training_station"] == "lyngby"
    assert load_model(paths.model_folder("here", "site_model")).kind == kind
