"""What a table's own columns state about its values, in a file or in a DataFrame.

difusa's outputs have such columns, and they outlast a spreadsheet or ``DataFrame.to_csv``.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.solar.closure import COMPONENTS

#: The columns that `read_provenance` looks at.
PROVENANCE_COLUMNS = (
    *("modelled", "instant", "kd_low"),
    *(f"{name}_{kind}" for name in COMPONENTS for kind in ("derived", "source")),
)
#: As programs and spreadsheets in the commonest languages write them.
_TRUE = ("true", "1", "yes", "wahr", "verdadeiro", "verdadero", "vrai", "vero", "waar", "prawda")
_FALSE = ("false", "0", "no", "falsch", "falso", "faux", "onwaar", "fałsz")
#: The sources of a completed record's values that are not from the station's files.
_STAND_INS = ("restored", "second_source", "filled")
#: Those that are computed from the station's other values.
_INDIRECT = ("closure", "derived", "modelled")
#: Those of its values that are the files' own, and yet no instrument's.
_NOT_MEASURED = ("given", "synthetic")


@dataclass(frozen=True)
class Provenance:
    """Where a table's irradiance comes from."""

    modelled: bool
    instant: bool
    derived: tuple[str, ...]
    #: By component, the rows that were filled or modelled, and are to be emptied.
    made_up: dict[str, Bools]


def read_provenance(columns: Mapping[str, pd.Series]) -> Provenance:
    """What those of the `PROVENANCE_COLUMNS` that a table has state.

    Of a completed record, each component keeps the rows of its most direct source, and the nights.
    """
    # Averaging turns true into 1.0. The values are then still modelled, but no longer instants.
    true = {name for name in columns if _is_any_of(columns[name], (*_TRUE, "1.0", "1,0")).any()}
    instant = "instant" in columns and bool(_is_any_of(columns["instant"], _TRUE).any())
    modelled, derived = "modelled" in true, {n for n in COMPONENTS if f"{n}_derived" in true}
    sources = {name: columns[key] for name in COMPONENTS if (key := f"{name}_source") in columns}
    sources = {
        name: source
        for name, source in sources.items()
        if _is_any_of(source, ("measured", *_NOT_MEASURED, *_INDIRECT, *_STAND_INS)).any()
    }
    if "kd_low" in columns and not sources:  # the table of `difusa separate`
        derived |= {"dhi", "dni"}
    made_up = {}
    for name, source in sources.items():
        modelled |= bool(_is_any_of(source, _NOT_MEASURED).any())
        if _is_any_of(source, ("measured", *_NOT_MEASURED)).any():
            indirect: tuple[str, ...] = ("closure", "modelled")
        else:
            closes = _is_any_of(source, ("closure", "derived")).any()
            indirect = ("modelled",) if closes else ()
            derived |= {name} if closes or name != "ghi" else set()
            modelled |= (
                name == "ghi" and not closes and bool(_is_any_of(source, ("modelled",)).any())
            )
        if (rows := _is_any_of(source, (*indirect, *_STAND_INS))).any():
            made_up[name] = rows
    return Provenance(modelled, instant, tuple(n for n in COMPONENTS if n in derived), made_up)


def is_ok(marks: pd.Series) -> pd.Series:
    """False where a cell of the column ``ok`` says so, in any usual spelling."""
    return pd.Series(~_is_any_of(marks, (*_FALSE, "0.0", "0,0")), marks.index)


def _is_any_of(column: pd.Series, words: tuple[str, ...]) -> Bools:
    """The cells that hold one of these words, in any case."""
    codes, distinct = pd.factorize(column)
    return np.array([*(str(each).strip().lower() in words for each in distinct), False])[codes]
