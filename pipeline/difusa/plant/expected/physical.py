"""The physical model of a plant: irradiance, cell temperature and clipping.

With G the irradiance in suns and Tc the cell temperature, the array gives

    P = rating · G · (1 + γ (Tc − 25 °C)) · (1 + Σ kⱼ xⱼ)

which is PVWatts (Dobos 2014) times a few small corrections xⱼ, each held near zero unless the
baseline says otherwise. The inverter then clips it. Under broken cloud it clips in the bright
moments of a step whose mean is below its limit, so the limit is rounded by the sky's flicker.
"""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from pvlib import temperature
from scipy.optimize import least_squares
from scipy.special import ndtr

from difusa.core import storage
from difusa.core.errors import CannotFit, DifusaError
from difusa.plant.logs.flags import clipping_limit
from difusa.solar.geometry import Floats

#: Per kelvin: usual for crystalline silicon.
GAMMA = -0.004
#: °C, where the logs have no temperature at all.
ASSUMED_AIR = 20.0
#: How far from zero each correction is expected to lie.
PRIORS = {
    "low_light": 0.05,  # ln G
    "heat": 0.01,  # (Tc − 25 °C) / 25 K: the modules' own γ, and their mounting
    "afternoon": 0.05,  # sin of the hour angle: thermal lag, or a sensor turned from the array
    "ends_of_day": 0.05,  # its square: reflection and shade
    "year_cos": 0.05,
    "year_sin": 0.05,
}
#: Days that a baseline must span, in nearly every month, for the two seasonal corrections.
WHOLE_YEAR = 300

_MODEL_FILE = "model.json"
_KIND = "physical"


def cell_temperature(steps: pd.DataFrame, poa: Floats | None = None) -> Floats:
    """°C by pvlib: from ``temp_module`` where it is logged, else by Faiman's model in light air."""
    poa = steps["irradiance"].to_numpy() if poa is None else poa
    air = steps["temp_air"].to_numpy() if "temp_air" in steps else ASSUMED_AIR
    cell = temperature.faiman(poa, air)
    if "temp_module" in steps:
        measured = temperature.sapm_cell_from_module(steps["temp_module"].to_numpy(), poa, 3)
        cell = np.where(np.isnan(measured), cell, measured)
    return np.asarray(cell)


def temperature_factor(cell: Floats) -> Floats:
    """Power at this cell temperature over power at 25 °C."""
    return 1 + GAMMA * (cell - 25)


def model_inputs(steps: pd.DataFrame) -> pd.DataFrame:
    """What `PhysicalModel` reads, from consecutive steps with ``day`` and ``irradiance``.

    They may have ``temp_air``, ``temp_module``, ``solar_time``, and ``poa_spread``, the standard
    deviation of irradiance inside the step; ``day`` may be a date.
    """
    suns, cell = steps["irradiance"] / 1000, cell_temperature(steps)
    if "poa_spread" in steps:
        variability = steps["poa_spread"] / 1000
    else:
        bend = (suns.shift(1) - 2 * suns + suns.shift(-1)).abs()
        variability = bend.rolling(3, center=True, min_periods=1).mean()
    inputs = {
        "day": steps["day"],
        "pvwatts": suns * temperature_factor(cell),
        "irradiance_variability": variability.fillna(0),
        "low_light": np.log(suns.clip(lower=0.02)),
        "heat": (cell - 25) / 25,
    }
    if "solar_time" in steps:
        afternoon = np.sin(np.radians(15 * (steps["solar_time"] - 12).clip(-6, 6)))
        inputs |= {"afternoon": afternoon, "ends_of_day": afternoon**2}
    if pd.api.types.is_datetime64_any_dtype(steps["day"]):
        season = 2 * np.pi * steps["day"].dt.day_of_year / 365.25
        inputs |= {"year_cos": np.cos(season), "year_sin": np.sin(season)}
    return pd.DataFrame(inputs)


@dataclass(frozen=True)
class PhysicalModel:
    """Expected power in W, from `model_inputs`."""

    #: W at 1000 W/m² and 25 °C, before clipping.
    rating: float
    #: A coefficient for some of `PRIORS`.
    corrections: dict[str, float]
    #: W; None for an inverter that was never seen to clip.
    limit: float | None = None
    #: The spread of irradiance inside a step, as a multiple of ``irradiance_variability``.
    rounding: float = 0.0

    @classmethod
    def fit(
        cls, inputs: pd.DataFrame, power: pd.Series, limit: float | None = None
    ) -> "PhysicalModel":
        """Fit to healthy days. ``limit`` is used if these days never reach one of their own."""
        lit = (inputs["pvwatts"] > 0.005) & (power > 0)
        if lit.sum() < 20:
            raise CannotFit("The baseline has next to no steps with both power and irradiance.")
        inputs, watts = inputs[lit], power[lit].to_numpy()
        names = [name for name in PRIORS if name in inputs and _learnable(name, inputs["day"])]
        priors = np.array([PRIORS[name] for name in names])
        arrays = {str(name): inputs[name].to_numpy() for name in inputs}
        limit = clipping_limit(watts, arrays["pvwatts"]) or limit
        rating = watts.sum() / arrays["pvwatts"].sum()
        day, _ = pd.factorize(inputs["day"])

        def model(x: Floats) -> PhysicalModel:
            corrections = dict(zip(names, (x[2:] * priors).tolist(), strict=True))
            return cls(float(x[0] * rating), corrections, limit, float(x[1]) if limit else 0.0)

        # A day's errors go together, so its steps weigh as four independent ones between them.
        weight = np.sqrt(4 * (day.max() + 1) / len(day))
        x = np.array([1.0, 0.5, *np.zeros(len(names))])
        for _ in range(3):
            error = watts - model(x).predict(arrays)
            scale = 1.48 * np.median(np.abs(error)) + 1e-4 * rating
            trust = weight / scale / np.sqrt(1 + (error / (3 * scale)) ** 2)

            def misfit(x: Floats, trust: Floats = trust) -> Floats:
                return np.r_[trust * (watts - model(x).predict(arrays)), (x[1] - 0.5) / 0.5, x[2:]]

            x = least_squares(misfit, x, method="lm", xtol=1e-4, ftol=1e-4).x
        return model(x)

    @property
    def seasonal_swing(self) -> float:
        """The amplitude of the corrections for the time of year; 0 if it has none."""
        cos, sin = (self.corrections.get(name, 0) for name in ("year_cos", "year_sin"))
        return float(np.hypot(cos, sin))

    def without_seasons(self) -> Self:
        """The model without its corrections for the time of year."""
        kept = {name: k for name, k in self.corrections.items() if not name.startswith("year")}
        return dataclasses.replace(self, corrections=kept)

    def unclipped(self, inputs: pd.DataFrame | dict[str, Floats]) -> Floats:
        """What the array would give with no limit."""
        factor = 1 + sum(k * np.asarray(inputs[name]) for name, k in self.corrections.items())
        return np.maximum(self.rating * np.asarray(inputs["pvwatts"]) * factor, 0)

    def predict(self, inputs: pd.DataFrame | dict[str, Floats]) -> Floats:
        """What the plant should give."""
        power = self.unclipped(inputs)
        if self.limit is None:
            return power
        # The mean of min(X, limit) for a normal X, whose spread cannot exceed half its mean.
        spread = abs(self.rounding) * self.rating * np.asarray(inputs["irradiance_variability"])
        spread = np.minimum(spread, power / 2) + 1e-6 * self.rating
        z = (power - self.limit) / spread
        return np.asarray(power - spread * (z * ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi)))

    def save(self, folder: Path) -> None:
        """Write the model into ``folder``, as JSON."""
        storage.write_json(folder / _MODEL_FILE, {"kind": _KIND, "state": dataclasses.asdict(self)})

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read what `save` wrote."""
        content = storage.read_json(folder / _MODEL_FILE)
        if content.get("kind") != _KIND:
            raise DifusaError(f"{folder} does not hold a plant's physical model.")
        return cls(**content["state"])


def _learnable(name: str, days: pd.Series) -> bool:
    if not name.startswith("year"):
        return True
    return (days.max() - days.min()).days >= WHOLE_YEAR and days.dt.month.nunique() >= 10
