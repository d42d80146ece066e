"""The user's predictors and models, as a researcher really writes them."""

import dataclasses
import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from difusa.cli.run import _unfitted
from difusa.core import storage
from difusa.core.errors import DifusaError, DifusaWarning
from difusa.core.record import Record
from difusa.evaluation.transfer import sample, transfer
from difusa.features.custom_files import needed_files
from difusa.options.params import Params
from difusa.separation.chain import separate_record
from difusa.separation.registry import load_model
from difusa.solar.site import Site
from difusa.stages.common.main import main, run_stage
from difusa.stages.common.modelling import read_fitted, read_results
from difusa.workspace.preflight import check_workspace
from tests.networks.custom_folder import write

SITE = Site(-24.046, -52.383)
INPUTS = """
def previous_kt(table):
    return table["kt"].shift(1)
"""
MODELS = """
import numpy as np

class Stump:
    def fit(self, X, y):
        clear = X["kt"] > 0.5
        self.means = np.array([y[~clear].mean(), y[clear].mean()])

    def predict(self, X):
        return self.means[(X["kt"] > 0.5).astype(int)]

class Bins:
    def fit(self, X, y):
        self.means = y.groupby(X["kt"].round(1)).mean()

    def predict(self, X):
        return X["kt"].round(1).map(self.means)

def network(n_inputs):
    import keras
    layers = [keras.layers.Dense(8, "gelu"), keras.layers.Lambda(lambda x: 2 * x)]
    model = keras.Sequential([keras.Input((n_inputs,)), *layers, keras.layers.Dense(1)])
    model.compile(keras.optimizers.Adam(0.05), "mse")
    return model
"""
EXTRA = {"extra": {"previous_kt": "custom.inputs.previous_kt"}}
STUMP = {"class": "custom.models.Stump", "inputs": ["kt", "previous_kt"]}
LINE = {"class": "sklearn.linear_model.LinearRegression"}


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    (folder := tmp_path / "workspace").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.delenv("DIFUSA_TRUST", raising=False)
    (folder / "params.yaml").touch()
    write(inputs=INPUTS, models=MODELS)
    return folder


@pytest.fixture
def run(table):
    def run(stages=("estimators",), table=table, station=None, **sections):
        site = dataclasses.asdict(SITE)
        about = {"site": site, "derived": [], "modelled": False, "split_method": "days"}
        storage.write_table(Path("data/stations/here/features/table.parquet"), table, about)
        stations = {"here": {"folder": "raw", **(station or {})}}
        shared = {"stations": stations, "features": EXTRA, "compute": {"workers": 1}}
        for stage in stages:
            run_stage(Params.parse(shared | sections), stage, "here")
        return stages[0] == "settings" or read_fitted("here", stages[0].removesuffix("_sweep"))

    return run


def test_no_function_sees_a_held_out_target(run, table):
    spy = """
    seen = []
    def previous_kt(table):
        seen.append(table.copy())
        return table["kt"]
    def direct(table):
        seen.append(table.drop(columns="dni"))
        return table["dni"]
    """
    write(inputs=spy)
    features = {"extra": EXTRA["extra"] | {"direct": "custom.inputs.direct"}}
    declared = {"honest": STUMP, "leaky": LINE | {"inputs": ["direct"]}}
    stages = ("estimators", "polynomial", "chapter_models")
    run(stages, station={"models": ["polynomial"]}, features=features, estimators=declared)

    seen = pd.concat(each[table["split"] != "train"] for each in sys.modules["custom.inputs"].seen)
    assert len(seen) and seen[["kd", "dhi", "dni"]].isna().all(axis=None)
    scores = pd.read_csv("reports/stations/here/models/scores.csv", index_col="Model")
    assert scores.loc[["honest", "leaky"], "Leaking"].tolist() == [False, True]


@pytest.mark.parametrize("name", ["Stump", "Bins"])
def test_a_class_is_fitted_saved_and_loaded(run, task, name):
    X, y, _ = task
    fitted = run(estimators={"mine": STUMP | {"class": f"custom.models.{name}"}})
    kd = fitted.predictions["estimator_mine"]
    assert kd.notna().equals(X["kt"].notna() & X["kt"].shift(1).notna())
    rows = kd.notna() & y.notna()
    assert kd[rows].mean() == pytest.approx(y[rows].mean()) and kd[rows].corr(y[rows]) > 0.8
    model = load_model(fitted.entries[0].use)
    np.testing.assert_array_equal(model.predict(X), kd)
    with pytest.warns(DifusaWarning, match="60 minutes, and these have 10"):
        model.predict(X.assign(step_minutes=10.0))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("class Stump:\n  def fit(self, X, y):\n    1 / 0", "line 3: ZeroDivisionError"),
        ("class Stump(:", "line 1: SyntaxError"),
        ("class Stumps: pass", "has no function or class Stump. Did you mean Stumps"),
        ("class Stump: pass", "Stump: AttributeError"),
        ("class Stump:\n  fit = print\n  def predict(self, X): return [1]", "line 3, .* shape"),
        ("class Stump:\n  fit = print\n  def predict(self, X): return X.kt * 100", "a fraction"),
    ],
)
def test_a_faulty_class_fails_alone(run, source, cause, capsys):
    write(models=source)
    fitted = run(estimators={"stump": STUMP, "line": LINE})
    assert [entry.label for entry in fitted.entries] == ["line"]
    assert pd.Series(fitted.warnings).str.contains(f"stump .*custom/models.py.*{cause}").all()
    capsys.readouterr()
    assert run(estimators={"stump": STUMP}).skipped
    assert "warning: The estimator stump" in capsys.readouterr().err


@pytest.mark.parametrize("result", ["X.kt", "X[['kt']]", "X.kt.reset_index(drop=True)"])
def test_predictions_in_another_order_are_put_back_on_their_rows(run, task, result):
    shuffled = f"{result}.sample(frac=1)"
    write(models=f"class Stump:\n  fit = print\n  def predict(self, X): return {shuffled}")
    kd = run(estimators={"stump": STUMP}).predictions["estimator_stump"].dropna()
    np.testing.assert_allclose(kd, task[0]["kt"][kd.index].clip(0, 1))


def test_a_model_from_elsewhere_is_not_imported_unless_trusted(run, task, workspace, monkeypatch):
    mark = workspace.parent / "imported"
    write(inputs=f"open({str(mark)!r}, 'w').close()\n{INPUTS}")
    fitted = run(estimators={"stump": STUMP})
    use, names = fitted.entries[0].use, "custom.inputs.previous_kt,custom.models.Stump"
    moved = shutil.copytree(use, workspace.parent / "other/models/stump")
    whole = shutil.copytree(workspace, workspace.parent / "downloaded")
    (moved.parents[1] / "params.yaml").touch()
    mark.unlink()

    for here, folder in ((workspace, moved), (whole.parent, whole / use), (moved.parent, moved)):
        monkeypatch.chdir(here)
        with pytest.raises(DifusaError, match=f"DIFUSA_TRUST={names}$"):
            load_model(folder)
    assert not mark.exists()
    monkeypatch.setenv("DIFUSA_TRUST", names)
    np.testing.assert_array_equal(load_model(moved).predict(task[0]), fitted.predictions.iloc[:, 0])
    assert mark.exists()


def test_a_model_is_not_run_with_other_code_than_it_was_fitted_with(run):
    use = run(estimators={"stump": STUMP}).entries[0].use
    saved = json.loads(Path(use, "model.json").read_text())
    saved["extra_inputs"]["functions"]["previous_kt"] = "os.getcwd"
    Path(use, "edited.json").write_text(json.dumps(saved))
    with pytest.raises(DifusaError, match="not part of the code saved with it"):
        load_model(Path(use, "edited.json"))
    write(inputs=INPUTS.replace("1", "2"))
    with pytest.raises(DifusaError, match=r"another custom/inputs\.py"):
        load_model(use)


def test_a_long_record_is_not_cut_into_blocks_under_a_users_function(run, table):
    write(inputs="def previous_kt(table): return table.kt.expanding().mean()")
    model = load_model(run(estimators={"line": STUMP | LINE}).entries[0].use)
    record = Record(table[["ghi"]], pd.Timedelta("1h"), site=SITE)
    year = record.with_data(pd.concat(record.data.shift(365 * n, "D") for n in range(3)))
    whole, cut = (separate_record(year, model, block_rows=rows).table for rows in (10**6, 500))
    pd.testing.assert_frame_equal(whole, cut)


def test_a_stations_model_is_scored_at_another_station(run):
    run(estimators={"stump": STUMP})
    samples = dict.fromkeys(("here", "there"), sample(read_results("here", ["estimators"]), 2))
    scores = transfer(samples, lambda use: load_model(Path(use))).scores
    assert scores["scored_at"].tolist() == ["here", "there"] * 2 and scores["rmse"].max() < 0.2


def test_a_module_needs_what_it_imports_and_reads():
    write(
        a="from . import b\ndef f():\n  import custom.deep.c\n  open('custom/table.csv')",
        b="from custom.d import *",
        d="syntax error",
        **{"deep/c": "from ..e import g", "e": "import custom.a"},
    )
    for name in ("table.csv", "notes.txt"):
        Path("custom", name).touch()
    names = [file.as_posix().removeprefix("custom/") for file in needed_files(["custom.a.f"])]
    assert names == ["a.py", "b.py", "d.py", "deep/c.py", "e.py", "table.csv"]


def test_an_edit_changes_the_settings_of_the_stages_that_use_it(run):
    def changed_by(**modules):
        def settings():
            mlp = {"combinations": [["kt", "previous_kt"]]}
            run(("settings",), estimators={"stump": STUMP}, mlp=mlp)
            files = Path("data/stations/here/settings").iterdir()
            return {(file.stem, file.read_text()) for file in files}

        before = settings()
        write(**modules)
        return {stage for stage, _ in settings() - before}

    assert changed_by(inputs=f"import custom.helper\n{INPUTS}") == {"mlp_sweep", "estimators"}
    assert changed_by(helper="A = 1") == {"mlp_sweep", "estimators"}
    assert changed_by(models=f"{MODELS}\nB = 2") == {"estimators"}
    assert changed_by(unused="C = 3") == set()


def test_the_sweep_ranks_a_further_column_and_the_users_predictors(run, table):
    write(inputs=f"{INPUTS}\ndef beam(t): return t.dni\ndef broken(t): return t.no")
    names = ["previous_kt", "beam", "broken"]
    fitted = run(
        ("mlp_sweep",),
        table.rename(columns={"lwd": "haze"}),
        station={"columns": {"haze": "H"}},
        features={"extra": {name: f"custom.inputs.{name}" for name in names}},
        mlp={"combinations": "all", "variables": ["kt", "haze", *names], "restarts": 1}
        | {"hidden_units": 3, "max_epochs": 15, "activation": "gelu"},
    )
    shares = fitted.tables["shapley"]["share"]
    assert list(shares.dropna().index) == ["kt", "haze", "previous_kt"]
    assert shares["haze"] > 3 > abs(shares["previous_kt"])
    assert fitted.details["dropped"] == {"broken": "its function failed"}
    assert "beam" not in fitted.details["best"] and "haze" in fitted.details["best"]
    X = table.rename(columns={"lwd": "haze"})
    for entry in fitted.entries:
        assert entry.leaking == ("beam" in entry.name)
        np.testing.assert_allclose(load_model(entry.use).predict(X), fitted.predictions[entry.name])


@pytest.mark.slow
def test_a_keras_network_stops_early_repeats_and_loads(run, task):
    X, _, validation = task
    network = {"keras": "custom.models.network", "inputs": ["ghi", "ghi_extra", "previous_kt"]}
    network |= {"patience": 4, "epochs": 80}
    write(wrong="import keras\ndef f(n):\n  return keras.Sequential([keras.layers.Dense(1)])")
    fitted = run(estimators={"a": network, "wrong": {"keras": "custom.wrong.f"}, "b": network})

    assert "custom/wrong.py, line 2, f: its model is not compiled" in fitted.warnings[0]
    kd, curve = fitted.predictions["estimator_a"], fitted.tables["learning"].query("name == 'a'")
    np.testing.assert_array_equal(kd, fitted.predictions["estimator_b"])
    assert len(curve) == curve["val_loss"].argmin() + 1 + 4
    error = ((kd - validation) ** 2).mean()
    assert error <= curve["val_loss"].min() * 1.001 and error < 0.4 * validation.var()
    np.testing.assert_array_equal(load_model(fitted.entries[0].use).predict(X), kd)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"estimators": {"a": STUMP}, "features": {}}, "a.inputs: 'previous_kt' is not an input"),
        ({"classifier": {"inputs": ["previous_k"]}}, "Did you mean previous_kt"),
        ({"features": {"extra": {"kt": "custom.a.f"}}}, "'kt' cannot name a predictor"),
        ({"features": {"extra": {"a": "custom/a.py"}}}, "write custom.mine.f"),
        ({"estimators": {"a": STUMP | {"keras": "custom.a.f"}}}, "either class or keras"),
        ({"estimators": {"a": STUMP | {"epochs": 3}}}, "epochs is for keras"),
        ({"estimators": {"a": {"class": "custom.gone.A"}}}, "no file custom/gone.py.*git add"),
        ({"estimators": {"a": LINE | {"params": {"slope": 1}}}}, "estimators.a: .*'slope'"),
        ({"quality": {"thresholds": {"min_kdd": 0}}}, " quality.thresholds.min_kdd: unknown key"),
        ({"here": {"quality": {"thresholds": {"x": 0}}}}, "here.quality.thresholds.x: unknown"),
        ({"here": {"columns": {"gih": "G"}}}, "columns.gih .* Did you mean ghi"),
        ({"here": {"columns": {"diffuse": "D"}}}, "'diffuse' is not one of difusa's variables"),
        ({"here": {"columns": {"previous_kt": "K"}}}, "both a column and in features.extra"),
        ({"mlp": {"activation": "gleu"}}, "mlp.activation: should be 'tanh'"),
    ],
)
def test_a_wrong_declaration_is_refused_before_any_stage(sections, message, capsys):
    stations = {"here": {"folder": "raw"} | sections.pop("here", {})}
    values = {"features": EXTRA, "stations": stations} | sections
    Path("params.yaml").write_text(json.dumps(values))
    with pytest.raises(DifusaError, match=message):
        check_workspace(Path())
    assert main(["settings", "here"]) == 1
    assert re.search(message, capsys.readouterr().err) and not Path("data").exists()


def test_a_run_ends_by_naming_the_estimators_without_a_model(tmp_path):
    tree = {"class": "sklearn.tree.DecisionTreeRegressor"}
    estimators = dict.fromkeys(["good", "bad", "good_elsewhere"], tree)
    own = {"bad": {}, "good_elsewhere": None}
    params = {"stations": {"s": {"estimators": own}}, "estimators": estimators}
    (tmp_path / "models/s/estimators/good").mkdir(parents=True)
    (step,) = _unfitted(tmp_path, params)
    assert "bad at s" in step and "good" not in step
