"""The three studies' errata, from the checks that `make published` last wrote."""

import pandas as pd

from tools import ROOT
from tools.reference.markdown import inline, join, table

_STUDIES = {
    "power_curves": "Daily power curves",
    "classifier": "The softmax classifier",
    "mlp": "The polynomial and the MLP sweep",
}


def page() -> str:
    """The page."""
    checks = pd.read_csv(ROOT / "reports" / "published" / "checks.csv", dtype=str)
    errata = checks[checks["verdict"] == "erratum"]
    parts = ["# Errata", "What [the three studies](../../methods/studies.md) should have printed."]
    for study, rows in errata.groupby("study", sort=False):
        cells = rows[["table", "item", "published", "evidence"]].map(inline).to_numpy()
        parts += [f"## {_STUDIES[study]}", table(["Where", "What", "Printed", "Correction"], cells)]
    return join(*parts)
