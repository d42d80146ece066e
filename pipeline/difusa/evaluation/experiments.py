"""Several experiments at one station: ranked on validation, and compared on the test rows."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.errors import CannotFit
from difusa.core.notices import Notice, warning
from difusa.evaluation.common_rows import common_rows
from difusa.evaluation.comparison import FEWEST_ROWS, LEAST_COVERAGE
from difusa.evaluation.paired import Variance, paired_difference, pooled_variance, total_variance
from difusa.evaluation.results import Entry, Fitted
from difusa.evaluation.scores import score
from difusa.evaluation.settings import changes, without_seeds

COLUMNS = (
    "rank", "experiment", "model", "label", "validation_rmse", "test_rmse", "test_mae", "test_mbe",
    "reference_model", "reference_rmse", "difference", "difference_low", "difference_high",
    "verdict", "seed_sd", "rows", "days", "changes",
)  # fmt: skip
#: Predictions closer than this differ only by rounding, as between two computers.
_SAME_KD = 1e-6


@dataclass(frozen=True)
class Experiment:
    """What one run left at one station."""

    name: str
    #: The modelling table's ``kd``, ``daylight``, ``split``, ``solar_day`` and ``step_minutes``.
    table: pd.DataFrame
    #: By family of models.
    fitted: Mapping[str, Fitted]
    #: The parameters that it ran with, and the hash of each file of code or data, by its path.
    parameters: Mapping[str, Any] = field(default_factory=dict)
    files: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Fit:
    """One model of one experiment, with its errors on the rows that all experiments share."""

    experiment: Experiment
    family: str
    entry: Entry
    validation: pd.Series
    test: pd.Series

    @property
    def is_ranked(self) -> bool:
        """Whether it does not leak, and predicts most rows."""
        known = pd.concat([self.validation, self.test]).notna()
        return not self.entry.leaking and known.mean() >= LEAST_COVERAGE


def compare_experiments(experiments: Sequence[Experiment]) -> tuple[pd.DataFrame, list[Notice]]:
    """Score every model of every experiment, and compare each with the first experiment's.

    Returns
    -------
    table : DataFrame
        The `COLUMNS`, with a row for each experiment and model, the lowest validation RMSE first.
        Errors are of Kd, and ``difference`` is ``test_rmse`` minus ``reference_rmse``. A model that
        the first experiment lacks is compared with the best of its family there, or else with the
        best of all.
    notices : list of Notice
        Which rows were left out, and which models failed in only some experiments.

    Raises
    ------
    CannotFit
        If the experiments have no test rows in common, or no models.

    Notes
    -----
    All ranked models are scored on the same rows. A model that leaks, or that predicts under 80%
    of the rows, has no rank; it and its reference are scored on the rows that it does predict.

    Experiments that differ only in a ``seed`` or ``random_state`` show how much chance moves a
    model's RMSE. That is ``seed_sd``, and it widens the model's intervals: see `paired_difference`.
    """
    rows, notices = common_rows([(each.name, each.table) for each in experiments])
    first, *others = _on_shared_rows([list(_fits(each, rows)) for each in experiments])
    notices += _training_warnings(experiments)
    if not (first and any(others)):
        lacking = experiments[1 if first else 0]
        raise CannotFit(" ".join([f"{lacking.name} has no Kd model.", *_troubles(lacking)]))
    seeds = _seed_variances([fit for fits in (first, *others) for fit in fits])
    found = [_scores(fit, rows) | {"verdict": "reference"} for fit in first]
    for experiment, fits in zip(experiments[1:], others, strict=True):
        changed = "; ".join(changes(experiments[0], experiment))
        found += [
            _scores(fit, rows)
            | _difference(fit, _reference(fit, first), rows, seeds)
            | {"changes": changed}
            for fit in fits
        ]
    table = pd.DataFrame(found)
    ranked = table["validation_rmse"].where(table["is_ranked"]).round(8)
    table["rank"] = ranked.rank(method="dense").astype("Int64")
    table["seed_sd"] = [seeds[name].value ** 0.5 or np.nan for name in table["model"]]
    table = table.sort_values("rank", kind="stable", ignore_index=True)
    return table.reindex(columns=COLUMNS), notices


def _troubles(experiment: Experiment) -> list[str]:
    """What its model stages warned of, and why any was skipped."""
    return [
        f"{family}: {text}"
        for family, fitted in experiment.fitted.items()
        for text in filter(None, [fitted.skipped, *fitted.warnings])
    ]


def _training_warnings(experiments: Sequence[Experiment]) -> list[Notice]:
    """Without these, an experiment whose new model failed would look like one with no effect."""
    first, *others = experiments
    usual = _troubles(first)
    return [
        warning("training-differs", f"In {each.name}, {text}")
        for each in others
        for text in _troubles(each)
        if text not in usual
    ]


def _fits(experiment: Experiment, rows: pd.DataFrame) -> Iterator[_Fit]:
    is_test = rows["split"] == "test"
    for family, fitted in experiment.fitted.items():
        for entry in fitted.entries:
            errors = fitted.predictions[entry.name].reindex(rows.index) - rows["kd"]
            yield _Fit(experiment, family, entry, errors[~is_test], errors[is_test])


def _on_shared_rows(fits: list[list[_Fit]]) -> list[list[_Fit]]:
    """The same fits, without the rows that one of the ranked models does not predict."""
    ranked = [
        pd.concat([fit.validation, fit.test]) for each in fits for fit in each if fit.is_ranked
    ]
    gaps = pd.concat([errors[errors.isna()] for errors in ranked]).index.unique() if ranked else []

    def without_gaps(fit: _Fit) -> _Fit:
        parts = (errors.drop(gaps, errors="ignore") for errors in (fit.validation, fit.test))
        return _Fit(fit.experiment, fit.family, fit.entry, *parts)

    return [list(map(without_gaps, each)) for each in fits]


def _rmse(errors: pd.Series) -> float:
    return float(np.sqrt((errors**2).mean()))


def _scores(fit: _Fit, rows: pd.DataFrame) -> dict[str, Any]:
    errors = fit.test.dropna()
    can_be_ranked = fit.validation.count() >= FEWEST_ROWS
    return {
        "experiment": fit.experiment.name,
        "model": fit.entry.name,
        "label": fit.entry.label,
        "is_ranked": fit.is_ranked and fit.test.notna().all(),
        "validation_rmse": _rmse(fit.validation) if can_be_ranked else np.nan,
    } | _test_scores(errors, rows)


def _test_scores(errors: pd.Series, rows: pd.DataFrame) -> dict[str, float]:
    kd = rows["kd"][errors.index]
    scores = score(kd, kd + errors)
    return {f"test_{name}": scores[name] for name in ("rmse", "mae", "mbe")} | {
        "rows": len(errors),
        "days": rows["solar_day"][errors.index].nunique(),
    }


def _reference(fit: _Fit, candidates: list[_Fit]) -> _Fit:
    """The model of the same name, or else the best on validation, from its family if possible."""
    return min(
        candidates,
        key=lambda each: (
            each.entry.name != fit.entry.name,
            not each.is_ranked,
            each.family != fit.family,
            _rmse(each.validation),
        ),
    )


def _difference(
    fit: _Fit, reference: _Fit, rows: pd.DataFrame, seeds: Mapping[str, Variance]
) -> dict[str, Any]:
    shared = fit.test.notna() & reference.test.notna()
    errors, others = fit.test[shared], reference.test[shared]
    own, other = seeds[fit.entry.name], seeds[reference.entry.name]
    chance = total_variance(own, other)
    if own is other:  # one estimate serves both, and so has no more degrees of freedom
        chance = Variance(chance.value, own.degrees_of_freedom)
    if len(errors) and np.allclose(errors, others, rtol=0, atol=_SAME_KD):
        value, low, high, verdict = 0.0, 0.0, 0.0, "unchanged"
    else:
        value, low, high = paired_difference(
            errors, others, rows["solar_day"][errors.index], chance
        )
        is_leaking = fit.entry.leaking or reference.entry.leaking
        verdict = "leaking" if is_leaking else _verdict(low, high)
    return _test_scores(errors, rows) | {
        "reference_model": reference.entry.name,
        "reference_rmse": _rmse(others),
        "difference": value,
        "difference_low": low,
        "difference_high": high,
        "verdict": verdict,
    }


def _verdict(low: float, high: float) -> str:
    if np.isnan(low):
        return "too few days"
    return "better" if high < 0 else "worse" if low > 0 else "unclear"


def _seed_variances(fits: list[_Fit]) -> Mapping[str, Variance]:
    """By model, the variance of the test RMSE among experiments that differ only in seeds."""
    repeats: dict[str, dict[str, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    for fit in fits:
        parameters, files = fit.experiment.parameters, fit.experiment.files
        but_seeds = _as_key([without_seeds(parameters), files])
        repeats[fit.entry.name][but_seeds][_as_key(parameters)] = _rmse(fit.test)
    # Equal scores count once, since the seed of one family leaves the others' fits as they are.
    return {
        name: pooled_variance(
            pd.Series(runs).dropna().unique().tolist() for runs in groups.values()
        )
        for name, groups in repeats.items()
    }


def _as_key(settings: Any) -> str:
    return json.dumps(settings, sort_keys=True, default=str)
