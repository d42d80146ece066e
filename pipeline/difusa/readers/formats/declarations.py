"""What a file's format states. Each format is one table in a TOML file of this folder.

Letter case never counts. A column's pattern must match a whole name, with or without its unit.
"""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from difusa.options.source import DateOrder, Label

_FILES = ("loggers.toml", "networks.toml", "modelled.toml", "plants.toml")
DECLARATIONS = tomllib.loads(
    "".join(Path(__file__).with_name(f).read_text("utf-8") for f in _FILES)
)
_FLAGS = re.MULTILINE | re.IGNORECASE


@dataclass(frozen=True)
class Format:
    """The keys of a declaration. Title rows fill in the unset ones; a user's options override."""

    name: str = "plain table"
    #: What the declaration was compared with. The reference table of formats shows it.
    checked: str = ""
    #: Why such a file is not read.
    refusal: str = ""
    #: Patterns and their replacements that turn the text into a table.
    rewrite: Sequence[Sequence[str]] = ()
    #: A pattern for the last line before the data, where the header could not be found unaided.
    data_after: str = ""
    #: The columns' names, with blanks between them, if the file has none.
    names: str = ""
    #: Patterns for the title rows, whose named groups are keys of this class or of `_GROUPS`.
    reads: Sequence[str] = ()

    #: The roles of the time's columns, and patterns for their names in plain lower case.
    time: Mapping[str, str] = field(default_factory=dict)
    #: A variable, and patterns for its column, the best first. Power may match several devices.
    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    #: A variable, and a pattern for the columns that add up to it, if it has none of its own.
    sums: Mapping[str, str] = field(default_factory=dict)
    #: A pattern for the other columns that are not to be proposed by their names.
    ignore: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    #: Variables whose unit depends on a setting that the file does not record.
    unknown_units: Sequence[str] = ()
    missing: Sequence[float] = ()
    #: The code for precipitation too slight to measure, which is read as 0.
    trace: float | None = None
    #: By position, what each column is multiplied by and what is then added, before its unit.
    multipliers: Sequence[float] = ()
    offsets: Sequence[float] = ()
    #: Why only one of a file's devices may be read.
    one_device: str = ""
    #: True if the format writes zeros for an instrument that the station does not have.
    zero_if_absent: bool = False
    #: A pattern for the column that follows a value with its quality code, and the bad codes.
    flag: str = ""
    rejected: Sequence[float] = ()

    latitude: float | None = None
    longitude: float | None = None
    altitude: float | None = None
    timezone: str | None = None
    #: Local standard time minus UTC, where the timestamps are in another zone.
    local_hours: float | None = None
    #: Both are added to the timestamps of the years before ``shift_until_year``.
    shift_hours: float = 0
    shift_minutes: float = 0
    shift_until_year: int = 2200
    label: Label | None = None
    step_minutes: float | None = None
    date_order: DateOrder | None = None
    year: float | None = None
    month: float | None = None

    #: True if the irradiance comes, wholly or largely, from a model.
    modelled: bool = False
    #: The components that difusa computed when it wrote the file.
    derived: Sequence[str] = ()
    #: A pattern for a column, and its codes for rows whose irradiance difusa filled in.
    fill_flag: str = "(?!)"
    filled: Sequence[str] = ()
    #: A pattern for the title rows that give the start and end of a period that difusa filled in.
    filled_period: str = "(?!)"
    note: str = ""

    @property
    def own(self) -> bool:
        """Whether this is a table that difusa wrote."""
        return self.name == "difusa table"


def recognise(lines: Sequence[str]) -> Format:
    """The first format whose ``match`` is found in these lines, with its variants that match.

    The patterns see a semicolon for every delimiter, and no quotes, so that they still know a
    file after its trip through a spreadsheet.
    """
    numeric = [number for number, line in enumerate(lines[:120]) if line[:1].isdigit()]
    enough = [*numeric[30:], 120][0]  # the titles, the header and some rows
    text = "\n".join(line[:3000] for line in lines[:enough] if line.strip())
    text = re.sub(r" *[,;\t] *", ";", re.sub(r'\A"?(sep=|```).*\n|"', "", text))
    for name, declaration in DECLARATIONS.items():
        if re.search(declaration["match"], text, _FLAGS):
            keys: dict[str, Any] = {"name": name, **declaration}
            for variant in keys.pop("variant", ()):
                keys |= variant if re.search(variant["match"], text, _FLAGS) else {}
            del keys["match"]
            return Format(**keys)
    return Format()
