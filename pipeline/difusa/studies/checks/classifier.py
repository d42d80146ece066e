"""The classifier study: its protocol on modelled data, and its author's own predictions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from difusa.evaluation.classes import class_score_table, class_scores
from difusa.report.page.blocks import Block, Chapter, Table, Text
from difusa.studies.checks import verdicts
from difusa.studies.checks.verdicts import Check, claim, exact, replica, to_the_digit

_NAMES = {"accuracy": "accuracy (%)", "mae": "MAE", "relative_error": "mean relative error (%)"}
#: How far the author's other run may lie from the paper's.
_BETWEEN_RUNS = {"accuracy": 1.0, "mae": 0.001, "relative_error": 0.2}
_ACCURACY_POINTS = 5.0
_ERROR_SHARE = 0.25


@dataclass(frozen=True)
class Run:
    """One trained classifier: the rows that `class_score_table` takes, and its settings."""

    rows: pd.DataFrame
    classes: int
    epochs: int

    @property
    def scores(self) -> pd.DataFrame:
        """By part, for all hours and for daylight."""
        return class_score_table(self.rows, self.classes)

    def test(self, score: str, hours: str = "all") -> float:
        """One score on the test rows."""
        return float(self.scores[score]["test", hours])


@dataclass(frozen=True)
class Runs:
    """The protocol as published, and three shorter runs that differ in one thing."""

    full: Run
    short: Run
    coarse: Run
    formula: Run


def check_classifier(
    published: Mapping[str, Any], runs: Runs, authors: pd.DataFrame
) -> tuple[list[Check], Chapter]:
    """``authors`` has the author's ``observed`` and ``predicted`` test values."""
    checks = _authors(published, authors) + _protocol(published, runs.full)
    checks += _variants(published, runs)
    full, short, formula = runs.full, runs.short, runs.formula
    findings = [
        f"The study's inputs are not public, so its protocol runs on satellite-modelled data for "
        f"Richland. {verdicts.tally(checks)}",
        f"The test MAE is {full.test('mae'):.4f} over all hours and "
        f"{full.test('mae', 'daylight'):.4f} in daylight, against the study's "
        f"{published['mae']:.4f}. Nights are trivial to predict: accuracy falls from "
        f"{full.test('accuracy'):.1f}% to {full.test('accuracy', 'daylight'):.1f}% without them.",
        f"Making the target from GHI by Erbs's formula, and changing nothing else, takes the MAE "
        f"from {short.test('mae'):.4f} to {formula.test('mae'):.4f}.",
    ]
    blocks: list[Block] = [
        Text(
            f"A number counts as replicated within {_ACCURACY_POINTS:g} points of accuracy, or "
            f"{_ERROR_SHARE:.0%} of an error. The variants run for {short.epochs} epochs, and are "
            "compared with a run of the same length."
        ),
        verdicts.checks_table("checks", "Each printed number of the classifier study.", checks),
        _runs_table(published, runs),
    ]
    return checks, Chapter("Published beside ours", blocks, findings)


def _authors(published: Mapping[str, Any], rows: pd.DataFrame) -> list[Check]:
    table, reference = "Author's predictions", published["authors_predictions"]
    lit = rows[rows["observed"] > 0]
    scores = {
        hours: class_scores(part["observed"], part["predicted"], 101)
        for hours, part in (("all", rows), ("daylight", lit))
    }
    unprinted = "Not printed: worked out from the author's file, apart from difusa."
    checks = [
        replace(
            to_the_digit(
                table, f"{name}, {hours} hours", reference[hours][key], scores[hours][key]
            ),
            evidence=unprinted,
        )
        for hours in scores
        for key, name in _NAMES.items()
    ]
    paper = {**published, "accuracy": published["accuracy"]["test"]}
    other_run = "The author's predictions are from another run than the paper's."
    checks += [
        exact(table, f"{name}, against the paper", paper[key], value, _BETWEEN_RUNS[key], other_run)
        for key, name in _NAMES.items()
        for value in [scores["all"][key]]
    ]
    pile = reference["percent_at_one_value"]
    share = 100 * ((lit["observed"] - pile["value"]).abs() <= pile["within"]).mean()
    return [
        *checks,
        verdicts.erratum(
            table,
            f"Daylight targets within {pile['within']:g} of {pile['value']:g} (%)",
            published=0,
            corrected=pile["percent"],
            ours=share,
            tolerance=0.1,
            evidence="A measured Kd has next to none at one value. The paper does not say that "
            "its target was computed from GHI by a formula.",
        ),
    ]


def _protocol(published: Mapping[str, Any], run: Run) -> list[Check]:
    accuracy = run.scores["accuracy"]
    checks = [
        replica(
            "Table 1",
            f"{part} accuracy (%)",
            value,
            accuracy[part, "all"],
            _ACCURACY_POINTS,
            f"In daylight alone: {accuracy[part, 'daylight']:.1f}.",
        )
        for part, value in published["accuracy"].items()
    ]
    return checks + [
        replica(
            "Table 2",
            f"test {_NAMES[key]}",
            published[key],
            run.test(key),
            _ERROR_SHARE * published[key],
            f"In daylight alone: {run.test(key, 'daylight'):.3g}.",
        )
        for key in ("mae", "relative_error")
    ]


def _variants(published: Mapping[str, Any], runs: Runs) -> list[Check]:
    def ratio(score: str) -> float:
        return runs.coarse.test(score) / runs.short.test(score)

    unprinted = float("nan")
    return [
        claim(
            "Text", "11 classes are more accurate (ratio)", unprinted, ratio("accuracy"), at_least=1
        ),
        claim("Text", "11 classes have a larger MAE (ratio)", unprinted, ratio("mae"), at_least=1),
        claim(
            "Table 2",
            "test MAE with a target made by Erbs, at most 25% above the study's",
            published["mae"],
            runs.formula.test("mae"),
            at_most=(1 + _ERROR_SHARE) * published["mae"],
            evidence=f"In daylight alone: {runs.formula.test('mae', 'daylight'):.3g}.",
        ),
    ]


def _runs_table(published: Mapping[str, Any], runs: Runs) -> Table:
    labelled = {
        "As published": runs.full,
        "Shorter": runs.short,
        "11 classes": runs.coarse,
        "Target by Erbs": runs.formula,
    }
    rows = [
        {
            "Run": "The study, at Nagaoka",
            "Hours": "all",
            "Accuracy (%)": published["accuracy"]["test"],
            "MAE": published["mae"],
            "Relative error (%)": published["relative_error"],
        }
    ]
    rows += [
        {
            "Run": f"{label}, {run.epochs} epochs",
            "Hours": hours,
            "Accuracy (%)": run.test("accuracy", hours),
            "MAE": run.test("mae", hours),
            "Relative error (%)": run.test("relative_error", hours),
        }
        for label, run in labelled.items()
        for hours in ("all", "daylight")
    ]
    caption = (
        "Test scores. Night rows flatter the scores over all hours. The last run differs from the "
        "shorter one only in its target, which is made by a formula."
    )
    formats = {"Accuracy (%)": ".2f", "MAE": ".4f", "Relative error (%)": ".2f"}
    return Table("runs", caption, pd.DataFrame(rows), formats)
