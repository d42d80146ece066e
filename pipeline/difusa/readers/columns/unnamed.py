"""Irradiance or power among the columns whose names the vocabulary does not know."""

from collections.abc import Collection, Sequence

import numpy as np

from difusa.core.wording import quote
from difusa.readers.advice import Offer
from difusa.readers.columns.physics import GHI_CLEARNESS
from difusa.readers.columns.validation import HEALTHY_SIZE, ValidatedColumn
from difusa.readers.vocabulary import pattern, words

#: How much speaks for a column: enough to offer it, to take it, and to take it before the others.
_POSSIBLE, _PROBABLE, _AGREED = 1, 2, 3
#: For GHI, the daily clearness index is about 0.9 of that at noon. DNI and trackers give more.
_MOST_DAY_TO_NOON = 1.08
_LEADS = {"ghi": "is GHI", "poa_global": "is a tilted sensor", "power": "is the plant's power"}


def recognise(
    guesses: Sequence[ValidatedColumn], found: Collection[str]
) -> tuple[list[ValidatedColumn], list[Offer]]:
    """The columns on which name, unit and physics agree; or else an offer of one that may fit.

    Each guess is a column validated as GHI or as power. ``found`` are the table's other variables.
    """
    graded = [(_evidence(each, found), each) for each in guesses]
    best = max((grade for grade, _ in graded), default=0)
    columns = [each for grade, each in graded if grade == best > 0]
    power = [(grade, each) for grade, each in graded if each.variable == "power"]
    # Beside purchases from the grid, which often stop, what follows the sun may be the sales.
    flows = (each.values for grade, each in power if each.candidate.unit and not grade)
    metered = any(0.2 < np.mean(values == 0) < 0.9 for values in flows)
    if best >= _PROBABLE + metered:  # at a plant, an unnamed sensor is seldom level
        return [each for grade, each in power if grade == best] or columns, []
    columns.sort(key=lambda each: (each.variable != "ghi", -np.nansum(each.values)))
    return [], [_offer(each) for each in columns[:1]]


def _evidence(column: ValidatedColumn, found: Collection[str]) -> int:
    variable, stated = column.variable, bool(column.candidate.unit)
    hinted = bool(pattern("variables", variable, "hints").search(words(column.candidate.name)))
    values, sample = column.converted(), column.sample
    if column.fault or not (hinted or stated if sample.daily else sample.follows_sun(values)):
        return 0
    if variable == "power":  # daily sums do not tell production from consumption
        certain = stated and (hinted or not sample.daily)
        return _PROBABLE + hinted if certain else _POSSIBLE * (hinted or not found)
    if column.unit_fault or (column.doubts and not hinted):  # any column fits in some unit
        return _POSSIBLE * hinted
    size = sample.size("ghi", values)
    if not sample.daily and sample.clearness(values, 0.75) > _MOST_DAY_TO_NOON * size:
        return 0
    if (kt := sample.clearness(values)) >= GHI_CLEARNESS[1]:  # perhaps a tilted sensor
        return _POSSIBLE * (hinted or stated)
    healthy = HEALTHY_SIZE[0] < size < HEALTHY_SIZE[1]
    fits = GHI_CLEARNESS[0] < kt
    if hinted and (stated or fits or healthy):
        return _PROBABLE + healthy
    if (fits and healthy and found) or (stated and (fits if sample.site else healthy)):
        return _PROBABLE
    return _POSSIBLE * (hinted or (fits and healthy if sample.site else healthy or stated))


def _offer(column: ValidatedColumn) -> Offer:
    variable, name = column.variable, column.candidate.name
    units = column.unit_fault.offers[:1] if column.unit_fault else ()
    bright = variable == "ghi" and column.sample.clearness(column.converted()) >= GHI_CLEARNESS[1]
    variable = "poa_global" if bright and not units else variable
    settings = {f"columns.{variable}": name, **(units[0].settings if units else {})}
    return Offer(f"The likeliest is {quote(name)}; if it {_LEADS[variable]}, use", settings)
