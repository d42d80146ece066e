"""A station's further columns and its satellite's Kd, from the files to ``--model``."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from difusa.cli import main
from difusa.core.record import UNITS, Record
from difusa.features.table import predictors
from difusa.options.network_inputs import INPUTS, NOT_INPUTS
from difusa.options.params import Params
from difusa.solar.site import Site
from difusa.stages.common.main import run_stage
from difusa.stages.common.modelling import read_features, read_fitted

PLACE = {"latitude": 47.0472, "longitude": 15.4364, "altitude": 344}


def test_every_variable_and_every_column_of_the_table_is_an_input(graz):
    table = predictors(Record(graz[:9], pd.Timedelta("10min"), site=Site(**PLACE)))
    assert {*UNITS, *table} - {*INPUTS} <= {*NOT_INPUTS}


def test_they_reach_a_model_and_its_later_use(graz, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = graz.loc["2017-06-01":"2017-06-30", ["ghi", "dhi"]]
    hours, generator = rows.resample("h").mean(), np.random.default_rng(1)
    cloud = pd.Series(generator.integers(0, 9, len(rows)), rows.index, float)
    cloud.iloc[72] = np.nan
    satellite_kd = (hours["dhi"] / hours["ghi"] + generator.normal(0, 0.1, len(hours))).clip(0.2, 1)
    Path("raw").mkdir()
    rows.assign(**{"Cloud (okta)": cloud.fillna(-9999)}).to_csv("raw/station.csv")
    hours.assign(dhi=satellite_kd.fillna(1) * hours["ghi"]).round(2).to_csv("raw/satellite.csv")
    inputs = ["kt", "cloud", "satellite_kd"]
    entry = {"folder": "raw", "files": "station.csv", "columns": {"cloud": "Cloud (okta)"}}
    entry |= {
        "second_source": {"files": "satellite.csv", "modelled": True},
        "label": "start",
        **PLACE,
    }
    line = {"class": "sklearn.linear_model.LinearRegression", "inputs": inputs}
    params = Params.parse({"stations": {"s": entry}, "estimators": {"line": line}})
    for stage in ("ingest", "quality", "features", "estimators"):
        run_stage(params, stage, "s")

    features, fitted = read_features("s"), read_fitted("s", "estimators")
    assert "Not read" not in capsys.readouterr().err
    np.testing.assert_allclose(features["cloud"], cloud.resample("h").mean())
    bright = features["ghi"] > 100
    assert ((features["satellite_kd"] - satellite_kd)[bright].abs() < 1e-3).mean() > 0.98
    (model,) = fitted.entries
    assert (model.needs, model.leaking) == (["ghi", "cloud", "satellite_kd"], False)

    features[["ghi", "cloud"]].to_csv("hours.csv")
    command = ["separate", "hours.csv", "-o", "split.csv", "--model", model.use]
    command += [f"--{key}={value}" for key, value in PLACE.items()]
    for missing, given in (
        ("--column cloud=NAME", ["--column", "cloud=cloud"]),
        ("--second-source", ["--second-source", "raw/satellite.csv"]),
    ):
        assert main(command) == 1 and missing in capsys.readouterr().err
        command += given
    assert main(command) == 0
    split = pd.read_csv("split.csv").set_axis(features.index)
    plain = bright & split["flag"].isna()
    assert plain.sum() > 0.9 * bright.sum()
    assert split["kd"][plain].to_numpy() == pytest.approx(
        fitted.predictions[model.name][plain].to_numpy(), abs=1e-5
    )
