"""An entry of the logbook, and the rules between entries."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import combinations
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from difusa.core.errors import DifusaError
from difusa.options.base import Options

if TYPE_CHECKING:
    import pandas as pd

_FURTHER_NOTICE = datetime(2200, 1, 1, tzinfo=UTC)
#: Minutes. A clock that is a year out has a wrong date, which is for the reader's options.
_LARGEST_SHIFT = 366 * 1440
_VALUES = {"scale": "the factor", "offset": "what to add", "shift": "the minutes ahead"}


class Entry(Options):
    """An entry of the logbook."""

    start: str
    """A date or an ISO time; local standard time unless it has an offset."""
    end: str = ""
    """The same. A date includes that whole day. Empty means until further notice."""
    reason: str = ""
    """What happened, for the fault log."""
    variables: list[str] = []
    """The variables concerned; all of them if left out."""
    action: Literal["exclude", "keep", "scale", "offset", "shift"] = "exclude"
    """What to do with their values."""
    value: float | str | None = None
    """The test to overrule, the factor, what to add, or the minutes that the clock was ahead."""
    place: str = Field("", exclude=True)
    """Its file and line, for messages."""

    @field_validator("start", "end", mode="before")
    @classmethod
    def _is_a_time(cls, value: Any, field: ValidationInfo) -> str:
        text = value.isoformat() if isinstance(value, date) else str(value or "").strip()
        try:
            if (text or field.field_name == "start") and not (
                1700 < datetime.fromisoformat(text).year < _FURTHER_NOTICE.year
            ):
                raise ValueError
        except ValueError:
            raise ValueError(
                f"{text!r} is not a date. Write it as 2024-03-31 or 2024-03-31 14:30."
            ) from None
        return text

    @field_validator("value", mode="before")
    @classmethod
    def _is_a_number_if_it_can_be(cls, value: Any) -> Any:
        try:
            return float(str(value).replace(",", ".").replace("−", "-"))
        except ValueError:
            return str(value or "").strip().lower() or None

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.action == "exclude" and self.value is not None:
            raise ValueError("it has a value, so it needs the action keep, scale, offset or shift.")
        if self.alters and not (isinstance(self.value, float) and math.isfinite(self.value)):
            raise ValueError(f"{self.action} needs a number as its value: {_VALUES[self.action]}.")
        if self.action == "scale" and self.number <= 0:
            raise ValueError("a factor must be above zero. For 6% too much, it is 0.9434.")
        if self.action == "shift" and abs(self.number) > _LARGEST_SHIFT:
            raise ValueError("a shift is in minutes, and cannot be more than a year.")
        if self.action in ("scale", "offset") and not self.variables:
            raise ValueError(f"{self.action} needs the variables that it is for, such as ghi.")
        start, end = self.period(timedelta(0))
        start_zone = datetime.fromisoformat(self.start).tzinfo
        end_zone = self.end and datetime.fromisoformat(self.end).tzinfo
        same_zone = bool(start_zone) == bool(end_zone)
        early = start - end - timedelta(hours=0 if same_zone else 14)
        if early > timedelta(0) or (self.ends_with_a_day and not early):
            raise ValueError(f"the period from {self.start} ends before that, on {self.end}.")
        return self

    @property
    def alters(self) -> bool:
        """Whether it changes values or their times."""
        return self.action in _VALUES

    @property
    def number(self) -> float:
        """The value of an entry that `alters`."""
        return float(self.value or 0)

    @property
    def ends_with_a_day(self) -> bool:
        """Whether ``end`` is a date without a time."""
        return 0 < len(self.end) <= len("2024-03-31")

    def concerns(self, variable: str) -> bool:
        """Whether it names this variable, or names none."""
        return variable in self.variables or not self.variables

    def period(self, offset: timedelta) -> "tuple[pd.Timestamp, pd.Timestamp]":
        """Its first moment, and the first after it, where standard time has this UTC offset."""
        import pandas as pd  # a stage reads its options before it may load BLAS

        def moment(text: str) -> pd.Timestamp:
            time = pd.Timestamp(datetime.fromisoformat(text))
            return time.tz_convert("UTC") if time.tz else time.tz_localize("UTC") - offset

        end = moment(self.end) if self.end else pd.Timestamp(_FURTHER_NOTICE)
        return moment(self.start), end + pd.Timedelta(days=int(self.ends_with_a_day))

    def __str__(self) -> str:
        """What it does, in words that follow "The logbook"."""
        names = ", ".join(self.variables) or "everything"
        match self.action:
            case "exclude":
                done = f"excludes {names}"
            case "keep":
                done = f"keeps {names}, whatever {self.value or 'any test'} finds,"
            case "scale":
                done = f"multiplies {names} by {self.number:g}"
            case "offset":
                done = f"adds {self.number:g} to {names}"
            case "shift":
                way = "back" if self.number > 0 else "forward"
                done = f"moves {names} {abs(self.number):g} minutes {way}"
        until = f"to {self.end}" if self.end else "until further notice"
        return f"{done} from {self.start} {until}{f' ({self.reason})' * bool(self.reason)}"


def overlaps(log: Sequence[Entry], offset: timedelta) -> Iterator[str]:
    """A sentence for each two entries that say the same of one value, which does no harm.

    Two that contradict each other, or that would alter one value twice, are a `DifusaError`.
    """
    dated = [(entry, *entry.period(offset)) for entry in log]
    for (one, start, end), (other, other_start, other_end) in combinations(dated, 2):
        shared = not one.variables or any(map(other.concerns, one.variables))
        if not shared or max(start, other_start) >= min(end, other_end):
            continue
        text = f"{other.place} overlaps {one.place}"
        if one.action == other.action and not one.alters:
            yield f"{text}. Both apply."
        elif one.action == other.action or {(e.action, e.value) for e in (one, other)} == {
            ("exclude", None),
            ("keep", None),
        }:
            raise DifusaError(
                f"{text}: one {other}, and the other {one}. End one before the other starts."
            )
