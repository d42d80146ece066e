"""A station's further columns, such as UV or cloud cover, which ``columns`` names for its models.

They are carried as they are written, with no unit and no quality test.
"""

import difflib
import re
from collections.abc import Collection

import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.record import FURTHER, UNITS
from difusa.core.wording import option
from difusa.options.network_inputs import is_free_name
from difusa.readers.columns import lookup, names
from difusa.readers.columns.names import MatchConfidence
from difusa.readers.table import RawTable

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


def further_places(table: RawTable) -> dict[str, int]:
    """The position of each further column that the table has, by its name in a record."""
    places = {name: n for n, name in enumerate(table.names) if name.startswith(FURTHER)}
    for name, wanted in table.options.columns.items():
        if not is_free_name(name) or wanted.lower() in lookup.LEFT_OUT:
            continue
        if len(found := next(lookup.alternatives(table, wanted), [])) > 1:
            raise DifusaError(f"{option(f'columns.{name}', wanted)}: name only one column.")
        places |= {FURTHER + name: found[0]} if found else {}
    return places


def with_further_columns(
    data: pd.DataFrame | pd.Series, needs: Collection[str]
) -> pd.DataFrame | pd.Series:
    """A user's table, with the further columns among a model's ``needs`` named as in a record."""
    if not isinstance(data, pd.DataFrame):
        return data
    return data.rename(columns={name: FURTHER + name for name in needs if is_free_name(name)})
