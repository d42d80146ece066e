"""Turn a benchmark's held-out scores into the leaderboard."""

from pathlib import Path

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
    chapter = leaderboard_chapter(board, stations, sums, input_blocks(inputs, satellite))
    write_chapter(chapter, Path("reports", "benchmark", name))
