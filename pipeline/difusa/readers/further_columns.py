"""A station's further columns, such as UV or cloud cover, which ``columns`` names for its models.

They are carried as they are written, with no unit and no quality test.
"""

import difflib
import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.errors import DifusaError
from difusa.core.record import FURTHER, UNITS
from difusa.core.wording import option, pluralize, quote
from difusa.options.network_inputs import is_free_name
from difusa.options.source import ReadOptions
from difusa.readers import limits
from difusa.readers.columns import lookup, names
from difusa.readers.columns.names import MatchConfidence
from difusa.readers.columns.units import CODES
from difusa.readers.table import DAMAGED_LINES, RawTable, Remarks
from difusa.readers.text.numbers import Numbers

#: The codes for "no value" that hold for every variable. Others could be readings here.
_MISSING_CODES = set.intersection(*map(set, CODES.values()))
#: difflib's likeness from which a name counts as misspelt. It lets aod500 pass beside aod550.
_MISSPELT = 0.85


def is_further(name: str) -> bool:
    """Whether a key of ``columns`` is the user's own, and not one of our variables misspelt."""
    meaning, lower = names.meaning(name), name.lower()
    ours = [*UNITS, "time", "device"]
    return is_free_name(name) and not (
        (meaning and meaning.confidence != MatchConfidence.LIKELY)
        or re.fullmatch(r".[hn]i|[gd].i|(gh|dh|dn).", lower)  # one letter off ghi, dhi or dni
        or difflib.get_close_matches(lower, ours, cutoff=_MISSPELT)
        or sorted(lower) in map(sorted, ours)
    )


def further_places(table: RawTable, options: ReadOptions) -> dict[str, int]:
    """The position of each further column that the table has, by its name in a record."""
    places = {name: n for n, name in enumerate(table.names) if name.startswith(FURTHER)}
    for name, wanted in options.columns.items():
        if not is_free_name(name) or wanted.lower() in lookup.LEFT_OUT:
            continue
        each = (lookup.locate(table, text) for text in (wanted, *wanted.split(lookup.OR)))
        if len(found := next(filter(None, each), [])) > 1:
            raise DifusaError(f"{option(f'columns.{name}', wanted)}: name only one column.")
        places |= {FURTHER + name: found[0]} if found else {}
    return places


def further_values(
    table: RawTable,
    places: Mapping[str, int],
    numbers: Mapping[int, Numbers],
    codes: Collection[float],
    remarks: Remarks,
) -> dict[str, Floats]:
    """The columns' values, with NaN for the ``codes`` of missing values and for a few words."""
    columns = {}
    for name, place in places.items():
        values, bad = numbers[place].values, len(numbers[place].unreadable)
        problem = f"{table.name}: column {quote(lookup.reference(table, place))} has"
        if numbers[place].ambiguous is not None:
            fix = option("decimal", ("point", "comma"))
            raise DifusaError(f"{problem} numbers such as 1,234. Name the decimal mark with {fix}.")
        problem += f" {pluralize(bad, 'unreadable cell')}"
        if bad and limits.too_many(bad, bad + int(np.isfinite(values).sum())):
            raise DifusaError(
                f"{problem}, and a model's input must be numbers. If a word marks missing values, "
                f"say so with {option('missing', 'WORD')}."
            )
        if bad:
            remarks.warn(DAMAGED_LINES, f"{problem}; taken as missing.")
        remarks.note(
            "further-column",
            f"{name.removeprefix(FURTHER)} is not one of difusa's variables. It is kept as "
            f"written, in the column {name}, for Kd models that take it.",
        )
        columns[name] = np.where(np.isin(values, [*codes, *_MISSING_CODES]), np.nan, values)
    return columns


def with_further_columns(
    data: pd.DataFrame | pd.Series, needs: Collection[str]
) -> pd.DataFrame | pd.Series:
    """A user's table, with the further columns among a model's ``needs`` named as in a record."""
    if not isinstance(data, pd.DataFrame):
        return data
    return data.rename(columns={name: FURTHER + name for name in needs if is_free_name(name)})
