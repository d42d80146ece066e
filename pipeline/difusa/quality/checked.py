"""What quality control found of a record."""

import dataclasses
from collections.abc import Sequence
from typing import Self

import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.averaging import at_one_step
from difusa.core.record import Record
from difusa.core.results import Result, StoredRecord, Table
from difusa.options.quality import QualityOptions
from difusa.quality.fault_log import Fault
from difusa.quality.flags import any_failed, rejecting
from difusa.quality.marks import marks_of


class CheckedRecord(Result):
    """A record with its flags. Nothing is deleted until `clean` is called."""

    #: After the repairs and corrections, with a notice of each and of what the tests found.
    record: StoredRecord
    #: A column for each test: True is failed, False is passed and NA is untested.
    flags: Table
    faults: list[Fault]
    options: QualityOptions

    def rejected(self, name: str) -> Bools:
        """True where the value of a variable is not to be used."""
        return any_failed(self.flags, rejecting(self.flags, name, self.record.derived))

    def saturated(self) -> Bools:
        """True where GHI may be beyond the logger's range, and so says nothing of the sensor."""
        return any_failed(self.flags, self.flags.columns.intersection(["ghi_saturated"]))

    def clean(self) -> Record:
        """The record with NaN for every rejected value."""
        data = self.record.data
        kept = {
            name: data[name].mask(rows) if (rows := self.rejected(name)).any() else data[name]
            for name in data
        }
        return self.record.with_data(pd.DataFrame(kept, data.index, copy=False))

    def marks(self) -> pd.DataFrame:
        """``ok`` and ``reasons`` for each row."""
        return marks_of(self.flags, self.record)

    def by_step(self) -> list[Self]:
        """One for each of the logger's steps, the finest first."""
        parts = self.record.by_step()
        if len(parts) == 1:
            return [self]
        updates = ({"record": part, "flags": self.flags.loc[part.times]} for part in parts)
        return [self.model_copy(update=update) for update in updates]

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """The one whose `by_step` are ``parts``."""
        if len(parts) == 1:
            return parts[0]
        flags = pd.concat(part.flags for part in parts)
        return cls(
            record=Record.join([part.record for part in parts]),
            flags=flags[~flags.index.duplicated()].sort_index().astype("boolean"),
            faults=_joined_faults(parts),
            options=parts[0].options,
        )

    def at_one_step(self) -> Self:
        """Where the step changes, the means of the valid values at the coarsest step.

        An interval with too few of those keeps the mean of all, and the flags that rejected them.
        """
        if self.record.annotation("step_minutes") is None:
            return self
        given, clean = at_one_step(self.record), at_one_step(self.clean())
        shares = at_one_step(self.record.with_data(self.flags.fillna(False).astype(float))).data
        lost = clean.data.isna() & given.data.notna()
        failed = shares > 0.5
        for name in lost:
            for flag in rejecting(self.flags, name, given.derived):
                failed[flag] |= (shares[flag] > 0) & lost[name]
        record = given.with_data(clean.data.fillna(given.data))
        return self.model_copy(update={"record": record, "flags": failed.astype("boolean")})


def _joined_faults(parts: Sequence[CheckedRecord]) -> list[Fault]:
    """The fault logs, without the outages in which the logger only had another step."""
    last = max(parts, key=lambda part: part.record.times[-1])
    faults = [
        fault if part is last else dataclasses.replace(fault, open=False)
        for part in parts
        for fault in part.faults
        if fault.test != "outage"
        or all(
            other.record.data[fault.start : fault.end].empty for other in parts if other is not part
        )
    ]
    return sorted(faults, key=lambda fault: (not fault.open, fault.start))
