"""Irradiance or power among the columns whose names the vocabulary does not know."""

from collections.abc import Collection, Sequence

import numpy as np

from difusa.readers.advice import Offer
from difusa.readers.columns.physics import GHI_CLEARNESS, Sample
from difusa.readers.columns.validation import HEALTHY_SIZE, ValidatedColumn
from difusa.readers.vocabulary import pattern, words

#: How much speaks for a column: enough to offer it, to take it, and to take it before the others.
_POSSIBLE, _PROBABLE, _AGREED = 1, 2, 3
#: For GHI, the daily clearness index is about 0.9 of that at noon. DNI and trackers give more.
_MOST_DAY_TO_NOON = 1.08
_LEADS = {"ghi": "is GHI", "power": "is the plant's power"}


def recognise(
    guesses: Sequence[ValidatedColumn], sample: Sample, found: Collection[str]
) -> tuple[list[ValidatedColumn], list[Offer]]:
    """The columns on which name, unit and physics agree; and offers of those that only may fit.

    Each guess is a column validated as GHI or as power. ``found`` are the table's other variables.
    """
    graded = [(_evidence(each, sample, found), each) for each in guesses]
    best = max((grade for grade, _ in graded), default=0)
    columns = [each for grade, each in graded if grade == best > 0]
    columns.sort(key=lambda each: -np.nansum(each.values))
    plant = any(grade >= _PROBABLE and e.candidate.variable == "power" for grade, e in graded)
    if best >= _PROBABLE:  # at a plant, an unnamed sensor is more likely tilted than level
        return [e for e in columns if e.candidate.variable == "power" or not plant] or columns, []
    largest = {each.candidate.variable: each for each in reversed(columns)}
    return [], [_offer(largest[variable]) for variable in _LEADS if variable in largest]


def _evidence(column: ValidatedColumn, sample: Sample, found: Collection[str]) -> int:
    variable, stated = column.candidate.variable, bool(column.candidate.unit)
    hinted = bool(pattern("variables", variable, "hints").search(words(column.candidate.name)))
    values, station = column.converted(sample), bool(set(found) - {"temp_air", "temp_module"})
    if column.fault or not (hinted or stated if sample.daily else sample.follows_sun(values)):
        return 0
    if variable == "power":
        return _PROBABLE + hinted if stated else _POSSIBLE * (hinted or not station)
    if column.unit_fault or (column.notices and not hinted):  # any column fits in some unit
        return _POSSIBLE * hinted
    size, kt = sample.size("ghi", values), sample.clearness(values)
    healthy = HEALTHY_SIZE[0] < size < HEALTHY_SIZE[1]
    fits = healthy and GHI_CLEARNESS[0] < kt < min(GHI_CLEARNESS[1], _MOST_DAY_TO_NOON * size)
    if hinted:
        return _PROBABLE + healthy
    if (fits and (stated or found)) or (healthy and stated and not sample.site):
        return _PROBABLE
    return _POSSIBLE * (fits or (not sample.site and (healthy or stated)))


def _offer(column: ValidatedColumn) -> Offer:
    variable, name = column.candidate.variable, column.candidate.name
    units = column.unit_fault.offers[:1] if column.unit_fault else ()
    settings = {f"columns.{variable}": name, **(units[0].settings if units else {})}
    return Offer(f"{name!r} follows the sun; if it {_LEADS[variable]}, use", settings)
