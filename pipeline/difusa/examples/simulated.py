"""A stand-in for a satellite series, since no installed package holds a long one."""

import numpy as np
import pandas as pd
import pvlib

from difusa.core.arrays import Ints

#: The years of the series. The last is the station's own.
YEARS = range(2003, 2018)
#: The planted error of GHI: its bias, and the standard deviations of a day's and an hour's.
BIAS, DAILY_ERROR, HOURLY_ERROR = 0.06, 0.04, 0.06
#: Each year has its own chance, in this range, of getting the sunnier of two spells. That spreads
#: the years' GHI by about 3%, as in central Europe, and leaves their clear days alike.
_SUNNY_CHANCE = (0.2, 0.8)
#: Weather is moved in spells of this many days, by at most this many days of the year.
_SPELL_DAYS, _REACH_DAYS = 7, 15
#: The hourly clearness index of the clearest sky.
_MAX_KT = 0.85
_WEATHER = ["temp_air", "relative_humidity", "wind_speed"]
_DAYS = 365


def simulated_satellite(station: pd.DataFrame, latitude: float, longitude: float) -> pd.DataFrame:
    """Hourly GHI and weather for `YEARS`, made of the whole days of the station's year.

    A day takes the clearness index and the weather of a nearby day, its donor. In the station's own
    year each whole day is its own donor, so that the two series agree as a satellite's would.
    """
    hours = pd.date_range(f"{YEARS[-1]}", periods=_DAYS * 24, freq="h", tz="UTC")
    hourly = station[["ghi", *_WEATHER]].resample("h").mean().reindex(hours)
    by_day = {name: hourly[name].to_numpy().reshape(_DAYS, 24) for name in hourly}
    top = _extraterrestrial(hours, latitude, longitude).reshape(_DAYS, 24)
    kt = np.divide(by_day["ghi"], top, out=np.zeros_like(top), where=top > 0).clip(0, _MAX_KT)
    whole_days = np.flatnonzero(hourly.notna().to_numpy().reshape(_DAYS, -1).all(axis=1))

    random = np.random.default_rng(0)
    dates = pd.date_range(f"{YEARS[0]}-01-01", f"{YEARS[-1]}-12-31", tz="UTC")
    days = np.minimum(dates.day_of_year, _DAYS).to_numpy() - 1
    spells = np.arange(len(dates)) // _SPELL_DAYS

    def draw() -> Ints:
        moves = random.integers(-_REACH_DAYS, _REACH_DAYS + 1, spells[-1] + 1)[spells]
        wanted = (days + np.where(dates.year == YEARS[-1], 0, moves)) % _DAYS
        others = (wanted + random.integers(-_REACH_DAYS, _REACH_DAYS + 1, len(dates))) % _DAYS
        wanted = np.where(np.isin(wanted, whole_days), wanted, others)
        return whole_days[np.abs(wanted[:, None] - whole_days).argmin(axis=1)]

    one, other = draw(), draw()
    is_sunnier = np.bincount(spells, (kt[one] - kt[other]).sum(axis=1)) > 0
    chance = random.uniform(*_SUNNY_CHANCE, len(YEARS))[dates.year[::_SPELL_DAYS] - YEARS[0]]
    donors = np.where((is_sunnier == (random.random(len(chance)) < chance))[spells], one, other)

    error = random.normal(0, DAILY_ERROR, (len(dates), 1))
    error = error + random.normal(0, HOURLY_ERROR, (len(dates), 24))
    columns = {"ghi": kt[donors] * top[days] * (1 + BIAS + error)}
    columns |= {name: by_day[name][donors] for name in _WEATHER}
    index = pd.date_range(dates[0], periods=len(dates) * 24, freq="h", name="time")
    return pd.DataFrame({name: each.ravel() for name, each in columns.items()}, index).round(1)


def _extraterrestrial(hours: pd.DatetimeIndex, latitude: float, longitude: float) -> np.ndarray:
    """Irradiance on a level plane above the atmosphere at the middle of each hour, in W/m²."""
    middles = hours + pd.Timedelta(minutes=30)
    zenith = pvlib.solarposition.ephemeris(middles, latitude, longitude)["zenith"]
    top = pvlib.irradiance.get_extra_radiation(middles) * pvlib.tools.cosd(zenith).clip(lower=0)
    return np.asarray(top)
