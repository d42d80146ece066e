"""The unit of daily GHI, which tables of daily values seldom state."""

import copy
import dataclasses

from difusa.core.arrays import Floats
from difusa.readers.columns.physics import GHI_CLEARNESS, Sample, quantile
from difusa.readers.columns.units import Unit, units_of

#: The least daily clearness index of a record's median day.
_MEDIAN_DAY = 0.12
#: If the clearness index of the brighter days is outside these, they are in another unit.
_DULLEST, _BRIGHTEST = 0.25, 1.15
#: Fewer days than this may all be overcast, down to this clearness index.
_CLOUDY_DAYS, _OVERCAST = 14, 0.1
#: No fixed plane exceeds this daily clearness index, nor this daily mean in W/m² (10.3 kWh/m²).
_TILTED_CLEARNESS, _TILTED_MEAN = 2.0, 430


def daily_unit(values: Floats, own: Unit, sample: Sample) -> tuple[Unit | None, bool]:
    """The one unit in which daily GHI fits if ``own`` does not, and whether a doubt remains."""
    if sample.site is None or not sample.daily:
        return None, False
    mirrored = copy.copy(sample)
    mirrored.site = dataclasses.replace(sample.site, latitude=-sample.site.latitude)

    def fits(unit: Unit, where: Sample) -> bool:
        ghi, (low, high) = unit.convert(values, sample.seconds), GHI_CLEARNESS
        return low < where.clearness(ghi) < high and where.clearness(ghi, 0.5) > _MEDIAN_DAY

    kt = sample.clearness(ghi := own.convert(values, sample.seconds))
    if (_DULLEST if len(values) >= _CLOUDY_DAYS else _OVERCAST) < kt < _BRIGHTEST:
        return None, False
    fitting = [unit for unit in units_of("ghi", "daily") if fits(unit, sample)]
    if len(fitting) != 1 or (kt < 1 and fits(own, mirrored)):  # or the latitude's sign is wrong
        return None, False
    return fitting[0], quantile(ghi, 0.9) < _TILTED_MEAN and (
        1 < kt < _TILTED_CLEARNESS or fits(own, mirrored)
    )
