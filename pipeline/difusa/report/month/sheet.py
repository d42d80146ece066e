"""What the month's page says of one station or plant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

import pandas as pd

from difusa.core.wording import join_names
from difusa.options.logbook import Entry
from difusa.quality.maintenance import entries_between
from difusa.report.page.blocks import Table

Kind = Literal["Station", "Plant"]
Status = Literal["in order", "to review", "needs action", "no data"]

#: The share of a month's daylight that must be usable for it to be in order. IEC 61724-1 sets no
#: such limit; this one matches the share of filling from which the verdict has a reservation.
ENOUGH_USABLE = 0.95


@dataclass(frozen=True)
class Incident:
    """A fault, with its first and last local day."""

    subject: str
    fault: str
    first: pd.Timestamp
    last: pd.Timestamp
    #: True if it lasts to the end of the record.
    open: bool
    action: str
    #: The energy that it cost in the month, if that is known.
    lost_kwh: float = 0.0

    def touches(self, month: pd.Period) -> bool:
        """Whether it had begun by the month's end, and was not over before its start."""
        return self.first <= month.end_time and (self.open or self.last >= month.start_time)

    def state(self, month: pd.Period) -> str:
        """What became of it in the month."""
        opened = self.first >= month.start_time
        if self.open or self.last > month.end_time:
            return "opened" if opened else "continued"
        return "opened and closed" if opened else "closed"


@dataclass(frozen=True, eq=False)
class Sheet:
    """One station's or plant's month."""

    title: str
    kind: Kind
    month: pd.Period
    #: For each day of the month, its ``possible``, ``recorded`` and ``usable`` daylight.
    days: pd.DataFrame
    #: The first and last local day of the whole record; empty after a ``failure``.
    period: Sequence[pd.Timestamp]
    incidents: Sequence[Incident]
    logbook: Sequence[Entry]
    #: Of local standard time from UTC.
    offset: pd.Timedelta
    #: By label. The first is the month's total.
    key_figures: dict[str, str] = field(default_factory=dict)
    #: The total against the mean of the same month in other years, in percent.
    anomaly: float | None = None
    remarks: Sequence[str] = ()
    tables: Sequence[Table] = ()
    #: Why there are no results at all.
    failure: str = ""

    @classmethod
    def failed(cls, title: str, kind: Kind, month: pd.Period, reason: str) -> Self:
        """The sheet of a station or plant that has no results."""
        days = pd.DataFrame(columns=["possible", "recorded", "usable"], dtype=float)
        failure = f"There are no results. {reason}"
        return cls(title, kind, month, days, (), (), (), pd.Timedelta(0), failure=failure)

    @property
    def has_data(self) -> bool:
        """Whether anything was recorded in the month's daylight."""
        return bool(self.days["recorded"].sum() > 0)

    def share(self, column: str) -> float:
        """The ``recorded`` or ``usable`` part of the whole calendar month."""
        return float(self.days[column].sum() / (self.days["possible"].sum() or 1))

    @property
    def faults(self) -> list[Incident]:
        """Those of the month, the open ones first."""
        found = (each for each in self.incidents if each.touches(self.month))
        return sorted(found, key=lambda each: (not each.open, each.first))

    @property
    def entries(self) -> list[Entry]:
        """The logbook's entries that are in force during some of the month."""
        start, end = (each.start_time.tz_localize("UTC") for each in (self.month, self.month + 1))
        return entries_between(self.logbook, start - self.offset, end - self.offset, self.offset)

    @property
    def status(self) -> Status:
        """The month's own state. How long the record is plays no part."""
        if self.failure:
            return "needs action"
        if not self.has_data:
            return "no data"
        if any(each.open for each in self.faults):
            return "needs action"
        return "to review" if self.faults or self.share("usable") < ENOUGH_USABLE else "in order"

    def next_steps(self) -> Iterator[str]:
        """What to do, the most urgent first."""
        if self.failure:
            yield self.failure
            return
        first, last = self.period
        if first > self.month.end_time:
            yield f"Nothing: the record begins on {first:%Y-%m-%d}."
            return
        if last < self.month.end_time.normalize() and self.share("recorded") < ENOUGH_USABLE:
            yield f"The record ends on {last:%Y-%m-%d}. Add the later files, or check the logger."
        if first > self.month.start_time and self.share("recorded") < ENOUGH_USABLE:
            yield f"The record begins on {first:%Y-%m-%d}. Add any earlier files."
        by_action: dict[tuple[bool, str], list[Incident]] = {}
        for each in self.faults:
            by_action.setdefault((each.open, each.action), []).append(each)
        for (is_open, action), faults in by_action.items():
            subjects = join_names(list(dict.fromkeys(each.subject for each in faults)))
            start, end = min(each.first for each in faults), max(each.last for each in faults)
            when = f"open since {start:%Y-%m-%d}" if is_open else f"ended on {end:%Y-%m-%d}"
            what = (
                faults[0].fault if len({each.fault for each in faults}) == 1 else "Several faults"
            )
            yield f"{what} ({subjects}; {when}). {action}"
        if self.faults:
            return
        # The record's first and last day may be cut short without any fault.
        inside = self.days[(self.days.index > first) & (self.days.index < last)].sum()
        if inside["recorded"] < ENOUGH_USABLE * inside["possible"]:
            yield "Look for the missing data, and check the logger's power supply."
        elif inside["usable"] < ENOUGH_USABLE * inside["possible"]:
            yield (
                "Confirm the logbook's entries: no other lasting fault explains the unusable data."
                if self.entries
                else "No lasting fault explains the rejected data. The main report lists them."
            )


def anomaly_percent(totals: pd.Series, month: pd.Period) -> float | None:
    """The month's total against the mean of the others, which are labelled as ``2024-06``."""
    others = totals.drop(str(month), errors="ignore").mean()
    if str(month) not in totals.dropna() or not others > 0:
        return None
    return float(100 * (totals[str(month)] / others - 1))


def same_months(table: pd.DataFrame, month: pd.Period) -> pd.DataFrame:
    """The rows of this calendar month in every year, the latest first."""
    return table[table.index.str.endswith(f"-{month.month:02}")].sort_index(ascending=False)
