"""A published formula as a Kd model."""

import warnings
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.errors import CannotFit, DifusaError, DifusaWarning
from difusa.separation.base import KdModel
from difusa.separation.published import beam, clearness, logistic
from difusa.separation.published.formula import Formula
from difusa.separation.published.sky import Sky

FORMULAS: dict[str, Formula] = {
    "erbs": clearness.ERBS,
    "boland": clearness.BOLAND,
    "orgill_hollands": clearness.ORGILL_HOLLANDS,
    "louche": clearness.LOUCHE,
    "bassetto": clearness.BASSETTO,
    "disc": beam.DISC,
    "dirint": beam.DIRINT,
    "brl": logistic.BRL,
    "engerer2": logistic.ENGERER2,
    "starke": logistic.STARKE,
    "yang4": logistic.YANG4,
    "yang5": logistic.YANG5,
}

MIN_REFIT_ROWS = 100


class Published(KdModel):
    """One of the `FORMULAS`, with its authors' coefficients or, if ``refit``, with the site's.

    Starke and Yang5 have a set of coefficients for each climate. Unless ``climate`` names one,
    `fit` takes the set that suits the training rows best, and an unfitted model the default.
    """

    kind = "published"

    climate_: str = ""
    coefficients_: Floats | None = None
    #: The length of averaging that ``coefficients_`` were fitted to.
    minutes_: float | None = None

    def __init__(self, formula: str, climate: str = "", refit: bool = False) -> None:
        self.formula = formula
        self.climate = climate
        self.refit = refit

    @property
    def chosen_climate(self) -> str:
        """The climate whose coefficients are used, or that a refit starts from; empty if none."""
        return self.climate or self.climate_ or FORMULAS[self.formula].default_climate

    @property
    def full_name(self) -> str:
        """The name that gives the same published coefficients without any fitting."""
        return "_".join(filter(None, [self.formula, self.chosen_climate]))

    @property
    def label(self) -> str:
        """How a report calls the model."""
        label = FORMULAS[self.formula].label
        if self.refit:
            return f"{label}, refitted"
        return f"{label} ({self.chosen_climate.upper()})" if self.chosen_climate else label

    def fit(self, X: pd.DataFrame, y: pd.Series, validation: pd.Series | None = None) -> Self:
        """Choose the climate and, if ``refit``, the coefficients, from the rows with a ``y``."""
        formula, sky = FORMULAS[self.formula], Sky(X)
        choosing = bool(formula.default_climate) and not self.climate
        target = y.to_numpy(dtype=float)[sky.rows]
        known = np.isfinite(target)
        if self.refit and known.sum() < MIN_REFIT_ROWS:
            raise CannotFit(
                f"Refitting needs {MIN_REFIT_ROWS} daylight training rows with DHI or DNI, "
                f"and there are {known.sum()}."
            )
        if not known.any() or not (choosing or self.refit):
            return self

        terms, observed = formula.terms(sky)[:, known], target[known]
        if choosing:
            errors = {
                climate: np.mean((formula.kd(terms, np.array(coefficients)) - observed) ** 2)
                for climate, coefficients in formula.sets.items()
            }
            self.climate_ = min(errors, key=errors.__getitem__)
        if self.refit:
            start = formula.published(sky.averaging_minutes, self.chosen_climate)
            self.coefficients_ = formula.refit(terms, observed, start)
            self.minutes_ = sky.averaging_minutes
        return self

    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Kd on every row that has sun and GHI."""
        sky = Sky(X)
        kd = np.full(len(X), np.nan)
        if sky.rows.any():
            kd[sky.rows] = self._refitted_kd(sky) if self.refit else self._published_kd(sky)
        return pd.Series(kd, index=X.index, name="kd")

    def row_inputs(self, X: pd.DataFrame) -> pd.DataFrame:
        """The formula's terms, as ``erbs 0``, ``erbs 1`` and so on."""
        sky = Sky(X)
        terms = pd.DataFrame(FORMULAS[self.formula].terms(sky).T, X.index[sky.rows])
        return terms.add_prefix(f"{self.formula} ")

    def predict_rows(self, rows: pd.DataFrame) -> pd.Series:
        """The refitted Kd, whatever each row's step; NaN where its terms are not given."""
        terms = rows.filter(regex=f"^{self.formula} ").dropna(how="all")
        kd = FORMULAS[self.formula].kd(terms.to_numpy().T, np.asarray(self.coefficients_))
        return pd.Series(kd, terms.index, name="kd").reindex(rows.index)

    def _published_kd(self, sky: Sky) -> Floats:
        formula = FORMULAS[self.formula]
        coefficients = formula.published(sky.averaging_minutes, self.chosen_climate)
        if formula.in_pvlib:
            return np.clip(formula.in_pvlib(sky, coefficients), 0, 1)
        return formula.kd(formula.terms(sky), coefficients)

    def _refitted_kd(self, sky: Sky) -> Floats:
        if self.coefficients_ is None:
            raise DifusaError(f"{self.formula}_refit has no coefficients until it is fitted.")
        if sky.averaging_minutes != self.minutes_:
            warnings.warn(
                f"{self.formula}_refit was fitted to {self.minutes_:g}-minute values, and these "
                f"are {sky.averaging_minutes:g}-minute ones. Fit it with features.step_minutes "
                "set to their step.",
                DifusaWarning,
                stacklevel=3,
            )
        formula = FORMULAS[self.formula]
        return formula.kd(formula.terms(sky), self.coefficients_)

    def state(self) -> dict[str, Any]:
        """The formula's name, the climate, and any refitted coefficients."""
        return {
            "formula": self.formula,
            "climate": self.chosen_climate,
            "refit": self.refit,
            "coefficients": self.coefficients_,
            "minutes": self.minutes_,
        }

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """The model that gave this `state`."""
        model = cls(state["formula"], state["climate"], state["refit"])
        published = FORMULAS[model.formula].published(60, model.climate)
        if model.refit:
            coefficients = np.asarray_chkfinite(state["coefficients"], dtype=float)
            model.coefficients_ = coefficients.reshape(published.shape)
            model.minutes_ = float(state["minutes"])
        return model
