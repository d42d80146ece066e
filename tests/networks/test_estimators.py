import dataclasses

import numpy as np
import pandas as pd
import pytest
import skops.io
from sklearn.base import clone
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import difusa
from difusa.core import storage
from difusa.core.errors import DifusaError
from difusa.options.classifier import ClassifierOptions
from difusa.options.mlp import MlpOptions
from difusa.options.params import Params
from difusa.separation.classifier.model import Classifier
from difusa.separation.estimators.model import Estimator
from difusa.separation.mlp.model import Mlp
from difusa.separation.polynomial.model import Polynomial
from difusa.separation.published.model import Published
from difusa.separation.registry import load_model
from difusa.solar.site import Site
from difusa.stages.common.main import run_stage
from difusa.stages.common.modelling import read_fitted

TREES = {"class": "sklearn.ensemble.ExtraTreesRegressor", "params": {"n_estimators": 5}}
SCALED = {
    "class": "sklearn.pipeline.Pipeline",
    "params": {
        "steps": [
            ["scale", {"class": "sklearn.preprocessing.StandardScaler"}],
            ["svr", {"class": "sklearn.svm.SVR"}],
        ]
    },
}


@pytest.fixture
def run(tmp_path, monkeypatch, table):
    monkeypatch.chdir(tmp_path)

    def run(declared, stages=("estimators",), table=table, **station):
        site = dataclasses.asdict(Site(-24.046, -52.383))
        about = {"site": site, "derived": [], "modelled": False, "split_method": "days"}
        storage.write_table(tmp_path / "data/stations/here/features/table.parquet", table, about)
        station = {"folder": "raw", "models": ["polynomial"], **station}
        params = Params.parse({"stations": {"here": station}, "estimators": declared})
        for stage in stages:
            run_stage(params, stage, "here")
        return read_fitted("here", "estimators")

    return run


@pytest.mark.slow
def test_a_regressor_is_scored_beside_the_others_as_scikit_learn_fits_it(run, table, tmp_path):
    declared = {"my_trees": TREES, "svr": SCALED | {"inputs": ["kt", "ghi", "dni"]}}
    run(declared, ("estimators", "polynomial", "chapter_models"))

    train, test = (table[table["daylight"] & (table["split"] == p)] for p in ("train", "test"))
    inputs = ["kt", "cos_zenith"]
    kd = (
        ExtraTreesRegressor(5, random_state=0).fit(train[inputs], train["kd"]).predict(test[inputs])
    )
    rmse = np.sqrt(np.mean((kd - test["kd"]) ** 2))
    chapter = tmp_path / "reports/stations/here/models"
    scores = pd.read_csv(chapter / "scores.csv", index_col="Model")
    assert scores.loc["my_trees", "RMSE"] == pytest.approx(rmse, rel=1e-5)
    assert list(scores.index[scores["Leaking"]]) == ["svr"]
    headline = storage.read_json(chapter / "chapter.json")["headline"]
    assert headline["estimator_my_trees_rmse"] == pytest.approx(rmse)


@pytest.mark.slow
def test_saved_regressors_predict_the_same_and_hold_nothing_of_the_test_rows(run, table, tmp_path):
    boosted = {"class": "sklearn.ensemble.HistGradientBoostingRegressor", "params": {"max_iter": 3}}
    near = {"class": "sklearn.neighbors.KNeighborsRegressor"}
    declared = {"trees": TREES, "svr": SCALED, "boosted": boosted, "near": near}
    fitted = run(declared)
    saved = {file: file.read_bytes() for file in tmp_path.glob("models/here/estimators/*/*")}

    assert len(saved) == 8
    for entry in fitted.entries:
        again = load_model(entry.use).predict(table)
        np.testing.assert_array_equal(again, fitted.predictions[entry.name])
    run(declared, table=table.assign(kd=table["kd"].mask(table["split"] == "test", 0.5)))
    assert saved == {file: file.read_bytes() for file in saved}


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"class": "ExtraTreesRegressor"}, "estimators.mine: .* whole path"),
        ({"class": "sklearn.ensemble.ExtraTrees"}, "cannot be imported"),
        ({"class": "builtins.dict"}, "not a scikit-learn estimator"),
        ({"class": "sklearn.svm.SVC"}, "not a regressor"),
        (TREES | {"params": {"trees": 5}}, "estimators.mine: .*'trees'"),
        (TREES | {"params": {"n_estimators": "many"}}, "estimators.mine: .*'n_estimators'"),
        (TREES | {"input": ["kt"]}, "input is unknown"),
        (TREES | {"inputs": ["kt", "dhi"]}, "cannot be an input"),
    ],
)
def test_a_wrong_declaration_names_its_cause(run, declared, message):
    with pytest.raises(DifusaError, match=message):
        run({"mine": declared})


def test_a_name_must_suit_a_folder(run):
    with pytest.raises(DifusaError, match="unique name"):
        run({"my/trees": TREES})


def test_a_station_without_an_input_keeps_the_other_regressors(run):
    line = {"class": "sklearn.linear_model.Ridge"}
    declared = {"a": line | {"inputs": ["par"]}, "b": line, "c": line}
    fitted = run(declared, estimators={"c": None})
    assert [entry.label for entry in fitted.entries] == ["b"]
    assert "lacks par" in fitted.warnings[0]


def test_with_no_estimators_the_stage_is_skipped(run):
    assert run({}).skipped


def test_foreign_code_in_a_saved_regressor_needs_the_users_trust(task, tmp_path, monkeypatch):
    X, y, _ = task
    pipeline = make_pipeline(FunctionTransformer(np.nan_to_num), LinearRegression())
    Estimator(pipeline).fit(X, y).save(tmp_path)
    (name,) = skops.io.get_untrusted_types(file=tmp_path / "model.skops")

    with pytest.raises(DifusaError, match=f"DIFUSA_TRUST={name}"):
        load_model(tmp_path)
    monkeypatch.setenv("DIFUSA_TRUST", name)
    assert load_model(tmp_path).predict(X).notna().any()
    (tmp_path / "model.skops").write_text("cut short")
    with pytest.raises(DifusaError, match="missing or damaged"):
        load_model(tmp_path)


def test_separate_takes_a_fitted_regressor(table):
    rows = table[table["daylight"]]
    line = LinearRegression().fit(rows[["kt"]], rows["kd"])

    result = difusa.separate(table["ghi"], -24.046, -52.383, 596, model=line)

    usual = rows.index[result.loc[rows.index, "flag"] == ""]
    assert len(usual) > 0.9 * len(rows)
    expected = line.predict(rows.loc[usual, ["kt"]]).clip(0, 1)
    np.testing.assert_allclose(result.loc[usual, "kd"], expected)
    hazy = table[["ghi"]].assign(haze=table["lwd"])
    plane = LinearRegression().fit(hazy.loc[rows.index], rows["kd"])
    kd = difusa.separate(hazy, -24.046, -52.383, 596, model=plane)["kd"]
    assert np.median(np.abs(kd[usual] - plane.predict(hazy.loc[usual]))) < 1e-9
    unnamed = LinearRegression().fit(rows[["kt"]].to_numpy(), rows["kd"])
    classes = LogisticRegression().fit(rows[["kt"]], rows["kd"] > 0.5)
    for wrong in (LinearRegression(), unnamed, classes, 3):
        with pytest.raises(DifusaError, match="fitted to Kd on a DataFrame"):
            load_model(wrong)


@pytest.mark.parametrize(
    "model",
    [
        Polynomial(3),
        Published("boland", refit=True),
        Mlp(["kt"], MlpOptions(hidden_units=3, restarts=1)),
        Estimator(LinearRegression()),
        pytest.param(
            Classifier(ClassifierOptions(inputs=["kt"], layers=[32], learning_rate=0.03)),
            marks=pytest.mark.slow,
        ),
    ],
    ids=lambda model: model.kind,
)
def test_models_survive_cloning_and_cross_validation(model, table):
    rows = table[table["daylight"]]
    assert clone(model).get_params().keys() == model.get_params().keys()
    r2 = cross_val_score(model, rows.drop(columns="kd"), rows["kd"], cv=2, scoring="r2")
    assert r2.min() > 0.8
