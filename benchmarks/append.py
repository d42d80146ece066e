"""Appending a month to one of ten stations, with ``features.train_until`` and without.

The station that grows has eleven months of Graz's hours, and the default models and training. The
others have a month each and no optional models, to keep the set-up short: neither side reruns them.
"""

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from benchmarks.contest import Contest, Timed
from benchmarks.network_data import SITE, graz_table
from benchmarks.workspaces import DIFUSA_RUN, seconds
from difusa.options.params import Params
from difusa.stages.common.params_file import PARAMS_FILE, read_yaml
from difusa.workspace.create import create_workspace
from difusa.workspace.params_text import params_text

_LAST_DAY, _NEW_MONTH = "2017-11-30", "2017-12"


@dataclass(frozen=True)
class _Appended:
    #: Whether any model was stored anew with other content.
    retrained: bool
    #: The new month's GHI in kWh/m².
    ghi: float


def _params(count: int, train_until: str | None) -> Params:
    place = {"latitude": SITE.latitude, "longitude": SITE.longitude, "altitude": SITE.altitude}
    own = [{"features": {"train_until": train_until}}, *[{"models": []}] * (count - 1)]
    stations = {f"s{n}": place | {"folder": f"data/raw/s{n}"} | keys for n, keys in enumerate(own)}
    return Params.parse({"stations": stations})


def _models(workspace: Path) -> list[dict[str, str]]:
    stages = read_yaml(workspace / "dvc.lock")["stages"].values()
    return [out for stage in stages for out in stage["outs"] if out["path"].startswith("models/")]


def contest(count: int = 10) -> Contest:
    """The network is run once. Each side then appends the month to a copy of it."""
    scratch = tempfile.TemporaryDirectory()
    network, hours = Path(scratch.name, "network"), graz_table(60)[["ghi", "dni", "temp_air"]]
    long, short = Path(scratch.name, "long.csv"), Path(scratch.name, "short.csv")
    hours.loc[:_LAST_DAY].round(1).to_csv(long)
    hours.loc["2017-06"].round(1).to_csv(short)
    files = {f"data/raw/s{n}/hours.csv": short if n else long for n in range(count)}
    create_workspace(network, _params(count, _LAST_DAY), files)
    seconds(DIFUSA_RUN, network)

    def append(side: str, train_until: str | None) -> Timed:
        copy = Path(shutil.copytree(network, Path(scratch.name, side)))
        seconds(DIFUSA_RUN, copy)  # DVC hashes every file of a copy anew, which no user waits for
        if train_until is None:
            (copy / PARAMS_FILE).write_text(params_text(_params(count, None)), "utf-8")
        hours.loc[_NEW_MONTH].round(1).to_csv(copy / "data/raw/s0/new.csv")
        elapsed = seconds(DIFUSA_RUN, copy)
        totals = pd.read_csv(copy / "data/stations/s0/resource/totals.csv", index_col="period")
        return Timed(
            _Appended(_models(copy) != _models(network), totals["ghi"][_NEW_MONTH]), elapsed
        )

    def agree(ours: _Appended, peer: _Appended) -> tuple[bool, str]:
        if ours.retrained or not peer.retrained:
            return False, "Models should change without train_until, and only then."
        evidence = f"No model changed. The month's GHI is {ours.ghi} against {peer.ghi} kWh/m²."
        return abs(ours.ghi / peer.ghi - 1) < 0.001, evidence

    return Contest(
        work=f"Append a month to one of {count} stations, with features.train_until",
        peer_name="the same without train_until",
        ours=lambda: append("ours", _LAST_DAY),
        peer=lambda: append("peer", None),
        agree=agree,
        target=3,
        repeats=0,
    )
