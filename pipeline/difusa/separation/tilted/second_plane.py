"""Kd from two planes: a tilted sensor beside GHI sees the beam and the sky in other shares.

The ratio R = POA / GHI is nearly linear in Kd, with a slope s that Perez's (1990) sky gives. A
Kalman update weighs it against a model's Kd, whose standard error is σ:

    Kd' = Kd + σ² s (R − R(Kd)) / (σ² s² + σ_R²)

Nothing is learnt elsewhere. The sensor's plane, its gain and σ_R all come from the record, so two
sensors that agree badly change little, and two that see different skies change nothing.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from difusa.core.arrays import Floats, Ints
from difusa.core.notices import Notice, note
from difusa.core.record import Record, require_site
from difusa.core.robust import Z_90
from difusa.separation.base import KdModel
from difusa.separation.pretrained.model import Pretrained
from difusa.separation.satellite.model import WithSatellite
from difusa.separation.tilted.plane import best_match
from difusa.solar.limits import upper_limit
from difusa.solar.mounting import ClearSteps
from difusa.solar.orientation import Orientation
from difusa.solar.sensor_plane import SensorPlane

#: Rows with less GHI in W/m², or a lower sun, say more of offsets and shade than of Kd.
_MIN_GHI, _MAX_ZENITH = 30.0, 82.0
#: Hours of such rows from which the sensor's plane, gain and noise can be told.
_MIN_HOURS = 60
_FITTED_ROWS = 4000
#: Degrees. A flatter sensor sees what the level one does.
_MIN_TILT = 5.0
#: Sensors whose plane leaves a larger mean relative error do not see the same sky.
_MAX_MISFIT = 0.15
#: The change of Kd to either side over which the slope is taken; Perez's sky has steps.
_SLOPE_SPAN = 0.15
#: The gain is followed over so many days, as dust and albedo change it.
_GAIN_DAYS = 21
#: The least and the usual size of σ_R's parts: a constant; the share of R − 1 that the sky model
#: gets wrong; and the share of σ by which broken clouds shade the two sensors differently.
_LEAST_NOISE, _USUAL_NOISE = np.array([0.01, 0.03, 0.01]), np.array([0.02, 0.05, 0.1])
#: Standard errors. No Kd explains a ratio that is further out, as under snow or shade; and a day
#: on which this share of the rows are so is not used.
_OUTLIER, _MAX_OUTLIERS = 3.5, 0.25
#: An interval keeps this share of its width, for the errors that both sensors have in common.
_LEAST_WIDTH = 0.75
_OVERCAST_KD = 0.99


@dataclass(frozen=True, eq=False)
class _Ratios:
    """For each row: R as measured and as expected, its slope in Kd, and Kd's standard error."""

    measured: Floats
    expected: Floats
    slope: Floats
    sigma: Floats

    def variance(self, noise: Floats, rows: slice = slice(None)) -> Floats:
        """That of R − R(Kd), with these sizes of σ_R's parts."""
        sigma, expected = self.sigma[rows], self.expected[rows]
        terms = (noise[0] * expected, noise[1] * (expected - 1), noise[2] * sigma)
        return np.asarray(sum(np.square(each) for each in (*terms, sigma * self.slope[rows])))


def refine(record: Record, model: KdModel, split: Mapping[str, Floats]) -> list[Notice]:
    """Improve a model's split by the record's valid ``poa_global``, in place, where that helps.

    ``split`` has ``ghi``, ``kd``, ``dhi``, ``dni``, ``kd_low`` and ``kd_high`` for each row. Only
    the pretrained ``model``'s is changed, after any satellite's correction: a site model has learnt
    the sensor, and a published one is asked for as it is.
    """
    first = model.model if isinstance(model, WithSatellite) else model
    if "poa_global" not in record.data or record.sensor_plane or not isinstance(first, Pretrained):
        return []
    sun, poa = record.sun, record.data["poa_global"].to_numpy()
    usable = (split["ghi"] > _MIN_GHI) & (sun.zenith < _MAX_ZENITH) & np.isfinite(poa)
    (rows,) = np.nonzero(usable & np.isfinite(split["kd_low"]))
    if len(rows) * record.step < pd.Timedelta(hours=_MIN_HOURS):
        return []
    ghi, kd, low, high = (split[name][rows] for name in ("ghi", "kd", "kd_low", "kd_high"))
    angles = {"solar_zenith": sun.zenith[rows], "solar_azimuth": sun.azimuth[rows]}
    sky = pd.DataFrame({"ghi": ghi, "dni_extra": sun.dni_extra[rows], **angles})
    cos_zenith, poa = sun.cos_zenith[rows], poa[rows]

    def sky_at(kd: Floats) -> pd.DataFrame:
        return sky.assign(dhi=kd * ghi, dni=(1 - kd) * ghi / cos_zenith)

    plane, misfit = Orientation(0, 0), np.inf
    if np.median(poa) > 0:
        plane, misfit = best_match(ClearSteps(sky_at(kd), poa), require_site(record).latitude)
    if misfit > _MAX_MISFIT:
        text = "poa_global does not follow GHI as any plane would, so the split does not use it."
        return [note("second-plane-unused", text, variables=["poa_global"])]
    if plane.mounting == "fixed" and plane.tilt < _MIN_TILT:
        return []

    ends = np.maximum(kd - _SLOPE_SPAN, 0.05), np.minimum(kd + _SLOPE_SPAN, 1)
    below, at, above = (
        plane.irradiance(sky_at(each), glass=False) / ghi for each in (ends[0], kd, ends[1])
    )
    slope = (above - below) / (ends[1] - ends[0])
    ratios = _Ratios(poa / ghi, at, slope, (high - low).clip(min=0.01) / (2 * Z_90))
    change, width = _update(ratios, kd, sun.date[rows] - sun.date[rows[0]])

    most_dni = upper_limit("dni", "rare", sun.dni_extra[rows], cos_zenith)
    least = np.minimum(kd, np.maximum(1 - most_dni * cos_zenith / ghi, 0.05))
    new = np.clip(kd + change, least, 1)
    split["kd"][rows], split["dhi"][rows] = new, new * ghi
    split["dni"][rows] = (1 - new) * ghi / cos_zenith
    split["kd_low"][rows] = np.maximum(new - width * (kd - low), np.minimum(low, least))
    # An interval that ends at 1 was cut there, and an overcast sky's Kd is exactly that.
    above = np.where(high > _OVERCAST_KD, np.maximum(high - kd, kd - low), high - kd)
    split["kd_high"][rows] = np.minimum(new + width * above, 1)
    text = f"The split also uses poa_global, whose sensor seems to be {SensorPlane.of(plane)}."
    return [note("second-plane", text, variables=["poa_global"])]


def _update(ratios: _Ratios, kd: Floats, day: Ints) -> tuple[Floats, Floats]:
    """Each row's change of Kd, and the factor on its interval's width."""
    residual = ratios.measured / _gain(ratios, day) - ratios.expected
    variance = ratios.variance(_noise(ratios, residual))
    explained = np.square(ratios.sigma * ratios.slope)
    reach = np.sort([(0.05 - kd) * ratios.slope, (1 - kd) * ratios.slope], axis=0)
    beyond = residual - np.clip(residual, *reach)
    outlier = np.square(beyond) > _OUTLIER**2 * (variance - explained)
    spoilt = np.bincount(day, outlier) > _MAX_OUTLIERS * np.bincount(day)
    used = ~outlier & ~spoilt[day]
    # A surprise may be shade, so it moves Kd the less, the larger it is.
    surprise = np.maximum(np.square(residual / _OUTLIER) / variance, 1)
    change = used * np.square(ratios.sigma) * ratios.slope * residual / (variance * surprise)
    width = np.sqrt(1 - used * explained / (variance * surprise)).clip(min=_LEAST_WIDTH)
    return change, width


def _gain(ratios: _Ratios, day: Ints) -> Floats:
    """The tilted sensor's gain over the level one's: a running median of the days' gains."""
    weight = 1 / ratios.variance(_USUAL_NOISE)
    measured, expected = (
        np.bincount(day, weight * ratios.expected * each)
        for each in (ratios.measured, ratios.expected)
    )
    daily = pd.Series(measured).where(measured > 0) / expected
    gain = daily.rolling(_GAIN_DAYS, min_periods=5, center=True).median()
    return gain.fillna(daily.median()).to_numpy()[day]


def _noise(ratios: _Ratios, residual: Floats) -> Floats:
    """The sizes of σ_R's parts, by maximum likelihood under Student's t with 4 degrees."""
    rows = slice(None, None, len(residual) // _FITTED_ROWS + 1)

    def cost(logarithms: Floats) -> float:
        variance = ratios.variance(np.exp(logarithms), rows)
        return float(np.mean(np.log(variance) + 5 * np.log1p(residual[rows] ** 2 / variance / 2)))

    bounds = [(least, 2.0) for least in np.log(_LEAST_NOISE)]
    return np.asarray(np.exp(minimize(cost, np.log(_USUAL_NOISE), bounds=bounds).x))
