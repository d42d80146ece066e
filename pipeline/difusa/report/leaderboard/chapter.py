"""The benchmark's chapter: how the pretrained model does at sites that it never saw."""

import pandas as pd

from difusa.evaluation.leaderboard import (
    ESTIMATOR,
    PRETRAINED,
    PRETRAINED_WEATHER,
    SITE,
    SITE_WEATHER,
    Leaderboard,
    estimator_warnings,
)
from difusa.report.leaderboard import figures
from difusa.report.leaderboard.estimators import estimator_blocks, estimator_findings
from difusa.report.leaderboard.intervals import with_interval
from difusa.report.page.blocks import Block, Chapter, Heading, Plot, Table, Text
from difusa.separation.published.catalogue import NAMES, REFIT
from difusa.separation.published.model import FORMULAS

_OURS = {
    PRETRAINED: "difusa, unseen site",
    SITE: "difusa, site model",
    SITE_WEATHER: "difusa, site model with weather",
}
#: Scores of the leaderboard, with their headings and decimals.
_SHOWN = {
    "ratio": ("Kd RMSE ratio", 3),
    "kd_rmse": ("Kd RMSE", 3),
    "dhi_rrmse": ("DHI RMSE (%)", 1),
    "dni_rrmse": ("DNI RMSE (%)", 1),
    "tilted_bias": ("Tilted irradiation error (%)", 2),
    "dni_bias": ("DNI sum error (%)", 1),
}
_HEADINGS = {
    "step_minutes": "Step (min)",
    "variable": "Variable",
    "period": "Period",
    "sums": "Sums",
    "covered": "Inside the interval (%)",
    "half_width": "Median half-width (%)",
    "error": "Median size of error (%)",
    "station": "Station",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "altitude": "Altitude (m)",
    "first_day": "From",
    "last_day": "To",
    "derived_dhi": "DHI is derived",
    "held_out_with": "Left out with",
    "credit": "Credit",
    "averaged": "In the means",
}
_MARKS = "* DHI is derived from GHI and DNI. † Left out of the means over stations."


def leaderboard_chapter(
    board: Leaderboard,
    stations: pd.DataFrame,
    sums: pd.DataFrame,
    estimators: pd.DataFrame,
    inputs: list[Block],
) -> Chapter:
    """The chapter, given the ``stations`` that the benchmark stage listed, with ``averaged``.

    ``sums`` is from `difusa.evaluation.leaderboard_sums.coverage`, ``estimators`` is what
    `estimator_warnings` takes, and ``inputs`` is the section on each kind of input.
    """
    steps = list(board.means.index.unique("step_minutes"))
    names = stations.index + stations["derived_dhi"].map({True: " *", False: ""})
    names += stations["averaged"].map({True: "", False: " †"})
    by_station = _by_station(board, names)
    own = [name for name in board.stations.index.unique("model") if name.startswith(ESTIMATOR)]
    blocks: list[Block] = [
        Text(
            "Each site was left out of training in turn. All models are scored on the same "
            "quality-controlled rows, with the zenith under 85° and GHI over 20 W/m². The ratio "
            "is a model's Kd RMSE over that of the station's best published model, chosen with "
            f"hindsight among {', '.join(map(_label, NAMES))}. Site models and refitted ones do "
            "see the site: its weeks are dealt into three sets, and each set is predicted from the "
            "other two. Starke and Yang5 have the climate that suits each station best."
        ),
        Table("headline", "Means over stations, with 95% intervals.", _headline(board)),
        Plot(
            "ratios",
            "Left of the line, a model beats the station's best published model. Bars are 95% "
            f"intervals from resampling weeks. {_MARKS}",
            figures.ratios(board.stations, names, _OURS | {name: _label(name) for name in own}),
        ),
        *(estimator_blocks(board, estimators) if own else ()),
    ]
    for step in steps:
        caption = (
            f"Means over stations at {figures.step_name(step)}, with 95% intervals. Tilted "
            "irradiation is summed over the scored rows, on a plane that faces the equator at "
            "latitude tilt, against the same Perez transposition of the measured components. The "
            "errors of sums are averaged without their signs. Resampling adds noise to such a "
            "mean, so a small one can lie below its interval."
        )
        blocks += [
            Heading(f"Step of {figures.step_name(step)}"),
            Table(f"leaderboard_{step}min", caption, _ranking(board.means.loc[step])),
        ]
    blocks += [
        *inputs,
        Heading("Sums"),
        Table(
            "sums",
            "Sums of modelled values at unseen sites, and how often their 90% interval holds the "
            "measured sum. Each site's interval is set by the other sites' errors.",
            sums.round(2).reset_index(),
            dict.fromkeys(["covered", "half_width", "error"], ".1f"),
            headings=_HEADINGS,
        ),
        Heading("Stations"),
        Table(
            "by_station",
            f"Kd RMSE at each station. {_MARKS}",
            by_station,
            dict.fromkeys(by_station.columns[4:], ".3f")
            | dict.fromkeys(by_station.columns[-2:], ".1f"),
        ),
        Table(
            "stations",
            "The stations, and who measured them.",
            stations.reset_index(),
            folded=True,
            headings=_HEADINGS,
        ),
        Table("means", "Every mean score.", _flat(board.means), folded=True),
        Table("scores", "Every score at every station.", _flat(board.stations), folded=True),
    ]
    ratios = board.means["ratio"].xs(PRETRAINED, level="model")
    derived = ", ".join(stations.index[stations["derived_dhi"]])
    return Chapter(
        "Leaving one site out",
        blocks,
        findings=[
            *estimator_findings(board),
            *_findings(board, by_station[~by_station["Station"].str.endswith("†")]),
        ],
        warnings=[
            *estimator_warnings(estimators),
            *([f"DHI is derived from GHI and DNI at {derived}."] if derived else []),
        ],
        headline={f"ratio_{step}min": ratios[step] for step in steps[:3]},
    )


def _label(model: str) -> str:
    if model in _OURS:
        return _OURS[model]
    if model.startswith(ESTIMATOR):
        return f"{model.removeprefix(ESTIMATOR)} (yours), unseen site"
    if model == PRETRAINED_WEATHER:
        return "difusa, unseen site with weather"
    label = FORMULAS[model.removesuffix(REFIT)].label
    return f"{label}, refitted" if model.endswith(REFIT) else label


def _headline(board: Leaderboard) -> pd.DataFrame:
    unseen = board.means.xs(PRETRAINED, level="model")
    ratios = with_interval(board.means, "ratio", 3)
    return pd.DataFrame(
        {
            "Step": unseen.index.map(figures.step_name).to_series(index=unseen.index),
            "Stations": unseen["stations"],
            **{f"Ratio: {label}": ratios.xs(key, level="model") for key, label in _OURS.items()},
            "Coverage at unseen sites (%)": with_interval(unseen, "coverage", 1),
            "DNI sum error at unseen sites (%)": with_interval(unseen, "dni_bias", 1),
        }
    )


def _ranking(means: pd.DataFrame) -> pd.DataFrame:
    means = means.sort_values("ratio", kind="stable")
    columns = {
        heading: with_interval(means, key, digits) for key, (heading, digits) in _SHOWN.items()
    }
    return pd.DataFrame({"Model": means.index.map(_label), **columns}, index=means.index)


def _by_station(board: Leaderboard, names: pd.Series) -> pd.DataFrame:
    unseen = board.stations.xs(PRETRAINED, level="model")
    rmse = board.stations["kd_rmse"].unstack("model").reindex(unseen.index)
    published = rmse[list(NAMES)]
    return pd.DataFrame(
        {
            "Step (min)": unseen.index.get_level_values("step_minutes"),
            "Station": names[unseen.index.get_level_values("station")].to_numpy(),
            "Rows": unseen["rows"].astype(int),
            "Best of all published": published.idxmin(axis="columns").map(_label),
            "Its RMSE": published.min(axis="columns"),
            **{label: rmse[key] for key, label in _OURS.items()},
            "Coverage (%)": unseen["coverage"],
            "DNI sum error (%)": unseen["dni_bias"],
        }
    )


def _flat(scores: pd.DataFrame) -> pd.DataFrame:
    return scores.round(4).reset_index()


def _findings(board: Leaderboard, by_station: pd.DataFrame) -> list[str]:
    ratios = board.means["ratio"].xs(PRETRAINED, level="model")
    shares = ", ".join(
        f"{ratio:.2f} at {figures.step_name(step)}" for step, ratio in ratios.items()
    )
    lost = by_station[by_station["Its RMSE"] < by_station[_OURS[PRETRAINED]]]
    places = ", ".join(f"{station} ({figures.step_name(step)})" for step, station in lost.index)
    coverage = by_station["Coverage (%)"]
    return [
        f"At unseen sites, difusa's Kd RMSE as a ratio to the best published one is {shares}.",
        f"A published model does better at {places}."
        if places
        else "No published model does better at any station or step.",
        f"The 90% intervals cover {coverage.mean():.1f}% of rows on average, and from "
        f"{coverage.min():.1f}% to {coverage.max():.1f}% at single stations.",
    ]
