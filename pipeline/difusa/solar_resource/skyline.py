"""The obstacles round a station, from where in the sky its sunny days have no beam.

The flag ``horizon`` judges each cell of the sky alone, which takes many fine rows. Here the whole
skyline is fitted at once, so that hourly means and a DNI modelled from GHI show it too.
"""

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, Ints, ratio
from difusa.core.timeseries import run_bounds
from difusa.solar.horizon import Horizon, clear_path
from difusa.solar_resource.grid import Grid

# The thresholds were chosen on the catalogue's open stations, with and without planted obstacles.
#: Degrees: a sector's width; the highest obstacle; and the lowest sun whose beam is evidence.
SECTOR, _HIGHEST, _LOWEST = 3, 45, 3
#: The azimuth of each sector's middle.
SECTORS = tuple(SECTOR * (number + 0.5) for number in range(360 // SECTOR))
#: A row is sunny with over half the beam of a clear sky, which is this quantile at its elevation.
_CLEAR_QUANTILE = 0.9
#: At these elevations, haze may leave these shares of a high sun's clearness. Less is shade.
_HAZIEST = (3, 15), (0.5, 0.9)
#: One sunny hour in a part of the sky outweighs so many dark ones. Fog and daily clouds fail this.
_SUNNY_WEIGHT = 8.0
#: The evidence, in dark hours on sunny days, that is asked for each degree of a step in the
#: skyline; and for each degree of a sector's height, which keeps it low where nothing is known.
_STEP_COST, _HEIGHT_COST = 0.05, 0.002
#: An obstacle needs this many such hours, and this share of all sunny ones, on this many days.
_MIN_HOURS, _MIN_SHARE, _MIN_DAYS = 5.0, 0.005, 10
#: Degrees of elevation from which they count. Lower down, haze and far clouds look the same.
_MIN_HEIGHT = 6


def find_skyline(grid: Grid, dni: Floats, usable: Bools) -> list[float]:
    """The obstacles' elevation in each `SECTOR` from north through east; empty if there are none.

    Each ``usable`` row on a sunny day is evidence for an obstacle above it if it is dark, and
    against one if it is sunny. The skyline has the most evidence beneath it, less its costs.
    """
    (rows,) = np.nonzero(usable & (grid.sun["solar_zenith"].to_numpy() < 90 - _LOWEST))
    if not len(rows):
        return []
    path = clear_path(grid.record.times[rows], grid.record.span, grid.site)
    elevation, day = path["elevation"].to_numpy(), grid.day[rows]
    sunny = _is_sunny(dni[rows] / path["dni"].to_numpy(), elevation)
    sunshine = ratio(np.bincount(day, sunny), np.bincount(day).astype(float))[day]
    evidence = sunshine**2 * grid.hours[rows] * np.where(sunny, -_SUNNY_WEIGHT, 1)

    count = len(SECTORS)
    sector = (path["azimuth"].to_numpy() // SECTOR).astype(int) % count
    cells = np.bincount(91 * sector + elevation.astype(int), evidence, 91 * count)
    beneath = np.pad(cells.reshape(count, 91)[:, :_HIGHEST].cumsum(axis=1), ((0, 0), (1, 0)))
    # The circle is cut towards the pole, where the sun is seldom.
    order = np.roll(np.arange(count), 0 if grid.site.latitude >= 0 else count // 2)
    heights = np.zeros(count)
    heights[order] = _best_path(beneath[order])
    needed = max(_MIN_HOURS, _MIN_SHARE * grid.hours[rows][sunny].sum())
    for start, end in zip(*run_bounds(heights[order] > 0), strict=True):
        own = order[start:end]
        hidden = np.isin(sector, own) & (elevation < heights[sector]) & (elevation > _MIN_HEIGHT)
        days = len(np.unique(day[hidden & ~sunny & (sunshine > 0.5)]))
        if days < _MIN_DAYS or evidence[hidden].sum() < needed:
            heights[own] = 0
    return heights.tolist() if heights.any() else []


def as_horizon(skyline: list[float]) -> Horizon | None:
    """What `find_skyline` found, if anything."""
    return Horizon(SECTORS, tuple(skyline)) if skyline else None


def _is_sunny(clearness: Floats, elevation: Floats) -> Bools:
    bands = (elevation // 2).astype(int)
    clear = pd.Series(clearness).groupby(bands).quantile(_CLEAR_QUANTILE)
    least = np.interp(elevation, *_HAZIEST) * np.quantile(clearness, _CLEAR_QUANTILE)
    return clearness > 0.5 * np.maximum(clear.reindex(bands).to_numpy(), least)


def _best_path(gains: Floats) -> Ints:
    """The height in each sector with the greatest sum of ``gains`` less costs (Viterbi 1967)."""
    heights = np.arange(gains.shape[1])
    steps = _STEP_COST * np.abs(heights[:, None] - heights)
    best, choices = -steps[0], []
    for gain in gains:
        choices.append((best - steps).argmax(axis=1))
        best = (best - steps).max(axis=1) + gain - _HEIGHT_COST * heights
    path = [(best - steps[0]).argmax()]
    for choice in choices[:0:-1]:
        path.append(choice[path[-1]])
    return np.array(path[::-1])
