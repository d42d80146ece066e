"""`difusa.losses` on power alone against solar-data-tools' loss analysis, by CPU time.

The peer has dependencies of its own. SOLAR_DATA_TOOLS_PYTHON may name the Python that has it.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import difusa
from benchmarks.contest import Contest, PeerMissing, Timed
from benchmarks.plant_rdtools import DAYS, SEED, by_cpu, holds
from benchmarks.plant_simulator import simulate
from difusa.core.results import Estimate

_PEER = """
import json, sys, time
import pandas as pd
from solardatatools import DataHandler

logs = pd.read_csv(sys.argv[1], index_col=0, parse_dates=True)
start = time.process_time()
handler = DataHandler(logs)
handler.run_pipeline(power_col="power", verbose=False)
handler.run_loss_factor_analysis(verbose=False)
print(json.dumps([-float(handler.loss_analysis.degradation_rate), time.process_time() - start]))
"""


def contest() -> Contest:
    """Three years of a simulated plant's power."""
    python = os.environ.get("SOLAR_DATA_TOOLS_PYTHON", sys.executable)
    found = "import importlib.metadata as m; print(m.version('solar-data-tools'))"
    version = subprocess.run([python, "-c", found], capture_output=True, text=True, check=False)
    if version.returncode:
        raise PeerMissing("solar-data-tools is not installed: pip install solar-data-tools")
    plant = simulate("desertrock", SEED, days=DAYS, sensor=False)
    logs = plant.tables.sources["plant"][0]

    def ours() -> Estimate | None:
        found = difusa.losses(logs, **plant.tables.settings).attrs["degradation"]
        return found and found["rate"]

    def peer() -> Timed:
        with TemporaryDirectory() as folder:
            logs.tz_localize(None).to_csv(file := Path(folder, "power.csv"))
            printed = subprocess.check_output([python, "-c", _PEER, file], text=True)
        return Timed(*json.loads(printed.splitlines()[-1]))

    def agree(own: Estimate | None, other: float) -> tuple[bool, str]:
        return holds("Degradation (% a year)", plant.degradation, own, other)

    work = f"Losses from three years of power alone, {len(logs):,} rows; CPU time"
    peer_name = f"solar-data-tools {version.stdout.strip()}"
    return Contest(work, peer_name, by_cpu(ours), peer, agree, target=3, repeats=0)
