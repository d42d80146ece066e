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
#: A clear sky's beam is this quantile at its elevation.
_CLEAR_QUANTILE = 0.9
#: Shares of that: with more a row is sunny, and with more still it is in full sun.
_SUNNY, _FULL_SUN = 0.5, 0.8
#: At these elevations, haze may leave these shares of a high sun's clearness. Less is shade.
_HAZIEST = (3, 15), (0.5, 0.9)
#: One sunny hour in a part of the sky outweighs so many dark ones. Fog and daily clouds fail this.
_SUNNY_WEIGHT = 8.0
#: The evidence, in dark hours on sunny days, that is asked for each degree of a step in the
#: skyline; and for each degree of a sector's height, which keeps it low where nothing is known.
_STEP_COST, _HEIGHT_COST = 0.05, 0.002
#: An obstacle needs this many such hours, and this share of all sunny ones, on this many days.
_MIN_HOURS, _MIN_SHARE, _MIN_DAYS = 5.0, 0.006, 10
#: The same for full sun in hours that the skyline was not fitted to, and so misses at its edges.
_HELD_OUT_WEIGHT = 1.5
#: Degrees of elevation from which they count. Lower down, haze and far clouds look the same.
_MIN_HEIGHT = 6
#: Haze fades with height, and an obstacle ends. So where the hidden sun is lower than this, in
#: degrees, the sun at these heights above the skyline must usually have this share of a clear beam.
_HAZE_HEIGHT, _ABOVE_EDGE, _CLEAR_ABOVE_EDGE = 10, (3, 10), 0.6
#: Two years of daylight minutes. Of a longer record, evenly spaced rows show as much.
_MAX_ROWS = 530_000


def find_skyline(grid: Grid, dni: Floats, usable: Bools) -> list[float]:
    """Fit the skyline around a station to where its sunny days have no beam.

    A dark row on a sunny day is evidence of an obstacle at the sun's position, and a sunny row is
    evidence against one. The fit maximises the evidence beneath the skyline, less a cost for its
    height and its steps. An obstacle is kept only if a fit to the odd days also holds on the even
    ones, and the reverse.

    Parameters
    ----------
    grid : Grid
        The record's rows.
    dni : array
        Measured or modelled, in W/m².
    usable : array of bool
        The rows that passed quality control.

    Returns
    -------
    list of float
        Degrees of elevation in each `SECTOR`, from north through east. Empty if there is no
        obstacle.
    """
    (rows,) = np.nonzero(usable & (grid.sun["solar_zenith"].to_numpy() < 90 - _LOWEST))
    if not len(rows):
        return []
    stride = len(rows) // _MAX_ROWS + 1
    rows = rows[::stride]
    hours = stride * grid.hours[rows]
    path = clear_path(grid.record.times[rows], grid.record.span, grid.site)
    elevation, day = path["elevation"].to_numpy(), grid.day[rows]
    of_clear = _share_of_clear(dni[rows] / path["dni"].to_numpy(), elevation)
    sunny = of_clear > _SUNNY
    sunshine = np.bincount(day, sunny)[day] / np.bincount(day)[day]
    weight = sunshine**2 * hours
    evidence = weight * np.where(sunny, -_SUNNY_WEIGHT, 1)

    count = len(SECTORS)
    sector = (path["azimuth"].to_numpy() // SECTOR).astype(int) % count
    cell = 91 * sector + elevation.astype(int)
    # The circle is cut towards the pole, where the sun is seldom.
    order = np.roll(np.arange(count), 0 if grid.site.latitude >= 0 else count // 2)
    heights, odd = _fit_heights(cell, evidence, order), day % 2 == 1
    # A fit also finds the cells that chance left dark. So each row judges that of the other days.
    of_odd, of_even = (_fit_heights(cell[half], 2 * evidence[half], order) for half in (odd, ~odd))
    beneath = elevation < np.where(odd, of_even[sector], of_odd[sector])
    beneath &= elevation > _MIN_HEIGHT
    above = elevation - heights[sector]
    over_edge = (above > _ABOVE_EDGE[0]) & (above < _ABOVE_EDGE[1]) & (sunshine > 0.5)
    over_edge &= heights[sector] > _MIN_HEIGHT
    needed = max(_MIN_HOURS, _MIN_SHARE * hours[sunny].sum())
    for start, end in zip(*run_bounds(heights[order] > 0), strict=True):
        inside = np.isin(sector, order[start:end])
        hidden = beneath & inside
        days = len(np.unique(day[hidden & ~sunny & (sunshine > 0.5)]))
        dark, bright = (weight[hidden & each].sum() for each in (~sunny, of_clear > _FULL_SUN))
        shown = days >= _MIN_DAYS and dark - _HELD_OUT_WEIGHT * bright >= needed
        low = shown and np.median(elevation[hidden]) < _HAZE_HEIGHT
        if not shown or (low and not _is_clear(of_clear[inside & over_edge])):
            heights[order[start:end]] = 0
    return heights.tolist() if heights.any() else []


def as_horizon(skyline: list[float]) -> Horizon | None:
    """What `find_skyline` found, if anything."""
    return Horizon(SECTORS, tuple(skyline)) if skyline else None


def _is_clear(of_clear: Floats) -> bool:
    return bool(len(of_clear)) and bool(np.median(of_clear) >= _CLEAR_ABOVE_EDGE)


def _share_of_clear(clearness: Floats, elevation: Floats) -> Floats:
    bands = (elevation // 2).astype(int)
    clear = pd.Series(clearness).groupby(bands).quantile(_CLEAR_QUANTILE)
    least = np.interp(elevation, *_HAZIEST) * np.quantile(clearness, _CLEAR_QUANTILE)
    return ratio(clearness, np.maximum(clear.reindex(bands).to_numpy(), least))


def _fit_heights(cell: Ints, evidence: Floats, order: Ints) -> Floats:
    """Each sector's height, from the evidence in cells of a sector by a degree of elevation."""
    cells = np.bincount(cell, evidence, 91 * len(order)).reshape(-1, 91)
    beneath = np.pad(cells[:, :_HIGHEST].cumsum(axis=1), ((0, 0), (1, 0)))
    heights = np.zeros(len(order))
    heights[order] = _best_path(beneath[order])
    return heights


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
