"""What goes wrong at a simulated plant. Each function gives a value for every step."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks.plant_weather import PER_DAY, red_noise

_PER_HOUR = PER_DAY // 24


def _spans(rng: Generator, days: int, a_year: float, least: int, most: int) -> Iterator[slice]:
    """Runs of whole days, of ``least`` to ``most`` days each."""
    for _ in range(rng.poisson(a_year * days / 365)):
        length = round(np.exp(rng.uniform(np.log(least), np.log(most))))
        first = rng.integers(-length // 2, days - 3)
        yield slice(max(first, 0) * PER_DAY, min(first + length, days) * PER_DAY)


def faults(rng: Generator, days: int) -> np.ndarray:
    """The share of the array that works. Faults take 7 to 30% of it for 10 to 180 days."""
    left = np.ones(days * PER_DAY)
    for span in _spans(rng, days, 0.7, 10, 180):
        left[span] *= 1 - rng.uniform(0.07, 0.3)
    return left


def stalled(rng: Generator, rotation: np.ndarray) -> np.ndarray:
    """A tracker's rotation, which stays at one angle for 4 to 40 days."""
    rotation = rotation.copy()
    for span in _spans(rng, len(rotation) // PER_DAY, 0.7, 4, 40):
        rotation[span] = rng.choice([0, rng.uniform(-55, 55)])
    return rotation


def soiling(rng: Generator, sky: pd.DataFrame) -> np.ndarray:
    """The soiling ratio. At half of the plants dust gathers, until rain or a wash removes it."""
    rain = sky["precipitation"].to_numpy().reshape(-1, PER_DAY).sum(axis=1)
    rate = np.exp(rng.uniform(np.log(0.0005), np.log(0.004))) * (rng.random() < 0.5)
    cleaned = (rain > rng.uniform(2, 12)) | (rng.random(len(rain)) < 1 / 120)
    deposit = rate * np.exp(0.4 * red_noise(rng, len(rain), 20))
    loss = np.zeros(len(rain))
    for day in range(1, len(rain)):
        loss[day] = loss[day - 1] * rng.uniform(0, 0.2) if cleaned[day] else loss[day - 1]
        loss[day] = min(loss[day] + deposit[day], 0.3)
    return np.repeat(1 - loss, PER_DAY)


def snow(rng: Generator, sky: pd.DataFrame, poa: np.ndarray) -> np.ndarray:
    """The share of the light that snow lets through. It slides as in Marion et al. (2013)."""
    air, falling = sky["temp_air"].to_numpy(), sky["precipitation"].to_numpy() * PER_DAY > 2
    falls = falling & (air < 0) & (rng.random() < 0.6)
    slid = np.cumsum((air > -np.nan_to_num(poa) / 80) * rng.uniform(0.04, 0.15) / _PER_HOUR)
    since = slid - np.maximum.accumulate(np.where(falls, slid, -np.inf))
    return 1 - rng.uniform(0.85, 0.99) * np.clip(1 - since, 0, 1)


def setpoint(rng: Generator, days: int) -> np.ndarray:
    """The most that the grid takes, as a share of the inverter's limit: constant or moving."""
    limit = np.full(days * PER_DAY, np.inf)
    if rng.random() < 0.4:
        hour, moving = np.arange(len(limit)) % PER_DAY / _PER_HOUR, rng.random() < 0.5
        wander = np.exp(0.15 * red_noise(rng, len(limit), 3 * _PER_HOUR))
        for span in _spans(rng, days, rng.uniform(4, 20), 1, 12):
            level = rng.uniform(0.25, 0.75)
            around_noon = np.abs(hour[span] - rng.uniform(11, 13)) < rng.uniform(1.5, 4)
            limit[span] = np.where(around_noon, level * wander[span], np.inf) if moving else level
    return limit


def running(rng: Generator, days: int) -> np.ndarray:
    """The share of the plant that runs: none for days or hours, or a part of it for hours."""
    left = np.ones(days * PER_DAY)
    for span in _spans(rng, days, 1.0, 1, 25):
        left[span] = 0
    for span in _spans(rng, days, rng.uniform(0, 10), 1, 1):
        first = span.start + rng.integers(7 * _PER_HOUR, 14 * _PER_HOUR)
        left[first : first + rng.integers(2 * _PER_HOUR, 7 * _PER_HOUR)] = rng.choice([0, 0, 0.5])
    return left
