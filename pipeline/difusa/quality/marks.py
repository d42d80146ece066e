"""``ok`` and ``reasons``: the flags as two columns, and such a table's marks as flags."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.record import Record
from difusa.options.quality import QualityOptions
from difusa.quality.context import failures, rows_of_shifts
from difusa.quality.flags import TESTS, faults
from difusa.quality.maintenance import without_excluded

#: The flag of rows that are marked as not ok for a reason that is no test's, such as a user's own.
MARKED = "marked"


def marks_of(flags: pd.DataFrame, record: Record) -> pd.DataFrame:
    """``ok``, and as ``reasons`` the names of the failed tests, joined by semicolons.

    A row that the user marked keeps the user's own words.
    """
    texts, codes = [""], np.zeros(len(flags), dtype=np.int32)
    for name in faults(flags):
        (failed,) = np.nonzero(failures(flags[name]))
        before, which = np.unique(codes[failed], return_inverse=True)
        codes[failed] = len(texts) + which
        texts += [f"{texts[code]};{name}".lstrip(";") for code in before]
    reasons = pd.Series(pd.Categorical.from_codes(codes, texts), flags.index)
    if MARKED in flags and (own := record.annotation("reasons")) is not None:
        reasons = reasons.astype("str").mask(failures(flags[MARKED]) & (own.fillna("") != ""), own)
    return pd.DataFrame({"ok": codes == 0, "reasons": reasons}, index=flags.index)


def marked_rows(record: Record) -> dict[str, Bools]:
    """The rows that the record's source marks as not ok, by the flag that their reasons name.

    A reason that rejects no value, such as ``missing``, is left to be tested again.
    """
    if (ok := record.annotation("ok")) is None or ok.all():
        return {}
    reasons = record.annotation("reasons")
    codes, texts = pd.factorize(pd.Series("", ok.index) if reasons is None else reasons.fillna(""))
    marked: dict[str, Bools] = {}
    for code in np.unique(codes[~ok]):
        rows = (codes == code) & ~ok.to_numpy()
        for name in str(texts[code]).split(";"):
            flag = name.strip() if name.strip() in TESTS else MARKED
            if TESTS[flag].rejects:
                marked[flag] = marked.get(flag, False) | rows
    return marked


def without_user_exclusions(record: Record, options: QualityOptions) -> Record:
    """The record without the values that the user excludes, which must not sway any other test."""
    record = without_excluded(record, options.logbook)
    for name, rows in marked_rows(record).items():
        if TESTS[name].group == "Maintenance":
            lost = record.data.columns.intersection([*TESTS[name].rejects, *record.derived])
            masked = {each: record.data[each].mask(rows) for each in lost}
            record = record.with_data(record.data.assign(**masked))
    return record


def with_clock_marks(record: Record) -> Record:
    """The record with the rows whose time is unknown marked as not ok, if it has any."""
    unknown = rows_of_shifts(record, "rejected")
    if not unknown.any():
        return record
    table = record.columns()
    ok, reasons = (table.get(*each) for each in (("ok", True), ("reasons", "")))
    reasons = pd.Series(reasons, table.index, dtype="str").mask(unknown & ok, "clock_unknown")
    return record.with_columns(table.assign(ok=ok & ~unknown, reasons=reasons))
