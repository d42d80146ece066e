"""The physical model of a plant: irradiance, cell temperature and clipping.

With G the irradiance in suns and Tc the cell temperature, the array gives

    P = rating · G · (1 + γ (Tc − 25 °C)) · (1 + Σ kⱼ xⱼ) · T

which is PVWatts (Dobos 2014) times a few small corrections xⱼ, each held near zero unless the
baseline says otherwise, and times the share T that `Shade` leaves. The inverter then clips it.
Under broken cloud it clips in the bright moments of a step whose mean is below its limit, so the
limit is rounded by the irradiance's variability.
"""

import dataclasses
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from pvlib import temperature
from scipy.special import ndtr

from difusa.core import storage
from difusa.core.arrays import Floats
from difusa.core.errors import CannotFit, DifusaError
from difusa.core.robust import reweighted, robust_sd
from difusa.plant.expected.shade import Shade
from difusa.plant.logs import grid
from difusa.plant.logs.flags import clipping_limit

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
    "reflection": 0.5,  # the share of a sensor's reading that glass would reflect
    "year_cos": 0.05,
    "year_sin": 0.05,
}
SEASONS = ("year_cos", "year_sin")
#: Days that a baseline must span, and months that it must touch, to teach the seasons.
_WHOLE_YEAR, _MOST_MONTHS = 300, 10
#: The value that `PhysicalModel.rounding` is expected to have, which is also its uncertainty.
USUAL_ROUNDING = 0.5
#: m/s, where the logs have no wind: pvlib's default.
_LIGHT_AIR = 1.0
#: K by which a cell in full sun is warmer than the module's back (King et al. 2004).
_CELL_ABOVE_BACK = 3.0
#: A fit needs this many steps with more than this many suns.
_LEAST_STEPS, _LEAST_SUNS = 20, 0.005
#: A day's errors go together, so its steps weigh as this many independent ones between them.
_INDEPENDENT_A_DAY = 4
#: Standard deviations, beyond which an error counts ever less.
_OUTLYING = 3.0
_SUN = ["solar_zenith", "solar_azimuth", "profile_angle", "sunshine", "reflection"]

_MODEL_FILE = "model.json"
_KIND = "physical"


def cell_temperature(steps: pd.DataFrame, poa: Floats | None = None) -> Floats:
    """°C by pvlib: from ``temp_module`` where it is logged, else by Faiman's (2008) model."""
    poa = steps["irradiance"].to_numpy() if poa is None else poa
    air = steps["temp_air"].to_numpy() if "temp_air" in steps else ASSUMED_AIR
    wind = (
        steps["wind_speed"].fillna(steps["wind_speed"].median()) if "wind_speed" in steps else None
    )
    cell = temperature.faiman(poa, air, _LIGHT_AIR if wind is None else wind.to_numpy())
    if "temp_module" in steps:
        back = steps["temp_module"].to_numpy()
        measured = temperature.sapm_cell_from_module(back, poa, _CELL_ABOVE_BACK)
        cell = np.where(np.isnan(measured), cell, measured)
    return np.asarray(cell)


def has_temperature(steps: pd.DataFrame) -> bool:
    """Whether the cell temperature rests on any that was logged."""
    return "temp_air" in steps or "temp_module" in steps


def temperature_factor(cell: Floats) -> Floats:
    """Power at this cell temperature over power at 25 °C."""
    return 1 + GAMMA * (cell - 25)


def season_terms(dates: pd.DatetimeIndex) -> Floats:
    """The cosine and sine of the time of year, in two columns."""
    angle = 2 * np.pi * dates.day_of_year.to_numpy() / 365.25
    return np.column_stack([np.cos(angle), np.sin(angle)])


def model_inputs(steps: pd.DataFrame) -> pd.DataFrame:
    """What `PhysicalModel` reads, from consecutive steps with ``day`` and ``irradiance``.

    They may have ``temp_air``, ``temp_module``, ``wind_speed``, ``poa_spread`` (the standard
    deviation of irradiance inside the step), and what `plane_of_array` adds on the sun. ``day`` may
    be a date.
    """
    suns, cell = steps["irradiance"] / 1000, cell_temperature(steps)
    if "poa_spread" in steps:
        variability = steps["poa_spread"] / 1000
    else:
        variability = grid.bend(suns).rolling(3, center=True, min_periods=1).mean()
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
        inputs |= dict(zip(SEASONS, season_terms(pd.DatetimeIndex(steps["day"])).T, strict=True))
    return pd.DataFrame(inputs | dict(steps.filter(_SUN).items()))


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
    shade: Shade = field(default_factory=Shade)

    @classmethod
    def fit(cls, inputs: pd.DataFrame, power: pd.Series, known: "PhysicalModel") -> "PhysicalModel":
        """Fit the equation of this module by Gauss-Newton steps that weigh outliers down.

        Parameters
        ----------
        inputs : pandas.DataFrame
            The `model_inputs` of healthy days.
        power : pandas.Series
            W; NaN in the steps that must not be used.
        known : PhysicalModel
            Its shade and any seasons are kept, and its limit if these days reach none.

        Returns
        -------
        PhysicalModel
            The healthy plant.

        Raises
        ------
        CannotFit
            If fewer than 20 steps have both power and irradiance.

        References
        ----------
        Dobos, A. P. (2014). PVWatts version 5 manual. NREL/TP-6A20-62641.
        """
        lit = (inputs["pvwatts"] > _LEAST_SUNS) & (power > 0)
        if lit.sum() < _LEAST_STEPS:
            raise CannotFit("The baseline has next to no steps with both power and irradiance.")
        inputs, watts = inputs[lit], power[lit].to_numpy()
        seasons = {name: k for name, k in known.corrections.items() if name in SEASONS}
        learnt = SEASONS[0] in inputs and not seasons and spans_a_year(inputs["day"])
        names = [name for name in PRIORS if name in inputs and (learnt or name not in SEASONS)]
        suns = inputs["pvwatts"].to_numpy() * known.shade.transmission(inputs)
        limit = clipping_limit(watts, suns) or known.limit
        rating, terms = watts.sum() / suns.sum(), inputs[names].to_numpy()
        fixed = 1 + inputs[list(seasons)].to_numpy() @ np.array(list(seasons.values()))
        variability = rating * inputs["irradiance_variability"].to_numpy()
        weight = _INDEPENDENT_A_DAY * inputs["day"].nunique() / len(watts)
        # The rating as a share of its first guess, the rounding, and the corrections.
        centre = np.array([1.0, USUAL_ROUNDING, *np.zeros(len(names))])
        precision = np.array([1.0, USUAL_ROUNDING, *(PRIORS[name] for name in names)]) ** -2
        x = centre.copy()

        def linearised() -> tuple[Floats, Floats]:
            whole = rating * suns * (fixed + terms @ x[2:])
            clipped, by_power, by_spread = _clip(x[0] * whole, x[0] * x[1] * variability, limit)
            by_terms = (by_power * x[0] * rating * suns)[:, None] * terms
            return watts - clipped, np.c_[by_power * whole, by_spread * variability, by_terms]

        def step(weights: Floats) -> tuple[Floats, Floats]:
            error, jacobian = linearised()
            weighted = jacobian.T * weights
            normal = weighted @ jacobian + np.diag(precision)
            x[:] += np.linalg.solve(normal, weighted @ error + precision * (centre - x))
            x[1] = max(x[1], 0)
            return x, linearised()[0]

        def weigh(error: Floats) -> Floats:
            scale = robust_sd(error) + 1e-4 * rating
            return np.asarray(weight / (scale**2 + (error / _OUTLYING) ** 2))

        x = reweighted(step, weigh, weigh(linearised()[0]), rounds=6)
        corrections = dict(zip(names, x[2:].tolist(), strict=True)) | seasons
        rounding = float(x[1]) if limit else 0.0
        return cls(float(x[0] * rating), corrections, limit, rounding, known.shade)

    @property
    def seasonal_swing(self) -> float:
        """The amplitude of the corrections for the time of year; 0 if it has none."""
        cos, sin = (self.corrections.get(name, 0) for name in SEASONS)
        return float(np.hypot(cos, sin))

    def unshaded(self) -> Self:
        """The same plant in the open."""
        return dataclasses.replace(self, shade=Shade())

    def unclipped(self, inputs: pd.DataFrame) -> Floats:
        """What the array would give with no limit."""
        factor = 1 + sum(k * inputs[name].to_numpy() for name, k in self.corrections.items())
        suns = inputs["pvwatts"].to_numpy() * self.shade.transmission(inputs)
        return np.asarray(np.maximum(self.rating * suns * factor, 0))

    def clip(self, power: Floats, inputs: pd.DataFrame) -> Floats:
        """What the inverter makes of this much from the array."""
        spread = self.rounding * self.rating * inputs["irradiance_variability"].to_numpy()
        return _clip(power, spread, self.limit)[0]

    def predict(self, inputs: pd.DataFrame) -> Floats:
        """What the plant should give."""
        return self.clip(self.unclipped(inputs), inputs)

    def save(self, folder: Path) -> None:
        """Write the model into ``folder``, as JSON."""
        storage.write_json(folder / _MODEL_FILE, {"kind": _KIND, "state": dataclasses.asdict(self)})

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read what `save` wrote."""
        content = storage.read_json(folder / _MODEL_FILE)
        if content.get("kind") != _KIND:
            raise DifusaError(f"{folder} does not hold a plant's physical model.")
        state = content["state"]
        return cls(**state | {"shade": Shade(**state.get("shade", {}))})


def spans_a_year(days: pd.Series) -> bool:
    """Whether these dates can teach the seasons."""
    if days.empty:
        return False
    return (days.max() - days.min()).days >= _WHOLE_YEAR and days.dt.month.nunique() >= _MOST_MONTHS


def _clip(power: Floats, spread: Floats, limit: float | None) -> tuple[Floats, Floats, Floats]:
    """The mean of min(X, limit) for a normal X, and its derivatives by X's mean and spread.

    The spread is held to half the mean.
    """
    if limit is None:
        return power, np.ones_like(power), np.zeros_like(power)
    held = np.minimum(spread, np.maximum(power, 0) / 2) + 1e-6 * limit
    z = (power - limit) / held
    above, density = ndtr(z), np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    return power - held * (z * above + density), 1 - above, -density * (spread < held)
