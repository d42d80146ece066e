"""The daily performance index: measured over modelled power, in bright, unclipped steps."""

import numpy as np
import pandas as pd

from difusa.core.robust import outlier_weight, reweighted
from difusa.plant.expected.error_spread import fit_spread, spread
from difusa.plant.expected.physical import PhysicalModel
from difusa.plant.logs import grid

#: Suns. Below this an inverter's own use, and shade, outweigh soiling.
_LEAST_IRRADIANCE = 0.15
_LEAST_STEPS = 3
#: No day's index is taken to be surer than this.
_LEAST_NOISE = 0.002
#: A step counts if its modelled power is below the first share of the inverter's limit, and loses
#: less than the second to clipping inside the step. The first is below `flags.UNCLIPPED`, which is
#: for measured power, to allow for the model's error.
_SURELY_UNCLIPPED, _ROUNDED_OFF = 0.93, 0.01
#: A step that keeps less than this share of its power is in deep shade, whose edge is unsure.
_UNSHADED = 0.9
#: The clearest sky at a time of day is this quantile of the weeks around it.
_CLEAREST = 0.8


def performance_index(model: PhysicalModel, inputs: pd.DataFrame, power: pd.Series) -> pd.DataFrame:
    """Each day's measured over modelled power, as a robust weighted mean of its steps.

    ::

        index = Σ wᵢ (Pᵢ / P̂ᵢ) / Σ wᵢ,   wᵢ = u(eᵢ / σᵢ) / σᵢ²

    σᵢ is the error that this plant's record shows for such a step: small in steady sunshine, and
    large under broken cloud. u is Student's t weight of the step's residual eᵢ. Clipped steps hide
    soiling, and are left out.

    Parameters
    ----------
    model : PhysicalModel
        The healthy plant, which gives P̂.
    inputs : pandas.DataFrame
        From `model_inputs`.
    power : pandas.Series
        P in W; NaN in the steps that must not be used.

    Returns
    -------
    pandas.DataFrame
        ``index`` and its error ``noise``, for each date with three or more usable steps.
    """
    expected = pd.Series(model.unclipped(inputs), inputs.index)
    valid = (expected > _LEAST_IRRADIANCE * model.rating) & power.notna()
    if model.limit:
        valid &= expected < _SURELY_UNCLIPPED * model.limit
        valid &= model.predict(inputs) > (1 - _ROUNDED_OFF) * expected
    valid &= valid.groupby(inputs["day"]).transform("sum") >= _LEAST_STEPS
    day, ratio = inputs["day"][valid], (power / expected)[valid]
    if day.nunique() < 3:
        return pd.DataFrame({"index": [], "noise": []}, pd.DatetimeIndex([]))

    shaded = np.minimum(1 - model.shade.transmission(inputs), 1 - _UNSHADED)
    predictors = (
        _variance_predictors(inputs, power, expected).assign(shaded=shaded)[valid].to_numpy()
    )
    index = ratio.groupby(day).median()
    level = index.rolling(7, center=True, min_periods=1).median()
    weights = fit_spread((ratio - day.map(level)).to_numpy(), predictors)
    noise = np.maximum(spread(weights, predictors), _LEAST_NOISE)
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
    day_predictors = np.column_stack([np.ones(len(index)), total**-0.5, scatter])
    # From one day to the next the plant itself seldom changes, so the change is noise.
    weights = fit_spread(np.diff(index), np.hypot(day_predictors[1:], day_predictors[:-1]))
    day_noise = np.maximum(spread(weights, day_predictors), _LEAST_NOISE)
    return pd.DataFrame({"index": index, "noise": day_noise})


def _variance_predictors(
    inputs: pd.DataFrame, power: pd.Series, expected: pd.Series
) -> pd.DataFrame:
    """What may make a step's ratio unsure. None of it changes when the plant loses a share."""
    roughness = grid.bend(power).rolling(3, center=True, min_periods=1).mean()
    clearest = grid.envelope(expected, inputs["day"], _CLEAREST)
    predictors = {
        "steady": 1.0,
        "dim": 1 / inputs["pvwatts"],
        "irradiance_variability": inputs["irradiance_variability"] / inputs["pvwatts"],
        "roughness": (roughness / power.clip(lower=1e-9)).clip(upper=1),
        "cloud": (1 - expected / clearest).abs().clip(upper=1),
    }
    return pd.DataFrame(predictors).fillna(1)
