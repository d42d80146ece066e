"""A year of 1-minute GHI to monthly totals: `difusa resource` against a script, process by process.

Ours also settles the clock, tests whole days, fills the gaps and gives intervals.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
import sunpeek_exampledata

from benchmarks.contest import Contest

PLACE = {"latitude": 47.0472, "longitude": 15.4364, "altitude": 344}
TILT = 30
#: Months with more filling than this are left out of the comparison, since the peer fills nothing.
MAX_FILLED = 0.02


def contest() -> Contest:
    """Both sides start from the same CSV file, and end with a CSV file of totals."""
    folder = tempfile.TemporaryDirectory()
    source = Path(folder.name, "ghi.csv")
    raw = pd.read_csv(sunpeek_exampledata.DEMO_DATA_PATH_1YEAR, sep=";", dtype=str)
    raw[["timestamps_UTC", "rd_ghi"]].to_csv(source, header=["time", "ghi"], index=False)

    def totals(*words: object) -> pd.DataFrame:
        output = Path(folder.name, "totals.csv")
        output.unlink(missing_ok=True)
        command = [sys.executable, *map(str, [*words, output])]
        subprocess.run(command, check=True, capture_output=True)
        return pd.read_csv(output, index_col="period")

    def ours() -> pd.DataFrame:
        given = PLACE | {"timezone": "UTC", "label": "start", "tilt": TILT}
        flags = (f"--{key}={value}" for key, value in given.items())
        return totals("-m", "difusa", "resource", source, *flags, "-o")

    def peer() -> pd.DataFrame:
        return totals("-m", "benchmarks.resource_peer", source, *PLACE.values(), TILT)

    def agree(mine: pd.DataFrame, theirs: pd.DataFrame) -> tuple[bool, str]:
        months = theirs.index.intersection(mine.index[mine["filled_share"] < MAX_FILLED])
        apart = (mine.loc[months, list(theirs)].sum() / theirs.loc[months].sum() - 1).abs()
        return bool(len(months) and apart["ghi"] < 0.02 and apart["poa"] < 0.04), (
            f"Over the {len(months)} months with hardly a gap, GHI differs by {apart['ghi']:.1%} "
            f"and POA by {apart['poa']:.1%}."
        )

    return Contest(
        work=f"{len(raw):,} minutes of GHI at Graz from CSV to monthly GHI, DHI, DNI and POA",
        peer_name="pandas, pvanalytics' limits and stale values, and pvlib's SPA, DIRINT and Perez",
        ours=ours,
        peer=peer,
        agree=agree,
        target=2,
    )
