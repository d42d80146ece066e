"""The orientation of an array or a sensor, estimated from a clear sky's curve."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from difusa.solar.geometry import Floats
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
#: For each step, the weight of the belief that efficiency does not change with irradiance.
_EVEN_EFFICIENCY = 0.03


class Match(NamedTuple):
    """An orientation, and the mean absolute error of its curve as a share of the mean value."""

    orientation: Orientation
    error: float


@dataclass(frozen=True, eq=False)
class ClearSteps:
    """What an array or a sensor gave under a clear sky."""

    sky: pd.DataFrame
    values: Floats
    #: From irradiance in the plane to something that the values are proportional to.
    response: Callable[[Floats, pd.DataFrame], Floats] | None = None

    def match(self, start: Orientation, *free: str) -> Match:
        """``start``, with the ``free`` fields fitted."""
        rows = slice(None, None, len(self.values) // _MOST_STEPS + 1)
        sky = self.sky.iloc[rows]
        values = self.values[rows] / self.values.mean()

        def errors(x: Floats) -> Floats:
            orientation = start.changed(dict(zip(free, x, strict=True)))
            curve = orientation.irradiance(sky, glass=self.response is not None)
            curve = self.response(curve, sky) if self.response else curve
            curve = curve / (curve.mean() + 1e-9)
            # An array's efficiency changes with irradiance, which must not pass for tilt.
            terms = np.array([curve, curve * np.log(curve + 0.05)][: 2 if self.response else 1])
            weight, prior = (
                np.ones(len(values)),
                np.diag([0, _EVEN_EFFICIENCY * len(values)][: len(terms)]),
            )
            for _ in range(3):
                weighted = terms * weight / weight.mean()
                gain = np.linalg.solve(weighted @ terms.T + prior + 1e-9, weighted @ values)
                error = gain @ terms - values
                weight = 1 / np.hypot(error, 0.02)
            return np.asarray(error)

        x = np.array([getattr(start, name, 0.5) for name in free], dtype=float)
        if free:
            bounds = np.transpose([_BOUNDS[name] for name in free])
            scale = [0.1 if name in ("gcr", "share") else 10.0 for name in free]
            robust = {"loss": "soft_l1", "f_scale": 0.02, "ftol": 1e-3, "max_nfev": 20}
            x = least_squares(errors, x, bounds=bounds, x_scale=scale, **robust).x
        rounded = {
            name: round(at, 2 if abs(at) < 1 else 1)
            for name, at in zip(free, x.tolist(), strict=True)
        }
        return Match(_tidy(start.changed(rounded), free), float(np.abs(errors(x)).mean()))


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
    # A clear day's curve bends too, by the square of the step.
    return bend < (0.015 + 0.08 * hours**2) * values.groupby(day).transform("max")
