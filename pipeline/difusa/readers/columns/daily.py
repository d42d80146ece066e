"""What tables of daily values leave unsaid: the unit of their GHI, and their mean temperature."""

import copy
import dataclasses
import re
from collections.abc import Sequence

from difusa.readers.columns.physics import Sample
from difusa.readers.columns.units import Unit, units_of
from difusa.readers.table import Floats, RawTable
from difusa.readers.vocabulary import words

#: The daily clearness index of a record's brighter days, and the least of its median day.
_BRIGHTER_DAYS, _MEDIAN_DAY = (0.4, 0.87), 0.12
#: Beyond these, the brighter days are in another unit. Langleys are too near to W/m² to be guessed.
_DULLEST, _BRIGHTEST = 0.25, 2.0
#: Fewer days than this may all be overcast, down to this clearness index.
_CLOUDY_DAYS, _OVERCAST = 14, 0.1
_TEMPERATURE, _UNIT = r"(?:air )?(?:t|temp|temperatur[ae]?)(?: air)?", r"(?: (?:deg ?)?[cfk])?"


def daily_unit(values: Floats, own: Unit, sample: Sample) -> Unit | None:
    """The one unit in which daily GHI fits the sun, if ``own`` cannot be right."""
    if sample.site is None or sample.seconds.min() < 86_400:
        return None
    mirrored = copy.copy(sample)
    mirrored.site = dataclasses.replace(sample.site, latitude=-sample.site.latitude)

    def fits(unit: Unit, where: Sample) -> bool:
        ghi, (low, high) = unit.convert(values, sample.seconds), _BRIGHTER_DAYS
        return low < where.clearness(ghi) < high and where.clearness(ghi, 0.5) > _MEDIAN_DAY

    dullest = _DULLEST if len(values) >= _CLOUDY_DAYS else _OVERCAST
    if dullest < sample.clearness(own.convert(values, sample.seconds)) < _BRIGHTEST:
        return None
    fitting = [unit for unit in units_of("ghi", "guesses") if fits(unit, sample)]
    fitting = [unit for unit in fitting if unit.time_power or unit.scale == 1]
    return fitting[0] if len(fitting) == 1 and not fits(own, mirrored) else None


def temperature_extremes(table: RawTable, free: Sequence[int]) -> list[int]:
    """The columns of the highest and the lowest air temperature, if there is just one of each."""
    places = []
    for end in ("max(?:imum|ima)?", "min(?:imum|ima)?"):
        name = re.compile(rf"(?:{_TEMPERATURE} ?{end}|{end} ?{_TEMPERATURE}){_UNIT}")
        found = [place for place in free if name.fullmatch(words(table.headings[place].name))]
        if len(found) != 1:
            return []
        places += found
    return places
