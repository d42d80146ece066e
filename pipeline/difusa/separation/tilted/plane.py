"""The way that a sensor faces, from the curves of its clear days."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from difusa.core.arrays import Floats
from difusa.core.averaging import average
from difusa.core.record import Record, require_site
from difusa.features.table import predictors
from difusa.separation.tilted.sky import clear_sky, cos_incidence, surface_angles
from difusa.solar.mounting import ClearSteps, Match, steady
from difusa.solar.orientation import Orientation
from difusa.solar.sensor_plane import SensorPlane

#: Finer rows tell no more of an orientation.
_STEP = pd.Timedelta(minutes=15)
#: Hours of clear sky, at the least, from which anything is said of a sensor.
MIN_CLEAR_HOURS = 12
_MAX_ZENITH = 78.0
#: A clear step reaches this share of the brightest tenth at its time of day, over so many days.
_NEAR_THE_TOP, _NEARBY_DAYS = 0.93, 21
#: The clearest days have this share of the climatology's mean aerosol, at the training stations.
_HAZE = 0.35
#: Relative standard errors: of a clear step; of a sensor's gain together with the clear sky's; and
#: of its response at grazing incidence.
_STEP_ERROR, _GAIN_ERROR, _RESPONSE_ERROR = 0.025, 0.04, 0.1
#: A day's steps share their errors and count as one. More days or steps than these add nothing.
_MOST_DAYS, _MOST_STEPS = 60, 600
#: Degrees: the error of the best estimate, on simulated sensors; and that of no knowledge.
_LEAST_ERROR, _ANY_ANGLE = 2.0, 60.0
#: The errors on simulated sensors are this many times the posterior's.
_UNMODELLED = 1.6
#: A mounting gives way to another whose error is less than this share of its own.
CLEARLY_BETTER = 0.65


@dataclass(frozen=True, eq=False)
class ClearDays:
    """A sensor's smooth, bright steps."""

    #: Their rows of `difusa.features.table.predictors`, with the readings as ``poa_global``.
    X: pd.DataFrame
    hours: float
    latitude: float

    @classmethod
    def of(cls, record: Record, name: str) -> "ClearDays | None":
        """Those of the variable ``name``, in a record of one step; None if there are too few."""
        step = record.step * np.ceil(_STEP / record.step)
        record = average(record.with_data(record.data[name].to_frame("poa_global")), step, 0.8)
        X, hours = predictors(record), record.step / pd.Timedelta(hours=1)
        values, day = X["poa_global"], X["solar_day"]
        if not (values > 0).any():
            return None
        rows = steady(values, day, hours) & (X["solar_zenith"] < _MAX_ZENITH)
        rows &= (values > _NEAR_THE_TOP * _brightest(X, hours)) & (values.diff() != 0)
        rows &= values > 0.15 * values.quantile(0.995)
        rows &= rows.shift(1, fill_value=False) | rows.shift(-1, fill_value=False)
        if rows.sum() * hours < MIN_CLEAR_HOURS:
            return None
        return cls(X[rows], float(rows.sum() * hours), require_site(record).latitude)

    def steps(self, haze: float = _HAZE) -> ClearSteps:
        """The readings beside a clear sky with this factor on the usual aerosol."""
        sky = clear_sky(self.X, np.ones(len(self.X), bool), haze=haze)
        return ClearSteps(sky, self.X["poa_global"].to_numpy())

    @cached_property
    def usual(self) -> ClearSteps:
        """`steps` under the usual aerosol."""
        return self.steps()

    def gain(self, plane: Orientation, quantile: float = 0.5) -> float:
        """A quantile of the readings over the clear sky on this plane."""
        clear = plane.irradiance(self.usual.sky, glass=False)
        return float(np.quantile(self.usual.values / clear.clip(min=1), quantile))

    @cached_property
    def best(self) -> Match:
        """The `best_match` of the usual clear sky."""
        return best_match(self.usual, self.latitude)

    def refined(self, match: Match) -> SensorPlane:
        """An estimated plane, fitted again with what is known of sensors; and its standard error.

        Within one season the curve's shape says little of the tilt, since haze or a poor cosine
        response also narrows it. So those two and the gain are fitted with the plane, each near its
        usual value. The error is that of the posterior, by Laplace's approximation.
        """
        plane = dataclasses.replace(match.orientation, clear_hours=self.hours)
        if plane.mounting == "tracker" or not (free := plane.estimated):
            return SensorPlane.of(plane, _LEAST_ERROR if plane.estimated else 0.0)
        rows = slice(None, None, len(self.X) // _MOST_STEPS + 1)
        sky, values = self.usual.sky.iloc[rows], self.usual.values[rows]
        hazier = self.steps(2 * _HAZE).sky.iloc[rows] - sky
        days = min(self.X["solar_day"].nunique(), _MOST_DAYS)

        def residuals(x: Floats) -> Floats:
            gain, haze, response, *angles = x
            turned = plane.changed(dict(zip(free, angles, strict=True)))
            slant = 1 - cos_incidence(*surface_angles(turned, sky), sky).clip(min=0)
            curve = turned.irradiance(sky + haze * hazier, glass=False)
            curve *= np.exp(_GAIN_ERROR * gain + _RESPONSE_ERROR * response * slant**2)
            errors = _student_residuals((curve - values) / (_STEP_ERROR * values.mean()))
            drift = (np.array(angles) - start[3:]) / _ANY_ANGLE
            return np.r_[errors * np.sqrt(days / len(values)), _student_residuals(x[:3]), drift]

        start = np.array([0, 0, 0, *(getattr(plane, name) for name in free)], dtype=float)
        lowest = np.r_[-np.inf, -0.8, np.full(len(start) - 2, -np.inf)]
        scale = np.r_[1, 1, 1, np.full(len(free), 5)]
        fit = least_squares(residuals, start, bounds=(lowest, np.inf), x_scale=scale, ftol=1e-3)
        plane = plane.changed(dict(zip(free, fit.x[3:].round(1).tolist(), strict=True)))
        errors = dict(zip(free, np.diag(np.linalg.pinv(fit.jac.T @ fit.jac))[3:], strict=True))
        sideways = errors.get("azimuth", 0) * np.sin(np.radians(plane.tilt)) ** 2
        error = np.hypot(_UNMODELLED * np.sqrt(errors.get("tilt", 0) + sideways), _LEAST_ERROR)
        return SensorPlane.of(plane, round(float(error), 1))


def best_match(steps: ClearSteps, latitude: float) -> Match:
    """The fixed plane that fits best, or a tracker if that fits clearly better."""
    fixed = steps.match(Orientation.facing_equator(latitude), "tilt", "azimuth")
    if steps.match(Orientation.tracker()).error > 2 * fixed.error + 0.03:
        return fixed
    tracker, error = steps.match(Orientation.tracker(), "max_angle", "gcr")
    if error > CLEARLY_BETTER * fixed.error:
        return fixed
    return Match(dataclasses.replace(tracker, estimated=("mounting", *tracker.estimated)), error)


def _student_residuals(z: Floats) -> Floats:
    """Residuals whose squares sum to −2 ln L under Student's t with three degrees of freedom."""
    return np.sign(z) * np.sqrt(4 * np.log1p(z**2 / 3))


def _brightest(X: pd.DataFrame, hours: float) -> pd.Series:
    """For each row, the 90th percentile of the readings at its time of day on the days around."""
    seconds = pd.DatetimeIndex(X.index).as_unit("s").asi8
    day, slot = np.divmod(seconds - seconds[0], 86_400)
    slot = (slot / (3600 * hours)).astype(int)
    table = np.full((day[-1] + 1, slot.max() + 1), np.nan)
    table[day, slot] = X["poa_global"]
    top = pd.DataFrame(table).rolling(_NEARBY_DAYS, min_periods=1, center=True).quantile(0.9)
    return pd.Series(top.to_numpy()[day, slot], X.index)
