"""A period in which a logger's clock disagrees with the sun."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import pandas as pd

Cause = Literal[
    "zone",
    "label",
    "longitude",
    "coordinates",
    "daylight saving",
    "jump",
    "drift",
    "logbook",
    "unknown",
]


@dataclass(frozen=True)
class ClockShift:
    """From ``start`` up to ``end``, as stamped, the logger is ``minutes`` ahead of true time.

    If the outcome is "rejected", ``minutes`` is only a guess, and ``start`` and ``end`` are times
    of the record after any repair.
    """

    start: pd.Timestamp
    end: pd.Timestamp
    minutes: float
    #: The likeliest cause.
    cause: Cause = "jump"
    #: That cause in words, with any other that fits as well, and what to change.
    advice: str = ""
    #: Whether the timestamps were moved, were kept as they are, or have their rows rejected.
    outcome: Literal["repaired", "kept", "rejected"] = "kept"
    #: The minutes that a drifting clock gains from ``start`` to ``end``, on top of ``minutes``.
    drift_minutes: float = 0.0

    @classmethod
    def from_json(cls, entry: Mapping[str, Any]) -> Self:
        """The shift from its fields, with its times as ISO text."""
        times = {key: pd.Timestamp(entry[key]) for key in ("start", "end")}
        return cls(**{**entry, **times})

    @property
    def period(self) -> str:
        """The first and last date, in words."""
        half_day = pd.Timedelta(hours=12)  # both ends lie in the local night
        first, last = self.start + half_day, max(self.end - half_day, self.start + half_day)
        return f"from {first:%Y-%m-%d} to {last:%Y-%m-%d}"

    @property
    def size(self) -> str:
        """The error in words that follow "The clock is", such as "60 minutes ahead"."""
        if self.cause == "unknown":
            return "wrong by an unknown amount"
        if self.drift_minutes:
            last = self.minutes + self.drift_minutes
            return f"drifting between {_lead(self.minutes)} and {_lead(last)}"
        return _lead(self.minutes)

    def __str__(self) -> str:
        return self.describe(self.period)

    def describe(self, when: str) -> str:
        """The error, what was done about it and the advice, as sentences."""
        way = "back" if self.minutes > 0 else "forward"
        moved = "day by day" if self.drift_minutes else f"{abs(self.minutes):g} minutes {way}"
        done = {
            "repaired": f", so those rows were moved {moved}",
            "rejected": ", so those rows are rejected",
            "kept": "",
        }
        return f"The clock is {self.size} {when}{done[self.outcome]}. {self.advice}".strip()


def _lead(minutes: float) -> str:
    return (
        f"{abs(minutes):g} minute{'s' * (abs(minutes) != 1)} {'behind' if minutes < 0 else 'ahead'}"
    )
