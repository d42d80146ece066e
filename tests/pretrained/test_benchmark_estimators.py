"""A user's estimator on the leaderboard: fitted on the other sites, and scored beside ours."""

import dataclasses
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from difusa.core import storage
from difusa.features.table import modelling_table
from difusa.options.features import FeatureOptions
from difusa.options.params import Params
from difusa.solar.site import Site
from difusa.stages.common import paths
from difusa.stages.common.leftovers import leftover_outputs
from difusa.stages.common.main import run_stage

pytestmark = pytest.mark.slow

PLACES = {
    "north": Site(55, 10, 50),
    "neighbour": Site(55.2, 10, 50),
    "middle": Site(40, -90, 300),
    "south": Site(-30, 20, 900),
    "odd": Site(10, 100, 0),
}
CODE = """
class Mean:
    def fit(self, X, y):
        self.mean_ = y.mean()

    def predict(self, X):
        return [self.mean_] * len(X)


def most_kt(table):
    return table["kt"].where(table["solar_day"] % 10 > 0)


def peek(table):
    return table["kd"].fillna(table["dhi"]).fillna(table["dni"]).fillna(table["twin"]).fillna(0)


def broken(table):
    return 1 / 0
"""
LINE = "sklearn.linear_model.LinearRegression"
TINY = {"members": 2, "hidden_units": [4], "updates": 5, "steps_minutes": [60], "doubtful": ["odd"]}
PARAMS = {
    "stations": {name: {"folder": name, "columns": {"twin": "DHI2"}} for name in PLACES},
    "compute": {"workers": 1},
    "benchmark": {"tiny": TINY},
    "features": {"extra": {name: f"custom.own.{name}" for name in ("most_kt", "peek", "broken")}},
    "estimators": {
        "mean": {"class": "custom.own.Mean", "inputs": ["kt"]},
        "gaps": {"class": "custom.own.Mean", "inputs": ["most_kt"]},
        "peek": {"class": LINE, "inputs": ["peek"]},
        "broken": {"class": LINE, "inputs": ["broken"]},
        "leak": {"class": LINE, "inputs": ["kt", "dni"]},
        "weather": {"class": LINE, "inputs": ["kt", "temp_air"]},
    },
}


@pytest.fixture(scope="module")
def run(station, tmp_path_factory):
    """Each station's measured Kd, in the folder where the benchmark's stages have run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("benchmark"))
        storage.write_text(Path("custom", "own.py"), CODE)
        kd = {}
        for seed, (name, site) in enumerate(PLACES.items()):
            record = station(days=15, site=site, seed=seed)
            data = record.data.eval("dni = ghi - dhi").eval("twin = dhi")
            data = data if name == "south" else data.assign(temp_air=data["ghi"] / 50)
            record = dataclasses.replace(record, data=data)
            storage.write_record(paths.station_data(name, "quality") / "clean.parquet", record)
            kd[name] = modelling_table(record, FeatureOptions()).query("daylight")["kd"]
        for stage in ("benchmark", "benchmark_estimators", "chapter_benchmark"):
            run_stage(Params.parse(PARAMS), stage, "tiny")
        yield kd


def table(name):
    return pd.read_csv(f"reports/benchmark/tiny/{name}.csv")


def test_it_learns_from_the_other_sites_and_not_from_a_neighbour_or_a_doubtful_one(run):
    scores = table("scores").query("model == 'estimator_mean'").set_index("station")
    learnt_from = {
        "north": ["middle", "south"],
        "south": ["north", "neighbour", "middle"],
        "odd": ["north", "neighbour", "middle", "south"],
    }
    for name, others in learnt_from.items():
        rows = pd.concat(run[other] for other in others).rename("kd").to_frame()
        mean = rows["kd"][solar_days(others) % 7 != 3].mean()
        rmse = np.sqrt(((run[name] - mean) ** 2).mean())
        assert scores["kd_rmse"][name] == pytest.approx(rmse, abs=1e-4)


def solar_days(stations):
    records = (paths.station_data(name, "quality") / "clean.parquet" for name in stations)
    tables = (modelling_table(storage.read_record(file), FeatureOptions()) for file in records)
    return np.concatenate([each.query("daylight")["solar_day"] for each in tables])


def test_it_is_ranked_on_the_same_rows_as_the_pretrained_and_published_models(run):
    assert {"mean (yours), unseen site", "Erbs"} <= set(table("leaderboard_60min")["Model"])
    scores = table("scores").set_index(["station", "model"])
    assert (scores["rows"].groupby("station").nunique() == 1).all()
    ours, theirs = scores.loc["north", "difusa"], scores.loc["north", "estimator_gaps"]
    ratio = theirs["kd_rmse"] / ours["kd_rmse"]
    assert theirs["ratio_to_difusa"] == pytest.approx(ratio, rel=0.01)
    assert theirs["ratio_to_difusa_low"] < ratio < theirs["ratio_to_difusa_high"]
    filled = table("estimators").groupby("Estimator")["Rows filled (%)"].mean()
    assert filled["mean"] == 0
    assert 5 < filled["gaps"] < 15


def test_a_predictor_sees_no_target_under_any_name(run):
    rmse = table("means").set_index("model")["kd_rmse"]
    assert rmse["estimator_peek"] == pytest.approx(rmse["estimator_mean"], abs=1e-4)


def test_a_model_that_fails_leaks_or_lacks_an_input_is_left_out_alone(run):
    scored = table("estimators").groupby("Estimator")["Station"].agg(set)
    assert set(scored.index) == {"mean", "gaps", "peek", "weather"}
    assert scored["weather"] == set(PLACES) - {"south"}
    assert "estimator_weather" not in set(table("means")["model"])
    warnings = json.loads(Path("reports/benchmark/tiny/chapter.json").read_bytes())["warnings"]
    assert len(warnings) == 3
    assert "custom/own.py, line 19" in warnings[0]


def test_an_edit_to_the_users_code_changes_only_the_estimators_settings(run):
    def settings():
        run_stage(Params.parse(PARAMS), "benchmark_settings", "tiny")
        return {
            file.name: file.read_bytes() for file in Path("data/benchmark/tiny.settings").iterdir()
        }

    before = settings()
    storage.write_text(Path("custom", "own.py"), CODE + "# edited\n")
    after = settings()
    assert [name for name in before if before[name] != after[name]] == ["benchmark_estimators.json"]
    assert leftover_outputs(Params.parse(PARAMS)) == []
