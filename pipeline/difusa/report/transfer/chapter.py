"""How well a Kd model fitted at one station serves another."""

from collections.abc import Mapping

import pandas as pd

from difusa.core.wording import join_names
from difusa.evaluation.transfer import Transfer
from difusa.report.page.blocks import Chapter, Plot, Table, Text
from difusa.report.transfer.figures import matrices
from difusa.separation.families import FAMILIES

_BASELINES = {"difusa": "difusa, pretrained", "erbs": "Erbs", "dirint": "DIRINT"}
_HOME, _AWAY = "RMSE where fitted", "RMSE elsewhere"
_MOST_COLUMNS = 12


def transfer_chapter(result: Transfer, all_titles: Mapping[str, str]) -> Chapter:
    """``all_titles`` are by name, for the stations that could not be scored too."""
    titles = {name: all_titles[name] for name in result.samples}
    scores = result.scores.copy()
    for column in ("fitted_at", "scored_at"):
        scores[column] = pd.Categorical(scores[column].where(scores[column] != ""), list(titles))
    counts = scores["rows"].agg(["min", "max"]).drop_duplicates()
    method = (
        "From each family, the model that needs only GHI and is best on its station's validation "
        f"rows is scored at every station, on {' to '.join(f'{n:,}' for n in counts)} held-out "
        "daylight rows. Nearby stations share their weather, so their scores are too good."
    )
    notes = []
    if unscored := [title for name, title in all_titles.items() if name not in titles]:
        lack = "a GHI-only model, or of enough DHI that represents the record"
        notes.append(f"Left out, for lack of {lack}: {join_names(unscored)}.")
    notes += [f"{folder} is left out. {reason}" for folder, reason in result.left_out.items()]
    chapter = Chapter("Kd models at other stations", [Text(method), *map(Text, notes)])
    chapter.warnings += _warnings(result, titles)

    fitted = scores.dropna(subset="fitted_at")
    rmse = {
        _label(str(family)): rows.pivot_table("rmse", "fitted_at", "scored_at", observed=False)
        .reindex(index=list(titles), columns=list(titles))
        .rename(index=dict(titles), columns=dict(titles))
        for family, rows in fitted.groupby("family", sort=False)
    }
    summary = _summary(scores)
    if summary[_HOME].notna().any():
        chapter.findings.append(_finding(summary))
    caption = (
        "Kd RMSE, as a mean over the stations. Elsewhere, a station's figure is the mean over the "
        "other stations' models. scores.csv has every pair."
    )
    formats = {_HOME: ".4f", _AWAY: ".4f"}
    chapter.blocks.append(Table("families", caption, summary.reset_index(), formats))
    caption = (
        "Kd RMSE of each station's model (rows) at each station (columns). The colour compares "
        "it with the best of the models fitted at the column's station. Grey is not scored."
    )
    chapter.blocks.append(Plot("matrices", caption, matrices(rmse)))
    if len(titles) <= _MOST_COLUMNS:
        chapter.blocks.append(_pairs(rmse))
    return chapter


def _warnings(result: Transfer, titles: Mapping[str, str]) -> list[str]:
    samples, sentences = result.samples.items(), []
    if names := [titles[name] for name, each in samples if each.modelled]:
        sentences.append(f"The data are modelled, not measured, at {join_names(names)}.")
    if names := [titles[name] for name, each in samples if each.in_pretraining]:
        sentences.append(
            f"The pretrained model was trained on data from {join_names(names)}, so its scores "
            "there, and every site model's, may be too good."
        )
    return sentences


def _label(family: str) -> str:
    title = FAMILIES[family].title.removeprefix("The ").capitalize()
    return f"{title}, refitted" if family == "peers" else title


def _summary(scores: pd.DataFrame) -> pd.DataFrame:
    names = [
        _BASELINES[model] if family == "baseline" else _label(family)
        for family, model in zip(scores["family"], scores["model"], strict=True)
    ]
    place = (scores["fitted_at"] == scores["scored_at"]).map({True: _HOME, False: _AWAY})
    by_station = scores.groupby([names, place, "scored_at"], observed=True)["rmse"].mean()
    means = by_station.groupby(level=[0, 1])
    table = means.mean().unstack().reindex(columns=[_HOME, _AWAY]).dropna(subset=_AWAY)
    table["Stations"] = means.size().unstack().reindex(columns=[_AWAY])[_AWAY].astype("Int64")
    # Means over different stations do not compare, so those over the most come first.
    table = table.sort_values(["Stations", _AWAY], ascending=[False, True])
    return table.rename_axis(index="Model", columns=None)


def _finding(summary: pd.DataFrame) -> str:
    best = summary.dropna(subset=_HOME).iloc[0]
    text = (
        f"Of the fitted Kd models, this family transfers best to other stations: {best.name}. "
        f"Its RMSE is {best[_AWAY]:.3f} at the others, and {best[_HOME]:.3f} where it was fitted."
    )
    alike = summary[summary[_HOME].isna() & (summary["Stations"] == best["Stations"])]
    others = "; ".join(f"{name} {rmse:.3f}" for name, rmse in alike[_AWAY].items())
    return f"{text} Without any fitting: {others}." if others else text


def _pairs(rmse: Mapping[str, pd.DataFrame]) -> Table:
    table = pd.concat(rmse, names=["Model", "Fitted at"]).dropna(how="all")
    table = table.add_prefix("At ").rename_axis(columns=None)
    caption = "Kd RMSE of each station's models at each station."
    return Table("pairs", caption, table.reset_index(), dict.fromkeys(table, ".3f"), folded=True)
