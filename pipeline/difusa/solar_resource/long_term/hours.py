"""The hours of a long series beside the sun, and a station's values in the same hours."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.timeseries import MIN_COVERAGE
from difusa.solar_resource.grid import HOUR, Grid
from difusa.solar_resource.kriging import YEAR_DAYS

#: W/m² added to each reference, so that an index stays bounded at sunrise.
_TWILIGHT = 20.0
#: No sky has a lower diffuse fraction; the clearest hours of high deserts have about 0.05.
_MIN_KD = 0.03


def sky_table(grid: Grid, ghi: Floats, dni: Floats) -> pd.DataFrame:
    """A row for each of the grid's, with all that the methods and the tests go by.

    ``ghi`` and ``dni`` over their ``_reference`` are indices that hardly depend on the sun's
    height. DNI's reference is the clear sky of Meinel and Meinel (1976). ``season`` is in radians.
    """
    cos_zenith, lit = grid.cos_zenith, grid.lit
    air_mass = 1 / np.maximum(cos_zenith, 0.03)
    ceiling = np.zeros(len(lit))
    ceiling[lit] = grid.dni_ceiling(lit)
    columns = {
        "ghi": np.where(lit, ghi, 0),
        "dni": np.where(lit, dni, 0),
        "ghi_reference": grid.reference + _TWILIGHT,
        "dni_reference": grid.sun["dni_extra"].to_numpy() * 0.7 ** (air_mass**0.678) + _TWILIGHT,
        "dni_ceiling": ceiling,
        "cos_zenith": cos_zenith,
        "day": grid.day,
        "season": 2 * np.pi * grid.dates.day_of_year.to_numpy()[grid.day] / YEAR_DAYS,
    }
    return pd.DataFrame(columns)


def enforce_closure(sky: pd.DataFrame, ghi: Floats, dni: Floats) -> dict[str, Floats]:
    """GHI, DHI and DNI that close, with DNI within what GHI and the sun allow; zero at night."""
    cos_zenith = sky["cos_zenith"].to_numpy()
    ghi = np.where(cos_zenith > 0, np.maximum(ghi, 0), 0)
    most = np.minimum(sky["dni_ceiling"].to_numpy(), (1 - _MIN_KD) * ghi / (cos_zenith + 1e-12))
    dni = np.clip(dni, 0, most)
    return {"ghi": ghi, "dhi": ghi - dni * cos_zenith, "dni": dni}


def in_hours_of(
    hours: Grid, station: Grid, values: Floats, known: Bools, *, horizontal: bool
) -> Floats:
    """The station's mean over each of the ``hours``, from its ``known`` rows, at any step.

    A row counts by the share of it that lies in the hour. An hour needs `MIN_COVERAGE` of its
    daylight, and the rest follows the sun's height if the irradiance is ``horizontal``.
    """
    origin, step = station.middles()[0], station.record.step.value
    starts = station.middles() - origin - step / 2
    ends = np.minimum(starts + step, np.append(starts[1:], np.inf))
    edges = np.column_stack([starts, ends]).ravel()
    middles = hours.middles() - origin

    def mean(each: Floats | Bools) -> Floats:
        total = np.cumsum(np.append(0, each * (ends - starts) / HOUR.value)).repeat(2)[1:-1]
        first, last = (np.interp(middles + side * HOUR.value / 2, edges, total) for side in (-1, 1))
        return last - first

    daylight = station.cos_zenith if horizontal else station.lit
    known = known & station.lit
    whole, seen = mean(daylight), mean(daylight * known)
    inside = mean(np.ones(len(starts))) > 0.9
    means = np.where(whole > 1e-9, mean(np.where(known, values, 0)) * ratio(whole, seen), 0)
    return np.where(inside & (seen >= MIN_COVERAGE * whole - 1e-9), means, np.nan)
