"""The chapter on the sweep of small networks: Bassetto et al.'s tables, for one station."""

import pandas as pd

from difusa.evaluation.comparison import FEWEST_ROWS
from difusa.evaluation.results import Fitted
from difusa.evaluation.scores import score
from difusa.report.mlp import figures as mlp_figures
from difusa.report.mlp import findings as mlp_words
from difusa.report.page.blocks import Block, Chapter, Heading, Plot, Table, Text
from difusa.report.page.score_columns import SCORE_COLUMNS
from difusa.separation.mlp.summary import SweepSummary

TITLE = "Small networks (MLP)"

_CURVE = ["epoch", "train_mse", "validation_mse"]
_SAMPLE_HEADINGS = {
    "kt": "Kt",
    "ghi_extra": "I₀ (W/m²)",
    "ghi": "GHI (W/m²)",
    "dni": "DNI (W/m²)",
    "lwd": "Longwave (W/m²)",
    "par": "PAR (µmol/m²/s)",
    "declination": "δ (°)",
    "poa_global": "Tilted (W/m²)",
    "temp_air": "Air (°C)",
    "kd": "Kd",
}
_MOST_PANELS = 12


def mlp_chapter(features: pd.DataFrame, fitted: Fitted, *, source: str) -> Chapter:
    """``features`` is the modelling table, and ``fitted`` the sweep's result.

    ``source`` says how the station came by its DHI: measured, derived or modelled.
    """
    chapter = Chapter(TITLE, curves={"learning": pd.DataFrame(columns=_CURVE)})
    if fitted.skipped:
        chapter.blocks.append(Text(f"Skipped. {fitted.skipped}"))
        return chapter

    table, summary = fitted.tables["combinations"], SweepSummary(**fitted.details)
    chapter.blocks += [Text(_method(fitted, summary)), *map(Text, fitted.notes)]
    chapter.blocks.append(_sample(features, summary.inputs))
    chapter.blocks += [Heading("Training"), *_training(fitted)]
    if best := summary.best_ghi_only or summary.best:
        learning = fitted.tables["learning"]
        curve = chapter.curves["learning"] = learning[learning["name"] == best][_CURVE]
        caption = (
            f"Training of {table['label'][best]}, the network saved for this station. The weights "
            "of the marked epoch, with the lowest validation error, are kept."
        )
        chapter.blocks.append(Plot("learning", caption, mlp_figures.learning(curve)))

    chapter.blocks.append(Heading("Errors on held-out rows"))
    predicted = _held_out_predictions(features, fitted)
    if len(predicted) < FEWEST_ROWS:
        lack = "Too few held-out daylight rows have Kd and every network's inputs."
        chapter.blocks.append(Text(lack))
    else:
        observed = features["kd"].loc[predicted.index]
        scores = pd.DataFrame({name: score(observed, predicted[name]) for name in predicted}).T
        chapter.blocks += _scores(scores, fitted, len(predicted))
        chapter.blocks.append(_scatter(features, predicted, table, source))
        chapter.findings += mlp_words.findings(scores["rmse"], summary, fitted.entries)
        chapter.warnings += mlp_words.warnings(summary)
        if name := summary.best_ghi_only:
            chapter.headline["mlp_rmse"] = float(scores["rmse"][name])

    if "shapley" in fitted.tables:
        chapter.blocks += [Heading("The importance of each input"), *_ranking(fitted)]
        chapter.findings.append(mlp_words.most_useful(fitted.tables["shapley"]["share"]))
    return chapter


def _held_out_predictions(features: pd.DataFrame, fitted: Fitted) -> pd.DataFrame:
    """Each network's Kd, and ``closure`` if it applies, on the daylight test rows they share."""
    predicted = fitted.predictions.rename(columns=lambda name: name.removeprefix("mlp_"))
    if "closure" in fitted.tables:
        predicted = predicted.assign(closure=fitted.tables["closure"]["kd"])
    scored = features["daylight"] & (features["split"] == "test") & features["kd"].notna()
    return predicted[scored].dropna()


def _method(fitted: Fitted, summary: SweepSummary) -> str:
    count = len(fitted.tables["combinations"])
    return (
        f"After Bassetto et al.: one layer of {summary.hidden_units} {summary.activation} units, "
        "trained by Levenberg-Marquardt until the validation error stops falling. Combinations of "
        f"inputs: {count}; "
        f"random starts for each: {len(fitted.tables['restarts']) // count}. Starts and "
        f"combinations are chosen on {summary.validation_rows:,} validation rows. A "
        "network that draws on DNI or DHI is marked as leaking and is never chosen, because "
        "DHI = GHI − DNI cos Z determines Kd."
    )


def _sample(features: pd.DataFrame, inputs: list[str]) -> Table:
    columns = [*inputs, "kd"]
    rows = features[features["daylight"] & (features["split"] == "train")][columns].dropna()
    sample = rows.head(11).rename(columns=_SAMPLE_HEADINGS)
    formats = dict.fromkeys(sample, ".2f")
    sample.insert(0, "Time (UTC)", pd.DatetimeIndex(sample.index).strftime("%Y-%m-%d %H:%M"))
    caption = "The first training rows (the study's Table 3). I₀ is extraterrestrial irradiance."
    return Table("sample_rows", caption, sample, formats, folded=True)


def _training(fitted: Fitted) -> list[Block]:
    table, restarts = fitted.tables["combinations"], fitted.tables["restarts"]
    figures = {
        "train_mse": "Training MSE",
        "validation_mse": "Validation MSE",
        "epochs": "Epochs",
        "best_epoch": "Best epoch",
    }
    formats = {"Training MSE": ".5f", "Validation MSE": ".5f"}
    summary = table.assign(label=table["study"].where(table["study"] != "", table["label"]))
    headings = {"label": "Combination", "inputs": "Inputs", "leaking": "Leaking", **figures}
    fits = restarts.assign(
        name=restarts["name"].map(table["label"]), restart=restarts["restart"] + 1
    )
    fit_headings = {"name": "Combination", "restart": "Start", **figures, "stop": "Stopped by"}
    return [
        Table(
            "training",
            "The best start of each combination (the study's Table 4).",
            summary[list(headings)].rename(columns=headings),
            formats,
            folded=len(table) > 20,
        ),
        Table(
            "restarts",
            "Every random start. Their spread shows how much networks differ by chance alone.",
            fits[list(fit_headings)].rename(columns=fit_headings),
            formats,
            folded=True,
        ),
    ]


def _scores(scores: pd.DataFrame, fitted: Fitted, rows: int) -> list[Block]:
    about = fitted.tables["combinations"][["label", "instruments", "leaking"]].copy()
    about.loc["closure"] = ["Closure formula", "ghi, dni", True]
    headings = {"label": "Combination", "instruments": "Instruments"}
    headings |= {key: heading for key, (heading, _) in SCORE_COLUMNS.items()}
    table = scores.join(about)
    leaks = table["leaking"].astype(bool)
    which = "The best network for each set of instruments" if "shapley" in fitted.tables else "Kd"
    closure = (
        "The closure formula, Kd = 1 − DNI cos Z / GHI, needs no training."
        if "closure" in scores.index
        else "DHI is itself computed from DNI here, so the closure formula is right by definition."
    )
    parts = [
        ("scores", f"{which} on {rows:,} held-out daylight rows (the study's Table 5).", ~leaks),
        ("scores_leaking", f"The leaking networks, on the same rows. {closure}", leaks),
    ]
    return [
        Table(
            name,
            caption,
            table[chosen][list(headings)].rename(columns=headings),
            dict(SCORE_COLUMNS.values()),
        )
        for name, caption, chosen in parts
        if chosen.any()
    ]


def _scatter(
    features: pd.DataFrame, predicted: pd.DataFrame, table: pd.DataFrame, source: str
) -> Plot:
    networks = table[table.index.isin(predicted.columns)].sort_values("leaking", kind="stable")
    shown = networks.head(_MOST_PANELS)
    caption = (
        "Kd against Kt on the held-out rows (the study's Figure 3). With Kt alone a network can "
        "only draw a curve; each useful input lets it cover more of the scatter."
    )
    if len(shown) < len(networks):
        caption += f" The first {len(shown)} of {len(networks)} networks are shown."
    figure = mlp_figures.kd_against_kt(features.loc[predicted.index], predicted, shown, source)
    return Plot("kd_against_kt", caption, figure)


def _ranking(fitted: Fitted) -> list[Block]:
    shares = fitted.tables["shapley"].rename(
        columns={"share": "Without DNI (%)", "share_with_dni": "With DNI, leaking (%)"}
    )
    caption = (
        "Each variable's Shapley share of the fall in validation MSE, from predicting the mean Kd "
        "to using every variable. It is the variable's gain averaged over every order of adding "
        "them, so variables that can stand in for each other share the credit."
    )
    table = shares.rename_axis("Variable").reset_index()
    return [
        Table("shapley", caption, table, dict.fromkeys(shares, ".1f")),
        Plot(
            "shapley",
            "The same shares. A negative share means that the variable made the fit worse.",
            mlp_figures.shares(shares),
        ),
    ]
