"""Reproduce the studies in a new workspace, and hold ``reports/published`` to the result.

`make published` runs this. It fails on any failed check, and if a result has moved from the
committed one by more than its rerun tolerance; `--update` accepts such results instead.
"""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd

from difusa.core import storage
from difusa.stages.common.params_file import PARAMS_FILE, load_params
from difusa.workspace.create import create_workspace
from difusa.workspace.params_text import params_text
from difusa.workspace.presets import preset
from difusa.workspace.tools import own_environment
from tools import ROOT

WORKSPACE = ROOT / "build" / "published"
RESULTS = Path("reports", "studies", "papers")
COMMITTED = ROOT / "reports" / "published"
SPREAD = COMMITTED / "seed_spread.csv"

_KEY = ["study", "table", "item"]
#: The range of three seeds is about 1.7 standard deviations, so this is about seven.
_RANGES = 4
_OTHER_SEEDS = (1, 2)


def read_checks(path: Path) -> pd.DataFrame:
    """A table of checks, by study, table and item."""
    return pd.read_csv(path, index_col=_KEY)


def rerun_tolerance(committed: pd.DataFrame, spread: pd.Series) -> pd.Series:
    """How far each result may move between machines.

    Another processor rounds differently, which sends a network's training another way, as another
    seed does. A result that no seed moves may change by 1%, or a tenth of its tolerance. One on
    the original data may move within its tolerance.
    """
    spread = spread.reindex(committed.index, fill_value=0)
    size, tolerance = committed["ours"].abs(), committed["tolerance"].abs()
    least = (0.01 * size).clip(lower=0.1 * tolerance.clip(upper=size.clip(lower=0.01)))
    on_other_data = committed["verdict"].str.endswith("replicated")
    return (_RANGES * spread + least).where(on_other_data, tolerance)


def disagreements(fresh: pd.DataFrame, committed: pd.DataFrame, spread: pd.Series) -> list[str]:
    """A line for each check that is new, is gone, or has moved."""
    lines = [
        f"{key}: in one table only" for key in fresh.index.symmetric_difference(committed.index)
    ]
    allowed = rerun_tolerance(committed, spread)
    for key in fresh.index.intersection(committed.index):
        new, old = fresh.loc[key], committed.loc[key]
        # A result that moves within its spread may cross the line of "replicated".
        same_kind = new["verdict"].removeprefix("not ") == old["verdict"].removeprefix("not ")
        if not (abs(new["ours"] - old["ours"]) <= allowed[key] and same_kind):
            lines.append(
                f"{key}: {new['ours']:g} ({new['verdict']}), was {old['ours']:g} "
                f"({old['verdict']}) ± {allowed[key]:.2g}"
            )
    return lines


def _call(command: list[str]) -> None:
    if subprocess.run(command, cwd=WORKSPACE, env=own_environment()).returncode:
        raise SystemExit(f"The pipeline stopped, in {WORKSPACE}.")


def _reproduce() -> None:
    # A used workspace would skip stages, and a reproduction must start from the raw files.
    shutil.rmtree(WORKSPACE, ignore_errors=True)
    create_workspace(WORKSPACE, preset("papers"), {})
    _call([sys.executable, "-m", "difusa", "run"])


def _publish() -> None:
    results = WORKSPACE / RESULTS
    for name in ("checks.csv", "index.html"):
        storage.write_text(COMMITTED / name, (results / name).read_text(encoding="utf-8"))
    with storage.atomic_folder(COMMITTED / "tables") as folder:
        for table in results.glob("*/*.csv"):
            shutil.copyfile(table, folder / f"{table.parent.name}_{table.name}")


def _measure_spread() -> None:
    """Train the networks of the last run again from other seeds, and store each result's range."""
    params = load_params(WORKSPACE)
    results = [read_checks(WORKSPACE / RESULTS / "checks.csv")["ours"]]
    for seed in _OTHER_SEEDS:
        reseeded = {
            section: getattr(params, section).model_copy(update={"seed": seed})
            for section in ("mlp", "classifier")
        }
        storage.write_text(WORKSPACE / PARAMS_FILE, params_text(params.model_copy(update=reseeded)))
        for name, station in params.stations.items():
            stage = "mlp_sweep" if "mlp" in station.models else "classifier"
            _call([sys.executable, "pipeline", stage, name])
        _call([sys.executable, "pipeline", "checks", "papers"])
        results.append(read_checks(WORKSPACE / RESULTS / "checks.csv")["ours"])
    table = pd.concat(results, axis="columns")
    spread = (table.max(axis="columns") - table.min(axis="columns")).rename("range")
    storage.write_csv(SPREAD, spread[spread > 0].reset_index(), digits=3)


def main() -> int:
    """Run, compare and publish; give the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--update", action="store_true", help="accept results that have moved")
    parser.add_argument("--spread", action="store_true", help="then measure the spread over seeds")
    arguments = parser.parse_args()

    _reproduce()
    fresh = read_checks(WORKSPACE / RESULTS / "checks.csv")
    faults = [f"{key}: failed" for key in fresh.index[fresh["verdict"] == "failed"]]
    if not arguments.update and (COMMITTED / "checks.csv").exists():
        committed = read_checks(COMMITTED / "checks.csv")
        faults += disagreements(fresh, committed, read_checks(SPREAD)["range"])
    if faults:
        print("\n".join(faults), f"\nSee {WORKSPACE / RESULTS}. {COMMITTED} is unchanged.")
        return 1
    _publish()
    if arguments.spread:
        _measure_spread()
    print(f"{len(fresh)} checks, none failed: {COMMITTED / 'index.html'}")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
