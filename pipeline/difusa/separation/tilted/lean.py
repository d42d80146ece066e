"""A quick look at whether a sensor that is given as GHI may not be level."""

import numpy as np

from difusa.core.record import Record, require_site
from difusa.solar.clearsky import clearsky_ghi

#: Evenly spaced sunlit rows that are ample.
_ROWS = 6000
_MIN_COS_ZENITH = 0.2
#: The sun's path is cut into cells of this size in each direction cosine. In each that has so many
#: rows, this quantile of the clear-sky index stands for a clear sky.
_CELL, _MIN_ROWS, _CLEAR = 0.15, 4, 0.9
#: Keeps the sensor level until the values say otherwise.
_RIDGE = 1e-4
#: Degrees of lean that deserve a closer look: in a record of so many days, and in a shorter one.
#: The catalogue's healthy years show 3° at most, and its single months 16°.
_LEAN, SEASONS_DAYS, _LEAN_IN_ONE_SEASON = 7.0, 150, 12.0
#: Under a sun lower than this cos Z, only a sensor that faces it has such a clear-sky index.
_LOW_SUN, _TOO_BRIGHT = 0.7, 1.2


def may_be_tilted(record: Record) -> bool:
    """Whether the brightest GHI leans to one side, or is too bright, as on a tracker.

    A plane's beam is linear in the sun's direction cosines, so a regression on them gives its
    normal. It takes a few milliseconds, and only tells whether a closer look is worth while.
    """
    site, sun, ghi = require_site(record), record.sun, record.data["ghi"].to_numpy()
    (rows,) = np.nonzero((sun.cos_zenith > _MIN_COS_ZENITH) & (ghi > 0) & (ghi < 2000))
    rows = rows[:: len(rows) // _ROWS + 1]
    up, azimuth = sun.cos_zenith[rows], np.radians(sun.azimuth[rows])
    aside = np.sqrt(1 - up**2)
    direction = np.column_stack([up, aside * np.cos(azimuth), aside * np.sin(azimuth)])
    index = ghi[rows] / clearsky_ghi(up, sun.dni_extra[rows], site.altitude)

    cell = np.round(direction[:, 1:] / _CELL) @ [100, 1]
    order = np.lexsort([index, cell])
    _, first, count = np.unique(cell[order], return_index=True, return_counts=True)
    clear = order[first + (_CLEAR * count).astype(int)][count >= _MIN_ROWS]
    if len(clear) < _MIN_ROWS:
        return False
    direction, incidence = direction[clear], (index * up)[clear]
    ridge = _RIDGE * len(clear) * np.diag([0, 1, 1])
    normal = np.linalg.solve(direction.T @ direction + ridge, direction.T @ incidence)
    lean = np.degrees(np.arctan2(np.hypot(*normal[1:]), normal[0]))
    least = _LEAN if np.ptp(sun.date[rows]) >= SEASONS_DAYS else _LEAN_IN_ONE_SEASON
    low = index[clear][direction[:, 0] < _LOW_SUN]
    return bool(lean > least or (len(low) and np.median(low) > _TOO_BRIGHT))
