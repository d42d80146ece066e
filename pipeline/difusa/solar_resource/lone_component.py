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
    # Each row's class, and the part of its GHI that the lone component leaves unexplained.
    classes, rest = np.zeros(len(ghi), dtype=np.int8), np.empty(len(ghi))
    sums = np.zeros((2, _VALUE_CLASSES * _SUN_CLASSES))
    for rows, block in grid.blocks():
        scale = block.sun["dni_extra"].to_numpy() if name == "dni" else block.reference
        index = ratio(value[rows], scale) / _HIGHEST_INDEX[name]
        classes[rows] = _SUN_CLASSES * _classes(index, _VALUE_CLASSES)
        classes[rows] += _classes(block.cos_zenith, _SUN_CLASSES)
        rest[rows] = ghi[rows] - value[rows] * (block.cos_zenith if name == "dni" else 1)
        known = learnt[rows]
        for total, each in zip(sums, (rest[rows], block.reference), strict=True):
            total += np.bincount(classes[rows][known], (each * block.hours)[known], len(total))

    estimate = _shares(*sums.reshape(2, _VALUE_CLASSES, _SUN_CLASSES)).ravel()[classes]
    estimate *= grid.reference
    rest -= estimate
    factors, errors = Kriging(grid, rest, learnt).corrections(estimate, lone)
    other = estimate[lone] * factors[grid.day[lone]]
    diffuse = other if name == "dni" else value[lone]
    ghi[lone] = diffuse + (value[lone] * grid.cos_zenith[lone] if name == "dni" else other)
    found.values["kd"][lone] = ratio(diffuse, ghi[lone])
    return errors


def _shares(other: Floats, reference: Floats) -> Floats:
    """Their ratio in each class of value and sun, drawn towards that of the value, and of all."""
    share = other.sum() / reference.sum()
    for part, whole in (
        (other.sum(axis=1, keepdims=True), reference.sum(axis=1, keepdims=True)),
        (other, reference),
    ):
        share = (part + _PRIOR_WEIGHT * share) / (whole + _PRIOR_WEIGHT)
    return np.maximum(share, 0)


def _classes(shares: Floats, count: int) -> Ints:
    return np.clip(np.nan_to_num(shares) * count, 0, count - 1).astype(np.int8)
