"""What depends on the sun and what depends on the date, estimated together.

    ln(power / PVWatts) = level(day) + Σ kⱼ xⱼ − sunshine · shade(sun's position) + error

It is a quantile regression (Koenker and Bassett 1978), so that losses which are not yet known drag
it down little. The level may jump, at the price of its total variation. Shade is never negative,
and has a price too. A loss thus goes to the shade if it comes back with the sun's position and
spares overcast steps, and to the level if it does neither.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import solve, solveh_banded

from difusa.core.errors import CannotFit
from difusa.core.robust import reweighted
from difusa.plant.expected.physical import PRIORS, SEASONS
from difusa.plant.expected.shade import NODES, Shade, node_elevations, node_weights
from difusa.solar.geometry import Floats

# The prices are in hours of data over their noise; a clear day has about 200 of these. They were
# chosen on the simulator's development plants.
#: Of a change of the level. It follows a drop that lasts two or three clear days.
_LEVEL_PRICE = 60.0
#: Of shade at a node on the horizon, which takes about three sunny days to show.
_SHADE_PRICE = 6.0
#: Degrees of elevation over which that price rises by as much again.
_DEARER_SHADE = 20.0
#: How many times dearer negative shade is.
_NEGATIVE_SHADE = 100.0
#: The weight of the `PRIORS`, which are meant for independent errors.
_PRIOR_WEIGHT = 10.0
#: An optical depth. Less is within the error of reflection and transposition.
_LEAST_DEPTH = 0.07
#: Of the energy. So is less shade than this in all.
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
    """Fit this ``quantile`` of the power in W, which is NaN in the steps that must not be used."""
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
    price = _SHADE_PRICE * (1 + node_elevations() / _DEARER_SHADE)
    seen = np.flatnonzero(hours * stride / noise @ nodes * (1 - quantile) > price)
    design = sparse.hstack([sparse.csr_array(inputs[names].to_numpy()), -nodes[:, seen]], "csr")
    prior = _PRIOR_WEIGHT / np.array([PRIORS[name] for name in names]) ** 2
    problem = _Problem(y - np.median(y), design, day, len(dates), prior)
    worth, price = hours * stride / noise, price[seen]

    def weigh(errors: Floats) -> Floats:
        error, change, depth = np.split(errors, problem.ends)
        return np.r_[
            worth * np.abs(quantile - (error < 0)) / np.maximum(abs(error), _ROUNDED[0] * noise),
            _LEVEL_PRICE / np.maximum(abs(change), _ROUNDED[1]),
            price * np.where(depth < 0, _NEGATIVE_SHADE, 1) / np.maximum(abs(depth), _ROUNDED[2]),
        ]

    guess = np.r_[noise, np.full(len(dates) - 1, _FIRST_GUESS[0]), 0 * price + _FIRST_GUESS[1]]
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
        weight, stiffness, price = np.split(weights, self.ends)
        weighted = sparse.diags_array(weight) @ self.design
        diagonal = self.by_day @ weight + np.r_[0, stiffness] + np.r_[stiffness, 0]
        cross = np.column_stack(
            [(self.by_day @ weighted).toarray(), self.by_day @ (weight * self.y)]
        )
        reduced = solveh_banded(np.array([np.r_[0, -stiffness], diagonal]), cross)
        removed = cross[:, :-1].T @ reduced
        normal = (self.design.T @ weighted).toarray() + np.diag(np.r_[self.prior, price])
        sizes = solve(normal - removed[:, :-1], self.y @ weighted - removed[:, -1], assume_a="sym")
        level = reduced[:, -1] - reduced[:, :-1] @ sizes
        error = self.y - level[self.day] - self.design @ sizes
        return (level, sizes), np.r_[error, np.diff(level), sizes[len(self.prior) :]]
