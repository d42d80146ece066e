"""Predictors that only mean something at one site: its horizon, and its other instruments."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from difusa.core.timeseries import nanoseconds
from difusa.separation.pretrained.predictors.series import Columns, Floats, Grid
from difusa.separation.pretrained.predictors.table import sunlit

#: Values beyond these are no weather, and count as missing.
_POSSIBLE = {
    "temp_air": (-90, 65),
    "relative_humidity": (0, 110),
    "lwd": (40, 700),
    "poa_global": (-30, 2200),
    "par": (-50, 4500),
}
#: Half widths of the windows: so many minutes, but no fewer steps than the second number.
_WINDOWS = ((8, 1), (60, 3))
_STEFAN_BOLTZMANN = 5.670374e-8
_KELVIN = 273.15
_LEAST_CONTRAST = 0.15


def hour_waves(X: pd.DataFrame) -> Columns:
    """Waves of the solar time in the `sunlit` rows, fine enough to learn a horizon from."""
    angle = X["solar_time"].to_numpy()[sunlit(X)].astype(np.float32) * (np.pi / 12)
    return {
        f"hour_{wave.__name__}{order}": wave(order * angle)
        for order in (1, 2, 4, 8)
        for wave in (np.sin, np.cos)
    }


def measured(X: pd.DataFrame, variable: str) -> Floats:
    """A weather variable in the `sunlit` rows; NaN where it is missing or impossible."""
    values = X.reindex(columns=[variable])[variable]
    return values.where(values.between(*_POSSIBLE[variable])).to_numpy(np.float32)[sunlit(X)]


def plane_response(X: pd.DataFrame, kd: Floats) -> list[float]:
    """How ``poa_global`` over GHI depends on Kd, by least squares on the `sunlit` rows.

    It is a constant plus (1 − Kd) times a linear function of the sun's direction, so the sensor's
    orientation and gain need not be known.
    """
    ratio, ghi = _over_ghi(X, "poa_global")
    terms = np.vstack([np.ones(len(kd)), (1 - kd) * _sun_vector(X)]) * ghi
    known = np.isfinite(ratio + kd)
    return list(map(float, np.linalg.lstsq(terms.T[known], (ratio * ghi)[known])[0]))


def weather(X: pd.DataFrame, variables: Sequence[str], plane: Sequence[float] = ()) -> Columns:
    """Predictors from other instruments in the `sunlit` rows, given any `plane_response`.

    Each is NaN where a variable is missing, and its name holds those of the variables it needs.
    Clouds warm the sky in the longwave, damp the swing of temperature, and come with moist air.
    Diffuse light is richer in PAR than the beam, and a tilted sensor sees the two differently.
    """
    rows = sunlit(X)
    minutes = nanoseconds(pd.DatetimeIndex(X.index)).to_numpy()[rows] / 60e9
    step = max(float(X["step_minutes"].iloc[0]), 1.0)
    values = {name: measured(X, name) for name in variables}
    values |= {name: _over_ghi(X, name)[0] for name in ("poa_global", "par") if name in values}
    columns: Columns = {}
    if "poa_global" in values:
        diffuse, *beam = plane
        contrast = np.maximum(beam @ _sun_vector(X), -diffuse) + 0 * values["poa_global"]
        # Where beam and diffuse light the plane alike, the ratio says nothing.
        trust = contrast**2 / (contrast**2 + _LEAST_CONTRAST**2)
        share = (values["poa_global"] - diffuse) * contrast / (contrast**2 + _LEAST_CONTRAST**2)
        columns["poa_global contrast"] = np.arcsinh(contrast)
        columns["poa_global trust"] = trust
        columns["poa_global beam"] = np.clip(share - trust / 2, -0.7, 0.7)
    for name, series in values.items():
        grid = Grid.of(minutes, step, np.isfinite(series))
        changes = _changes(series, grid, X["solar_day"].to_numpy()[rows])
        columns |= {f"{name} {kind}": found for kind, found in changes.items()}
    if "temp_air" not in values:
        return columns

    kelvin = values["temp_air"] + _KELVIN
    if "lwd" in values:
        emissivity = values["lwd"] / (_STEFAN_BOLTZMANN * kelvin**4)
        columns["temp_air lwd emissivity"] = emissivity
    if "relative_humidity" in values:
        saturation = 6.1094 * np.exp(17.625 * values["temp_air"] / (values["temp_air"] + 243.04))
        vapour = saturation * values["relative_humidity"] / 100  # hPa, by Magnus's formula
        columns["temp_air relative_humidity vapour"] = vapour
        if "lwd" in values:
            clear_sky = 1.24 * (vapour / kelvin) ** (1 / 7)  # Brutsaert (1975)
            columns["temp_air relative_humidity lwd cloud"] = emissivity - clear_sky
    return columns


def _over_ghi(X: pd.DataFrame, variable: str) -> tuple[Floats, Floats]:
    """An irradiance over GHI, and that GHI, which is kept clear of zero."""
    ghi = X["ghi"].to_numpy(np.float32)[sunlit(X)].clip(min=5)
    return measured(X, variable) / ghi, ghi


def _sun_vector(X: pd.DataFrame) -> Floats:
    """Up, east and north, over the cosine of the zenith."""
    zenith, azimuth = np.radians(X[["solar_zenith", "solar_azimuth"]].to_numpy()[sunlit(X)].T)
    slope = np.tan(np.minimum(zenith, np.radians(85)))
    return np.array([np.ones_like(slope), slope * np.sin(azimuth), slope * np.cos(azimuth)])


def _changes(values: Floats, grid: Grid, days: NDArray[np.integer]) -> Columns:
    series = grid.spread(values)
    daily = pd.Series(values).groupby(days)
    lowest, highest = (daily.transform(pick).to_numpy() for pick in ("min", "max"))
    columns = {"level": values, "over_lowest": values - lowest, "swing": highest - lowest}
    steps = np.abs(np.diff(series, prepend=np.float32("nan")))
    halves = [max(round(minutes / grid.step_minutes), least) for minutes, least in _WINDOWS]
    sums, counts, moves = (grid.sums(each, halves) for each in (series, np.isfinite(series), steps))
    for number in range(len(halves)):
        count = np.maximum(counts[number], 1)
        columns[f"over_mean{number}"] = values - sums[number] / count
        columns[f"moves{number}"] = np.sqrt(np.maximum(moves[number], 0) / count)
    missing = np.isnan(values)
    return {name: np.where(missing, values, found) for name, found in columns.items()}
