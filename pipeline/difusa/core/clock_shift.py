"""A period in which a logger's clock disagrees with the sun."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import pandas as pd

Cause = Literal["zone", "label", "longitude", "coordinates", "daylight saving", "jump"]


@dataclass(frozen=True)
class ClockShift:
    """From ``start`` up to ``end``, as stamped, the logger is ``minutes`` ahead of true time."""

    start: pd.Timestamp
    end: pd.Timestamp
    minutes: float
    #: The likeliest cause.
    cause: Cause = "jump"
    #: That cause in words, with any other that fits as well, and what to change.
    advice: str = ""
    #: Whether the timestamps were moved, were kept as they are, or have their rows rejected.
    outcome: Literal["repaired", "kept", "rejected"] = "kept"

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

    def __str__(self) -> str:
        side = "ahead" if self.minutes > 0 else "behind"
        return f"The clock is {abs(self.minutes):g} minutes {side} {self.period}. {self.advice}"
