import dataclasses
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import difusa
from difusa.core import storage
from difusa.options.network_inputs import INPUTS
from difusa.options.params import Params
from difusa.report.mlp.findings import INPUT_WORDS
from difusa.separation.registry import load_model
from difusa.solar.site import Site
from difusa.stages.common.main import run_stage
from difusa.stages.common.modelling import read_fitted

PARAMS = {
    "stations": {"here": {"folder": "raw"}},
    "mlp": {"hidden_units": 3, "restarts": 2, "max_epochs": 20, "combinations": ["C1", "C5"]},
    "classifier": {"epochs": 3, "layers": [8]},
    "compute": {"workers": 1},
}


def run_stages(folder, table, stages=("mlp_sweep", "classifier", "chapter_networks"), **changes):
    about = {
        "site": dataclasses.asdict(Site(-24.046, -52.383)),
        "derived": [],
        "modelled": False,
        "split_method": "days",
    }
    storage.write_table(folder / "data/stations/here/features/table.parquet", table, about)
    params = Params.parse(PARAMS | {key: PARAMS[key] | value for key, value in changes.items()})
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for stage in stages:
            run_stage(params, stage, "here")
    return folder


def chapter(folder, name):
    return storage.read_json(folder / "reports/stations/here" / name / "chapter.json")


def models(folder):
    files = (path for path in (folder / "models").rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory, table):
    return run_stages(tmp_path_factory.mktemp("networks"), table)


@pytest.mark.slow
def test_the_keras_files_and_the_plain_weights_agree(workspace, table, monkeypatch):
    from difusa.separation.keras_setup import keras

    monkeypatch.chdir(workspace)
    lit = table["cos_zenith"] > 0
    for stage in ("mlp", "classifier"):
        fitted = read_fitted("here", stage)
        for entry in fitted.entries:
            model = load_model(entry.use)
            inputs = model.inputs if stage == "mlp" else model.options.inputs
            output = keras.saving.load_model(Path(entry.use, "model.keras"))(
                table.loc[lit, inputs].to_numpy()
            ).numpy()
            kd = output[:, 0] if stage == "mlp" else output.argmax(axis=1) / 100
            stored = fitted.predictions[entry.name]
            np.testing.assert_allclose(kd, stored[lit], atol=1e-5)
            np.testing.assert_array_equal(model.predict(table), stored)
            assert stored[~lit].isna().all()
    assert load_model("models/here/mlp").inputs == ["kt"]  # although C5 is far more accurate


@pytest.mark.slow
def test_held_out_targets_change_no_byte_of_a_model_and_stages_are_quiet(
    workspace, table, tmp_path
):
    altered = table.assign(kd=table["kd"].mask(table["split"] == "test", 1 - table["kd"]))
    run_stages(tmp_path, altered, stages=())
    (tmp_path / "params.yaml").write_text(json.dumps(PARAMS))
    script = (
        "from difusa.stages.common.main import main\n"
        "raise SystemExit(main(['mlp_sweep', 'here']) or main(['classifier', 'here']))"
    )
    source = {"PYTHONPATH": str(Path(difusa.__file__).parents[1])}

    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | source,
        capture_output=True,
        text=True,
    )

    assert done.returncode == 0, done.stderr
    assert all(line.startswith(("mlp_sweep", "classifier")) for line in done.stderr.splitlines())
    assert models(tmp_path) == models(workspace)


@pytest.mark.slow
def test_the_chapters_score_the_held_out_rows(workspace, table):
    reports = workspace / "reports/stations/here"
    held = table[(table["split"] == "test") & table["daylight"]]
    errors = load_model(workspace / "models/here/mlp").predict(held) - held["kd"]
    assert chapter(workspace, "mlp")["headline"] == {
        "mlp_rmse": pytest.approx((errors**2).mean() ** 0.5)
    }
    leaking = pd.read_csv(reports / "mlp/scores_leaking.csv", index_col="Combination")
    assert list(leaking.index) == ["C5", "Closure formula"]
    assert leaking.loc["Closure formula", "RMSE"] < 1e-9

    rows = pd.read_csv(reports / "classifier/predictions.csv").query("split == 'test' and daylight")
    assert len(rows) == len(held)
    assert chapter(workspace, "classifier")["headline"] == {
        "classifier_daylight_mae": pytest.approx(
            (rows["predicted"] - rows["observed"]).abs().mean()
        )
    }


@pytest.mark.slow
def test_a_full_sweep_and_a_formula_made_target(table, tmp_path, monkeypatch):
    few = table.drop(columns=["lwd", "dni", "declination"])
    run_stages(tmp_path, few, mlp={"combinations": "all"}, classifier={"target": "erbs"})
    monkeypatch.chdir(tmp_path)

    needs = sorted(entry.needs for entry in read_fitted("here", "mlp").entries)
    assert needs == [["ghi"], ["ghi", "temp_air"]]
    assert pd.read_csv("reports/stations/here/mlp/shapley.csv")["Variable"][0] == "kt"
    findings = " ".join(chapter(tmp_path, "mlp")["findings"])
    assert "the clearness index" in findings and "_" not in findings
    assert "Erbs" in read_fitted("here", "classifier").entries[0].label
    assert "Erbs" in chapter(tmp_path, "classifier")["warnings"][0]


def test_every_input_has_a_name_in_words():
    assert set(INPUT_WORDS) <= set(INPUTS)


def test_a_station_with_only_ghi_is_skipped_with_the_reason(table, tmp_path):
    run_stages(tmp_path, table.drop(columns="dni").assign(kd=np.nan))
    for name in ("mlp", "classifier"):
        assert "needs DHI or DNI" in chapter(tmp_path, name)["blocks"][0]["text"]
        curve = pd.read_csv(tmp_path / "reports/stations/here" / name / "curves/learning.csv")
        assert curve.empty
        assert "epoch" in curve
