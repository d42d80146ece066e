"""A plant's irradiance sensor against the clear sky, the power, and any other sensor."""

import numpy as np
import pandas as pd

from difusa.core.results import RecordsTable, Result
from difusa.plant.expected.physical import cell_temperature, temperature_factor
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.sensor.changes import ReferenceSeries, find_changes, gain
from difusa.plant.sensor.clear_sky import HORIZONTAL, ClearSky, excess
from difusa.solar.orientation import Orientation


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
    log: PlantLog, clear: ClearSky, steps: pd.DataFrame, poa_sensitivity: pd.Series
) -> SensorCheck:
    """``steps`` are the log's, with ``irradiance`` in the array's plane; see `find_changes`."""
    variable = str(log.irradiance_name)
    reading = steps[variable].mask(steps["sensor"])
    plane = _plane(clear, reading, variable)
    if plane is None:
        return SensorCheck()
    levels = clear.levels(reading, plane)
    witnesses = [ReferenceSeries(_log(levels), ceiling=True)]
    others = [name for name in steps if name.startswith(("ghi", "poa_global")) and name != variable]
    for name in others:
        if own := _plane(clear, steps[name], name):
            ratio = levels / clear.levels(steps[name], own)
            averaged = name.startswith(f"{variable}:")
            season = 0.005 if own.degrees_from(plane) < 10 else 0.02
            witnesses.append(ReferenceSeries(_log(ratio), averaged=averaged, season=season))
    if "dhi" in steps:  # under an overcast sky, every sensor sees the same
        overcast = (reading > 50) & (reading < 0.3 * clear.table["ghi"]) & (steps["dhi"] > 0)
        ratio = (reading / steps["dhi"]).where(overcast).groupby(steps["day"]).median()
        witnesses.append(ReferenceSeries(_log(ratio)))
    changes = find_changes(_daily_index(steps), witnesses, poa_sensitivity)
    too_high = excess(levels / gain(changes, pd.DatetimeIndex(levels.index)))
    return SensorCheck(changes=changes, too_high_percent=too_high and 100 * (too_high - 1))


def _plane(clear: ClearSky, values: pd.Series, name: str) -> Orientation | None:
    return HORIZONTAL if name.startswith("ghi") else clear.plane(values)


def _log(values: pd.Series) -> pd.Series:
    return pd.Series(np.log(values.where(values > 0)))


def _daily_index(steps: pd.DataFrame) -> pd.Series:
    """The logarithm of power over irradiance, on the days on which that ratio holds steady."""
    day, poa = steps["day"], steps["irradiance"]
    bright = poa > np.maximum(200, 0.3 * poa.groupby(day).transform("max"))
    sound = ~steps[["clipped", "outage", "unit", "sensor"]].any(axis="columns")
    ratio = steps["power"] / steps["online"] / poa / temperature_factor(cell_temperature(steps))
    by_day = ratio.where(bright & sound & (ratio > 0)).groupby(day)
    spread = by_day.quantile(0.85) / by_day.quantile(0.25)
    steady = (by_day.count() >= 3) & (spread < max(1.2, spread.quantile(0.7)))
    index = _log(by_day.median().where(steady))
    # The ratio also depends on how sunny the day is. From one day to the next, little else does.
    total = poa.groupby(day).sum()
    sunny = (total / total.rolling(31, center=True, min_periods=1).max()).clip(lower=0.3)
    terms = np.column_stack([sunny, sunny**2])
    known = index.notna().to_numpy()
    effect = np.linalg.lstsq(np.diff(terms[known], axis=0), np.diff(index[known]))[0]
    return index - terms @ effect
