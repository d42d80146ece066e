"""What each kind of input gives at sites that no model saw: the model card's table of inputs."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from difusa.core.record import Record
from difusa.evaluation import daily_totals, tilted_sensors
from difusa.evaluation.leaderboard import PRETRAINED, Leaderboard
from difusa.evaluation.leaderboard_satellite import AS_IT_IS, BIASED, OTHER_PLACE, OTHER_YEAR
from difusa.separation.pretrained.model import Pretrained
from difusa.separation.published.catalogue import NAMES

#: ``coverage`` is that of the 90% intervals in percent: the mean over stations, and the lowest.
COLUMNS = [
    "input",
    "score",
    "stations",
    "difusa",
    "peer",
    "peer_score",
    "coverage",
    "lowest_coverage",
]

_OTHER_KINDS: list[Callable[..., pd.DataFrame]] = [
    tilted_sensors.input_rows,
    daily_totals.input_rows,
]
_STEPS = {60: "1 hour", 1: "1 minute"}
_CASES = {
    AS_IT_IS: "GHI and a satellite series",
    BIASED: "The same, its GHI 5% and DNI 12% high",
    OTHER_YEAR: "GHI and a series of another year",
    OTHER_PLACE: "GHI and a series of another place",
}


def inputs_table(
    board: Leaderboard, averaged: Iterable[str], satellite: pd.DataFrame, others: pd.DataFrame
) -> pd.DataFrame:
    """The `COLUMNS` for GHI alone at the ``averaged`` stations, a satellite, and `other_rows`."""
    rows = [*_ghi_rows(board, averaged), *_satellite_rows(satellite), *others.to_dict("records")]
    return pd.DataFrame(rows, columns=COLUMNS)


def other_rows(records: Mapping[str, Record], models: Mapping[str, Pretrained]) -> pd.DataFrame:
    """The rows of the other kinds of input. Each station's model never saw its site."""
    parts = (input_rows(records, models) for input_rows in _OTHER_KINDS)
    return pd.DataFrame([row for part in parts for row in part.to_dict("records")], columns=COLUMNS)


def _ghi_rows(board: Leaderboard, averaged: Iterable[str]) -> Iterator[dict[str, Any]]:
    scores = board.stations[board.stations.index.isin(list(averaged), level="station")]
    for minutes, at_step in scores.groupby("step_minutes", sort=False):
        ours = at_step.xs(PRETRAINED, level="model")
        published = at_step["kd_rmse"].unstack("model")[list(NAMES)].min(axis="columns")
        peer = {"peer": "Each station's best published model", "peer_score": published.mean()}
        yield (_row("GHI alone", minutes, ours["kd_rmse"], ours["coverage"]) | peer)


def _satellite_rows(scores: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """The rows of a satellite series, from the scores of `satellite_benchmark`.

    Stations of the training set come first, then those that are only ever scored. Each case stands
    beside GHI alone, and the series as it is beside the better of the two Yang2 as well.
    """
    keys = ["in_training_set", "case", "step_minutes"]
    for (trained, case, minutes), each in scores.groupby(keys, sort=False) if len(scores) else ():
        if case != AS_IT_IS and (minutes != 60 or not trained):
            continue
        label = _CASES[str(case)] + ("" if trained else f", at {', '.join(each['station'])}")
        row = _row(label, minutes, each["difusa"], each["coverage"])
        yield row | {"peer": "difusa from GHI alone", "peer_score": each["alone"].mean()}
        if case == AS_IT_IS:
            yang2 = each[["yang2", "yang2_refit"]].mean().set_axis(["Yang2", "Yang2, refitted"])
            yield row | {"peer": yang2.idxmin(), "peer_score": yang2.min()}


def _row(label: str, minutes: Any, rmse: pd.Series, coverage: pd.Series) -> dict[str, Any]:
    return {
        "input": label,
        "score": f"Kd RMSE, {_STEPS.get(minutes, f'{minutes} minutes')}",
        "stations": len(rmse),
        "difusa": rmse.mean(),
        "coverage": coverage.mean(),
        "lowest_coverage": coverage.min(),
    }
