"""The split into training, validation and test rows. It depends on dates and the seed alone."""

import numpy as np
import pandas as pd

from difusa.options.features import SplitOptions

PARTS = ("train", "validation", "test")

#: Days that are shuffled together. The default shares of 15% are then three whole days each.
_RUN_OF_DAYS = 20
#: A calendar year with fewer days of data is joined to its neighbour.
_FEWEST_DAYS_A_YEAR = 28


def assign_split(local_times: pd.DatetimeIndex, options: SplitOptions) -> pd.Categorical:
    """Assign each row to training, validation or test.

    Parameters
    ----------
    local_times : DatetimeIndex
        Each row's local standard time.
    options : SplitOptions
        The method, the shares of validation and test, and the seed.

    Returns
    -------
    Categorical
        One of `PARTS` for each row.

    Notes
    -----
    ``days`` assigns whole days at random within each run of 20 days, so that every part has every
    season. ``periods`` and ``years`` test on the latest days or calendar years; with fewer than
    three of these, a part stays empty. ``rows`` assigns single rows at random, as Bassetto et al.
    did. Neighbouring hours then fall in both training and test, which flatters a fitted model.
    """
    keys: pd.Index = local_times if options.method == "rows" else local_times.normalize()
    if options.method == "years":
        keys = _years(local_times)
    unit_of_row, units = pd.factorize(keys, sort=True)
    count = len(units)
    edges = [1 - options.validation - options.test, 1 - options.test]
    if options.method in ("periods", "years"):
        parts = _parts_in_order(count, edges)
    else:
        run = _RUN_OF_DAYS if options.method == "days" else count
        parts = np.digitize(_shuffled_ranks(count, run, options.seed), edges)
    return pd.Categorical.from_codes(parts[unit_of_row], pd.Index(PARTS))


def _years(local_times: pd.DatetimeIndex) -> pd.Index:
    """Calendar years. A few days at either end of the record join the neighbouring year."""
    days = pd.Series(local_times.normalize().unique().year).value_counts()
    full = days.index[days >= _FEWEST_DAYS_A_YEAR]
    years = local_times.year.to_numpy()
    return pd.Index(years.clip(full.min(), full.max()) if len(full) else years)


def _parts_in_order(count: int, edges: list[float]) -> np.ndarray:
    """Training units, then validation, then test: at least one of each, if there are three."""
    parts = np.digitize((np.arange(count) + 0.5) / max(count, 1), edges)
    if count < len(PARTS):
        return parts
    _, validation, test = np.bincount(parts, minlength=len(PARTS))
    test = np.clip(test, 1, count - 2)
    validation = np.clip(validation, 1, count - test - 1)
    return np.repeat([0, 1, 2], [count - validation - test, validation, test])


def _shuffled_ranks(count: int, run: int, seed: int) -> np.ndarray:
    """Numbers in (0, 1), evenly spread and shuffled within each run of units."""
    generator = np.random.default_rng(seed)
    rank = np.empty(count)
    for first in range(0, count, max(run, 1)):
        size = min(run, count - first)
        rank[first : first + size] = (generator.permutation(size) + generator.random()) / size
    return rank
