"""The leaderboard: scores with block-bootstrap intervals, from a benchmark's weekly sums."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.wording import join_names
from difusa.separation.published.catalogue import NAMES

#: The pretrained model at a site that it never saw, and that model adapted to the site, given
#: GHI alone and given the station's weather too.
PRETRAINED, SITE, SITE_WEATHER = "difusa", "site", "site_weather"
#: The pretrained model, given what the station measures of its atmosphere.
PRETRAINED_WEATHER = "difusa_weather"
#: Begins the name of a model of the user's.
ESTIMATOR = "estimator_"

DRAWS = 1000

_ENDS = (0.025, 0.975)
_SUMMED = ("dhi", "dni", "tilted")


@dataclass(frozen=True)
class Leaderboard:
    """Each score is a column, followed by its 95% interval in ``_low`` and ``_high``.

    ``ratio`` is the Kd RMSE over that of the best of all published models. The ``_rrmse`` of DHI
    and DNI, and the ``_bias`` or error of the sum of these and of tilted irradiance, are in percent
    of the observed mean. ``coverage`` is in percent of rows. If the user has
    estimators, ``ratio_to_difusa`` is the Kd RMSE over that of the pretrained model.
    """

    #: Indexed by step, station and model.
    stations: pd.DataFrame
    #: Indexed by step and model: means over stations, of the sizes of the sums' errors too.
    means: pd.DataFrame


def leaderboard(weeks: pd.DataFrame, not_averaged: Collection[str], seed: int) -> Leaderboard:
    """Score the `leaderboard_folds.weekly_sums` of all stations and steps.

    The 95% intervals are percentiles of a block bootstrap. Each station's weeks are drawn with
    replacement, the same weeks for all models, so a ratio of two models has a paired interval. The
    means give each station the same weight, and leave out those in ``not_averaged``.
    """
    generator = np.random.default_rng(seed)
    stations, means = {}, {}
    for step, at_step in weeks.groupby("step_minutes", sort=False):
        draws = {
            station: _scores(_resampled(sums, generator))
            for station, sums in at_step.groupby("station", sort=False)
        }
        stations[step] = pd.concat({key: _summary(draws[key]) for key in draws}, names=["station"])
        averaged = [scores for station, scores in draws.items() if station not in not_averaged]
        if averaged:
            together = pd.concat(averaged)
            sums = [f"{name}_bias" for name in _SUMMED]
            together[sums] = together[sums].abs()
            groups = together.groupby(["model", "draw"], sort=False)
            # A model that is missing at a station would be averaged over easier or harder ones.
            complete = groups.mean(skipna=False)[groups.size() == len(averaged)]
            means[step] = _summary(complete.drop(columns="rows")).assign(stations=len(averaged))
    return Leaderboard(
        pd.concat(stations, names=["step_minutes"]), pd.concat(means, names=["step_minutes"])
    )


def estimator_warnings(stations: pd.DataFrame) -> list[str]:
    """Where and why the user's estimators have no score.

    ``stations`` holds the ``stations`` of each `leaderboard_estimators.run_estimator_fold`.
    """
    if stations.empty:
        return []
    failed = stations[stations["reason"] != ""].groupby(["estimator", "reason"], sort=False)
    return [
        f"The estimator {name} has no score at {join_names(rows['station'].unique())}. {reason}"
        for (name, reason), rows in failed
    ]


def _resampled(sums: pd.DataFrame, generator: np.random.Generator) -> pd.DataFrame:
    """Totals by model and draw. Draw 0 is the record as it is."""
    count = sums["week"].nunique()
    times = generator.multinomial(count, np.full(count, 1 / count), DRAWS + 1)
    times[0] = 1
    values = sums.drop(columns=["station", "step_minutes"]).set_index(["model", "week"])
    totals = {
        model: pd.DataFrame(times @ each.sort_index().to_numpy(float), columns=values.columns)
        for model, each in values.groupby("model", sort=False)
    }
    return pd.concat(totals, names=["model", "draw"])


def _scores(totals: pd.DataFrame) -> pd.DataFrame:
    mean = totals.div(totals["rows"], axis="index")
    rmse = np.sqrt(mean["kd_square"])
    best = rmse[rmse.index.isin(NAMES, level="model")].groupby("draw").min()
    scores = pd.DataFrame(
        {
            "rows": totals["rows"],
            "ratio": rmse.div(best, level="draw"),
            "kd_rmse": rmse,
            "kd_bias": mean["kd_error"],
            "dhi_rrmse": 100 * np.sqrt(mean["dhi_square"]) / mean["dhi"],
            "dni_rrmse": 100 * np.sqrt(mean["dni_square"]) / mean["dni"],
            **{f"{name}_bias": 100 * mean[f"{name}_error"] / mean[name] for name in _SUMMED},
            "coverage": 100 * mean["covered"],
            "width": mean["width"],
            "unfamiliar": 100 * mean["unfamiliar"],
        }
    )
    if totals.index.unique("model").str.startswith(ESTIMATOR).any():
        scores["ratio_to_difusa"] = rmse.div(rmse.loc[PRETRAINED], level="draw")
    return scores


def _summary(draws: pd.DataFrame) -> pd.DataFrame:
    """Draw 0 of each model, and the intervals from the other draws."""
    actual = draws.xs(0, level="draw")
    others = draws.drop(index=0, level="draw").groupby("model", sort=False)
    low, high = (others.quantile(end) for end in _ENDS)
    columns = {}
    for name in actual:
        columns[name] = actual[name]
        if name not in ("rows", "width", "unfamiliar"):
            columns |= {f"{name}_low": low[name], f"{name}_high": high[name]}
    return pd.DataFrame(columns)
