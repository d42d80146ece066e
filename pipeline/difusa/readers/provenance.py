"""What a table's own columns state about its values, in a file or in a DataFrame.

difusa's outputs have such columns, and they outlast a spreadsheet or ``DataFrame.to_csv``.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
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
_STAND_INS = {"restored", "second_source", "filled"}
#: Those of its values that are the files' own, and yet no instrument's.
_NOT_MEASURED = {"given", "synthetic"}
_SOURCES = {"measured", "closure", "derived", "modelled", *_NOT_MEASURED, *_STAND_INS}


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
    said = {key: {str(x).strip().lower() for x in each.unique()} for key, each in columns.items()}
    said = defaultdict(set, said)
    # Averaging turns true into 1.0. The values are then still modelled, but no longer instants.
    true = {name for name in columns if said[name] & {*_TRUE, "1.0", "1,0"}}
    modelled, derived = "modelled" in true, {n for n in COMPONENTS if f"{n}_derived" in true}
    sources = {name: kinds for name in COMPONENTS if (kinds := said[f"{name}_source"] & _SOURCES)}
    if "kd_low" in columns and not sources:  # the table of `difusa separate`
        derived |= {"dhi", "dni"}
    made_up = {}
    for name, kinds in sources.items():
        modelled |= bool(kinds & _NOT_MEASURED)
        if kinds & {"measured", *_NOT_MEASURED}:
            dropped = {"closure", "modelled", *_STAND_INS}
        elif kinds & {"closure", "derived"}:
            dropped, derived = {"modelled", *_STAND_INS}, derived | {name}
        else:
            dropped, derived = _STAND_INS, derived | ({name} - {"ghi"})
            modelled |= name == "ghi" and "modelled" in kinds
        if kinds & dropped:
            made_up[name] = _is_any_of(columns[f"{name}_source"], dropped)
    instant = not said["instant"].isdisjoint(_TRUE)
    return Provenance(modelled, instant, tuple(n for n in COMPONENTS if n in derived), made_up)


def is_ok(marks: pd.Series) -> pd.Series:
    """False where a cell of the column ``ok`` says so, in any usual spelling."""
    return pd.Series(~_is_any_of(marks, (*_FALSE, "0.0", "0,0")), marks.index)


def _is_any_of(column: pd.Series, words: Collection[str]) -> Bools:
    """The cells that hold one of these words, in any case."""
    codes, distinct = pd.factorize(column)
    return np.array([*(str(each).strip().lower() in words for each in distinct), False])[codes]
