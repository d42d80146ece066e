"""The daily performance index: measured over modelled power, in bright, unclipped steps."""

import numpy as np
import pandas as pd

from difusa.core.robust import outlier_weight, reweighted
from difusa.plant.expected.error_spread import fit_spread, spread
from difusa.plant.expected.physical import PhysicalModel

#: Suns. Below this an inverter's own use, and shade, outweigh soiling.
_LEAST_IRRADIANCE = 0.15
_LEAST_STEPS = 3
#: No day's index is taken to be surer than this.
_LEAST_NOISE = 0.002
#: A step is unclipped below this share of the limit, if the model loses no more than that share.
_NEAR_LIMIT, _ROUNDED_OFF = 0.93, 0.01
#: A step that keeps less than this share of its power is in deep shade, whose edge is unsure.
_UNSHADED = 0.9
#: The clearest sky at a time of day is this quantile over this many days.
_CLEAREST = 0.8, 21


def performance_index(model: PhysicalModel, inputs: pd.DataFrame, power: pd.Series) -> pd.DataFrame:
    """``index`` and its ``noise`` (a scale), for each day that has steps to tell by.

    Unlike the ratio of daily energies, it leaves out clipped steps, which hide soiling, and trusts
    steady sunshine more than broken cloud, by as much as this plant's own record warrants.
    ``power`` is NaN in steps that are not to be used.
    """
    expected = pd.Series(model.unclipped(inputs), inputs.index)
    valid = (expected > _LEAST_IRRADIANCE * model.rating) & power.notna()
    if model.limit:
        valid &= expected < _NEAR_LIMIT * model.limit
        valid &= model.predict(inputs) > (1 - _ROUNDED_OFF) * expected
    valid &= valid.groupby(inputs["day"]).transform("sum") >= _LEAST_STEPS
    day, ratio = inputs["day"][valid], (power / expected)[valid]
    if day.nunique() < 3:
        return pd.DataFrame({"index": [], "noise": []}, pd.DatetimeIndex([]))

    shaded = np.minimum(1 - model.shade.transmission(inputs), 1 - _UNSHADED)
    causes = _step_causes(inputs, power, expected).assign(shaded=shaded)[valid].to_numpy()
    index = ratio.groupby(day).median()
    level = index.rolling(7, center=True, min_periods=1).median()
    weights = fit_spread((ratio - day.map(level)).to_numpy(), causes)
    noise = np.maximum(spread(weights, causes), _LEAST_NOISE)
    number, values = pd.factorize(day)[0], ratio.to_numpy()

    def daily_means(weights: np.ndarray) -> tuple[tuple[np.ndarray, ...], np.ndarray]:
        trust = weights / noise**2
        total = np.bincount(number, trust)
        means = np.bincount(number, trust * values) / total
        error = values - means[number]
        return (means, total, np.bincount(number, trust * error**2)), error / noise

    first = outlier_weight((ratio - day.map(index)).to_numpy() / noise)
    means, total, squares = reweighted(daily_means, outlier_weight, first, rounds=8)
    index = pd.Series(means, index.index)
    scatter = np.sqrt(squares / total)
    day_causes = np.column_stack([np.ones(len(index)), total**-0.5, scatter])
    # From one day to the next the plant itself seldom changes, so the change is noise.
    weights = fit_spread(np.diff(index), np.hypot(day_causes[1:], day_causes[:-1]))
    day_noise = np.maximum(spread(weights, day_causes), _LEAST_NOISE)
    return pd.DataFrame({"index": index, "noise": day_noise})


def _step_causes(inputs: pd.DataFrame, power: pd.Series, expected: pd.Series) -> pd.DataFrame:
    """What may make a step's ratio unsure. None of it changes when the plant loses a share."""
    bend = (power.shift(1) - 2 * power + power.shift(-1)).abs()
    unrest = bend.rolling(3, center=True, min_periods=1).mean() / power.clip(lower=1e-9)
    moment = inputs.groupby("day").cumcount()
    by_day = pd.DataFrame(expected.to_numpy().reshape(-1, moment.max() + 1))
    clearest = by_day.rolling(_CLEAREST[1], center=True, min_periods=1).quantile(_CLEAREST[0])
    causes = {
        "steady": 1.0,
        "dim": 1 / inputs["pvwatts"],
        "irradiance_variability": inputs["irradiance_variability"] / inputs["pvwatts"],
        "unrest": unrest.fillna(1).clip(upper=1),
        "cloud": (1 - expected / clearest.to_numpy().ravel()).abs().clip(upper=1),
    }
    return pd.DataFrame(causes).fillna(1)
