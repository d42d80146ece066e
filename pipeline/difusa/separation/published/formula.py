"""What describes a published model, and how its coefficients are fitted again."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from difusa.core.arrays import Floats
from difusa.separation.published.sky import Sky

#: A model's predictors: one row for each predictor, one column for each row of the `Sky`.
Terms = Floats

_MOST_ROWS = 30_000  # more do not move two dozen coefficients
_RIDGE = 0.05


@dataclass(frozen=True)
class Formula:
    """An equation for Kd, with the coefficients that its authors gave."""

    label: str
    terms: Callable[[Sky], Terms]
    #: Kd, not yet clipped, from the terms and one set of coefficients.
    equation: Callable[[Terms, Floats], Floats]
    #: The published coefficients: by climate if there is a ``default_climate``, else by the
    #: minutes of averaging that they were fitted to.
    sets: Mapping[str, Sequence[float]]
    #: The set to use when neither the name nor training data choose one.
    default_climate: str = ""
    #: pvlib's own Kd, which is then used for the model as published.
    in_pvlib: Callable[[Sky, Floats], Floats] | None = None
    #: Coefficients from terms and observed Kd, where a closed form replaces the search.
    solve: Callable[[Terms, Floats], Floats] | None = None

    def published(self, minutes: float, climate: str = "") -> Floats:
        """The coefficients for a climate, or for the nearest length of averaging."""
        key = climate or self.default_climate
        key = key or min(self.sets, key=lambda fitted: abs(np.log(float(fitted) / minutes)))
        return np.array(self.sets[key], dtype=float)

    def kd(self, terms: Terms, coefficients: Floats) -> Floats:
        """The equation, clipped to [0, 1]."""
        return np.clip(self.equation(terms, coefficients), 0, 1)

    def refit(self, terms: Terms, observed: Floats, start: Floats) -> Floats:
        """Least-squares coefficients, searched from the published ones.

        A ridge penalty towards the start, about as strong as one row, holds the coefficients of a
        branch that the site's data hardly visit.
        """
        if self.solve:
            return self.solve(terms, observed)
        from scipy.optimize import least_squares

        if len(observed) > _MOST_ROWS:
            rows = np.random.default_rng(0).choice(len(observed), _MOST_ROWS, replace=False)
            terms, observed = terms[:, rows], observed[rows]
        ridge = _RIDGE / np.maximum(np.abs(start), 1)

        def residuals(coefficients: Floats) -> Floats:
            errors = self.kd(terms, coefficients) - observed
            return np.concatenate([errors, ridge * (coefficients - start)])

        return least_squares(residuals, start, x_scale="jac", ftol=1e-5, max_nfev=60).x
