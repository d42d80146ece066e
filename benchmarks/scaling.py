"""Each stage's CPU time and peak memory on Graz and SERF East, and on ten times their rows.

Run as ``python -m benchmarks.scaling``, on Linux. The larger run repeats their files over ten
years. It writes ``reports/scaling.csv``.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from difusa.core.storage import write_csv
from difusa.options.params import Params
from difusa.studies.datasets import dataset_files
from difusa.workspace.create import create_workspace
from difusa.workspace.presets import catalogued, preset

STAGES = {
    "graz": "ingest quality features peers polynomial mlp_sweep classifier site_model estimators "
    "separate resource "
    "chapter_quality chapter_networks chapter_models",
    "serf_east": "plant_ingest plant_quality plant_separate power losses chapter_power "
    "chapter_losses",
    "": "report",
}


def _repeat(source: Path, target: Path, years: int) -> None:
    """Copy a CSV whose lines start with the year, and its rows again for each earlier year."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as file:
        for back in reversed(range(years)):
            with source.open("rb") as lines:
                header = next(lines)
                file.write(header * (back == years - 1))
                rows = (line for line in lines if line[:4].isdigit())
                file.writelines(b"%d" % (int(row[:4]) - back) + row[4:] for row in rows)


def _cost(workspace: Path, stage: str, name: str) -> dict[str, float]:
    command = [sys.executable, "pipeline", stage, name]
    with subprocess.Popen(command, cwd=workspace, stderr=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{stage} failed. See why with: {' '.join(command)}")
    return {"seconds": used.ru_utime + used.ru_stime, "megabytes": used.ru_maxrss / 1024}


def measure(workspace: Path, years: int) -> pd.DataFrame:
    """Run every stage once, with all fits in the stage's own process."""
    changes = {"downloads": ["graz", "serf_east"], "compute": {"workers": 1}}
    changes["plants"] = {"serf_east": catalogued("plants", "serf_east")}
    params = Params.parse(preset("example").model_dump(mode="json") | changes)
    create_workspace(workspace, params, {})
    for dataset in params.downloads:
        for name, file in dataset_files(dataset).items():
            _repeat(file, workspace / "data" / "raw" / dataset / name, years)
    _cost(workspace, "builtin_models", "")
    costs = {
        stage: _cost(workspace, stage, name)
        for name, stages in STAGES.items()
        for stage in stages.split()
    }
    table = pd.DataFrame(costs).T.rename_axis("stage")
    # More rows also change when the sweep's fits stop, so its cost for an epoch is given too.
    fits = pd.read_parquet(workspace / "data" / "stations" / "graz" / "mlp" / "restarts.parquet")
    table.loc["mlp_sweep, 1000 epochs"] = table.loc["mlp_sweep"] * [1000 / fits["epochs"].sum(), 1]
    shutil.rmtree(workspace)
    return table


def main() -> None:
    """Measure both sizes, and store them with their ratios."""
    with tempfile.TemporaryDirectory() as folder:
        usual, large = (measure(Path(folder, str(years)), years) for years in (1, 10))
    table = usual.join(large.add_suffix("_at_ten")).join((large / usual).add_suffix("_ratio"))
    write_csv(Path("reports", "scaling.csv"), table, digits=3)
    print(table.round(1).to_string())


if __name__ == "__main__":
    main()
