"""Runs of consecutive rows, and means over intervals."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from difusa.core.arrays import Bools, Floats, Ints
from difusa.core.errors import DifusaError
from difusa.core.wording import duration, join_names

#: The share of an interval that finer values must fill, to give its mean.
MIN_COVERAGE = 0.8


def nanoseconds(times: pd.DatetimeIndex) -> pd.Index:
    """Nanoseconds since 1970 UTC, whatever resolution pandas gave the index."""
    return times.as_unit("ns").astype("int64")


def run_numbers(starts: Bools) -> Ints:
    """The number of each row's run, from 0, given the rows that begin a run."""
    return np.cumsum(starts) - (starts[:1].sum())


def hours_since_1970(times: pd.DatetimeIndex) -> Ints:
    """The number of the hour that holds each time."""
    return nanoseconds(times).to_numpy() // pd.Timedelta(hours=1).value


def run_bounds(marked: Bools) -> tuple[Ints, Ints]:
    """The first position of each run of True, and the position after its last."""
    (edges,) = np.nonzero(np.diff(marked, prepend=False, append=False))
    return edges[::2], edges[1::2]


def run_sums(marked: ArrayLike, values: ArrayLike = 1.0) -> Floats:
    """For each row of a run of True, the run's sum of ``values``; 0 elsewhere. NaN counts as 0."""
    inside = np.asarray(marked, dtype=bool)
    run = np.cumsum(np.diff(inside, prepend=False) & inside) * inside
    weights = np.nan_to_num(np.asarray(values, dtype=float)) * inside
    return np.bincount(run, weights).astype(float)[run]


def interval_means(table: pd.DataFrame, starts: pd.Index, min_rows: float) -> pd.DataFrame:
    """Means over the rows that share a start; NaN with under ``min_rows``. Rain is summed."""
    groups = table.select_dtypes(float).groupby(starts)
    means = groups.mean()
    if "precipitation" in means:
        means["precipitation"] = groups["precipitation"].sum()
    return means.where(groups.count() >= min_rows - 1e-9)


def common_step(steps: Mapping[int, pd.DataFrame]) -> int:
    """The shortest step that all these divide, in nanoseconds as they are."""
    common = math.lcm(*steps)
    if common > pd.Timedelta(days=1).value:
        raise DifusaError(
            f"The step changes ({join_names(duration(pd.Timedelta(step)) for step in steps)}), and "
            "these have no common multiple within a day. Read the files apart."
        )
    return common


def means_at_common_step(tables: Mapping[int, pd.DataFrame]) -> pd.DataFrame:
    """Tables by their step, as one at their `common_step`. Steps and indexes are nanoseconds.

    The intervals keep the phase of the coarsest table, and need `MIN_COVERAGE`.
    """
    common, coarsest = common_step(tables), max(tables)
    phase = int(tables[coarsest].index[0]) % coarsest
    parts = []
    for step, table in tables.items():
        starts = table.index - (table.index - phase) % common * (step != common)
        parts.append(interval_means(table, starts, MIN_COVERAGE * common / step))
    return pd.concat(parts).groupby(level=0).first()
