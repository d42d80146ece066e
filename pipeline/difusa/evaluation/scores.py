"""Scores of a prediction, and block-bootstrap intervals for them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

SCORES = ("rmse", "rrmse", "mbe", "rmbe", "mae", "r2", "r")


def score(observed: ArrayLike, predicted: ArrayLike) -> dict[str, float]:
    """The `SCORES` of a prediction.

    With the error e = predicted − observed, and the mean ō of the observations::

        rmse = √mean(e²)    rrmse = 100 rmse / ō
        mbe  = mean(e)      rmbe  = 100 mbe / ō
        mae  = mean(|e|)    r2    = 1 − mean(e²) / var(observed)

    ``r`` is Pearson's correlation. ``rrmse`` and ``rmbe`` are in percent, and the other errors in
    the unit of the values. No row is dropped, so that all models are scored on the same rows: one
    NaN makes every score NaN.
    """
    truth, guess = np.asarray(observed, dtype=float), np.asarray(predicted, dtype=float)
    if not truth.size:
        return dict.fromkeys(SCORES, np.nan)
    error = guess - truth
    mse, bias, mean = np.mean(error**2), error.mean(), truth.mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        values = (
            np.sqrt(mse),
            100 * np.sqrt(mse) / mean,
            bias,
            100 * bias / mean,
            np.abs(error).mean(),
            1 - mse / truth.var(),
            np.mean((truth - mean) * (guess - guess.mean())) / (truth.std() * guess.std()),
        )
    return dict(zip(SCORES, map(float, values), strict=True))


def block_counts(blocks: int, draws: int = 2000, seed: int = 0) -> np.ndarray:
    """How often each block (a column) is drawn in each bootstrap resample (a row)."""
    return np.random.default_rng(seed).multinomial(blocks, np.full(blocks, 1 / blocks), size=draws)


def resampled_rmse(
    errors: pd.DataFrame, blocks: ArrayLike, *, draws: int = 2000, seed: int = 0
) -> pd.DataFrame:
    """Each column's RMSE in a block bootstrap.

    Parameters
    ----------
    errors : DataFrame
        Predicted minus observed values, a column for each model.
    blocks : array-like
        Each row's block, such as its day. Whole blocks are drawn with replacement.
    draws, seed : int
        The number of resamples, and their random seed.

    Returns
    -------
    DataFrame
        A row for each resample, in the unit of the errors. All columns share the resamples, so the
        quantiles of a ratio or difference of two columns are a paired interval.
    """
    groups = (errors**2).groupby(np.asarray(blocks))
    sums, sizes = groups.sum(skipna=False).to_numpy(), groups.size().to_numpy()
    counts = block_counts(len(sizes), draws, seed)
    return pd.DataFrame(np.sqrt(counts @ sums / (counts @ sizes)[:, None]), columns=errors.columns)
