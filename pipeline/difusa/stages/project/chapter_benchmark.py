"""Turn a benchmark's held-out scores into the leaderboard."""

from pathlib import Path

import pandas as pd

from difusa.core import storage
from difusa.evaluation.leaderboard import leaderboard
from difusa.evaluation.leaderboard_inputs import inputs_table
from difusa.evaluation.leaderboard_sums import coverage
from difusa.report.leaderboard.chapter import leaderboard_chapter
from difusa.report.leaderboard.inputs import input_blocks
from difusa.report.page.store import write_chapter


def run(name: str) -> None:
    """Write the benchmark's chapter."""
    results = Path("data", "benchmark", name)
    options = storage.read_about(results / "weeks.parquet")
    weeks = storage.read_table(results / "weeks.parquet")
    own = Path("data", "benchmark", f"{name}.estimators")
    estimators = storage.read_table(own / "stations.parquet") if own.exists() else pd.DataFrame()
    if len(estimators):
        weeks = pd.concat([weeks, storage.read_table(own / "weeks.parquet")], ignore_index=True)
    left_out = [*options["not_averaged"], *options["doubtful"]]
    board = leaderboard(weeks, left_out, options["seed"])
    sites = storage.read_about(results / "sums.parquet")["sites"]
    sums = coverage(storage.read_table(results / "sums.parquet"), sites)
    stations = storage.read_table(results / "stations.parquet")
    stations["averaged"] = ~stations.index.isin(left_out)
    satellite, others = (
        storage.read_table(results / f"{n}.parquet") for n in ("satellite", "inputs")
    )
    inputs = inputs_table(board, stations.index[stations["averaged"]], satellite, others)
    chapter = leaderboard_chapter(
        board, stations, sums, estimators, input_blocks(inputs, satellite)
    )
    write_chapter(chapter, Path("reports", "benchmark", name))
