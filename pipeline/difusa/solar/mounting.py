"""The orientation of an array or a sensor, estimated from a clear sky's curve."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from difusa.core.arrays import Floats
from difusa.core.robust import reweighted
from difusa.solar.orientation import Orientation

_BOUNDS = {
    "tilt": (-90, 90),
    "azimuth": (-np.inf, np.inf),
    "max_angle": (20, 90),
    "gcr": (0.01, 0.8),
    "share": (0.15, 0.85),
}
#: More steps than this tell no more of an orientation.
_MOST_STEPS = 1200
#: Of the mean value. Errors beyond this count by their size, and not by its square.
_NOISE = 0.02
#: How far each week's level is drawn to the mean, by whether the sky is measured. This and the next
#: two were chosen on the simulator's development plants.
_SAME_LEVEL = {True: 0.12, False: 0.05}
#: For each step, the weight of the belief that the free term is zero; and the share of the mean
#: value beyond which a shortfall counts ever less.
_FREE_TERM, _SHORTFALL = 0.03, 0.03
#: W/m² that an inverter's own use and the modules' losses in low light come to.
_OWN_USE = 20.0
#: A curve is smooth if it bends by less than this share of its peak, plus this much for each hour²
#: of the step, by which a clear day's bends.
_ROUGHNESS, _DAYS_BEND = 0.015, 0.08


class Match(NamedTuple):
    """An orientation, and the mean absolute error of its curve as a share of the mean value."""

    orientation: Orientation
    error: float


@dataclass(frozen=True, eq=False)
class ClearSteps:
    """What a sensor gave under a clear sky."""

    sky: pd.DataFrame
    values: Floats

    def errors(self, orientation: Orientation) -> Floats:
        """That orientation's curve, scaled to the values, less the values."""
        curve = orientation.irradiance(self.sky, glass=False)
        curve = curve / (curve.mean() + 1e-9)

        def solve(weight: Floats) -> tuple[Floats, Floats]:
            gain = (weight * curve) @ self.values / ((weight * curve) @ curve + 1e-9)
            return (error := gain * curve - self.values), error

        return reweighted(solve, _by_size, np.ones(len(curve)), rounds=3)

    def match(self, start: Orientation, *free: str) -> Match:
        """``start``, with the ``free`` fields fitted."""
        rows = slice(None, None, len(self.values) // _MOST_STEPS + 1)
        few = dataclasses.replace(
            self, sky=self.sky.iloc[rows], values=self.values[rows] / self.values.mean()
        )

        def errors(x: Floats) -> Floats:
            return few.errors(start.changed(dict(zip(free, x, strict=True))))

        x = np.array([getattr(start, name, 0.5) for name in free], dtype=float)
        if free:
            bounds = np.transpose([_BOUNDS[name] for name in free])
            scale = [0.1 if name in ("gcr", "share") else 10.0 for name in free]
            robust = {"loss": "soft_l1", "f_scale": _NOISE, "ftol": 1e-3, "max_nfev": 20}
            x = least_squares(errors, x, bounds=bounds, x_scale=scale, **robust).x
        rounded = {
            name: round(at, 2 if abs(at) < 1 else 1)
            for name, at in zip(free, x.tolist(), strict=True)
        }
        return Match(_tidy(start.changed(rounded), free), float(np.abs(errors(x)).mean()))


@dataclass(frozen=True, eq=False)
class ArraySteps(ClearSteps):
    """What an array gave under a clear sky. ``sky`` has the ``day`` too.

    Soiling and faults must not pass for tilt, so each week has a level of its own, and the shapes
    of the days tell most of the orientation.
    """

    #: From irradiance in the plane to something that power is proportional to.
    response: Callable[[Floats, pd.DataFrame], Floats]
    #: False for a clear-sky model, whose haze is unknown.
    measured: bool = True

    def errors(self, orientation: Orientation) -> Floats:
        """The curve less the values. A shortfall, which may be shade, counts little."""
        curve = self.response(orientation.irradiance(self.sky), self.sky)
        curve = np.maximum(curve - _OWN_USE * (not self.measured), 0)
        curve = curve / (curve.mean() + 1e-9)
        week = pd.factorize(self.sky["day"].to_numpy().astype("datetime64[W]"))[0]
        # One term is left free: the efficiency in low light, or else the haze.
        airmass = 1 / np.cos(np.radians(self.sky["solar_zenith"].to_numpy()))
        free = curve * (np.log(curve + 0.05) if self.measured else airmass - airmass.mean())

        def solve(weight: Floats) -> tuple[Floats, Floats]:
            weight = weight / weight.mean()
            total = np.bincount(week, weight * curve**2) + 1e-9

            def unexplained(values: Floats) -> Floats:
                level = np.bincount(week, weight * curve * values) / total
                level += _SAME_LEVEL[self.measured] * (np.average(level, weights=total) - level)
                return np.asarray(values - level[week] * curve)

            left, term = unexplained(self.values), unexplained(free)
            size = (weight * term) @ left / ((weight * term) @ term + _FREE_TERM * len(curve))
            error = size * term - left
            shaded = np.log1p(np.maximum(error, 0) / _SHORTFALL) * _SHORTFALL
            return np.where(error > 0, shaded, error), error

        return reweighted(solve, _by_size, np.ones(len(curve)), rounds=3)


def _by_size(errors: Floats) -> Floats:
    return 1 / np.hypot(errors, _NOISE)


def _tidy(orientation: Orientation, estimated: tuple[str, ...]) -> Orientation:
    planes = tuple(
        (tilt, round(azimuth, 1), round(size, 2)) for tilt, azimuth, size in orientation.planes
    )
    return dataclasses.replace(
        orientation, azimuth=round(orientation.azimuth, 1), planes=planes, estimated=estimated
    )


def steady(values: pd.Series, day: pd.Series, hours: float) -> pd.Series:
    """The steps in which a day's curve is smooth, as it is under a clear sky."""
    bend = (values.shift(1) - 2 * values + values.shift(-1)).abs()
    return bend < (_ROUGHNESS + _DAYS_BEND * hours**2) * values.groupby(day).transform("max")
