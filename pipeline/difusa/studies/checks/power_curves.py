"""The power-curve study, on its own data."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from difusa.report.page.blocks import Chapter, Text
from difusa.studies.checks import verdicts
from difusa.studies.checks.verdicts import Check, erratum, exact, to_the_digit

_CRITERION_TOLERANCE = 0.05


def check_power_curves(
    published: Mapping[str, Any],
    models: Mapping[str, Any],
    rows: pd.DataFrame,
    daily: pd.DataFrame,
) -> tuple[list[Check], Chapter]:
    """Check the power stage's ``models``, its fitted ``rows`` and its ``daily`` scores."""
    checks = _table_1(published, models)
    chapter = Chapter("Published beside ours")
    if "aic" in models.get("ML3", {}):
        days = daily[daily["model"] == "ML3"].set_index("day")
        fit, later = (_numbered(days[days["part"] == part]) for part in ("fit", "held_out"))
        rows = rows[rows["part"] == "fit"]
        checks += _table_2(published, models["ML3"])
        checks += _fit(published["fit"], fit, rows, models["ML3"])
        checks += _prediction(published["prediction"], later)
        error = 100 * (later["predicted_energy"] / later["energy"] - 1)
        chapter.findings.append(
            "The study's daily gains and losses are percentages of a logarithm. In energy, ML3 "
            f"misses the later days by {np.sqrt(np.mean(error**2)):.2f}% (RMS)."
        )
    chapter.findings.insert(0, f"On the study's own data. {verdicts.tally(checks)}")
    chapter.blocks += [
        Text(
            "AIC and BIC must come within 0.05. Other numbers must come within 0.1% or one unit of "
            "the last printed digit. MG3 is fitted from the study's start, and again from ours."
        ),
        verdicts.checks_table("checks", "Each printed number of the power-curve study.", checks),
    ]
    return checks, chapter


def _numbered(days: pd.DataFrame) -> pd.DataFrame:
    return days.set_axis(range(1, len(days) + 1))


def _table_1(published: Mapping[str, Any], models: Mapping[str, Any]) -> list[Check]:
    checks = [
        exact(
            "Table 1",
            f"{model} {criterion}",
            value,
            models.get(model, {}).get(criterion.lower(), math.nan),
            _CRITERION_TOLERANCE,
        )
        for model, criteria in published["table_1"].items()
        for criterion, value in criteria.items()
    ]
    lowest = published["lowest_aic"]
    return [
        *checks,
        erratum(
            "Table 1",
            "Lowest AIC of any model",
            published=float(lowest["printed"]),
            corrected=lowest["corrected"],
            ours=min((fit["aic"] for fit in models.values() if "aic" in fit), default=math.nan),
            tolerance=_CRITERION_TOLERANCE,
            evidence=lowest["evidence"],
        ),
    ]


def _table_2(published: Mapping[str, Any], model: Mapping[str, Any]) -> list[Check]:
    checks = []
    for name, printed in published["table_2"].items():
        ours = model["coefficients"][name]
        for key, entry in printed.items():
            checks.append(to_the_digit("Table 2", f"{name} {key}", entry, ours[key]))
        if "p" not in printed:
            bound = published["p_below"]
            checks.append(exact("Table 2", f"{name} p", 0, ours["p"], bound, "Printed as a bound."))
    at_zero = "The variance is at its bound of zero, where only the stopping rule sets the digits."
    return [
        *checks,
        to_the_digit("Text", "sigma", published["sigma"], model["sigma"]),
        to_the_digit("Text", "rho", published["rho"], model["rho"]),
        exact("Text", "sigma_u", published["sigma_u"], model["random_sd"]["b0"], 0.001, at_zero),
    ]


def _fit(
    published: Mapping[str, Any], days: pd.DataFrame, rows: pd.DataFrame, model: Mapping[str, Any]
) -> list[Check]:
    mse = float(np.mean((rows["y"] - rows["ML3_day"]) ** 2))
    gain = days["percent_difference"]
    return [
        to_the_digit("Figure 6", "MSE of the fit", published["mse"], mse),
        *(
            to_the_digit("Figure 6", f"MSE of day {day}", entry, days["mse"].get(day, math.nan))
            for day, entry in published["daily_mse"].items()
        ),
        _printed_equation(published["mse"], rows, model),
        _days_with_a_gain("Figure 7", published["days_with_a_gain"], gain),
        to_the_digit("Figure 7", "Largest daily gain (%)", published["largest_gain"], gain.max()),
        exact(
            "Figure 7",
            "Largest daily loss (%)",
            published["largest_loss_below"],
            -gain.min(),
            0.1,
            "Printed as a bound.",
        ),
    ]


def _printed_equation(
    mse: Mapping[str, Any], rows: pd.DataFrame, model: Mapping[str, Any]
) -> Check:
    """The paper prints ML3's coefficients in a Gompertz curve. Show that they cannot be one."""
    asymptote = model["coefficients"]["a"]["estimate"]
    # ML3 is a − log(1 + u), so the printed curve, a − u, follows from its values.
    gompertz = asymptote - np.expm1(asymptote - rows["ML3_day"])
    ours = float(np.log10(np.mean((rows["y"] - gompertz) ** 2)))
    printed = math.log10(float(mse["printed"]))
    return Check(
        "Text",
        "log10 MSE of the fitted equation as printed",
        printed,
        ours,
        1.0,
        verdicts.ERRATUM if ours - printed > 1 else verdicts.FAILED,
        "It is printed in Gompertz form, but its coefficients are the logistic model's.",
    )


def _prediction(published: Mapping[str, Any], days: pd.DataFrame) -> list[Check]:
    gain = days["percent_difference"]
    return [
        to_the_digit("Figure 9", "Mean daily MSE", published["mse"], days["mse"].mean()),
        _days_with_a_gain("Figure 10", published["days_with_a_gain"], gain),
        *(
            to_the_digit("Figure 10", f"Day {day} (%)", entry, gain.get(day, math.nan))
            for day, entry in published["percent"].items()
        ),
    ]


def _days_with_a_gain(figure: str, published: list[int], gain: pd.Series) -> Check:
    ours = list(gain.index[gain > 0])
    verdict = verdicts.REPRODUCED if ours == published else verdicts.FAILED
    evidence = f"Printed: days {published}. Ours: days {ours}."
    return Check(figure, "Days with a gain", len(published), len(ours), 0, verdict, evidence)
