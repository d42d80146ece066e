"""Places in the sky where the sun is never seen, though it shines elsewhere on those days."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, ratio
from difusa.quality.context import Flag, QCContext, flag
from difusa.quality.declaration import DHI_AND_DNI, QualityTest
from difusa.solar.closure import COMPONENTS

_HIGHEST = 30  # degrees of elevation
_AZIMUTH_CELL = 3  # degrees; a cell is 1° high
_LEAST_DAYS = 5


def _sunny_days(rows: QCContext, judged: Bools, sunny: Bools) -> Bools:
    return ratio(rows.daily_sum(judged & sunny), rows.daily_sum(judged)) > 0.5


def _describe(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    hidden = failed & rows.daylight
    if hidden.sum() > 0.005 * rows.daylight.sum():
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
    # Diffuse light keeps Kt up in the shade, and the more so the lower the sun.
    share, lowest = (0.5, 2) if has_beam else (0.65, 8)
    known = ~np.isnan(beam) & rows.sunlit
    sunny = _sunny_days(
        rows, known & trusted & (sun.zenith < 78), beam > (0.3 if has_beam else 0.55)
    )

    low = known & (sun.zenith > 90 - _HIGHEST) & (sun.zenith < 90)
    across = 360 // _AZIMUTH_CELL
    cell = (90 - sun.zenith[low]).astype(int) * across
    cell += (sun.azimuth[low] // _AZIMUTH_CELL).astype(int) % across
    seen = (trusted & sunny[rows.day] & (sun.zenith < 90 - lowest))[low]
    visits = pd.Series(beam[low][seen]).groupby([cell[seen], rows.day[low][seen]]).median()
    by_cell = visits.groupby(level=0)
    best = by_cell.max()
    usual = best.groupby(best.index // across).transform("quantile", 0.75)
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
