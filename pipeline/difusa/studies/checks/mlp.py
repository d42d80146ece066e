"""Bassetto et al.'s polynomial and sweep, replicated at other stations."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from difusa.evaluation.comparison import Comparison, compare
from difusa.evaluation.results import Fitted
from difusa.evaluation.scores import score
from difusa.report.page.blocks import Chapter, Heading, Table, Text
from difusa.studies.checks import verdicts
from difusa.studies.checks.mlp_printed import check_printed
from difusa.studies.checks.verdicts import Check, claim, replica

_COMBINATIONS = [f"C{number}" for number in range(1, 10)]
_NAMES = {"rmse": "RMSE", "rrmse": "rRMSE", "mbe": "MBE", "rmbe": "rMBE", "r2": "R²", "r": "r"}
#: What counts as the same on other data: a share of the published value, and an amount.
_ALIKE = {
    "rmse": (0.25, 0),
    "rrmse": (0.25, 0),
    "mbe": (0, 0.01),
    "rmbe": (0, 2),
    "r2": (0, 0.05),
    "r": (0, 0.05),
    "mse": (0.5, 0),
    "epochs": (1, 0),
}


@dataclass(frozen=True)
class Trial:
    """One station with one split: its modelling table, and what three stages made of it."""

    table: pd.DataFrame
    peers: Fitted
    polynomial: Fitted
    mlp: Fitted

    @cached_property
    def comparison(self) -> Comparison:
        """The polynomial and the networks on the same test rows."""
        predictions = self.polynomial.predictions.join(self.mlp.predictions)
        return compare(self.table, self.polynomial.entries + self.mlp.entries, predictions)

    @cached_property
    def results(self) -> pd.DataFrame:
        """Test scores, validation ``mse`` and ``epochs``, by the study's name for each model."""
        scores = self.comparison.scores
        rows = {"Polynomial": scores.loc["polynomial"].to_dict()}
        for name, fit in self.mlp.tables["combinations"].iterrows():
            training = {"mse": fit["validation_mse"], "epochs": fit["epochs"]}
            for label in fit["study"].split(", "):
                rows[label] = scores.loc[f"mlp_{name}"].to_dict() | training
        return pd.DataFrame.from_dict(rows, orient="index")


@dataclass(frozen=True)
class Replica:
    """One site, split as the study did and by whole days."""

    random_rows: Trial
    held_out_days: Trial


def check_mlp(
    published: Mapping[str, Any], sites: Mapping[str, Replica]
) -> tuple[list[Check], Chapter]:
    """Check the paper's own arithmetic, then its tables and claims at each site."""
    printed = check_printed(published)
    equations = [
        check for name, site in sites.items() for check in _equation(published, name, site)
    ]
    tables = [check for name, site in sites.items() for check in _tables(published, name, site)]
    claims = [check for name, site in sites.items() for check in _claims(published, name, site)]
    checks = printed + equations + tables + claims

    def span(over: str) -> str:
        ratios = [check.ours for check in claims if over in check.item and "days" in check.table]
        return f"{min(ratios):.2f} to {max(ratios):.2f}"

    chapter = Chapter("Published beside ours")
    chapter.findings = [
        f"The study's data are not public, so its protocol runs at {', '.join(sites)}. "
        f"{verdicts.tally(checks)}",
        f"On held-out days, the RMSE with DNI (C4) is {span('C4 over C3')} times that with GHI "
        "alone (C3). That is a leak, since DHI = GHI − DNI cos Z. For the best later combination "
        f"without DNI, the ratio is {span('without DNI')}.",
    ]
    chapter.blocks = [
        Heading("The study's claims"),
        Text(
            "Each claim is a ratio of test RMSEs, and the tolerance is its bound. It is tested "
            "with the study's random rows, and again with whole days held out. Where a station "
            "lacks a variable, the combination goes without it."
        ),
        verdicts.checks_table("claims", "The claims at each site.", claims),
        Heading("Eq. 1 and Tables 4 and 5"),
        _equations(published, sites),
        _side_by_side(published, sites),
        verdicts.checks_table(
            "tables",
            "Each number of Eq. 1 and Tables 4 and 5 at each site. Replicated means within 25% for "
            "RMSE and rRMSE, 50% for MSE, 100% for epochs, 0.05 for R² and r, 0.01 for MBE and 2 "
            "points for rMBE.",
            equations + tables,
            folded=True,
        ),
        _literature(published, sites),
        Heading("The paper's own arithmetic"),
        verdicts.checks_table(
            "printed", "Table 3, Eq. 1 as a model, and misprints.", printed, True
        ),
    ]
    return checks, chapter


def _equation(published: Mapping[str, Any], site: str, replicas: Replica) -> list[Check]:
    trial, printed = replicas.random_rows, published["equation_1"]
    rows = trial.comparison.rows
    as_printed = score(rows["kd"], trial.peers.predictions.loc[rows.index, "bassetto"])["r2"]
    kt = np.linspace(0.1, 0.8, 71)
    ours, theirs = (
        np.polynomial.polynomial.polyval(kt, source["coefficients"])
        for source in (trial.polynomial.details, printed)
    )
    table = f"Eq. 1 at {site}"
    return [
        replica(table, "R² of a new fit", printed["r2"], trial.results["r2"]["Polynomial"], 0.05),
        replica(table, "R² of Eq. 1 as printed", printed["r2"], as_printed, 0.05),
        replica(table, "Largest gap in Kd, Kt 0.1 to 0.8", 0, np.abs(ours - theirs).max(), 0.1),
    ]


def _tables(published: Mapping[str, Any], site: str, replicas: Replica) -> list[Check]:
    return [
        replica(
            f"Table {number} at {site}",
            f"{model} {_NAMES.get(key, key)}",
            value,
            replicas.random_rows.results[key][model],
            _ALIKE[key][0] * value + _ALIKE[key][1],
        )
        for number in (4, 5)
        for model, values in published[f"table_{number}"].items()
        for key, value in values.items()
    ]


def _claims(published: Mapping[str, Any], site: str, replicas: Replica) -> list[Check]:
    theirs = _ratios(pd.DataFrame(published["table_5"]).loc["rmse"])
    checks = []
    for split, trial in (("random rows", replicas.random_rows), ("days", replicas.held_out_days)):
        table, ours = f"Claims at {site}, {split}", _ratios(trial.results["rmse"])
        # Chosen on validation, like every choice that is then scored.
        honest = trial.results.filter(like="without DNI", axis="index")
        best = honest["validation_rmse"].idxmin()
        checks += [
            replica(
                table,
                "C1 over the polynomial, within 5% of 1",
                1,
                ours["C1"],
                0.05,
                f"The study has {theirs['C1']:.3f}.",
            ),
            claim(table, "C2 over C1, at most", theirs["C2"], ours["C2"], at_most=0.95),
            claim(
                table,
                "C4 over C3, at most",
                theirs["C4"],
                ours["C4"],
                at_most=0.4,
                evidence="C4 leaks.",
            ),
            claim(
                table,
                "Lowest of C5 to C9 over C4, at least",
                theirs["later"],
                ours["later"],
                at_least=0.8,
                evidence="All of them leak.",
            ),
            claim(
                table,
                "Best of C5 to C9 without DNI over C3, at most",
                theirs["C4"],
                honest["rmse"][best] / trial.results["rmse"]["C3"],
                at_most=0.4,
                evidence=f"{best}. The published figure is that of C4.",
            ),
        ]
    return checks


def _ratios(rmse: pd.Series) -> dict[str, float]:
    return {
        "C1": rmse["C1"] / rmse["Polynomial"],
        "C2": rmse["C2"] / rmse["C1"],
        "C4": rmse["C4"] / rmse["C3"],
        "later": rmse[_COMBINATIONS[4:]].min() / rmse["C4"],
    }


def _equations(published: Mapping[str, Any], sites: Mapping[str, Replica]) -> Table:
    fits = {"The study": published["equation_1"]} | {
        name: site.random_rows.polynomial.details | {"r2": site.random_rows.results["r2"].iloc[0]}
        for name, site in sites.items()
    }
    rows = [
        {"Site": name}
        | {f"Kt^{power}": value for power, value in reversed([*enumerate(fit["coefficients"])])}
        | {"R²": fit["r2"]}
        for name, fit in fits.items()
    ]
    frame = pd.DataFrame(rows)
    caption = "Eq. 1 and its counterparts: the coefficients of Kd in powers of Kt."
    return Table("equation_1", caption, frame, dict.fromkeys(frame.columns[1:], ".4f"))


def _side_by_side(published: Mapping[str, Any], sites: Mapping[str, Replica]) -> Table:
    columns = {"The study": pd.DataFrame(published["table_5"]).loc["rmse"]}
    for name, site in sites.items():
        columns[f"{name}, random rows"] = site.random_rows.results["rmse"]
        columns[f"{name}, days"] = site.held_out_days.results["rmse"]
    order = ["Polynomial", *_COMBINATIONS, *(f"{name} without DNI" for name in _COMBINATIONS[4:])]
    frame = pd.DataFrame(columns).reindex(order)
    frame.insert(0, "Leaking", frame.index.isin(_COMBINATIONS[3:]))
    caption = (
        "Test RMSE of Kd, as in the study's Table 5: with its split, and with whole days held out."
    )
    formats = dict.fromkeys(columns, ".3f")
    return Table("table_5_rmse", caption, frame.rename_axis("Model").reset_index(), formats)


def _literature(published: Mapping[str, Any], sites: Mapping[str, Replica]) -> Table:
    rows = list(published["literature"])
    for place, site in sites.items():
        for source, scores in (
            ("difusa, C8 (leaking), random rows", site.random_rows.results.loc["C8"]),
            ("difusa, C3 (GHI only), days", site.held_out_days.results.loc["C3"]),
        ):
            rows.append({"source": source, "place": place, **scores[["r", "rrmse"]]})
    frame = pd.DataFrame(rows).set_axis(["Source", "Place", "r", "rRMSE (%)"], axis="columns")
    caption = "The study's table of results from other sites, with ours added."
    return Table("literature", caption, frame, {"r": ".3f", "rRMSE (%)": ".1f"})
