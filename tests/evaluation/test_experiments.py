"""Comparing experiments: the interval holds the truth, and only like is compared with like."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

from difusa.core.errors import CannotFit
from difusa.evaluation.experiments import Experiment, compare_experiments
from difusa.evaluation.paired import paired_difference
from difusa.evaluation.results import Entry, Fitted
from difusa.evaluation.settings import changes
from difusa.evaluation.splits import assign_split
from difusa.options.features import SplitOptions
from difusa.report.experiments.text import findings, latex

TIMES = pd.date_range("2021-01-01", periods=8760, freq="h", tz="UTC")
TIMES = TIMES[(TIMES.hour >= 8) & (TIMES.hour < 16)]
TABLE = pd.DataFrame(
    {
        "kd": np.random.default_rng(0).random(len(TIMES)),
        "daylight": True,
        "split": assign_split(TIMES, SplitOptions()),
        "solar_day": TIMES.day_of_year,
        "step_minutes": 60.0,
    },
    TIMES,
)
NOISE = pd.Series(np.random.default_rng(1).normal(size=len(TIMES)), TIMES)
IS_TEST = TABLE["split"] == "test"


def experiment(name, table=TABLE, parameters=None, **errors):
    """Each model's family is the first word of its name."""
    families = {}
    for model, error in errors.items():
        families.setdefault(model.split("_")[0], {})[model] = TABLE["kd"] + error
    fitted = {
        family: Fitted(
            entries=[Entry(model, model, leaking="leak" in model) for model in models],
            predictions=pd.DataFrame(models),
        )
        for family, models in families.items()
    }
    return Experiment(name, table, fitted, parameters or {})


def compared(*experiments):
    table, notices = compare_experiments(experiments)
    return table.set_index(["experiment", "model"]), [each.code for each in notices]


def test_the_interval_agrees_with_a_paired_t_interval_on_independent_days():
    generator = np.random.default_rng(0)
    a, b = (pd.Series(1 + 0.05 * generator.normal(size=60)) for _ in range(2))
    found = paired_difference(a, b, pd.Series(14 * np.arange(60)))
    # For errors near 1, a difference in RMSE is half that in their mean squares.
    expected = stats.ttest_rel(a**2 / 2, b**2 / 2).confidence_interval()
    assert (found.low, found.high) == pytest.approx(tuple(expected), abs=0.001)


@pytest.mark.parametrize(("days", "persistence"), [(6, 0.0), (50, 0.0), (70, 0.7)])
def test_equally_good_models_are_seldom_told_apart(days, persistence):
    generator, day = np.random.default_rng(0), pd.Series(np.repeat(np.arange(days), 6))
    called = 0
    for _ in range(100):
        weather = lfilter([1], [1, -persistence], generator.normal(size=days))[day]
        error = generator.normal(size=len(day))
        a, b = (pd.Series(error * (1 + sign * 0.1 * weather)) for sign in (1, -1))
        _, low, high = paired_difference(a, b, day)
        called += not low <= 0 <= high
    assert called <= 12


def test_the_rank_is_by_validation_and_the_verdict_by_the_test():
    lucky = 0.1 * NOISE * np.where(IS_TEST, 0.5, 1.2)
    table, codes = compared(
        experiment("a", mlp=0.1 * NOISE, erbs=0.2 * NOISE),
        experiment("lucky", mlp=lucky, erbs=0.2 * NOISE),
        experiment("sound", mlp=0.09 * NOISE, erbs=0.2 * NOISE),
    )
    assert list(table.xs("mlp", level="model").index) == ["sound", "a", "lucky"]
    sound = table.loc["sound", "mlp"]
    assert sound["difference"] == pytest.approx(-0.01 * np.sqrt((NOISE[IS_TEST] ** 2).mean()))
    assert (sound["rank"], sound["verdict"], sound["rows"]) == (1, "better", IS_TEST.sum())
    assert table["verdict"]["lucky", "erbs"] == "unchanged"
    assert codes == []
    (finding,) = findings(table.reset_index().assign(station="here"))
    assert "(sound)" in finding


def test_a_new_model_meets_the_best_of_its_family_or_else_the_best_of_all():
    old = {"mlp_a": 0.3 * NOISE, "mlp_b": 0.2 * NOISE, "mlp_leak": 0 * NOISE, "site": 0.1 * NOISE}
    new = {"mlp_c": 0.15 * NOISE, "estimator_x": 0.15 * NOISE, "estimator_leak": 0 * NOISE}
    table = compared(experiment("a", **old), experiment("b", **new))[0].loc["b"]
    assert table[["reference_model", "verdict"]].T.to_dict("list") == {
        "mlp_c": ["mlp_b", "better"],
        "estimator_x": ["site", "worse"],
        "estimator_leak": ["site", "leaking"],
    }
    assert pd.isna(table["rank"]["estimator_leak"])


def test_a_model_gains_nothing_by_skipping_the_hard_rows():
    error = 0.1 * NOISE
    table, _ = compared(
        experiment("a", mlp=error, site=error),
        experiment("b", mlp=error.where(NOISE.abs() < 1.7), site=error.where(NOISE.abs() < 0.5)),
    )
    assert table["difference"]["b"].tolist() == [0, 0]
    assert (
        table["rows"]["a", "mlp"]
        == table["rows"]["b", "mlp"]
        == (IS_TEST & (NOISE.abs() < 1.7)).sum()
    )
    assert table["rank"]["b"].isna().to_dict() == {"mlp": False, "site": True}


def test_other_test_days_are_named_and_no_training_row_is_scored():
    other = TABLE.assign(split=assign_split(TIMES, SplitOptions(seed=1)))
    overfitted = 0.1 * NOISE * (other["split"] != "train")
    table, codes = compared(
        experiment("a", mlp=0.1 * NOISE), experiment("b", other, mlp=overfitted)
    )
    assert codes == ["test-days-differ"]
    assert table["rows"]["b", "mlp"] == (IS_TEST & (other["split"] == "test")).sum()
    assert table["difference"]["b", "mlp"] == 0


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"step_minutes": 15.0}, "step_minutes"),
        ({"kd": TABLE["kd"] * 0.9}, "measured Kd differs"),
        ({"split": TABLE["split"].where(~IS_TEST, "train")}, "0 test rows"),
    ],
)
def test_other_steps_targets_or_days_are_refused(columns, cause):
    with pytest.raises(CannotFit, match=cause):
        compared(experiment("a", mlp=NOISE), experiment("b", TABLE.assign(**columns), mlp=NOISE))


def test_runs_that_differ_only_in_the_seed_widen_the_interval():
    def run(name, size, **mlp):
        return experiment(name, parameters={"mlp": mlp}, mlp=size * NOISE)

    runs = [
        run("a", 0.1, seed=0),
        run("b", 0.097, seed=0, units=5),
        run("c", 0.08, seed=0, units=9),
    ]
    assert compared(*runs)[0]["verdict"]["b", "mlp"] == "better"
    table, _ = compared(
        *runs, run("d", 0.096, seed=1), run("e", 0.102, seed=2), run("f", 0.1005, seed=3)
    )
    verdicts = table["verdict"].droplevel("model")
    assert verdicts[["b", "c", "d"]].tolist() == ["unclear", "better", "unclear"]
    assert table["seed_sd"]["b", "mlp"] == pytest.approx(table["test_rmse"][list("adef")].std())


def test_a_model_that_failed_is_not_taken_for_one_without_effect():
    failed = experiment("b", erbs=NOISE)
    failed.fitted["estimators"] = Fitted(skipped="custom/inputs.py, line 3: KeyError")
    assert compared(experiment("a", erbs=NOISE), failed)[1] == ["training-differs"]
    with pytest.raises(CannotFit, match="line 3"):
        compared(
            experiment("a", erbs=NOISE), Experiment("b", TABLE, {"x": failed.fitted["estimators"]})
        )


def test_changes_name_each_parameter_and_file():
    old = Experiment("a", TABLE, {}, {"mlp": {"units": 25, "seed": 0}}, {"custom/x.py": "1"})
    parameters = {"mlp": {"units": 10, "seed": 0}, "estimators": {"svr": {"inputs": ["kt"]}}}
    assert changes(old, Experiment("b", TABLE, {}, parameters, {"custom/x.py": "2"})) == [
        "mlp.units = 10 (was 25)",
        "estimators = {svr: {inputs: [kt]}}",
        "custom/x.py differs",
    ]


def test_names_and_parameters_stay_text_in_latex():
    odd = experiment("50%_&#$", parameters={"title": r"\input{x}"}, mlp=0.09 * NOISE)
    table, _ = compare_experiments([experiment("a", mlp=0.1 * NOISE), odd])
    text = latex(table.assign(station="here"))
    assert r"50\%\_\&\#\$ & mlp" in text
    assert r"\input" not in text
