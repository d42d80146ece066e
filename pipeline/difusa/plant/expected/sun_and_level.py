"""What depends on the sun and what depends on the date, estimated together.

    ln(power / PVWatts) = level(day) + Σ kⱼ xⱼ − sunshine · shade(sun's position) + error

It is a quantile regression (Koenker and Bassett 1978), so that losses which are not yet known drag
it down little. The level may jump, with a penalty on its total variation. Shade is never
negative, and has an L1 penalty too. A loss thus goes to the shade if it comes back with the sun's
position and spares overcast steps, and to the level if it does neither.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import solve, solveh_banded

from difusa.core.arrays import Floats
from difusa.core.errors import CannotFit
from difusa.core.robust import reweighted
from difusa.plant.expected.physical import PRIORS, SEASONS
from difusa.plant.expected.shade import NODES, Shade, node_elevations, node_weights

# The L1 penalties are in hours of data over their relative noise: a clear day is worth about 200.
# They were chosen on the simulator's development plants.
#: The penalty on a change of the level. A drop that lasts two or three clear days outweighs it.
_LEVEL_PENALTY = 60.0
#: The penalty on shade at a node on the horizon. About three sunny days outweigh it.
_SHADE_PENALTY = 6.0
#: Degrees of elevation over which that penalty rises by as much again.
_PENALTY_DOUBLES = 20.0
#: The factor by which the penalty on negative shade is higher.
_NEGATIVE_SHADE = 100.0
#: The weight of the `PRIORS`, which are meant for independent errors.
_PRIOR_WEIGHT = 10.0
#: An optical depth. Less is within the error of reflection and transposition.
_LEAST_DEPTH = 0.07
#: Shade that takes less than this share of all energy is within that error too, and is dropped.
_LEAST_SHADE = 0.002
#: A step's relative noise: in steady full sun; for each sun⁻¹; and for the relative variability.
_NOISE = 0.02, 0.008, 0.4
#: Suns. Below this an inverter's own use decides the power.
_LEAST_SUNS = 0.03
#: Absolute values are rounded below these: a step's error in its noise, the level's, and shade.
_ROUNDED = 0.3, 0.003, 0.01
#: The first round takes a level's change and a node's depth to be of these sizes.
_FIRST_GUESS = 0.02, 0.3
_ROUNDS = 7
#: Hours. Steps closer than this add little, so only some are used.
_SPACING = 0.5


@dataclass(frozen=True, eq=False)
class SunAndLevel:
    """The result of `fit_sun_and_level`."""

    #: For each date, the W at 1000 W/m² and 25 °C.
    level: pd.Series
    corrections: dict[str, float]
    shade: Shade


def fit_sun_and_level(
    inputs: pd.DataFrame,
    power: pd.Series,
    hours: float,
    quantile: float,
    least_depth: float = _LEAST_DEPTH,
) -> SunAndLevel:
    """Fit the daily level, the corrections and the shade together, by the module's equation.

    Parameters
    ----------
    inputs : pandas.DataFrame
        From `model_inputs`.
    power : pandas.Series
        W; NaN in the steps that must not be used.
    hours : float
        The length of a step.
    quantile : float
        The quantile of the power to fit, from 0 to 1.
    least_depth : float
        Shade of a smaller optical depth is dropped.

    Returns
    -------
    SunAndLevel
        The level is in W at 1000 W/m² and 25 °C.

    References
    ----------
    Koenker, R. and Bassett, G. (1978). Regression quantiles. Econometrica 46(1), 33–50.
    """
    day, dates = pd.factorize(inputs["day"])
    usable = ((inputs["pvwatts"] > _LEAST_SUNS) & (power > 0)).to_numpy()
    stride = max(round(_SPACING / hours), 1)
    usable = usable & ((np.arange(len(day)) + day) % stride == 0)
    if not usable.any():
        raise CannotFit("The logs have no steps with both power and irradiance.")
    inputs, day = inputs[usable], day[usable]
    suns = inputs["pvwatts"].to_numpy()
    y = np.log(power.to_numpy()[usable] / suns)
    noise = _NOISE[0] + (_NOISE[1] + _NOISE[2] * inputs["irradiance_variability"].to_numpy()) / suns

    names = [name for name in PRIORS if name in inputs and name not in SEASONS]
    nodes = node_weights(inputs)
    penalty = _SHADE_PENALTY * (1 + node_elevations() / _PENALTY_DOUBLES)
    seen = np.flatnonzero(hours * stride / noise @ nodes * (1 - quantile) > penalty)
    design = sparse.hstack([sparse.csr_array(inputs[names].to_numpy()), -nodes[:, seen]], "csr")
    prior = _PRIOR_WEIGHT / np.array([PRIORS[name] for name in names]) ** 2
    problem = _Problem(y - np.median(y), design, day, len(dates), prior)
    worth, penalty = hours * stride / noise, penalty[seen]

    def weigh(errors: Floats) -> Floats:
        error, change, depth = np.split(errors, problem.ends)
        return np.r_[
            worth * np.abs(quantile - (error < 0)) / np.maximum(abs(error), _ROUNDED[0] * noise),
            _LEVEL_PENALTY / np.maximum(abs(change), _ROUNDED[1]),
            penalty * np.where(depth < 0, _NEGATIVE_SHADE, 1) / np.maximum(abs(depth), _ROUNDED[2]),
        ]

    guess = np.r_[noise, np.full(len(dates) - 1, _FIRST_GUESS[0]), 0 * penalty + _FIRST_GUESS[1]]
    level, sizes = reweighted(problem.solve, weigh, weigh(guess), _ROUNDS)
    depths = np.zeros(NODES)
    depths[seen] = sizes[len(names) :]
    depths[depths < least_depth] = 0
    if suns @ (nodes @ depths) < _LEAST_SHADE * suns.sum():
        depths[:] = 0
    return SunAndLevel(
        pd.Series(np.exp(level + np.median(y)), dates),
        dict(zip(names, sizes.tolist(), strict=False)),
        Shade.of(depths),
    )


class _Problem:
    """Weighted least squares. The errors are the steps', the level's changes and the depths."""

    def __init__(
        self, y: Floats, design: sparse.csr_array, day: np.ndarray, days: int, prior: Floats
    ) -> None:
        self.y, self.design, self.day, self.prior = y, design, day, prior
        self.by_day = sparse.csr_array((np.ones(len(y)), (day, np.arange(len(y)))), (days, len(y)))
        self.ends = [len(y), len(y) + days - 1]

    def solve(self, weights: Floats) -> tuple[tuple[Floats, Floats], Floats]:
        """The levels and the other coefficients; and the errors.

        The levels' equations are tridiagonal, so they are eliminated first.
        """
        weight, stiffness, penalty = np.split(weights, self.ends)
        weighted = sparse.diags_array(weight) @ self.design
        diagonal = self.by_day @ weight + np.r_[0, stiffness] + np.r_[stiffness, 0]
        cross = np.column_stack(
            [(self.by_day @ weighted).toarray(), self.by_day @ (weight * self.y)]
        )
        reduced = solveh_banded(np.array([np.r_[0, -stiffness], diagonal]), cross)
        removed = cross[:, :-1].T @ reduced
        normal = (self.design.T @ weighted).toarray() + np.diag(np.r_[self.prior, penalty])
        sizes = solve(normal - removed[:, :-1], self.y @ weighted - removed[:, -1], assume_a="sym")
        level = reduced[:, -1] - reduced[:, :-1] @ sizes
        error = self.y - level[self.day] - self.design @ sizes
        return (level, sizes), np.r_[error, np.diff(level), sizes[len(self.prior) :]]
