"""The chapter that says which Kd model to use at a station, and how good it is."""

import pandas as pd

from difusa.core.errors import CannotFit
from difusa.evaluation.comparison import Comparison, compare, error_breakdown, needs_only_ghi
from difusa.evaluation.representative import unrepresentative
from difusa.evaluation.results import Fitted, StationResults
from difusa.evaluation.totals import TotalErrors, total_errors
from difusa.report.models import figures
from difusa.report.models import findings as words
from difusa.report.page.blocks import Block, Bullets, Chapter, Heading, Table, Text
from difusa.report.page.score_columns import SCORE_COLUMNS
from difusa.separation.polynomial.model import Polynomial

_MOST_DRAWN = 30
_SPLITS = {
    "days": "whole days drawn at random",
    "periods": "the latest days",
    "years": "the latest years",
    "rows": "single rows drawn at random",
}
_SCORE_COLUMNS = SCORE_COLUMNS | {"validation_rmse": ("Validation RMSE", ".4f")}


def comparison_chapter(results: StationResults) -> Chapter:
    """Compare all models on the held-out rows; or say why that cannot be done."""
    chapter = Chapter("Diffuse fraction", warnings=words.warnings(results))
    predictions = results.predictions
    chapter.curves["kd_kt"] = figures.mean_curves(results.table, predictions)
    try:
        if not any(each.entries or each.skipped for each in results.fitted.values()):
            raise CannotFit("None is listed in this station's models.")
        comparison = compare(results.table, results.entries, predictions)
    except CannotFit as reason:
        chapter.findings.append(words.why_unscored(str(reason), results))
        if "difusa" in predictions and results.table["daylight"].sum() > 1:
            chapter.blocks.append(
                figures.timeline(results.table, predictions["difusa"], "difusa", results.site)
            )
        return chapter

    totals = total_errors(comparison, results.site)
    if objection := unrepresentative(results.table):
        chapter.findings.append(words.no_recommendation(objection))
        chapter.summary = {"Model to use": "none"}
    else:
        chapter.findings += words.findings(comparison, totals, results)
        chapter.summary = _summary(comparison)
    chapter.warnings += words.score_warnings(results)
    chapter.blocks += _ranking(comparison, totals, results, recommend=not objection)
    chapter.blocks += _errors_by_condition(comparison, results) + _polynomial(results)
    rmse = comparison.scores["rmse"]
    chapter.headline = {"best_rmse": rmse[comparison.best]}
    for family in ("polynomial", "estimators"):
        names = [entry.name for entry in results.fitted.get(family, Fitted()).entries]
        chapter.headline |= {f"{name}_rmse": rmse[name] for name in names if name in rmse}
    return chapter


def _summary(comparison: Comparison) -> dict[str, str | float]:
    rmse = comparison.scores["rmse"]
    return {
        "Model to use": comparison.entries[comparison.best].label,
        "Its Kd RMSE": round(rmse[comparison.best], 4),
        **{label: round(rmse[name], 4) for name, label in words.STANDARDS.items() if name in rmse},
        "Held-out days": comparison.days,
    }


def _ranking(
    comparison: Comparison, totals: TotalErrors, results: StationResults, *, recommend: bool
) -> list[Block]:
    step = results.table["step_minutes"].iloc[0]
    method = (
        f"Every model is scored on the same {len(comparison.rows):,} daylight rows of {step:g} "
        f"minutes from {comparison.days} days, held out as {_SPLITS[results.split_method]}. No "
        "model was fitted or chosen on them. "
    )
    method += (
        "The model to use is the one with the lowest validation error among those that need only "
        "GHI. Another may lead on the held-out rows by chance."
        if recommend
        else "These rows do not represent the record, so the scores hold for them alone."
    )
    blocks: list[Block] = [Heading("Which model is best" if recommend else "Scores"), Text(method)]
    families = (results.fitted.get(family, Fitted()) for family in ("peers", "site_model"))
    blocks.append(Bullets([note for family in families for note in family.notes]))
    if comparison.left_out:
        labels = "; ".join(entry.label for entry in comparison.left_out)
        reason = "their inputs are missing in too many held-out rows"
        blocks.append(Text(f"Not scored, because {reason}: {labels}."))
    caption = (
        "Scores of Kd on the held-out rows, best first. Bias is predicted minus "
        f"{results.truth}. A leaking model has DHI or DNI among its inputs, so it comes last."
    )
    return [
        *blocks,
        figures.ranking(
            comparison, totals, _models_to_draw(comparison, results), recommend=recommend
        ),
        Table(
            "scores", caption, _score_table(comparison), dict(_SCORE_COLUMNS.values()), folded=True
        ),
        _totals_table(comparison, totals, results),
    ]


def _totals_table(comparison: Comparison, totals: TotalErrors, results: StationResults) -> Table:
    bias = totals.bias.rename(columns=figures.QUANTITY_LABELS).add_suffix(" total (%)")
    monthly = totals.monthly.rename(columns=figures.QUANTITY_LABELS).add_suffix(" monthly (%)")
    about = _score_table(comparison)[["Model", "Name", "Needs", "Leaking"]]
    table = about.join([bias, monthly]).loc[totals.ranked].sort_values("Leaking", kind="stable")
    caption = (
        "Errors in sums over the held-out rows, best first by the mean of the three monthly "
        f"columns. A total's error is predicted minus {results.truth}; a monthly error is the RMS "
        "over the months, each with only its few held-out days. POA is on a plane at latitude "
        "tilt that faces the equator, and its reference is the station's own components, "
        "transposed by the same Perez model."
    )
    formats = dict.fromkeys(bias, "+.2f") | dict.fromkeys(monthly, ".2f")
    return Table("totals", caption, table, formats, folded=True)


def _score_table(comparison: Comparison) -> pd.DataFrame:
    """All scores of all models, as the report shows them."""
    unscored = (each for each in comparison.left_out if each.leaking)
    entries = [*comparison.entries.values(), *unscored]
    about = pd.DataFrame(
        {
            "Model": [entry.label for entry in entries],
            "Name": [entry.name for entry in entries],
            "Needs": [", ".join(entry.needs) for entry in entries],
            "Leaking": [entry.leaking for entry in entries],
        },
        index=[entry.name for entry in entries],
    )
    names = {key: name for key, (name, _) in _SCORE_COLUMNS.items()}
    scores = comparison.scores[list(names)].rename(columns=names)
    return about.join(scores).sort_values(["Leaking", "RMSE"])


def _models_to_draw(comparison: Comparison, results: StationResults) -> list[str]:
    """GHI-only models worth drawing: the standards, the user's, and the best of each kind."""
    ranked = comparison.scores["validation_rmse"].sort_values().index
    ranked = [name for name in ranked if needs_only_ghi(comparison.entries[name])]
    best_of_kind = {name.split("_")[0]: name for name in reversed(ranked)}.values()
    published, users = (
        [entry.name for entry in results.fitted.get(family, Fitted()).entries]
        for family in ("peers", "estimators")
    )
    others = [name for name in ranked if name in best_of_kind and name in published][:3]
    wanted = {*words.STANDARDS, "boland", "bassetto", *others, *users}
    wanted |= set(best_of_kind) - set(published)
    return [name for name in ranked if name in wanted][:_MOST_DRAWN]


def _errors_by_condition(comparison: Comparison, results: StationResults) -> list[Block]:
    best = comparison.best
    models = list(
        dict.fromkeys([best, *(name for name in words.STANDARDS if name in comparison.entries)])
    )
    breakdown = error_breakdown(comparison, models)
    table = breakdown.assign(model=[comparison.entries[name].label for name in breakdown["model"]])
    table.columns = pd.Index(["By", "Class", "Rows", "Model", "RMSE", "MBE"])
    return [
        Heading("Where the errors are"),
        figures.agreement(comparison, models, results.truth),
        figures.breakdown(comparison, breakdown),
        Table(
            "errors_by_condition",
            "Kd error on the held-out rows by sky, by solar elevation in degrees and by month.",
            table,
            {"RMSE": ".4f", "MBE": "+.4f"},
            folded=True,
        ),
        figures.timeline(
            results.table,
            results.predictions[best].rename(best),
            comparison.entries[best].label,
            results.site,
            results.truth,
        ),
    ]


def _polynomial(results: StationResults) -> list[Block]:
    fitted = results.fitted.get("polynomial", Fitted())
    if not fitted.entries:
        return []
    model = Polynomial.from_state(fitted.details)
    low, high = model.kt_range_
    degrees = fitted.tables["degrees"].set_axis(
        ["Degree", "Training RMSE", "Training R²", "Validation RMSE", "Validation R²"],
        axis="columns",
    )
    return [
        Heading("The polynomial"),
        Text(
            f"{model.equation()}, fitted on the training rows for Kt from {low:.2f} to "
            f"{high:.2f} and held flat outside that range."
        ),
        figures.kd_against_kt(results.table, results.predictions, results.truth),
        Table(
            "polynomial_degrees",
            "Polynomials of each degree. Training R² always rises with the degree; the validation "
            "columns show where overfitting begins.",
            degrees,
            dict.fromkeys(degrees.columns[1:], ".4f"),
        ),
    ]
