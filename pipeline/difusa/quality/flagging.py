"""Running the quality tests on a record."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.errors import DifusaError
from difusa.core.notices import Notice, note
from difusa.core.record import Record
from difusa.core.wording import pluralize
from difusa.options.quality import QualityOptions
from difusa.quality.checked import CheckedRecord
from difusa.quality.clock.settle import WRONG_PLACE
from difusa.quality.context import Flag, QCContext, failures
from difusa.quality.declaration import Scope
from difusa.quality.fault_log import fault_log
from difusa.quality.findings import common_failures, findings, symptoms
from difusa.quality.flags import TESTS, in_order, is_read_by, require_known_thresholds
from difusa.quality.maintenance import add_maintenance_notes, rows_in
from difusa.quality.marks import marked_rows, without_user_exclusions
from difusa.quality.shading import without_shade
from difusa.quality.strays import without_strays


def flag_record(
    record: Record,
    options: QualityOptions,
    tests: Iterable[str] = TESTS,
    *,
    with_fault_log: bool = True,
) -> CheckedRecord:
    """Run those of ``tests`` that apply to a record of one step. No value or time is changed.

    A row that the record's source marks as not ok stays so. A record without a site gets only the
    tests that need no sun. The flags share their arrays, and are read-only.
    """
    require_known_thresholds(options)
    results, given = _Results(tests, _overruled(record, options)), QCContext(record, options)
    results.run(given, "source")
    owned = given.with_values(without_user_exclusions(given.record, options))
    if record.site:
        results.run(owned, "instrument")
        rows = without_shade(owned, results.failed.get("shading"))
        results.run(rows, "row")
        rows = without_strays(results.seen_by(rows, results.flags))
        results.run(rows, "period")
        results.run(rows, "place")

    record = add_maintenance_notes(record, options.logbook)
    if marked := marked_rows(record):
        for name, failed in marked.items():
            results.add_failures(name, failed)
        count = int(np.any(list(marked.values()), axis=0).sum())
        text = f"The data mark {pluralize(count, 'row')} as not ok, and those stay rejected."
        record = record.with_notices(note("marked", text))
    columns = {name: results.flags[name] for name in TESTS if name in results.flags}
    table = pd.DataFrame(columns, record.data.index, copy=False)
    if record.site and not record.notice(WRONG_PLACE):  # every finding would follow from that
        record = record.with_notices(*results.warnings(owned))
    faults = (
        fault_log(owned, {name: results.failed[name] for name in columns})
        if record.site and with_fault_log
        else []
    )
    return CheckedRecord(record=record, flags=table, faults=faults, options=options)


def _overruled(record: Record, options: QualityOptions) -> dict[str, Bools]:
    """For each automatic test that the logbook overrules, the rows in which it does."""
    overruled: dict[str, Bools] = {}
    for entry in (each for each in options.logbook if each.action == "keep"):
        named = [
            test
            for name, test in TESTS.items()
            if entry.value in (None, name, name.removeprefix(f"{test.variable}_"))
            and test.group != "Maintenance"
            and test.rejects
        ]
        if not named:
            raise DifusaError(
                f"{entry.place}: {entry.value!r} is no test that rejects values. Name one of the "
                "column reasons, or leave value empty for all."
            )
        rows = rows_in(entry, record)
        for test in named:
            if entry.value == test.name or any(map(entry.concerns, test.rejects)):
                overruled[test.name] = overruled.get(test.name, False) | rows
    return overruled


class _Results:
    """The flags and the warnings of the tests that were made so far."""

    def __init__(self, tests: Iterable[str], overruled: dict[str, Bools]) -> None:
        self.tests, self.overruled = list(tests), overruled
        self.flags: dict[str, Flag] = {}
        self.failed: dict[str, Bools] = {}
        self._findings: dict[str, list[Notice]] = {}
        self._arrays: dict[int, list[Bools]] = {}

    def seen_by(self, rows: QCContext, names: Iterable[str]) -> QCContext:
        """``rows``, given the results of these tests."""
        rows.results = {name: (TESTS[name].rejects, self.failed[name]) for name in names}
        return rows

    def run(self, rows: QCContext, scope: Scope) -> None:
        """Make the tests of one scope."""
        for test in in_order(self.tests, scope):
            read = [name for name in self.flags if is_read_by(name, test)]
            if (result := test.run(self.seen_by(rows, read))) is not None:
                self._keep(test.name, failures(result), result.isna())
                if found := list(findings(rows, self.failed[test.name], test)):
                    self._findings[test.name] = found

    def warnings(self, rows: QCContext) -> Iterator[Notice]:
        """The warnings of all tests, except those that only show the symptom of a named cause."""
        explained = symptoms(rows, self.failed, self._findings)
        failed = {name: each for name, each in self.failed.items() if name not in explained}
        for name in failed:
            yield from self._findings.get(name, ())
        yield from common_failures(self.flags, failed)

    def add_failures(self, name: str, failed: Bools) -> None:
        """Fail these rows too, whether the test was made or not."""
        if (result := self.flags.get(name)) is None:
            self._keep(name, failed, ~failed)
        else:
            self._keep(name, failed | self.failed[name], result.isna() & ~failed)

    def _keep(self, name: str, failed: Bools, untested: Bools) -> None:
        if name in self.overruled:
            failed = failed & ~self.overruled[name]
        self.failed[name] = self._shared(failed)
        self.flags[name] = pd.arrays.BooleanArray(self.failed[name], self._shared(untested))

    def _shared(self, array: Bools) -> Bools:
        """An equal array that is kept already, if any: most tests fail no row."""
        alike = self._arrays.setdefault(int(np.count_nonzero(array)), [])
        for other in alike:
            if np.array_equal(array, other):
                return other
        array.flags.writeable = False
        alike.append(array)
        return array
