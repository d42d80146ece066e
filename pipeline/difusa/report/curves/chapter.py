"""The chapter on the power curves: the study's Tables 1 and 2 and Figures 1 to 10, for a plant."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from difusa.plant.curves.study import CurveStudy, Fit
from difusa.report.curves import figures
from difusa.report.page.blocks import Block, Chapter, Heading, Plot, Table, Text

Fits = Mapping[str, Fit]

_TERMS = {
    "a": "a (log of the asymptote)",
    "b0": "b0 (intercept)",
    "b0.I": "b0.I (log of summed irradiance)",
    "b0.M": "b0.M (log of particulate mass)",
    "b1": "b1 (rate, per step)",
}
_PARTS = {"fit": "fitted", "held_out": "held out", "later": "outside the baseline"}


def skipped_chapter(reason: str) -> Chapter:
    """What stands in the report when no curve could be fitted."""
    warning = f"No power curves were fitted. {reason}"
    return Chapter("Power curves", [Text(warning)], warnings=[warning])


def curves_chapter(result: CurveStudy, shown: str) -> Chapter:
    """``shown`` is the model to go into in detail."""
    chapter, fits, rows, daily = Chapter("Power curves"), result.fits, result.fitted, result.daily
    chapter.warnings += [fit.failed for fit in result.models.values() if fit.failed]
    if shown not in fits:
        shown = min(fits, key=lambda name: fits[name].aic)
        chapter.warnings.append(f"The power curves' figures show {_label(shown)} instead.")

    kwh = result.step_minutes / 60 / 1000
    daily = daily.assign(
        energy=daily["energy"] * kwh,
        predicted_energy=daily["predicted_energy"] * kwh,
        energy_percent=100 * (daily["energy"] / daily["predicted_energy"] - 1),
    )
    days = daily[daily["model"] == shown]
    scores = _scores(daily)
    chapter.blocks += _data_and_models(result, rows)
    chapter.blocks += _comparison(fits, scores)
    chapter.blocks += _fit(fits[shown], shown, rows, days, result.step_minutes)
    chapter.blocks += _prediction(shown, rows, days, result.step_minutes)
    likeliest = min(fits, key=lambda name: round(fits[name].aic, 2))
    chapter.findings = [
        f"Of the curves that describe how a day's energy builds up, {_label(likeliest)} fits "
        f"best (AIC {fits[likeliest].aic:.1f})."
    ]
    chapter.headline = {"aic": fits[shown].aic}
    if shown in scores.index:
        chapter.headline["held_out_mse"] = float(scores.loc[shown, "mse"])
        chapter.findings.append(_energy_finding(scores["energy_rms"], shown))
    return chapter


def _energy_finding(errors: pd.Series, shown: str) -> str:
    """The likeliest curve is often not the one that predicts a day's energy best."""
    best = min(errors.index, key=errors.__getitem__)
    text = f"{_label(best)} predicts the held-out days' energy best, to {errors[best]:.1f}% (RMS)."
    if best == shown:
        return text
    return f"{text} {_label(shown)}, which the figures show, is off by {errors[shown]:.1f}%."


def _scores(daily: pd.DataFrame) -> pd.DataFrame:
    """Each model's errors on the held-out days."""
    days = daily[daily["part"] == "held_out"]
    days = days.assign(square=(days["predicted_energy"] - days["energy"]) ** 2)
    means = days.groupby("model")[["mse", "square", "energy"]].mean()
    return means.assign(energy_rms=100 * np.sqrt(means["square"]) / means["energy"])


def _label(name: str) -> str:
    return name.replace("_best", " (best optimum)")


def _data_and_models(result: CurveStudy, rows: pd.DataFrame) -> list[Block]:
    fitted = rows[rows["part"] == "fit"]
    dropped = result.dropped_rows
    sentences = [
        f"The curves are fitted to {len(fitted):,} steps of {result.step_minutes:g} minutes "
        f"on {fitted['day'].nunique()} days. They describe Y, the logarithm of the power in W "
        "summed since the day's first output, as a logistic (ML) or Gompertz (MG) curve in time. "
        "Model 1 lets the whole curve vary at random between days. Model 2 moves it with "
        f"summed irradiance{' and particulate mass' if 'particulates' in rows else ''}, and model "
        "3 adds errors that persist from one step to the next, as AR(1).",
        f"{dropped} rows without power or irradiance were dropped." if dropped else "",
        *result.notes,
    ]
    return [
        Text(" ".join(filter(None, sentences))),
        Plot(
            "two_days",
            "The first two fitted days. Power follows every cloud; its running sum is a smooth S; "
            "the logarithm of that sum is what the models describe. (The study's Figures 1 to 3.)",
            figures.two_days(fitted, result.step_minutes),
        ),
        Plot(
            "curve_shapes",
            "The two curves at three rates b1, with an asymptote of 10,000, on the log scale and "
            "on the original one. Dots mark the inflection: at half the asymptote for the "
            "logistic, at 37% for Gompertz. (The study's Figures 4 and 5.)",
            figures.shapes(),
        ),
    ]


def _comparison(fits: Fits, scores: pd.DataFrame) -> list[Block]:
    table = pd.DataFrame(
        {
            "Model": _label(name),
            "Parameters": fit.parameters,
            "Log-likelihood": fit.loglik,
            "AIC": fit.aic,
            "BIC": fit.bic,
            "σ": fit.sigma,
            "ρ": np.nan if fit.rho is None else fit.rho,
            "Held-out MSE of Y": scores["mse"].get(name, np.nan),
            "Held-out energy rRMSE (%)": scores["energy_rms"].get(name, np.nan),
        }
        for name, fit in fits.items()
    ).dropna(axis="columns", how="all")
    formats = dict.fromkeys(["Log-likelihood", "AIC", "BIC"], ".3f")
    formats |= {"σ": ".4f", "ρ": ".5f", "Held-out energy rRMSE (%)": ".2f"}
    caption = (
        "The models by maximum likelihood; lower AIC and BIC are better. (The study's Table 1.) "
        "Where days were held out, the last columns give the mean daily squared error of Y and the "
        "RMS error of daily energy over its mean."
    )
    remarks = [
        f"{name} was started from ({', '.join(f'{x:g}' for x in fit.start)}), as power.starts says."
        for name, fit in fits.items()
        if fit.start
    ]
    remarks += [remark for fit in fits.values() for remark in fit.remarks]
    blocks: list[Block] = [Heading("Which curve fits"), Table("criteria", caption, table, formats)]
    return [*blocks, Text(" ".join(dict.fromkeys(remarks)))] if remarks else blocks


def _fit(
    fit: Fit, shown: str, rows: pd.DataFrame, days: pd.DataFrame, step_minutes: float
) -> list[Block]:
    terms = fit.coefficients
    table = pd.DataFrame(
        {
            "Term": terms.index.map(_TERMS),
            "Estimate": terms["estimate"],
            "Standard error": terms["se"],
            "Degrees of freedom": terms["df"].astype(int),
            "t": terms["t"],
            "p": [
                "< 0.0001" if p < 1e-4 else "" if np.isnan(p) else f"{p:.4f}" for p in terms["p"]
            ],
        }
    )
    formats = {"Estimate": ".6g", "t": ".3f"}
    spreads = ", ".join(f"{sd:.4f} for {name}" for name, sd in fit.random_sd.items())
    rho = "" if fit.rho is None else f", and their correlation ρ is {fit.rho:.5f}"
    fitted = days[days["part"] == "fit"]
    squares = (rows["y"] - rows[f"{shown}_day"]) ** 2
    return [
        Heading(f"The fit of {_label(shown)}"),
        Table("coefficients", "The fixed effects. (The study's Table 2.)", table, formats),
        Text(
            f"The errors have a standard deviation σ of {fit.sigma:.4f}{rho}. Between days, the "
            f"standard deviation is {spreads}. The mean squared error of Y over the fitted rows is "
            f"{squares.mean():.3g}."
        ),
        Plot(
            "fitted_days",
            "Above, the first fitted days with each one's own curve. Below, every fitted day's "
            "mean of 100 (Y − curve) / Y; a negative bar is a shortfall. (The "
            "study's Figures 6 and 7.)",
            figures.fitted_days(rows, fitted, shown, step_minutes),
        ),
    ]


def _prediction(
    shown: str, rows: pd.DataFrame, days: pd.DataFrame, step_minutes: float
) -> list[Block]:
    predicted = days[days["part"] != "fit"]
    if predicted.empty:
        return [Text("Every day was fitted, so none is left to predict.")]
    table = pd.DataFrame(
        {
            "Day": days["day"].map(figures.day_label),
            "Part": days["part"].map(_PARTS),
            "MSE of Y": days["mse"],
            "Difference in Y (%)": days["percent_difference"],
            "Energy (kWh)": days["energy"],
            "Predicted (kWh)": days["predicted_energy"],
            "Gain (kWh)": days["energy"] - days["predicted_energy"],
            "Gain (%)": days["energy_percent"],
        }
    )
    formats = dict.fromkeys(table.columns[3:], ".2f") | {"MSE of Y": ".4f"}
    return [
        Heading("Predicted days"),
        Text("These curves follow the study. For the plant's losses, see that chapter."),
        Plot(
            "predicted_days",
            "The first and last days that the fit never saw, with the curve of a typical day under "
            "the same irradiance. (The study's Figure 8.)",
            figures.predicted_days(rows, predicted, shown, step_minutes),
        ),
        Plot(
            "daily_gain",
            "Each predicted day's squared error of Y, with the mean dashed, and its mean "
            "difference in Y. (The study's Figures 9 and 10.) That is a percentage of a logarithm; "
            "the last panel gives the gain or loss in the day's energy.",
            figures.daily_gain(predicted),
        ),
        Table("days", f"Each day against {_label(shown)}.", table, formats, folded=True),
    ]
