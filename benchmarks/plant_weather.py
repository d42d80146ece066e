"""Weather for simulated plants: measured irradiance, with invented temperature, wind and rain."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
from scipy.signal import lfilter

from difusa.options.source import ReadOptions
from difusa.readers.read import from_files
from difusa.studies.datasets import dataset_files
from difusa.workspace.presets import catalogued

#: The method is developed on the first stations, and scored on the others.
DEVELOPMENT = ("bondville", "desertrock", "graz")
HELD_OUT = ("fortpeck", "pennstate", "tablemountain", "qiqihar", "cachoeira")
STEP, PER_DAY = pd.Timedelta("15min"), 96


@cache
def station(name: str) -> tuple[pd.DataFrame, pvlib.location.Location]:
    """GHI and DNI over whole local days, by the start of each step, and the place."""
    entry = catalogued("stations", name)
    options = ReadOptions.parse(
        {key: entry[key] for key in entry if key in ReadOptions.model_fields}
    )
    record = from_files(list(dataset_files(name).values()), options)
    sky = record.data[["ghi", "dni"]].resample(STEP).mean().clip(lower=0)
    sky = sky.tz_convert(f"Etc/GMT{-round(entry['longitude'] / 15):+d}")
    days = sky.index.normalize().unique()
    sky = sky.reindex(pd.date_range(days[1], days[-1], freq=STEP, inclusive="left"))
    place = {key: entry[key] for key in ("latitude", "longitude", "altitude")}
    return sky.interpolate(limit=4, limit_area="inside"), pvlib.location.Location(**place)


def red_noise(rng: np.random.Generator, count: int, memory: float) -> np.ndarray:
    """AR(1) noise of unit variance, whose memory is so many samples."""
    rho = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=count))


def weather(name: str, days: int, rng: np.random.Generator) -> pd.DataFrame:
    """The sky, the sun, and the air over so many days from a random one on.

    Days beyond the station's record are those of a year of it, moved by up to ten days.
    """
    sky, place = station(name)
    known = len(sky) // PER_DAY
    day = rng.integers(max(known - days, 1)) + np.arange(days)
    moved = np.repeat(rng.integers(-10, 11, days // 20 + 1), 20)[:days]
    source = np.where(day < known, day, (day + moved) % (365 * round(known / 365)) % known)
    times = pd.date_range(sky.index[PER_DAY * day[0]], periods=days * PER_DAY, freq=STEP)
    rows = (PER_DAY * source[:, None] + np.arange(PER_DAY)).ravel()

    def sun_at(starts: pd.Index) -> pd.DataFrame:
        return pvlib.solarposition.ephemeris(starts + STEP / 2, place.latitude, place.longitude)

    sun = sun_at(times).set_axis(times)
    cosine = np.cos(np.radians(sun["apparent_zenith"])).clip(lower=0)
    ghi, dni = sky.to_numpy()[rows].T
    if (source != day).any():
        then = np.cos(np.radians(sun_at(sky.index[rows])["apparent_zenith"].to_numpy()))
        ghi = ghi * (cosine / np.maximum(then, 0.02)).clip(upper=1.3)
    table = sun[["apparent_zenith", "azimuth"]].assign(ghi=np.where(cosine > 0, ghi, 0))
    table["dni"] = np.minimum(np.where(cosine > 0, dni, 0), 0.92 * table["ghi"] / (cosine + 1e-3))
    table["dhi"] = table["ghi"] - table["dni"] * cosine

    def by_day(values: np.ndarray) -> np.ndarray:
        return np.interp(np.arange(len(times)) / PER_DAY, np.arange(days) + 0.5, values)

    summer = -np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 20) / 365.25)
    warmed = lfilter([0.1], [1, -0.9], table["ghi"].fillna(0)) / 70
    table["temp_air"] = (
        30 - 0.55 * abs(place.latitude) + 0.26 * place.latitude * summer + warmed
    ) + by_day(3.5 * red_noise(rng, days, 3))
    table["wind_speed"] = rng.uniform(1, 4) * np.exp(0.5 * red_noise(rng, len(times), 60))
    sums = table[["ghi"]].assign(top=1361 * cosine).resample("D").sum()
    wet = (sums["ghi"] / sums["top"]).between(0.01, 0.35) & (rng.random(days) < 0.5)
    table["precipitation"] = np.repeat(wet.to_numpy() * rng.exponential(7, days), PER_DAY) / PER_DAY
    return table
