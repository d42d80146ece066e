"""The held-out rows on which several experiments can be compared."""

from collections.abc import Sequence

import pandas as pd

from difusa.core.errors import CannotFit
from difusa.core.notices import Notice, warning
from difusa.core.wording import join_names, pluralize
from difusa.evaluation.comparison import FEWEST_ROWS

#: Two measurements of Kd that are closer than this count as one. It is a twentieth of a good
#: model's hourly RMSE.
_SAME_TARGET = 0.005
_SAME_SPLIT = "Give them the same `split`, and the same period of data."


def common_rows(tables: Sequence[tuple[str, pd.DataFrame]]) -> tuple[pd.DataFrame, list[Notice]]:
    """The daylight rows that all experiments test on, and those that all validate on.

    ``tables`` has each experiment's name and modelling table. The result has the first table's
    ``kd``, ``split`` and ``solar_day``, and leaves out rows whose measured Kd is not the same in
    all. Raises `CannotFit` if that leaves too few test rows, or if the steps differ.
    """
    if len({step for _, table in tables for step in table["step_minutes"].iloc[:1]}) > 1:
        steps = join_names(f"{name} {table['step_minutes'].max():g} min" for name, table in tables)
        raise CannotFit(
            f"The experiments have means over different steps ({steps}), whose errors cannot be "
            "compared. Give them the same features.step_minutes."
        )
    held_out = [(name, _held_out(table)) for name, table in tables]
    rows = held_out[0][1]
    remeasured = pd.Series(False, rows.index)
    shared = pd.Series(True, rows.index)
    for _, table in held_out[1:]:
        other = table.reindex(rows.index)
        shared &= other["split"] == rows["split"]
        remeasured |= (other["kd"] - rows["kd"]).abs() > _SAME_TARGET

    is_test = shared & (rows["split"] == "test")
    changed = int((is_test & remeasured).sum())
    if changed > is_test.sum() / 2:
        raise CannotFit(
            f"The measured Kd differs between the experiments on {changed:,} of "
            f"{is_test.sum():,} test rows, so their errors cannot be compared. Give them the same "
            "data and the same `quality`."
        )
    rows = rows[shared & ~remeasured]
    if (count := (rows["split"] == "test").sum()) < FEWEST_ROWS:
        raise CannotFit(
            f"The experiments have {pluralize(count, 'test row')} with a measured Kd in common, "
            f"and a comparison needs {FEWEST_ROWS}. {_SAME_SPLIT}"
        )
    return rows, _notices(held_out, rows, changed)


def _held_out(table: pd.DataFrame) -> pd.DataFrame:
    rows = table[table["daylight"] & table["kd"].notna() & (table["split"] != "train")]
    return rows[["kd", "split", "solar_day"]].astype({"split": str})


def _notices(
    held_out: Sequence[tuple[str, pd.DataFrame]], rows: pd.DataFrame, remeasured: int
) -> list[Notice]:
    tests = [(name, table[table["split"] == "test"]) for name, table in held_out]
    common = rows[rows["split"] == "test"]
    notices = []
    if len({frozenset(test["solar_day"]) for _, test in tests}) > 1:
        counts = join_names(f"{name} has {test['solar_day'].nunique()}" for name, test in tests)
        days = pluralize(common["solar_day"].nunique(), "day")
        text = f"The test days differ: {counts}. All scores are on the {days} in common."
        notices.append(warning("test-days-differ", text))
    elif any(len(test) > len(common) + remeasured for _, test in tests):
        counts = join_names(f"{name} has {len(test):,}" for name, test in tests)
        text = f"The test rows differ: {counts}. All scores are on the rows in common."
        notices.append(warning("test-rows-differ", text))
    if remeasured:
        text = f"Left out {pluralize(remeasured, 'test row')} whose measured Kd is not the same."
        notices.append(warning("targets-differ", text))
    if len(rows) - len(common) < FEWEST_ROWS:
        text = f"Too few validation rows are common to all, so nothing is ranked. {_SAME_SPLIT}"
        notices.append(warning("not-ranked", text))
    return notices
