"""Predictors of the diffuse fraction from the GHI series around each moment.

They need GHI, time and place alone, and use what a record tells of its `atmosphere`. Most are
made from the clear-sky index: GHI over that of a plain reference sky, which only has to take out
the sun's height. Every predictor is finite for every row that has sun and GHI, however few
neighbours it has.
"""

import dataclasses

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from difusa.core.timeseries import nanoseconds
from difusa.separation.pretrained.atmosphere import Atmosphere
from difusa.separation.pretrained.predictors import days as context_days
from difusa.separation.pretrained.predictors import series as context_series
from difusa.separation.pretrained.predictors.series import Columns, Floats, Grid, squash

#: Raised whenever a predictor changes its meaning. Saved weights name theirs, and still get it.
#: Version 1 knows no atmosphere, looks up no altitude, and takes every day into the site's level.
VERSION = 2

#: No row's predictors depend on a row that is more days away than this.
REACH_DAYS = 2 * context_days.FAR + context_days.NEAR + 1

#: With a lower sun, a row's index says more about the horizon than about the sky.
_LOWEST_NEIGHBOUR = 0.03
_HIGHEST_INDEX = 2.5
_SCALE_HEIGHT = 8434.5  # metres
_WARMEST_DAY = 205  # of the northern year


def sunlit(X: pd.DataFrame) -> NDArray[np.bool_]:
    """The rows of `difusa.features.table.predictors` that have sun and GHI."""
    return (X["cos_zenith"].to_numpy() > 0) & np.isfinite(X["ghi"].to_numpy())


def wanted(X: pd.DataFrame) -> NDArray[np.bool_] | bool:
    """The `sunlit` rows that need a result. A column ``wanted`` may exempt some."""
    return X["wanted"].to_numpy()[sunlit(X)] if "wanted" in X else True


def averaging_minutes(X: pd.DataFrame) -> float:
    """The averaging interval. Anything briefer counts as one minute."""
    return 1.0 if X["instant"].iloc[0] else max(float(X["step_minutes"].iloc[0]), 1.0)


def context(X: pd.DataFrame, version: int = VERSION) -> Columns:
    """The predictors of the `sunlit` rows of ``X``, of which there must be at least one."""
    rows = sunlit(X)
    ghi, cos_zenith, dni_extra, solar_time, declination, day = (
        X[name].to_numpy()[rows].astype(np.float32)
        for name in ("ghi", "cos_zenith", "dni_extra", "solar_time", "declination", "day_of_year")
    )
    first = X.iloc[0]
    step = max(float(first["step_minutes"]), 1.0)
    minutes = nanoseconds(pd.DatetimeIndex(X.index)).to_numpy()[rows] / 60e9
    unknown = version == 1 and first.get("altitude_looked_up", False)
    altitude = 0.0 if unknown else float(first["altitude"])
    pressure = float(np.exp(-altitude / _SCALE_HEIGHT))
    air_mass = _air_mass(cos_zenith)
    reference = dni_extra * cos_zenith * np.exp(-pressure * (0.18 + 0.065 * air_mass**0.9))
    index = np.clip(ghi / (reference + 3), 0, _HIGHEST_INDEX)
    latitude = float(np.radians(first["latitude"]))
    noon = np.cos(latitude - np.radians(declination))
    columns = {
        "index": index,
        "log_index": np.log(index + np.float32(0.05)),
        "over_reference": squash(index - 1, 0.05),
        "kt": np.clip(ghi / (dni_extra * cos_zenith + 5), 0, 1.5),
        "cos_zenith": cos_zenith,
        "log_air_mass": np.log(air_mass),
        "noon": noon,
        "afternoon": np.sin((solar_time - 12) * (np.pi / 12)),
        "warm_season": np.cos((day - _WARMEST_DAY) * (2 * np.pi / 365)) * float(np.sin(latitude)),
        "altitude": np.full_like(index, altitude / 1000),
        "log_step": np.full_like(index, np.log(min(step, 60))),
        "log_span": np.full_like(index, np.log(min(averaging_minutes(X), 60))),
    }
    grid = Grid.of(minutes, step, usable=cos_zenith > _LOWEST_NEIGHBOUR)
    days = context_days.Days.of(X["solar_day"].to_numpy()[rows], minutes, step)
    forward = np.where(solar_time < 12, 1, -1)
    if version == 1:
        columns["no_altitude"] = np.full_like(index, altitude == 0)
        outliers = np.zeros(days.shape[0], bool)
        columns |= context_days.envelope(days, index, cos_zenith, air_mass, outliers)
    else:
        air, air_day = Atmosphere.of(X, rows)
        to_index = dni_extra * cos_zenith / (reference + 3)
        beam, diffuse = air.clear_sky(air_day, cos_zenith)
        pure = dataclasses.replace(air, aod550=0 * air.aod550).clear_sky(air_day, cos_zenith)
        clear_sky, aerosol_free = (to_index * (b + d) + 1e-3 for b, d in ((beam, diffuse), pure))
        outliers = context_days.bright_outliers(days, index / clear_sky, cos_zenith)
        columns |= context_days.envelope(days, index, cos_zenith, air_mass, outliers)
        columns |= {
            "clear_sky_kd": diffuse / (beam + diffuse),
            "over_clear_sky": squash(index / clear_sky - 1, 0.05),
            "over_aerosol_free": squash(index / aerosol_free - 1, 0.05),
            "envelope_over_aerosol_free": np.minimum(columns["envelope"] / aerosol_free, 2),
            "log_aod": np.log(air.aod550 + 0.1).astype(np.float32)[air_day],
            "albedo": air.albedo.astype(np.float32)[air_day],
        }
    steps, second_difference = context_series.roughness(grid, index)
    columns |= _surroundings(grid, forward, columns, steps, second_difference)
    columns |= context_days.daily(
        days, columns, second_difference[grid.slots], outliers, version == 1
    )
    return columns if version == 1 else columns | context_days.shadows(days, columns, outliers)


def _surroundings(
    grid: Grid, forward: NDArray[np.intp], own: Columns, steps: Floats, second_difference: Floats
) -> Columns:
    index = own["index"]
    relative = index / np.maximum(own["envelope"], np.float32(0.3))
    clear = _clearness(
        relative, second_difference[grid.slots], steps[grid.slots], grid.step_minutes
    )
    columns = {
        "over_envelope": squash(relative - 1),
        "over_near": squash(index - own["envelope_near"]),
        "clear": clear,
    }
    columns |= context_series.neighbours(grid, index, forward, context_series.NEIGHBOURS)
    beside = context_series.neighbours(grid, relative, forward, 2)
    columns |= {f"relative_{name}": beside[name] for name in beside if "absent" not in name}
    return columns | context_series.windows(grid, index, steps, second_difference, clear)


def _air_mass(cos_zenith: Floats) -> Floats:
    """Relative air mass after Rozenberg (1966); 40 at the horizon."""
    return 1 / (cos_zenith + 0.025 * np.exp(-11 * cos_zenith))


def _clearness(
    relative: Floats, second_difference: Floats, steps: Floats, step_minutes: float
) -> Floats:
    """From 0 to 1, how cloudless a row looks: smooth, and near the site's envelope."""
    tolerance = 0.006 * step_minutes**0.45
    rough = np.nan_to_num((second_difference + steps) / tolerance, nan=3)
    bright = np.clip((relative - 0.7) / 0.2, 0, 1)
    return bright / (1 + rough**2) ** 2
