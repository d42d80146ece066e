"""What each day should have produced, with a 90% interval."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from difusa.core.arrays import Floats
from difusa.plant.expected.error_spread import fit_spread, spread
from difusa.plant.expected.physical import PhysicalModel
from difusa.plant.expected.shade import Shade

#: The physical model's name in tables of scores.
PHYSICAL = "physical"
LEVEL = 0.9
_FOLDS = 7
#: Days. Errors of neighbouring days go together, so days are held out in runs of up to this many.
_RUN = 7
#: From this many errors on, their own quantile is trusted more than a normal distribution's.
_MANY = 40


@dataclass(frozen=True, eq=False)
class Output:
    """A plant's steps: `model_inputs`, and the power in W, NaN wherever it is unknown."""

    inputs: pd.DataFrame
    power: pd.Series
    #: The length of a step.
    hours: float
    #: W. The clipping limit that the whole record shows.
    limit: float | None = None
    #: True in the steps that no model may learn from.
    excluded: pd.Series | None = None
    #: What the whole record shows of the shade, and of the corrections for the seasons.
    shade: Shade = field(default_factory=Shade)
    seasons: dict[str, float] = field(default_factory=dict)

    def kwh(self, watts: pd.Series) -> pd.Series:
        """Each day's sum, over the steps whose power is known."""
        return watts.where(self.power.notna()).groupby(self.inputs["day"]).sum() * self.hours / 1000

    def fit(self, days: pd.Index) -> PhysicalModel:
        """The physical model of these days."""
        rows = self.inputs["day"].isin(days)
        if self.excluded is not None:
            rows &= ~self.excluded
        known = PhysicalModel(np.nan, self.seasons, self.limit, shade=self.shade)
        return PhysicalModel.fit(self.inputs[rows], self.power[rows], known)

    def expected_power(self, model: PhysicalModel) -> pd.Series:
        """W by the model. A step without irradiance is taken to have given what it should."""
        return pd.Series(model.predict(self.inputs), self.inputs.index).fillna(self.power)

    def expected_kwh(self, model: PhysicalModel) -> pd.Series:
        """Each day's energy by the model."""
        return self.kwh(self.expected_power(model))


@dataclass(frozen=True, eq=False)
class Expectation:
    """What was learnt from the baseline, applied to every day."""

    #: Fitted to the whole baseline.
    model: PhysicalModel
    #: One row: ``days``, ``rms_kwh``, ``rms_percent`` and ``bias_percent`` on the held-out days.
    scores: pd.DataFrame
    #: ``expected_kwh``, ``expected_low`` and ``expected_high``.
    daily: pd.DataFrame
    #: For each baseline day, its kWh as the interval's calibration predicted it.
    predicted: pd.Series


def expect(output: Output, parts: pd.Series) -> Expectation:
    """Fit the healthy plant to the baseline, and give each day its energy with a 90% interval.

    The interval is conformal (Lei et al. 2018). Its half-width is q · σ(day), where σ grows with
    the day's energy and variability, and q is the 90% quantile of the baseline days'
    cross-validated errors over their σ.

    Parameters
    ----------
    output : Output
        The plant's steps, with power in W. Days outside the baseline give only its limit, shade
        and seasons.
    parts : pandas.Series
        By date. The baseline is the days whose part is ``fit`` or ``held_out``.

    Returns
    -------
    Expectation
        Energies are in kWh.

    References
    ----------
    Lei, J., G'Sell, M., Rinaldo, A., Tibshirani, R. J. and Wasserman, L. (2018). Distribution-free
    predictive inference for regression. Journal of the American Statistical Association 113(523),
    1094–1111.
    """
    fit_days, held_out = parts.index[parts == "fit"], parts.index[parts == "held_out"]
    baseline = fit_days.union(held_out)
    energy = output.kwh(output.power)
    scores = _scores(energy[held_out], output.expected_kwh(output.fit(fit_days))[held_out])
    model = output.fit(baseline)
    expected, predicted = output.expected_kwh(model), _cross_validated(output, baseline)

    variability = output.kwh(model.rating * output.inputs["irradiance_variability"])
    variance_predictors = pd.DataFrame(
        {"size": expected, "irradiance_variability": variability, "steady": predicted.mean()}
    )
    errors = energy[baseline] - predicted
    margin = _margin(
        errors.to_numpy(),
        variance_predictors.loc[baseline].to_numpy(),
        variance_predictors.to_numpy(),
    )
    daily = {
        "expected_kwh": expected,
        "expected_low": (expected - margin).clip(lower=0),
        "expected_high": expected + margin,
    }
    return Expectation(model, scores, pd.DataFrame(daily), predicted)


def _scores(energy: pd.Series, predicted: pd.Series) -> pd.DataFrame:
    """Percentages are of the mean daily energy, so that one dark day cannot decide them."""
    errors = energy - predicted
    rms = np.sqrt((errors**2).mean())
    scores = {
        "days": len(energy),
        "rms_kwh": rms,
        "rms_percent": 100 * rms / energy.mean(),
        "bias_percent": 100 * errors.mean() / energy.mean(),
    }
    return pd.DataFrame(scores, pd.Index([PHYSICAL], name="model"))


def _cross_validated(output: Output, days: pd.Index) -> pd.Series:
    """Each day's kWh by a model that saw neither it nor the rest of its run."""
    run = min(max(len(days) // _FOLDS, 1), _RUN)
    fold = np.arange(len(days)) // run % _FOLDS
    predictions = [
        output.expected_kwh(output.fit(days[fold != each]))[days[fold == each]]
        for each in np.unique(fold)
    ]
    return pd.concat(predictions).reindex(days)


def _margin(errors: Floats, their_predictors: Floats, variance_predictors: Floats) -> Floats:
    """Half the width of each day's interval: split conformal, on errors scaled by the weather."""
    weights = fit_spread(errors, their_predictors)
    sizes, count = np.abs(errors) / spread(weights, their_predictors), len(errors)
    if count >= _MANY:
        reach = np.quantile(sizes, LEVEL * (count + 1) / count)
    else:
        reach = np.sqrt(np.mean(sizes**2)) * stdtrit(count - len(weights), (1 + LEVEL) / 2)
    return np.asarray(reach * spread(weights, variance_predictors))
