"""The benchmark's section on the user's own estimators."""

import pandas as pd

from difusa.evaluation.leaderboard import ESTIMATOR, Leaderboard
from difusa.report.leaderboard.figures import step_name
from difusa.report.leaderboard.intervals import with_interval
from difusa.report.page.blocks import Block, Heading, Table


def estimator_blocks(board: Leaderboard, estimators: pd.DataFrame) -> list[Block]:
    """Each estimator at each station. ``estimators`` has the share of rows that were ``filled``."""
    scores = _own(board.stations).merge(estimators, on=["step_minutes", "station", "estimator"])
    table = pd.DataFrame(
        {
            "Estimator": scores["estimator"],
            "Step (min)": scores["step_minutes"],
            "Station": scores["station"],
            "Kd RMSE": scores["kd_rmse"],
            "Ratio to the best published": with_interval(scores, "ratio", 3),
            "Ratio to difusa": with_interval(scores, "ratio_to_difusa", 3),
            "Rows filled (%)": 100 * scores["filled"],
        }
    ).sort_values("Estimator", kind="stable")
    caption = (
        "Your estimators, each fitted on the other sites. The ratios are of Kd RMSE, with paired "
        "95% intervals from resampling weeks; under 1, yours is better. Rows that an estimator "
        "does not predict are filled by Erbs, so that all models are scored on the same rows. An "
        "estimator is in the means over stations only if it has a score at all of them."
    )
    formats = {"Kd RMSE": ".3f", "Rows filled (%)": ".1f"}
    return [Heading("Your estimators"), Table("estimators", caption, table, formats)]


def estimator_findings(board: Leaderboard) -> list[str]:
    """A sentence for each estimator and step that has a mean over stations."""
    if (means := _own(board.means)).empty:
        return []
    return [
        f"Your estimator {name}, at unseen sites and a step of {step_name(step)}: its Kd RMSE is "
        f"{published} times the best published model's, and {pretrained} times difusa's."
        for name, step, published, pretrained in zip(
            means["estimator"],
            means["step_minutes"],
            with_interval(means, "ratio", 2),
            with_interval(means, "ratio_to_difusa", 2),
            strict=True,
        )
    ]


def _own(scores: pd.DataFrame) -> pd.DataFrame:
    rows = scores.reset_index()
    rows = rows[rows["model"].str.startswith(ESTIMATOR)]
    return rows.assign(estimator=rows["model"].str.removeprefix(ESTIMATOR))
