"""Phrases that messages share, and the names of options as each front end spells them."""

import json
import re
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd

FrontEnd = Literal["command", "function", "stage"]

_front_end: ContextVar[FrontEnd] = ContextVar("front_end", default="command")
#: The flags that are not spelt as their keys are.
_FLAGS = {
    "columns": "column",
    "units": "unit",
    "capacity_kw": "capacity",
    "orientations": "orientation",
}
#: Words that stand for a number which the user must fill in, and so take no quotes.
_NUMBER_PLACEHOLDERS = ("DEGREES", "METRES", "MINUTES", "YEAR")


@contextmanager
def front_end(name: FrontEnd) -> Iterator[None]:
    """Have the messages that are made in this block name options as this front end takes them."""
    token = _front_end.set(name)
    try:
        yield
    finally:
        _front_end.reset(token)


def option(key: str, value: str | float | bool | tuple[str, ...] | None = None) -> str:
    """Name an option, with its value or a tuple of choices, so that it can be pasted.

    ``option("units.ghi", "kW/m2")`` is ``--unit ghi=kW/m2`` for a command, quoted for the shell;
    ``units={"ghi": "kW/m2"}`` for a function; and ``units.ghi: "kW/m2" in params.yaml`` for a
    stage.
    """
    name, _, entry = key.partition(".")
    values = () if value is None else value if isinstance(value, tuple) else (value,)
    if _front_end.get() == "command":
        flag = "no-" * (value is False) + _FLAGS.get(name, name).replace("_", "-")
        words = [f"{each:g}" if isinstance(each, float) else str(each) for each in values or [""]]
        pasted = [shlex.quote(f"{entry}={word}" if entry else word) for word in words]
        bare = isinstance(value, bool) or not (values or entry)
        like_a_flag = re.match(r"-(?![\d.]+$)", entry or words[0])
        return f"--{flag}" if bare else f"--{flag}{'=' if like_a_flag else ' '}{'|'.join(pasted)}"
    spelt = "|".join(map(_literal, values))
    if _front_end.get() == "stage":
        return f"{key}: {spelt} in params.yaml" if spelt else f"{key} in params.yaml"
    spelt = str(value) if isinstance(value, bool) else spelt
    return f"{name}={{{_literal(entry)}: {spelt or '…'}}}" if entry else f"{name}={spelt or '…'}"


def _literal(value: str | float | bool) -> str:
    """A value as both Python and YAML spell it."""
    return str(value) if value in _NUMBER_PLACEHOLDERS else json.dumps(value, ensure_ascii=False)


def quote(text: str, longest: int = 60) -> str:
    """A cell or name from a file, quoted, cut short, and with control characters spelled out."""
    return repr(text if len(text) <= longest else text[:longest] + "…")


def no_column(source: str, wanted: str, key: str) -> str:
    """That a file lacks the column which an option names."""
    return f"{source} has no column {quote(wanted)}, which {option(key)} names."


def join_names(items: Iterable[str], most: int = 40) -> str:
    """Items with commas between them, and a count for those beyond ``most``."""
    items = list(items)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def pluralize(count: int, noun: str) -> str:
    """``1 row``, ``2 rows``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(step: "pd.Timedelta") -> str:
    """``10 min``, ``30 s``."""
    seconds = step.total_seconds()
    return f"{seconds / 60:g} min" if seconds % 60 == 0 else f"{seconds:g} s"


def date_ranges(dates: "pd.DatetimeIndex", most: int = 4) -> str:
    """Sorted dates in words, such as "from 2017-01-03 to 2017-01-06 and on 2017-02-15"."""
    breaks = ((dates[1:] - dates[:-1]).days > 1).nonzero()[0]
    ends = list(zip(dates[[0, *breaks + 1]], dates[[*breaks, -1]], strict=True))
    longest = sorted(sorted(ends, key=lambda pair: pair[0] - pair[1])[:most])
    parts = [
        f"on {first:%Y-%m-%d}" if first == last else f"from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
        for first, last in longest
    ]
    if others := len(dates) - sum((last - first).days + 1 for first, last in longest):
        parts.append(f"on {pluralize(others, 'other day')}")
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
