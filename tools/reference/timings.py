"""The timings that the benchmarks last wrote to ``reports/``."""

import json

import pandas as pd

from tools import ROOT
from tools.reference.markdown import inline, join, table

_REPORTS = ROOT / "reports"


def _contests() -> str:
    contests = json.loads((_REPORTS / "benchmark.json").read_text(encoding="utf-8"))
    contests = [each for each in contests if "ratio" in each]
    figures = ("ours_seconds", "peer_seconds", "ratio", "target")
    rows = ([f"`{each['name']}`", *(f"{each[key]:.3g}" for key in figures)] for each in contests)
    about = (
        f"- `{each['name']}`: " + inline("{work}. Peer: {peer}. {evidence}".format(**each))
        for each in contests
    )
    return join(table(["Name", "difusa (s)", "Peer (s)", "Ratio", "Aim"], rows), "\n".join(about))


def page() -> str:
    """The page."""
    stations = pd.read_csv(_REPORTS / "many_stations.csv")
    return join(
        "# Timings",
        "[Speed](../../methods/speed.md) names the machine, and says how these are measured.",
        "## Beside the peers",
        "From `make benchmark`. The ratio is the peer's time over difusa's.",
        _contests(),
        "## More stations",
        "From `python -m benchmarks.many_stations`: `difusa run`, with a month of hours at each "
        "station and short training.",
        table(
            ["Stations", "First run (s)", "Nothing to do (s)", "Largest page (MB)"],
            ([f"{value:.3g}" for value in row] for row in stations.to_numpy()),
        ),
    )
