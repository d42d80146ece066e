"""A comparison of experiments as a table for a paper, and as lines for a terminal.

Each function takes the table of `difusa.workspace.compare.compare_runs`.
"""

from collections.abc import Iterator

import pandas as pd

from difusa.core.wording import join_names, pluralize
from difusa.report.page.blocks import Table
from difusa.report.page.latex import latex_table
from difusa.report.page.store import shown_table

_SCORES = {"validation_rmse": "Validation", "test_rmse": "Test"}
_OUTCOMES = {
    "better": "is better than",
    "worse": "is worse than",
    "unclear": "does not clearly differ from",
    "too few days": "cannot be judged against",
}
#: Models of these families may change with their random seed.
_SEEDED = ("mlp", "classifier", "site", "estimator")


def changed_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The rows whose predictions differ from their reference's; all compared rows if none does.

    The column ``against`` is added: the reference model's label, or "" if that is the row's own.
    """
    is_reference = table["verdict"] == "reference"
    labels = table[is_reference].set_index(["station", "model"])["label"].rename("against")
    compared = table[~is_reference].join(labels, on=["station", "reference_model"])
    compared["against"] = compared["against"].mask(compared["against"] == compared["label"], "")
    changed = compared[compared["verdict"] != "unchanged"]
    return changed if len(changed) else compared


def reference_name(table: pd.DataFrame) -> str:
    """The experiment that the others are compared with."""
    return str(table["experiment"][table["verdict"] == "reference"].iloc[0])


def latex(table: pd.DataFrame) -> str:
    """The changed models as a LaTeX table, with a caption that stands alone."""
    return latex_table(shown_table(_paper_table(table)))


def overview(table: pd.DataFrame) -> list[str]:
    """Lines that say what differs between the experiments, and how each changed model does."""
    lines = list(_changes(table))
    if (changed_rows(table)["verdict"] != "unchanged").any():
        shown = shown_table(_paper_table(table))
        rows = [shown["header"], *shown["rows"]]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["", *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)]
    return lines


def findings(table: pd.DataFrame) -> list[str]:
    """For each station, the test's verdict on the one change that is best on validation."""
    changed, reference = changed_rows(table), reference_name(table)
    if (changed["verdict"] == "unchanged").all():
        return [f"No model's predictions differ from those of {reference}."]
    ranked = changed[changed["rank"].notna() & changed["verdict"].isin(list(_OUTCOMES))]
    return [
        f"{row['station']}: of the changed models, {row['label']} ({row['experiment']}) is the "
        f"best on validation. On {pluralize(row['days'], 'test day')} it "
        f"{_OUTCOMES[row['verdict']]} {row['against'] or row['label']} ({reference}): RMSE "
        f"{row['test_rmse']:.4f} against {row['reference_rmse']:.4f}."
        for _, row in ranked.groupby("station", sort=False).head(1).iterrows()
    ]


def lacks_seeds(table: pd.DataFrame) -> bool:
    """Whether a verdict may be due to a random seed, whose effect no experiment shows."""
    called = table[table["verdict"].isin(["better", "worse"]) & table["seed_sd"].isna()]
    return bool(called["model"].str.startswith(_SEEDED).any())


def _paper_table(table: pd.DataFrame) -> Table:
    changed = changed_rows(table)
    references = table[table["verdict"] == "reference"].set_index(["station", "model"], drop=False)
    rows = pd.concat(
        part
        for key, group in changed.groupby(["station", "reference_model"], sort=False)
        for part in (references.loc[[key]], group)
    ).reset_index(drop=True)
    frame = pd.DataFrame(
        {
            "Station": rows["station"],
            "Experiment": rows["experiment"],
            "Model": rows["label"],
            **{heading: rows[name] for name, heading in _SCORES.items()},
            "Difference (95% interval)": [_difference(row) for _, row in rows.iterrows()],
            "Days": rows["days"],
            "Verdict": rows["verdict"],
        }
    )
    where = ""
    if rows["station"].nunique() == 1:
        where += f" at {frame.pop('Station').iloc[0]}"
    if rows["days"].nunique() == 1:
        where += f", on the {pluralize(frame.pop('Days').iloc[0], 'test day')} in common"
    seeds = ", and from the spread between seeds" if changed["seed_sd"].notna().any() else ""
    caption = [
        f"RMSE of the diffuse fraction{where}. Each reference is followed by the models that are "
        "compared with it, the best on validation first. Differences are in test RMSE, with "
        f"paired intervals from resampling days and weeks{seeds}.",
        *(f"{line}." for line in _changes(table)),
    ]
    return Table("comparison", " ".join(caption), frame, dict.fromkeys(_SCORES.values(), ".4f"))


def _changes(table: pd.DataFrame) -> Iterator[str]:
    """A line for each experiment. It names the stations only if the changes differ among them."""
    compared = table[table["verdict"] != "reference"]
    for name in sorted(compared["experiment"].unique()):
        rows = compared[compared["experiment"] == name]
        for text, stations in rows.groupby("changes", sort=False)["station"]:
            where = f" at {join_names(stations.unique())}" if rows["changes"].nunique() > 1 else ""
            yield f"{name}{where}: {text or 'the same parameters, code and data'}"


def _difference(row: pd.Series) -> str:
    if pd.isna(row["difference"]):
        return ""
    value, low, high = (
        f"{row[f'difference{end}']:+.4f}".replace("-", "−") for end in ("", "_low", "_high")
    )
    return value if pd.isna(row["difference_low"]) else f"{value} ({low}, {high})"
