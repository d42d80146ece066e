"""A plant's irradiance sensor against the clear sky, the power, and any other sensor."""

import numpy as np
import pandas as pd

from difusa.core.results import RecordsTable, Result
from difusa.plant.expected.physical import model_inputs
from difusa.plant.expected.sun_and_level import fit_sun_and_level
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.sensor.changes import find_changes, gain
from difusa.plant.sensor.clear_sky import HORIZONTAL, ClearSky, excess
from difusa.plant.sensor.reference import ReferenceSeries
from difusa.solar.orientation import Orientation

#: A day's index is of the steps above this many W/m², and above this share of its peak.
_BRIGHT = 200.0, 0.3
#: On a steady day, the ratio's higher and lower values are within this factor.
_STEADY = 1.2
#: The quantile of the power that shows the shade, even if many steps are curtailed.
_UNCURTAILED = 0.65
#: The yearly swing between two sensors that face within `_ALIKE` degrees, and between others.
_SEASONS, _ALIKE = (0.005, 0.02), 10.0
#: An overcast sky gives more than this many W/m², and less than this share of a clear one.
_OVERCAST = 50.0, 0.3


class SensorCheck(Result):
    """What is wrong with the sensor."""

    #: As `find_changes` gives them.
    changes: RecordsTable = pd.DataFrame()
    #: By how much it reads above the clearest sky at first, if no sky can explain that.
    too_high_percent: float | None = None

    def gain(self, dates: pd.DatetimeIndex) -> pd.Series:
        """For each date, what the readings are to be divided by."""
        return gain(self.changes, dates) * (1 + (self.too_high_percent or 0) / 100)


def check_sensor(
    log: PlantLog,
    clear: ClearSky,
    steps: pd.DataFrame,
    plane: Orientation | None,
    poa_sensitivity: pd.Series,
) -> SensorCheck:
    """The changes and the excess of a sensor that faces as ``plane`` does, if that is known.

    ``steps`` are as in `PlaneOfArray`, and ``poa_sensitivity`` is as for `find_changes`.
    """
    variable = str(log.irradiance_name)
    reading = steps[variable].mask(steps["sensor"])
    if plane is None:
        return SensorCheck()
    levels = clear.levels(reading, plane)
    references = [ReferenceSeries(_log(levels), ceiling=True)]
    others = [name for name in steps if name.startswith(("ghi", "poa_global")) and name != variable]
    for name in others:
        if own := _plane(clear, steps[name], name):
            ratio = levels / clear.levels(steps[name], own)
            averaged = name.startswith(f"{variable}:")
            season = _SEASONS[own.degrees_from(plane) >= _ALIKE]
            references.append(ReferenceSeries(_log(ratio), averaged=averaged, season=season))
    if "dhi" in steps:  # under an overcast sky, every sensor sees the same
        overcast = (
            (reading > _OVERCAST[0])
            & (reading < _OVERCAST[1] * clear.table["ghi"])
            & (steps["dhi"] > 0)
        )
        ratio = (reading / steps["dhi"]).where(overcast).groupby(steps["day"]).median()
        references.append(ReferenceSeries(_log(ratio)))
    changes = find_changes(_daily_index(steps, log.hours), references, poa_sensitivity)
    too_high = excess(levels / gain(changes, pd.DatetimeIndex(levels.index)))
    percent = too_high and 100 * (too_high - 1)
    return SensorCheck(changes=changes, too_high_percent=percent)


def _plane(clear: ClearSky, values: pd.Series, name: str) -> Orientation | None:
    return HORIZONTAL if name.startswith("ghi") else clear.plane(values)


def _log(values: pd.Series) -> pd.Series:
    return pd.Series(np.log(values.where(values > 0)))


def _daily_index(steps: pd.DataFrame, hours: float) -> pd.Series:
    """The logarithm of power over irradiance, on the days on which that ratio holds steady."""
    day, poa = steps["day"], steps["irradiance"]
    bright = poa > np.maximum(_BRIGHT[0], _BRIGHT[1] * poa.groupby(day).transform("max"))
    sound = ~steps[["clipped", "outage", "unit", "sensor"]].any(axis="columns")
    inputs, power = model_inputs(steps), (steps["power"] / steps["online"]).where(sound)
    shade = fit_sun_and_level(inputs, power, hours, _UNCURTAILED).shade
    ratio = power / inputs["pvwatts"] / shade.transmission(inputs)
    by_day = ratio.where(bright & sound & (ratio > 0)).groupby(day)
    spread = by_day.quantile(0.85) / by_day.quantile(0.25)
    steady = (by_day.count() >= 3) & (spread < max(_STEADY, spread.quantile(0.7)))
    index = _log(by_day.median().where(steady))
    # The ratio also depends on how sunny the day is. From one day to the next, little else does.
    total = poa.groupby(day).sum()
    sunny = (total / total.rolling(31, center=True, min_periods=1).max()).clip(lower=0.3)
    terms = np.column_stack([sunny, sunny**2])
    known = index.notna().to_numpy()
    effect = np.linalg.lstsq(np.diff(terms[known], axis=0), np.diff(index[known]))[0]
    return index - terms @ effect
