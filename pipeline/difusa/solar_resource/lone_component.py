"""GHI in the rows that have only a DNI or only a DHI."""

import numpy as np

from difusa.core.arrays import Bools, Floats, Ints, ratio
from difusa.solar_resource.components import Components
from difusa.solar_resource.grid import Grid
from difusa.solar_resource.kriging import Kriging

#: Rows are alike if they share one of this many classes of the lone value, and of cos Z.
_VALUE_CLASSES, _SUN_CLASSES = 16, 6
#: The index at which the classes end: DNI over the extraterrestrial, and DHI over the reference.
_HIGHEST_INDEX = {"dni": 0.8, "dhi": 0.64}
#: W/m² of `Grid.reference`, summed over hours: a class with less leans on its wider class.
_PRIOR_WEIGHT = 2000.0


def ghi_from(name: str, found: Components, grid: Grid, learnt: Bools) -> dict[str, float]:
    """Write GHI into the rows that lack it and have their own ``name``, which is dhi or dni.

    The other component gets its mean share of `Grid.reference` among the ``learnt`` rows with a
    like value and a like sun. What that misses on the days around is kriged, which corrects each
    month. Returns the standard error that this adds to each period's GHI, in kWh/m².
    """
    ghi, value = found.values["ghi"], found.values[name]
    lone = found.own[name] & np.isnan(ghi)
    if not lone.any():
        return {}
    rows = lone | learnt
    reference, cos_zenith = grid.reference[rows], grid.cos_zenith[rows]
    scale = grid.sun["dni_extra"].to_numpy()[rows] if name == "dni" else reference
    horizontal = value[rows] * cos_zenith if name == "dni" else value[rows]
    classes = _classes(value[rows] / scale / _HIGHEST_INDEX[name], _VALUE_CLASSES)
    finer = classes * _SUN_CLASSES + _classes(cos_zenith, _SUN_CLASSES)

    known, weights = learnt[rows], reference * grid.hours[rows]
    other = (ghi[rows] - horizontal)[known] * grid.hours[rows][known]
    share = np.full(len(classes), other.sum() / weights[known].sum())
    for each in (classes, finer):
        total, weight = (
            np.bincount(each[known], x, each.max() + 1) for x in (other, weights[known])
        )
        share = (total[each] + _PRIOR_WEIGHT * share) / (weight[each] + _PRIOR_WEIGHT)

    estimate = np.full(len(ghi), np.nan)
    estimate[rows] = np.maximum(share, 0) * reference
    ghi[lone] = horizontal[lone[rows]]
    residuals = np.full(len(ghi), np.nan)
    residuals[rows] = ghi[rows] - horizontal - estimate[rows]
    factors, errors = Kriging(grid, residuals, learnt).corrections(estimate, lone)
    ghi[lone] += estimate[lone] * factors[grid.day[lone]]
    diffuse = value[lone] if name == "dhi" else ghi[lone] - horizontal[lone[rows]]
    found.values["kd"][lone] = ratio(diffuse, ghi[lone])
    return errors


def _classes(shares: Floats, count: int) -> Ints:
    return np.clip(np.nan_to_num(shares) * count, 0, count - 1).astype(np.int16)
