"""Score the user's estimators in the benchmark's folds, without training its networks again."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from difusa.core import storage
from difusa.core.console import warn
from difusa.core.parallel import run_jobs
from difusa.evaluation.leaderboard import estimator_warnings
from difusa.options.benchmark import Benchmark
from difusa.options.compute import ComputeOptions
from difusa.options.estimators import Estimators
from difusa.stages.common import paths


def run(
    name: str, *, options: Estimators, functions: Mapping[str, str], compute: ComputeOptions
) -> None:
    """Write the estimators' weekly sums, and how each did or failed at each station and step."""
    weeks, stations = pd.DataFrame(), pd.DataFrame()
    if options.declared:
        with warnings.catch_warnings():
            # joblib takes the import of TensorFlow for a memory leak, and restarts that worker.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs")
            weeks, stations = _score(Path("data", "benchmark", name), options, functions, compute)
    for text in estimator_warnings(stations):
        warn(text)
    with storage.atomic_folder(Path("data", "benchmark", f"{name}.estimators")) as folder:
        storage.write_table(folder / "weeks.parquet", weeks)
        storage.write_table(folder / "stations.parquet", stations)


def _score(
    results: Path, estimators: Estimators, functions: Mapping[str, str], compute: ComputeOptions
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """At the stations, steps and sites of the ``results`` of the benchmark stage."""
    # Most benchmarks have no estimator, and scikit-learn takes a while to import.
    from difusa.evaluation.leaderboard_estimators import (
        EstimatorData,
        run_estimator_fold,
        station_rows,
    )

    options = Benchmark.parse(storage.read_about(results / "weeks.parquet"))
    sites = [*storage.read_about(results / "sums.parquet")["sites"], options.doubtful]
    scored = storage.read_table(results / "weeks.parquet")
    inputs = [name for each in estimators.declared.values() for name in each.inputs]
    found: dict[str, list[dict[str, Any]]] = {"weeks": [], "stations": []}
    for minutes in map(int, scored["step_minutes"].unique()):
        stations = {
            station: station_rows(
                storage.read_record(paths.station_data(station, "quality") / "clean.parquet"),
                minutes,
                inputs,
                functions,
            )
            for station in sorted(scored["station"][scored["step_minutes"] == minutes].unique())
        }
        folds = run_jobs(
            run_estimator_fold,
            EstimatorData(stations, estimators.declared, options),
            [
                {"estimator": estimator, "held_out": held_out}
                for estimator in estimators.declared
                for site in sites
                if (held_out := [station for station in site if station in stations])
            ],
            # Neither a cluster's workers nor the checkpoints know the code in custom/.
            compute=compute.model_copy(update={"scheduler": None}),
            checkpoints=None,
            label=f"estimators at {minutes} min",
        )
        for key, rows in found.items():
            rows += [row | {"step_minutes": minutes} for fold in folds for row in fold[key]]
    return pd.DataFrame(found["weeks"]), pd.DataFrame(found["stations"])
