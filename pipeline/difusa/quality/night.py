"""What the sensors read in the dark."""

from collections.abc import Iterator

import numpy as np

from difusa.core.arrays import Bools
from difusa.core.record import IRRADIANCES
from difusa.quality.context import Flag, QCContext, flag
from difusa.quality.declaration import QualityTest
from difusa.solar.geometry import Floats


def night_offsets(rows: QCContext, name: str) -> Floats:
    """Each day's median reading in the dark; NaN for days without one."""
    return rows.daily_quantile(rows.dark, rows[name], 0.5)


def _describe_offset(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    if failed.sum() > 0.25 * np.count_nonzero(rows.dark & ~np.isnan(rows[test.variable])):
        nights = rows.daily_sum(failed) > 0
        offset = np.nanmedian(night_offsets(rows, test.variable)[nights])
        yield (
            f"{test.variable} reads about {offset:+.1f} W/m² in the dark on {nights.sum()} of the "
            "nights. If that is the sensor's offset, subtract_night_offset removes it."
        )


@QualityTest(
    "{} is not zero at night; nothing is removed", each=IRRADIANCES, describe=_describe_offset
)
def night_offset(rows: QCContext, name: str) -> Flag | None:
    """The dark rows of nights in which a sensor does not read zero."""
    if not rows.measures(name):
        return None
    off = np.abs(night_offsets(rows, name)) > rows.options.max_night_offset
    return flag(off[rows.day], rows.dark & ~np.isnan(rows[name]))
