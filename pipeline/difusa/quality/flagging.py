"""Running the quality tests on a record."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from difusa.core.errors import OptionError
from difusa.core.notices import note
from difusa.core.record import Record
from difusa.core.wording import pluralize
from difusa.options.quality import QualityOptions
from difusa.quality.checked import CheckedRecord
from difusa.quality.context import QCContext
from difusa.quality.fault_log import fault_log
from difusa.quality.findings import findings
from difusa.quality.flags import TESTS, THRESHOLDS
from difusa.quality.maintenance import add_maintenance_notes, without_excluded
from difusa.quality.marks import marked_rows


def without_disowned(record: Record, options: QualityOptions) -> Record:
    """The record without the values that the user excludes, which must not sway any other test."""
    record = without_excluded(record, options.maintenance)
    for name, rows in marked_rows(record).items():
        if TESTS[name].group == "Maintenance":
            lost = record.data.columns.intersection([*TESTS[name].rejects, *record.derived])
            masked = {each: record.data[each].mask(rows) for each in lost}
            record = record.with_data(record.data.assign(**masked))
    return record


def flag_record(
    record: Record,
    options: QualityOptions,
    tests: Iterable[str] = TESTS,
    *,
    with_fault_log: bool = True,
) -> CheckedRecord:
    """Run those of ``tests`` that apply to a record of one step. No value or time is changed.

    A row that the record's source marks as not ok stays so. A record without a site gets only the
    tests that need no sun.
    """
    if unknown := options.thresholds.keys() - THRESHOLDS:
        reason = f"unknown key. The keys here are {', '.join(THRESHOLDS)}."
        raise OptionError(f"thresholds.{min(unknown)}", reason)
    tests, marked = list(tests), marked_rows(record)
    rows = QCContext(without_disowned(record, options), options)
    flags = _run(QCContext(record, options), [name for name in tests if not TESTS[name].needs_sun])
    flags |= _run(rows, [name for name in tests if TESTS[name].needs_sun])
    for name, failed in marked.items():
        result = flags.setdefault(name, pd.arrays.BooleanArray(failed.copy(), ~failed))
        result[failed] = True
    table = pd.DataFrame(flags, record.data.index, copy=False)

    record = add_maintenance_notes(record, options.maintenance)
    if marked:
        count = int(np.any(list(marked.values()), axis=0).sum())
        text = f"The data mark {pluralize(count, 'row')} as not ok, and those stay rejected."
        record = record.with_notices(note("marked", text))
    located = record.site is not None
    return CheckedRecord(
        record=record.with_notices(*findings(rows, table)) if located else record,
        flags=table,
        faults=fault_log(rows, table) if located and with_fault_log else [],
        options=options,
    )


def _run(rows: QCContext, names: Iterable[str]) -> dict[str, pd.arrays.BooleanArray]:
    for name in names:
        if (result := TESTS[name].run(rows)) is not None:
            rows.results[name] = TESTS[name].rejects, result
    return {name: result for name, (_, result) in rows.results.items()}
