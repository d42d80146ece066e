"""Columns of twin sensors: instruments of one kind that measure the same thing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from difusa.core.device_total import is_sum
from difusa.core.record import IRRADIANCES
from difusa.core.twins import face_alike
from difusa.core.wording import join_names, quote
from difusa.readers.columns import lookup
from difusa.readers.columns.names import MatchConfidence, split_unit
from difusa.readers.columns.validation import ValidatedColumn
from difusa.readers.table import RawTable
from difusa.readers.vocabulary import words

#: For the weather, the median difference within which two sensors are twins, in difusa's units.
_CLOSE = {"temp_air": 2.0, "temp_module": 5.0, "relative_humidity": 8.0, "wind_speed": 0.7}
_REFERENCE_CELL = re.compile(r"\b(ref\w* ?cell|cell|rc|si|silicon|\w*zelle|celula)\b")
#: Words that only tell twins apart. A height such as "10 m" is not among them.
_NUMBERING = re.compile(r"\b(\d+(?! m\b)|[a-d]|primary|secondary|main|backup|spare|redundant)\b")


def without_reference_cells(rivals: list[ValidatedColumn]) -> list[ValidatedColumn]:
    """The pyranometers, if there are any: a reference cell sees only a part of the spectrum."""
    if not rivals or rivals[0].variable not in IRRADIANCES:
        return rivals
    others = [each for each in rivals if not _REFERENCE_CELL.search(words(each.candidate.name))]
    named = (each for each in others if each.candidate.confidence > MatchConfidence.VAGUE)
    return others if any((each.values > 0).any() for each in named) else rivals


def as_twins(
    best: Sequence[ValidatedColumn], rivals: Sequence[ValidatedColumn], table: RawTable
) -> ValidatedColumn | None:
    """The ``best`` columns and their twins among the ``rivals``, as one; None unless all are.

    Twins have one unit, names that differ only in their numbering, and readings that agree.
    Such columns of power are inverters, if a meter among the rivals shows their sum.
    """
    if not best or (variable := best[0].variable) not in (*IRRADIANCES, *_CLOSE, "power"):
        return None
    first = best[0]
    twins = [each for each in rivals if kind(each) == kind(first)]
    if len(twins) < 2 or any(kind(each) != kind(first) for each in best):
        return None
    if variable == "power":
        parts = {str(number): each.converted() for number, each in enumerate(twins)}
        meters = (each.converted() for each in rivals if kind(each) != kind(first))
        if len(best) < 2 or not any(is_sum(pd.Series(m), pd.DataFrame(parts)) for m in meters):
            return None
    elif not agree(twins):
        return None
    places = [each.candidate.positions[0] for each in twins]
    names = [each.candidate.name for each in twins]
    members = tuple(lookup.device_name(table, place, places) for place in places)
    joined = replace(first.candidate, name="+".join(names), positions=(*places,), members=members)
    values = pd.DataFrame([each.values for each in twins])
    if variable != "power":
        text = f"{join_names(map(quote, names))} are twin sensors of {variable}, and are combined."
        table.remarks.note("twins", text, variable)
    whole = (values.sum() if variable == "power" else values.mean()).to_numpy()
    return replace(first, candidate=joined, columns=[t.columns[0] for t in twins], values=whole)


def kind(column: ValidatedColumn) -> tuple[object, ...]:
    """What the columns of like instruments share: the name without its numbering, and the unit."""
    name = _NUMBERING.sub("", words(split_unit(column.candidate.name)[0])).split()
    return name, column.unit, column.counter, len(column.candidate.positions)


def agree(columns: Sequence[ValidatedColumn]) -> bool:
    """Whether every pair of these sensors reads alike; for irradiance, in the same plane."""
    variable, sample = columns[0].variable, columns[0].sample
    pairs = combinations([each.converted() for each in columns], 2)
    if variable in IRRADIANCES:
        return all(face_alike(sample.hourly(np.column_stack(pair))) for pair in pairs)
    return all(pd.Series(one - other).abs().median() < _CLOSE[variable] for one, other in pairs)
