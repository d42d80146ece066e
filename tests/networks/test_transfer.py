import dataclasses
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from difusa.core import storage
from difusa.evaluation import transfer
from difusa.options.params import Params
from difusa.separation.registry import load_model
from difusa.solar.site import Site
from difusa.stages.common.main import run_stage
from difusa.stages.common.modelling import read_features, read_results
from difusa.stages.common.transfer import write_transfer

pytestmark = pytest.mark.slow

FAMILIES = ["peers", "polynomial", "site_model"]
PARAMS = Params.parse(
    {
        "stations": {
            "a": {"folder": "raw", "models": FAMILIES, "title": "Costs $1 or $_"},
            "b": {"folder": "raw", "models": FAMILIES, "modelled": True},
            "few": {"folder": "raw", "models": ["polynomial"]},
            "clear": {"folder": "raw", "models": ["polynomial"]},
            "ghi": {"folder": "raw", "models": []},
        },
        "peers": {"models": ["erbs", "brl"]},
        "estimators": {"line": {"class": "sklearn.linear_model.Ridge"}},
    }
)


@pytest.fixture(scope="module")
def workspace(tmp_path_factory, table):
    persistent = 0.2 + table["kt"].shift().fillna(0.4)  # which only a model with neighbours sees
    tables = {
        "a": table.assign(kd=persistent.where(table["kd"].notna())),
        "b": table.assign(kd=0.8 * table["kd"])[24:],
        "few": table,
        "clear": table.assign(kd=table["kd"].where(table["kt"] > 0.6)),
        "ghi": table.assign(kd=np.nan),
    }
    about = {"site": dataclasses.asdict(Site(-24.046, -52.383)), "derived": []}
    with chdir(folder := tmp_path_factory.mktemp("transfer")):
        for name, each in tables.items():
            path = Path("data/stations", name, "features/table.parquet")
            storage.write_table(
                path, each, about | {"split_method": "days", "modelled": name == "b"}
            )
            for stage in (*PARAMS.stations[name].models, "estimators"):
                run_stage(PARAMS, stage, name)
    return folder


def test_each_score_is_that_of_the_saved_model_on_the_other_stations_record(workspace):
    with chdir(workspace):
        assert write_transfer(PARAMS.stations, Path("out"))
        scores = pd.read_csv("out/scores.csv").dropna(subset="fitted_at")
        entries = {
            (name, entry.name): entry
            for name, station in PARAMS.stations.items()
            for entry in read_results(name, [*station.models, "estimators"]).entries
        }
        for row in scores.itertuples():
            there = read_features(row.scored_at)
            model = load_model(entries[row.fitted_at, row.model].use)
            errors = model.predict(there.drop(columns=["lwd", "temp_air"])) - there["kd"]
            errors = errors[there["daylight"] & (there["split"] == "test")]
            expected = len(errors), (errors**2).mean() ** 0.5, errors.mean()
            assert (row.rows, row.rmse, row.mbe) == pytest.approx(expected, abs=1e-5)
        chapter = storage.read_json(Path("out/chapter.json"))

    pairs = scores.groupby("family").size().to_dict()
    assert pairs == {"estimators": 9, "polynomial": 9, "peers": 4, "site_model": 4}
    assert "brl_refit" in set(scores["model"])
    assert "represents the record: clear, ghi." in chapter["blocks"][1]["text"]
    assert chapter["warnings"] == ["The data are modelled, not measured, at b."]


def test_one_station_with_a_target_gives_no_chapter(workspace):
    with chdir(workspace):
        assert not write_transfer({key: PARAMS.stations[key] for key in ("a", "ghi")}, Path("none"))
        assert not Path("none").exists()


def test_a_large_network_is_scored_on_a_sample_of_test_rows(workspace, monkeypatch):
    monkeypatch.setattr(transfer, "_FEWEST_ROWS_EACH", 20)
    with chdir(workspace):
        results = read_results("few", ["polynomial"])
    for stations, count in ((500, 40), (5000, 20)):
        rows = transfer.sample(results, stations).rows
        assert (len(rows), set(rows["split"]), rows.index.is_unique) == (count, {"test"}, True)
