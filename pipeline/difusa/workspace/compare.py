"""``difusa compare``: a workspace's experiments, read from their stored results."""

import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import chdir
from fnmatch import fnmatchcase
from pathlib import Path

import pandas as pd

from difusa.core import results, storage
from difusa.core.console import tell, warn
from difusa.core.errors import CannotFit, DifusaError
from difusa.core.wording import join_names, quote
from difusa.evaluation.experiments import Experiment, compare_experiments
from difusa.evaluation.results import Fitted
from difusa.separation.families import FAMILIES
from difusa.stages.common import paths
from difusa.stages.common.params_file import PARAMS_FILE, read_yaml
from difusa.workspace.stored_run import WORKING_TREE, StoredRun

_COLUMNS = ["kd", "daylight", "split", "solar_day", "step_minutes"]


def compare_runs(
    workspace: Path, names: Sequence[str], stations: Collection[str], models: Collection[str]
) -> pd.DataFrame:
    """`compare_experiments` at each station, with the column ``station`` in front.

    ``stations`` and ``models`` choose by name, and all are taken if they are empty. ``models`` may
    hold patterns. A station that cannot be compared is left out with a warning.
    """
    read_yaml(workspace / PARAMS_FILE)
    runs = [StoredRun(workspace, name) for name in names]
    known = list(dict.fromkeys(station for run in runs for station in run.stations))
    if not known:
        raise DifusaError("There is no station, and only stations' Kd models can be compared.")
    if unknown := [name for name in stations if name not in known]:
        raise DifusaError(f"No station is {quote(unknown[0])}. Use {join_names(known)}.")
    chosen = list(stations or known)
    edited = _edited_stages(workspace, chosen) if WORKING_TREE in names else set()
    tables, failures = {}, {}
    for station in chosen:
        try:
            experiments = [
                _experiment(run, station, edited if run.name == WORKING_TREE else ())
                for run in runs
            ]
            tables[station], notices = compare_experiments(experiments)
        except CannotFit as reason:
            failures[station] = str(reason)
        else:
            tell(notices, station)
    if not tables:
        raise DifusaError("\n".join(f"{name}: {reason}" for name, reason in failures.items()))
    for station, failure in failures.items():
        warn(f"It is left out. {failure}", station)
    table = pd.concat(tables, names=["station"]).reset_index("station").reset_index(drop=True)
    return _chosen_models(table, models) if models else table


def _edited_stages(workspace: Path, stations: Sequence[str]) -> set[str]:
    """The model stages that ``difusa run`` would run now, as after an edit to code or data."""
    from difusa.workspace.run.dvc_repo import open_pipeline

    stages = [f"{family.stage}@{name}" for family in FAMILIES.values() for name in stations]
    with chdir(workspace), open_pipeline(force=False) as pipeline:
        return {stage for stage in stages if not pipeline.is_current(stage)}


def _experiment(run: StoredRun, station: str, edited: Collection[str]) -> Experiment:
    """The station's models that are up to date in this run."""
    if station not in run.stations:
        raise CannotFit(f"{run.name} does not have this station.")
    stages = {key: f"{family.stage}@{station}" for key, family in FAMILIES.items()}
    ran = {key: stage for key, stage in stages.items() if stage in run.stages}
    current = {
        k: stage for k, stage in ran.items() if stage not in edited and run.is_current(stage)
    }
    if not current:
        fix = "Run `difusa run`" + (
            " first." if run.name == WORKING_TREE else " before you commit."
        )
        raise CannotFit(f"The results of {run.name} are missing or out of date. {fix}")
    if stale := [key for key in ran if key not in current]:
        warn(f"In {run.name}, these are out of date and left out: {join_names(stale)}.", station)

    fitted = {}
    for family in current:
        with run.folder(paths.station_data(station, family)) as folder:
            reason = results.skip_reason(folder)
            fitted[family] = Fitted(skipped=reason) if reason else results.load(folder, Fitted)
    with run.folder(paths.station_data(station, "features")) as folder:
        table = storage.read_table(folder / "table.parquet")[_COLUMNS]
    upstream = sorted(set().union(*map(run.upstream, current.values())))
    parameters = {key: value for each in upstream for key, value in run.parameters(each).items()}
    files = {path: digest for each in upstream for path, digest in _files(run, each)}
    return Experiment(run.name, table, fitted, parameters, files)


def _files(run: StoredRun, stage: str) -> Iterator[tuple[str, str]]:
    """The path and hash of the code and the raw data that a stage ran on."""
    for dep in run.stages[stage].get("deps", ()):
        path = dep["path"]
        if path.startswith("data/source/"):
            for line in run.text(path).splitlines():
                file, _, digest = line.rpartition(" ")
                yield f"pipeline/difusa/{file}", digest
        elif path.startswith("data/stations/"):
            if path.endswith(".json"):
                yield from json.loads(run.text(path)).get("custom_files", {}).items()
        elif path not in ("custom", "pipeline/difusa"):  # listed above, file by file
            yield path, dep.get("md5", "")


def _chosen_models(table: pd.DataFrame, patterns: Collection[str]) -> pd.DataFrame:
    """The rows of these models, and of the models that they are compared with."""
    names = list(table["model"][table["verdict"] != "reference"].unique())
    chosen: list[str] = []
    for pattern in patterns:
        forms = (pattern, f"{pattern}_*", f"estimator_{pattern}")
        found = [name for name in names if any(fnmatchcase(name, form) for form in forms)]
        if not found:
            raise DifusaError(
                f"No compared model is {quote(pattern)}. Use {join_names(sorted(names))}."
            )
        chosen += [pattern] if pattern in names else found
    rows = table["model"].isin(chosen)
    references = pd.MultiIndex.from_frame(table.loc[rows, ["station", "reference_model"]])
    is_named = pd.MultiIndex.from_frame(table[["station", "model"]]).isin(references)
    return table[rows | (is_named & (table["verdict"] == "reference"))]
