"""The fault log with its repeats grouped, for the report and for the terminal."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from difusa.quality.fault_log import Fault

#: The others are in the fault log.
_MOST_CORRECTIONS = 3


@dataclass(frozen=True)
class FaultGroup:
    """Entries of the log that differ only in their dates, the earliest first."""

    faults: tuple[Fault, ...]

    @property
    def first(self) -> Fault:
        """The earliest entry, which stands for all."""
        return self.faults[0]

    @property
    def end(self) -> pd.Timestamp:
        """When the last one ended."""
        return max(each.last for each in self.faults)

    @property
    def days(self) -> float:
        """The total duration."""
        return sum((each.end - each.start) / pd.Timedelta(days=1) for each in self.faults)

    @property
    def when(self) -> str:
        """Such as "since 2023-05-09", or "3 times from 2023-05-09 to 2023-08-19"."""
        start, end = self.first.start.date(), self.end.date()
        if self.first.open:
            return f"since {start}"
        times = {1: "", 2: "twice "}.get(len(self.faults), f"{len(self.faults)} times ")
        return f"{times}on {start}" if start == end else f"{times}from {start} to {end}"

    def __str__(self) -> str:
        return f"{self.first.instrument}, {self.when}. {self.first.fault}."


def group_faults(faults: Sequence[Fault]) -> list[FaultGroup]:
    """The open faults first, then those of irradiance; and within each, the longest first."""
    alike = defaultdict(list)
    for fault in sorted(faults, key=lambda fault: fault.start):
        alike[fault.instrument, fault.fault, fault.action, fault.open].append(fault)
    groups = (FaultGroup(tuple(each)) for each in alike.values())
    return sorted(groups, key=lambda g: (not g.first.open, not g.first.of_irradiance, -g.days))


def repairs(faults: Sequence[Fault]) -> list[str]:
    """What to do about each open fault."""
    return [f"Open fault of {fault} {fault.action}" for fault in faults if fault.open]


def corrections(faults: Sequence[Fault]) -> list[str]:
    """What to do about the longest past faults that a row in the logbook would correct."""
    mendable = (group.first for group in group_faults(faults) if not group.first.open)
    return [f"{fault} {fault.action}" for fault in mendable if fault.row][:_MOST_CORRECTIONS]
