"""Places in the sky where the sun is never seen, though it shines elsewhere on those days."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, ratio
from difusa.quality.context import Flag, QCContext, flag
from difusa.quality.declaration import DHI_AND_DNI, QualityTest
from difusa.solar.closure import COMPONENTS

# All chosen on Graz, which has a skyline, and on SURFRAD's open sites.
_HIGHEST = 30  # degrees of elevation
_AZIMUTH_CELL = 3  # degrees; a cell is 1° high
#: A cell is judged once it was seen on so many sunny days.
_LEAST_DAYS = 5
#: A day is sunny if most of its rows up to this zenith, in degrees, are.
_SUNNY_ZENITH = 78.0
#: The usual beam at an elevation is this quantile of its cells' best.
_USUAL_QUANTILE = 0.75
#: Obstacles that hide less than this share of the daylight rows get no warning.
_NOTABLE_SHARE = 0.005


class _Levels(NamedTuple):
    sunny: float  # the index above which a row is sunny
    shaded: float  # the share of the usual index below which a cell is shaded
    lowest: float  # degrees of elevation from which the index shows shade


# Diffuse light keeps Kt up in the shade, and the more so the lower the sun.
_OF_KN, _OF_KT = _Levels(0.3, 0.5, 2), _Levels(0.55, 0.65, 8)


def _sunny_days(rows: QCContext, judged: Bools, sunny: Bools) -> Bools:
    return ratio(rows.daily_sum(judged & sunny), rows.daily_sum(judged)) > 0.5


def _describe(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    hidden = failed & rows.daylight
    if hidden.sum() > _NOTABLE_SHARE * rows.daylight.sum():
        yield (
            f"Obstacles hide the sun up to {90 - rows.sun.zenith[hidden].min():.0f}° above the "
            f"horizon, in {hidden.sum() / rows.daylight.sum():.1%} of the daylight rows."
        )


@QualityTest(
    "The sun is behind an obstacle",
    DHI_AND_DNI,
    "Remove the obstacle, or move the station.",
    "Horizon",
    needs=("ghi",),
    scope="place",
    reads=("row", "period"),
    longest_step=60,
    describe=_describe,
)
def horizon(rows: QCContext) -> Flag | None:
    """Rows in a cell of the sky whose best beam is below half the usual at its elevation.

    The map is made of the valid rows of sunny days. It is of Kn where DNI or DHI is
    measured, and else of Kt. A cell that was seen on few such days is untested.
    """
    if not rows.options.horizon:
        return None
    sun, trusted = rows.sun, ~(rows.shifted | rows.failed(COMPONENTS))
    has_beam = rows.has("dni") and bool(np.any(rows["dni"] > 0))
    beam = rows["dni"] / sun.dni_extra if has_beam else rows.kt
    least, share, lowest = _OF_KN if has_beam else _OF_KT
    known = ~np.isnan(beam) & rows.sunlit
    sunny = _sunny_days(rows, known & trusted & (sun.zenith < _SUNNY_ZENITH), beam > least)

    low = known & (sun.zenith > 90 - _HIGHEST) & (sun.zenith < 90)
    across = 360 // _AZIMUTH_CELL
    cell = (90 - sun.zenith[low]).astype(int) * across
    cell += (sun.azimuth[low] // _AZIMUTH_CELL).astype(int) % across
    seen = (trusted & sunny[rows.day] & (sun.zenith < 90 - lowest))[low]
    visits = pd.Series(beam[low][seen]).groupby([cell[seen], rows.day[low][seen]]).median()
    by_cell = visits.groupby(level=0)
    best = by_cell.max()
    usual = best.groupby(best.index // across).transform("quantile", _USUAL_QUANTILE)
    sure = by_cell.size() >= _LEAST_DAYS

    mapped, dark, bright = np.zeros((3, _HIGHEST, across), dtype=bool)
    mapped.flat[best.index.to_numpy()[sure]] = True
    dark.flat[best.index.to_numpy()[sure & (best < share * usual)]] = True
    bright.flat[best.index.to_numpy()[best >= share * usual]] = True
    # An obstacle stands on the ground: it has no bright cell beneath it, and hides all that are.
    top = dark & ~np.maximum.accumulate(bright, axis=0)
    shaded = np.maximum.accumulate(top[::-1], axis=0)[::-1]

    failed, tested = np.zeros(len(known), dtype=bool), known & (sun.zenith <= 90 - _HIGHEST)
    failed[low], tested[low] = shaded.flat[cell], (mapped | shaded).flat[cell]
    return flag(failed, tested)
