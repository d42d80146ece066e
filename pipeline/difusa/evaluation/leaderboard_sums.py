"""The error of weekly, monthly and yearly sums at held-out sites, and their intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from difusa.separation.pretrained.intervals import COVERAGE

#: Each period's length, and the fewest days with scored rows on which its sum counts.
PERIODS = {"week": (7, 5), "month": (30, 20), "year": (365, 240)}

#: Fewer sums cannot give a 90% bound. The wider factor of the next shorter period is then used.
_FEWEST_SUMS = 9

_KEYS = ["step_minutes", "variable", "period"]


def period_sums(days: pd.DataFrame) -> pd.DataFrame:
    """The `leaderboard_folds.daily_sums` of all stations, added up over each of the `PERIODS`.

    Months are the calendar's, and years run from a station's first day. ``share`` is the size of
    the error over the spread.
    """
    numbers = {
        "week": days["day"] // 7,
        "month": days["day"].to_numpy().astype("datetime64[D]").astype("datetime64[M]").astype(int),
        "year": (days["day"] - days.groupby("station")["day"].transform("min")) // 365,
    }
    parts = []
    for period, (_, fewest) in PERIODS.items():
        groups = days.assign(period=period, number=numbers[period]).groupby(
            [*_KEYS, "station", "number"]
        )
        parts.append(groups[["observed", "error", "spread"]].sum()[groups.size() >= fewest])
    sums = pd.concat(parts).reset_index()
    return sums.assign(share=(sums["error"] / sums["spread"]).abs())


def shares(sums: pd.DataFrame) -> dict[str, Any]:
    """The factors that turn a sum's spread into its 90% interval, from `period_sums`.

    The spread is the sum with each row's Kd at the top of its interval, minus that at the bottom.
    For each step, variable and period, the factor is the 90th percentile of ``|error| / |spread|``
    at held-out sites. `difusa.separation.pretrained.sum_errors` reads the result.
    """
    enough = sums[sums.groupby(_KEYS)["share"].transform("size") >= _FEWEST_SUMS]
    table = enough.groupby(_KEYS)["share"].agg(_prediction_bound).round(4).unstack("variable")
    steps = []
    for minutes, found in table.groupby("step_minutes"):
        found = found.droplevel("step_minutes").rename({key: PERIODS[key][0] for key in PERIODS})
        found = found.sort_index()
        steps.append({"minutes": minutes, "days": list(found.index), **found.to_dict("list")})
    return {"steps": steps}


def coverage(sums: pd.DataFrame, sites: Sequence[Sequence[str]]) -> pd.DataFrame:
    """How the intervals do when each site's share is set by the errors at the other sites alone.

    By step, variable and period: the number of ``sums``, the percent ``covered``, and in percent of
    the observed sum the median ``half_width`` and the median size of the ``error``.
    """
    parts = []
    for site in sites:
        own = sums["station"].isin(site)
        share = sums[~own].groupby(_KEYS)["share"].agg(_prediction_bound).rename("allowed")
        parts.append(sums[own].join(share, on=_KEYS, how="inner"))
    held_out = pd.concat(parts, ignore_index=True)
    percent = 100 / held_out["observed"]
    groups = held_out.assign(
        covered=100.0 * (held_out["share"] <= held_out["allowed"]),
        half_width=held_out["allowed"] * held_out["spread"].abs() * percent,
        error=held_out["error"].abs() * percent,
    ).groupby(_KEYS)
    return groups.agg(
        sums=("share", "size"),
        covered=("covered", "mean"),
        half_width=("half_width", "median"),
        error=("error", "median"),
    )


def _prediction_bound(values: pd.Series) -> float:
    """The bound that a new value from the same distribution stays under with 90% probability."""
    return float(np.quantile(values, COVERAGE, method="weibull"))
