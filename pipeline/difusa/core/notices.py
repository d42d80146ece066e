"""What a user is told about a result: each thing with a code, so that no program reads its text."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from difusa.core.errors import DifusaWarning


@dataclass(frozen=True)
class Notice:
    """One thing that was understood, done or left out."""

    #: Its kind, in lower case with hyphens, such as ``unit-assumed`` or ``clock-shift``.
    code: str
    #: A note says what was understood or mended. A warning says what the user should put right.
    level: Literal["note", "warning"]
    text: str
    #: The variables that it concerns.
    variables: tuple[str, ...] = ()
    #: The key of the option that settles it, such as ``units.ghi``.
    option: str | None = None


def note(
    code: str, text: str, *, variables: Iterable[str] = (), option: str | None = None
) -> Notice:
    """A notice of what was understood or mended."""
    return Notice(code, "note", text, tuple(variables), option)


def warning(
    code: str, text: str, *, variables: Iterable[str] = (), option: str | None = None
) -> Notice:
    """A notice of what the user should put right."""
    return Notice(code, "warning", text, tuple(variables), option)


#: For a table in difusa's own form, of which nobody need be warned that it states no label.
USUAL_LABEL = note(
    "label-usual",
    "Each timestamp starts its interval, as in difusa's tables, unless the sun shows otherwise.",
    option="label",
)


def texts(notices: Iterable[Notice], level: Literal["note", "warning"]) -> tuple[str, ...]:
    """The distinct texts of the notices of one level, in their order."""
    return tuple(dict.fromkeys(each.text for each in notices if each.level == level))


def issue_warnings(notices: Iterable[Notice]) -> None:
    """Give each warning to the caller of a public function, as a `DifusaWarning`."""
    for notice in {each.text: each for each in notices if each.level == "warning"}.values():
        warnings.warn(DifusaWarning(notice.text, notice.code), stacklevel=3)
