"""What the networks see of a tilted sensor's series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, Ints
from difusa.core.timeseries import nanoseconds
from difusa.separation.tilted.sky import clear_sky, cos_incidence, surface_angles
from difusa.solar.orientation import Orientation
from difusa.solar.transposition import ALBEDO

#: Minutes on either side of a row over which its sky is described. Each holds a step at least.
_WINDOWS = (4, 20, 90, 300)
#: The days around a row whose brightest hours show the site's own clear sky, and the sensor's gain.
_ENVELOPE_DAYS = 21
#: That of a sun 2° high, which keeps the ratio of two planes' beams finite.
_MIN_COS_ZENITH = 0.035
#: The clear-sky index up to which the first guess has no beam.
_OVERCAST = 0.35
_MAX_INDEX = 2.5


@dataclass(frozen=True, eq=False)
class Predictors:
    """For the sunlit rows that have a reading."""

    rows: Bools
    table: pd.DataFrame
    #: W/m². The networks' outputs are relative to these.
    first_ghi: Floats
    clear_dni: Floats
    cos_zenith: Floats


def tilted_predictors(X: pd.DataFrame, plane: Orientation) -> Predictors | None:
    """From ``poa_global`` in a table of `difusa.features.table.predictors`; None if it has none.

    The plane's clear sky and the first guess of GHI use the sky of Hay and Davies (1980): a share
    DNI / DNI_extra of the diffuse light comes from the sun's direction, and the rest is isotropic.
    """
    rows = (X["cos_zenith"] > 0).to_numpy() & np.isfinite(X["poa_global"].to_numpy())
    if not rows.any():
        return None
    sky, poa = clear_sky(X, rows), X["poa_global"].to_numpy()[rows].clip(min=0)
    ghi, dhi, dni, cos_zenith = (sky[key].to_numpy() for key in ("ghi", "dhi", "dni", "cos_zenith"))
    tilt, azimuth = surface_angles(plane, sky)
    incidence, sky_view = cos_incidence(tilt, azimuth, sky), (1 + np.cos(np.radians(tilt))) / 2
    beam_gain = incidence.clip(min=0) / cos_zenith.clip(min=_MIN_COS_ZENITH)
    ground = ALBEDO * (1 - sky_view)
    directional = ghi - dhi * (1 - dni / sky["dni_extra"].to_numpy())
    clear = directional * beam_gain + (ghi - directional) * sky_view + ghi * ground + 1
    index = np.minimum(poa / clear, _MAX_INDEX)

    sunny = np.clip((index - _OVERCAST) / (1 - _OVERCAST), 0, 1) ** 1.5
    beam = sunny * directional * np.maximum(index, 1) ** np.minimum(beam_gain, 1)
    first_ghi = beam + (poa - beam * (beam_gain + ground)).clip(min=0) / (sky_view + ground)
    minutes = float(X["step_minutes"].iloc[0])
    columns = {
        "index": index,
        "root_index": np.sqrt(index),
        "first_index": np.minimum(first_ghi / (ghi + 1), _MAX_INDEX),
        "diffuse_index": np.log((poa + 5) / (dhi * sky_view + 5)),
        "cos_zenith": cos_zenith,
        "log_cos_zenith": np.log(cos_zenith + _MIN_COS_ZENITH),
        "cos_incidence": incidence,
        "clear_gain": np.log(clear / (ghi + 1)),
        "first_gain": np.log((poa + 1) / (first_ghi + 1)),
        "sin_tilt": np.sin(np.radians(tilt)),
        "clear_kd": dhi / (ghi + 1e-6),
        "albedo": sky["albedo"].to_numpy(),
        "log_minutes": np.full(len(poa), 0.0 if X["instant"].iloc[0] else np.log(max(minutes, 1))),
        **_neighbours(index, clear, nanoseconds(sky.index).to_numpy() / 6e10, minutes),
        **_envelope(index, clear, sky["solar_day"].to_numpy(), sky["solar_time"].to_numpy()),
    }
    table = pd.DataFrame(columns, dtype=np.float32)
    return Predictors(rows, table, first_ghi, dni, cos_zenith)


def _neighbours(index: Floats, weight: Floats, time: Floats, step: float) -> dict[str, Floats]:
    """The clear-sky index before and after each row, and its mean and its changes around it."""
    adjacent = np.diff(time) < 1.5 * step
    change = np.where(adjacent, np.diff(index), 0)
    before, after = np.pad(change, (1, 0)), np.pad(change, (0, 1))
    sides = np.pad(adjacent, (1, 0)) * 1.0 + np.pad(adjacent, (0, 1))
    columns = {
        "neighbours": sides,
        "bend": np.cbrt(before - after),
        "slope": np.sqrt(np.abs(before + after)),
    }
    terms = weight * np.array([np.ones_like(index), index, sides, abs(before) + abs(after)])
    sums = np.pad(terms.cumsum(axis=1), ((0, 0), (1, 0)))
    for window in _WINDOWS:
        reach = max(window, step) + step / 2
        first, last = time.searchsorted(time - reach), time.searchsorted(time + reach)
        total, level, pairs, changes = sums[:, last] - sums[:, first]
        columns[f"level_{window}"] = level / total - index
        columns[f"change_{window}"] = np.sqrt(changes.clip(min=0) / pairs.clip(min=1e-3))
    return columns


def _envelope(index: Floats, weight: Floats, date: Ints, hour: Floats) -> dict[str, Floats]:
    """The index of the clearest days nearby: at the row's hour, and over the whole day."""
    day, slot = date - date[0], np.minimum(hour.astype(int), 23)
    cell, size = 24 * day + slot, 24 * (day[-1] + 1)
    total, light = (np.bincount(cell, w, size).reshape(-1, 24) for w in (weight, weight * index))
    hourly = pd.DataFrame(light / np.where(total > 0, total, np.nan))
    nearby = hourly.rolling(_ENVELOPE_DAYS, min_periods=5, center=True).quantile(0.9)
    top = nearby.fillna(1).to_numpy().clip(0.6, 1.6)
    daily = (top * total).sum(axis=1) / total.sum(axis=1).clip(min=1e-9)
    return {
        "envelope": daily[day],
        "over_envelope": index / daily[day],
        "over_hour_envelope": index / top[day, slot],
    }
