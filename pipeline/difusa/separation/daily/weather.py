"""Hours of temperature, wind and the like that keep each day's mean."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.separation.daily.published import with_mean

# These are the medians of fits at nine stations that log every hour.
#: The share of the warmth that is left after an hour, and the kelvins that 1 W/m² of it brings.
_WARMTH_KEPT, _KELVIN_PER_WATT = 0.8, 0.022
#: The share of the day's mean wind speed that 1 W/m² brings.
_WIND_PER_WATT = 0.0015
#: The share by which relative humidity falls for each kelvin, at a constant vapour pressure.
_DRYING = 0.06
#: The clear-sky index of a day whose GHI is not known.
USUAL_INDEX = 0.7


def hourly_weather(means: pd.DataFrame, ghi: Floats) -> dict[str, Floats]:
    """For each column of daily ``means``, an array like ``ghi``, of days by hours.

    Temperature and wind rise with the recent hours' GHI, and humidity falls as the air warms.
    Precipitation is spread evenly, and anything else is constant through the day.
    """
    from scipy.signal import lfilter  # it takes 0.4 s to import, and only daily data need it

    twice = np.tile(ghi, 2)  # so the day begins with the warmth that it ends with
    warmth = lfilter([1 - _WARMTH_KEPT], [1, -_WARMTH_KEPT], twice, axis=1)[:, 24:]
    warmth -= warmth.mean(axis=1, keepdims=True)
    hours = {}
    for name in means:
        daily = means[name].to_numpy()
        if name == "temp_air":
            hours[name] = _joined(daily) + _KELVIN_PER_WATT * warmth
        elif name == "wind_speed":
            hours[name] = with_mean(np.exp(_WIND_PER_WATT * warmth), daily)
        elif name == "relative_humidity":
            hours[name] = _humidity(daily, _KELVIN_PER_WATT * warmth)
        else:
            hours[name] = np.tile(daily[:, None], 24) / (24 if name == "precipitation" else 1)
    return hours


def _joined(daily: Floats) -> Floats:
    """Hours with each day's mean, on a line that slopes from the day before to the day after."""
    beside = np.pad(daily, 1, constant_values=np.nan)
    slope = np.nan_to_num(beside[2:] - beside[:-2]) / 2
    return daily[:, None] + slope[:, None] * (np.arange(24) - 11.5) / 24


def _humidity(daily: Floats, kelvins: Floats) -> Floats:
    """The swing about each day's mean is cut so that no hour passes 100%."""
    swing = with_mean(np.exp(-_DRYING * kelvins), daily) - daily[:, None]
    room = np.clip((100 - daily) / np.maximum(swing.max(axis=1), 1e-9), 0, 1)
    return daily[:, None] + room[:, None] * swing
