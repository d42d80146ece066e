import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from difusa.core import storage
from difusa.core.record import Record
from difusa.features.table import predictors
from difusa.options.params import Params
from difusa.separation.components import split_ghi
from difusa.separation.published.catalogue import NAMES, REFIT_NAMES
from difusa.separation.registry import load_model
from difusa.solar.site import Site
from difusa.stages.common import paths
from difusa.stages.common.main import run_stage
from difusa.stages.common.modelling import read_features, read_fitted, read_task

PARAMS = Params.parse({"stations": {"here": {"folder": "raw"}}})


@pytest.fixture(scope="module")
def record(cloudy):
    """A station whose sky obeys BRL."""
    ghi = cloudy(days=30, step="20min").to_frame()
    record = Record(ghi, pd.Timedelta("20min"), site=Site(47.0472, 15.4364, 344))
    truth = split_ghi(predictors(record), load_model("brl"))
    return dataclasses.replace(record, data=truth[["ghi", "dhi", "dni"]].assign(temp_air=15.0))


@pytest.fixture
def station(tmp_path, monkeypatch):
    """Puts a record into a workspace, as far as the features."""
    monkeypatch.chdir(tmp_path)

    def put(record):
        storage.write_record(paths.station_data("here", "ingest") / "record.parquet", record)
        run_stage(PARAMS, "quality", "here")
        run_stage(PARAMS, "features", "here")

    return put


def only(record, *names):
    return dataclasses.replace(record, data=record.data[list(names)])


def test_every_peer_can_be_used_as_the_report_says(station, record):
    station(record)
    run_stage(PARAMS, "peers", "here")
    fitted, X = read_fitted("here", "peers"), read_task("here").X
    assert [entry.name for entry in fitted.entries] == [*NAMES, *REFIT_NAMES]
    for entry in fitted.entries:
        np.testing.assert_array_equal(
            load_model(entry.use).predict(X), fitted.predictions[entry.name]
        )


def test_test_targets_reach_no_peer(station, record):
    station(record)
    run_stage(PARAMS, "peers", "here")
    before = read_fitted("here", "peers").predictions
    path, table = paths.station_data("here", "features") / "table.parquet", read_features("here")
    table.loc[table["split"] != "train", "kd"] = 0.0
    storage.write_table(path, table, storage.read_about(path))
    run_stage(PARAMS, "peers", "here")
    pd.testing.assert_frame_equal(read_fitted("here", "peers").predictions, before)


def test_a_station_with_ghi_alone_gets_the_published_peers_and_a_filled_record(station, record):
    station(only(record, "ghi"))
    run_stage(PARAMS, "peers", "here")
    fitted = read_fitted("here", "peers")
    assert list(fitted.predictions) == list(NAMES)
    assert any("not refitted" in note for note in fitted.notes)

    storage.write_json(paths.model_folder("here", "site_model") / "skipped.json", {"reason": "-"})
    run_stage(PARAMS, "separate", "here")
    filled = pd.read_csv("data/stations/here/separate/filled.csv")
    assert len(filled) == len(record.data)
    assert set(filled["source"]) == {"night", "modelled"}
    assert filled.loc[filled["source"] == "modelled", "kd_low"].notna().all()


def test_means_of_six_hours_are_skipped_with_the_reason(station, record):
    means = record.data.resample("6h").mean()
    station(dataclasses.replace(record, data=means, step=pd.Timedelta(hours=6)))
    run_stage(PARAMS, "separate", "here")
    skipped = storage.read_json(Path("data/stations/here/separate/skipped.json"))
    assert "6 hours" in skipped["reason"]
