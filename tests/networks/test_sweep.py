import json
import re

import numpy as np
import pytest

from difusa.core.errors import CannotFit, DifusaError
from difusa.core.storage import plain
from difusa.evaluation.shapley import shapley_reduction
from difusa.evaluation.variable_ranking import rank_variables
from difusa.options.classifier import ClassifierOptions
from difusa.options.compute import ComputeOptions
from difusa.options.mlp import MlpOptions
from difusa.options.network_inputs import STUDY_INPUTS
from difusa.options.params import Params
from difusa.separation.mlp.combinations import combinations
from difusa.separation.mlp.model import Mlp
from difusa.separation.mlp.sweep import closure_kd, sweep

SMALL = {"hidden_units": 3, "restarts": 2, "max_epochs": 25}


def run(X, y, validation, request="study", workers=1, **arguments):
    options = MlpOptions(combinations=request, **SMALL)
    return sweep(X, y, validation, options, compute=ComputeOptions(workers=workers), **arguments)


@pytest.fixture(scope="module")
def study(task):
    return run(*task)


def test_the_studys_combinations_add_its_variables_in_order():
    inputs = {each.label: each.inputs for each in combinations("study", STUDY_INPUTS)}
    assert inputs["C1"] == ("kt",)
    assert inputs["C4"] == ("kt", "ghi_extra", "ghi", "dni")
    assert inputs["C7 without DNI"] == ("kt", "ghi_extra", "ghi", "lwd", "par", "declination")
    assert inputs["C9"][-2:] == ("poa_global", "temp_air")
    assert len(inputs) == 9 + 5


def test_all_is_every_subset_once():
    every = combinations("all", STUDY_INPUTS)
    assert len(every) == len({each.name for each in every}) == 511


def test_lacking_variables_are_dropped_and_duplicates_merged(study):
    assert study.dropped == {"par": "not measured", "poa_global": "not measured"}
    assert study.combinations.loc["c5", "study"] == "C5, C6"
    listed = combinations([["ghi", "kt"], ["kt", "ghi", "par"], ["par"]], ["kt", "ghi"])
    assert [each.name for each in listed] == ["kt-ghi"]


def test_a_leaking_network_is_never_the_best(task):
    result = run(*task, ["C1", "C4"])
    table = result.combinations
    assert table["leaking"].to_dict() == {"c1": False, "c4": True}
    assert table["validation_mse"].idxmin() == "c4"
    assert result.best(ghi_only=False) == "c1"
    assert run(*task, ["C4"]).best(ghi_only=False) is None


def test_the_best_needs_the_instrument_that_matters(study):
    instruments = study.combinations["instruments"]
    assert instruments[study.best(ghi_only=True)] == "ghi"
    assert "lwd" in instruments[study.best(ghi_only=False)]


def test_the_best_restart_is_kept_and_its_error_is_that_of_its_predictions(study, task):
    X, _, validation = task
    lowest = study.restarts.groupby("name")["validation_mse"].min()
    for name, model in study.models.items():
        error = ((model.predict(X) - validation) ** 2).mean()
        assert error == pytest.approx(lowest[name], rel=1e-2)


def test_a_derived_dni_is_no_input(task):
    result = run(*task, ["C3", "C4"], derived=("dni",))
    assert result.combinations["study"].to_dict() == {"c3": "C3, C4"}


def test_a_sensor_that_ran_briefly_costs_the_others_nothing(task, study):
    X, y, validation = task
    result = run(X.assign(lwd=X["lwd"].iloc[:200]), y, validation, ["C3", "C5"])
    assert result.dropped == {"lwd": "too often missing"}
    assert (
        result.combinations.loc["c3", "validation_mse"]
        == study.combinations.loc["c3", "validation_mse"]
    )


def test_a_stuck_input_does_no_harm(task):
    X, y, validation = task
    result = run(X.assign(temp_air=5.0), y, validation, [["kt"], ["kt", "temp_air"]])
    plain_error, with_stuck = result.combinations["validation_mse"]
    assert with_stuck == pytest.approx(plain_error, rel=0.1)


def test_results_do_not_depend_on_the_workers_or_on_the_other_combinations(task, study):
    two = run(*task, ["C2", "C9"], workers=2)
    alone = Mlp(["kt", "ghi_extra"], MlpOptions(**SMALL)).fit(*task)
    assert plain(two.models["c2"].state()) == plain(alone.state())
    for name, model in two.models.items():
        assert plain(model.state()) == plain(study.models[name].state())


def test_too_little_data_is_a_reason_not_a_crash(task):
    X, y, validation = task
    with pytest.raises(CannotFit, match="needs DHI or DNI"):
        run(X, y * np.nan, validation * np.nan)
    with pytest.raises(CannotFit, match="needs 50 and 10"):
        run(X.iloc[:48], y.iloc[:48], validation.iloc[:48])
    with pytest.raises(CannotFit, match="too little of par"):
        run(X, y, validation, [["par"]])


def test_a_saved_network_predicts_the_same_and_names_a_lacking_input(study, task, tmp_path):
    X, model = task[0], study.models["c5_no_dni"]
    model.save(tmp_path)
    loaded = Mlp.from_state(json.loads((tmp_path / "model.json").read_text())["state"])

    kd = loaded.predict(X)
    assert kd.equals(model.predict(X))
    assert kd.isna().equals(X["cos_zenith"] == 0)
    assert loaded.predict(X.assign(ghi=X["ghi"] * 50)).dropna().between(0, 1).all()
    assert loaded.predict(X.iloc[:0]).empty
    for lacking in (X.drop(columns="lwd"), X.assign(lwd=np.nan)):
        with pytest.raises(DifusaError, match="needs lwd"):
            loaded.predict(lacking)


def test_closure_recovers_kd(table):
    assert (closure_kd(table) - table["kd"]).abs().max() < 1e-9


def test_shapley_values_of_the_glove_game():
    # One left glove and two right ones: the textbook values are 2/3, 1/6 and 1/6.
    subsets = map(frozenset, ["", "l", "a", "b", "la", "lb", "ab", "lab"])
    errors = {subset: 0.0 if "l" in subset and len(subset) > 1 else 1.0 for subset in subsets}
    assert list(shapley_reduction(errors, "lab")) == pytest.approx([2 / 3, 1 / 6, 1 / 6])


def test_a_full_sweep_finds_the_planted_causes(task):
    X, y, validation = task
    full = run(X.drop(columns=["ghi", "ghi_extra", "declination"]), y, validation, "all")

    shares = rank_variables(full)

    assert list(shares.index) == ["kt", "lwd", "temp_air", "dni"]
    assert abs(shares.loc["temp_air", "share"]) < 2
    assert np.isnan(shares.loc["dni", "share"])
    assert list(shares.sum()) == pytest.approx([100, 100])
    assert len(full.best_by_instruments()) == 2**3


@pytest.mark.parametrize(
    ("options", "values", "message"),
    [
        (MlpOptions, {"combinations": "every"}, "combinations: should be study, all, or a list"),
        (MlpOptions, {"combinations": []}, "should be study, all, or a list"),
        (MlpOptions, {"combinations": ["kt", "ghi"]}, "as a list inside the list"),
        (MlpOptions, {"combinations": ["C10"]}, "not one of C1 to C9"),
        (MlpOptions, {"combinations": [["temp"]]}, "Did you mean temp_air or temp_module?"),
        (MlpOptions, {"combinations": [["kt", "dhi"]]}, "dhi is what the model estimates"),
        (MlpOptions, {"combinations": [[]]}, "at least one input"),
        (
            ClassifierOptions,
            {"inputs": ["GHI"]},
            "inputs: 'GHI' is not an input. Did you mean ghi?",
        ),
        (ClassifierOptions, {"inputs": ["ghi", "ghi"]}, "listed twice"),
    ],
)
def test_bad_options_name_the_fix(options, values, message):
    with pytest.raises(DifusaError, match=re.escape(message)):
        Params.parse({"mlp" if options is MlpOptions else "classifier": values})
