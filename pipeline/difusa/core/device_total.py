"""Telling a plant's total from its devices."""

import re

import numpy as np
import pandas as pd

#: The mean difference between a total and the sum of its parts, as a share of the total. Cables, a
#: transformer and the inverters' own metering part a meter from its inverters by a few percent.
TOLERANCE = 0.04
#: The code of the note that these devices' energy counters went on through their gaps.
COUNTED_THROUGH = "counted-through-gaps"
#: Among more columns than this, no single device is as large as all the others together.
_FEW_COLUMNS = 4
_NAMED_AS_TOTAL = re.compile(r"total|sum|meter|plant|grid|site|gesamt", re.IGNORECASE)


def total_column(power: pd.DataFrame) -> str | None:
    """The name of the column that is the sum of two or more others, if there is one.

    It must equal their sum within `TOLERANCE`, in the rows where all have values. One of a few
    inverters may be that large too, so there it must also be named as a total, or add up to the
    last digit.
    """
    whole = power.dropna()
    if power.shape[1] < 3 or whole.empty:
        return None
    name = str(whole.sum().idxmax())
    total, parts = whole[name], whole.drop(columns=name)
    difference = (total - parts.sum(axis="columns")).abs()
    if not difference.sum() < TOLERANCE * total.sum():
        return None
    unnumbered = {re.sub(r"[\W\d_]", "", str(each)) for each in whole}  # Pac beside Pac1 and Pac2
    named = _NAMED_AS_TOTAL.search(name) or (len(unnumbered) == 1 and not re.search(r"\d", name))
    rounding = sum(_last_digit(column) / 2 for _, column in whole.items())
    exact = difference.quantile(0.99) <= rounding + 1e-6 * total.max()
    return name if named or exact or power.shape[1] > _FEW_COLUMNS else None


def _last_digit(values: pd.Series) -> float:
    """The smallest difference between two values."""
    return float(min(np.diff(np.unique(values)), default=0))
