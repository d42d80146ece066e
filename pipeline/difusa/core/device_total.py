"""Telling a plant's total from its devices."""

import re

import numpy as np
import pandas as pd

#: The mean difference between a total and the sum of its parts, as a share of the total. Losses in
#: cables and a transformer, and the inverters' own metering errors, amount to a few percent.
_TOLERANCE = 0.04
#: The code of the note that these devices' energy counters went on through their gaps.
COUNTED_THROUGH = "counted-through-gaps"
#: Among more columns than this, no single device is as large as all the others together.
_FEW_COLUMNS = 4
_NAMED_AS_PLANT = re.compile(r"total|plant|site|gesamt|anlage", re.IGNORECASE)
_NAMED_AS_TOTAL = re.compile(rf"{_NAMED_AS_PLANT.pattern}|sum|meter|grid", re.IGNORECASE)
_NAMED_AS_INVERTER = re.compile(r"inv|\bwr|wechselrichter|onduleur", re.IGNORECASE)


def is_sum(total: pd.Series, parts: pd.DataFrame, tolerance: float = 1.5 * _TOLERANCE) -> bool:
    """Whether a column equals the sum of others, in the rows where all have values."""
    difference = (total - parts.sum(axis="columns", skipna=False)).abs()
    return bool(difference.sum() < tolerance * total[difference.notna()].sum())


def total_column(power: pd.DataFrame) -> str | None:
    """The name of the column that is the sum of two or more others, if there is one.

    One of a few inverters may be that large too, so there it must also be named as a total, or add
    up to the last digit.
    """
    whole = power.dropna()
    if power.shape[1] < 3 or whole.empty:
        return None
    name = str(whole.sum().idxmax())
    total, parts = whole[name], whole.drop(columns=name)
    if not is_sum(total, parts, _TOLERANCE):
        return None
    difference = (total - parts.sum(axis="columns")).abs()
    unnumbered = {re.sub(r"[\W\d_]", "", str(each)) for each in whole}  # Pac beside Pac1 and Pac2
    named = _NAMED_AS_TOTAL.search(name) or (len(unnumbered) == 1 and not re.search(r"\d", name))
    rounding = sum(_last_digit(column) / 2 for _, column in whole.items())
    exact = difference.quantile(0.99) <= rounding + 1e-6 * total.max()
    return name if named or exact or power.shape[1] > _FEW_COLUMNS else None


def total_beside_some_parts(power: pd.DataFrame) -> str | None:
    """The name of the column that is the plant's, beside only some of the plant's devices.

    It exceeds their sum, and either it alone is named as a total, or they alone as inverters.
    """
    sums = power.dropna().sum()
    if len(sums) < 2 or not sums.max() > (1 + _TOLERANCE) * (sums.sum() - sums.max()):
        return None
    largest, others = str(sums.idxmax()), sums.index.drop(sums.idxmax())
    as_total = _NAMED_AS_PLANT.search(largest) and not any(map(_NAMED_AS_PLANT.search, others))
    as_parts = all(map(_NAMED_AS_INVERTER.search, others)) and not _NAMED_AS_INVERTER.search(
        largest
    )
    return largest if (as_total or as_parts) and not re.search(r"\d", largest) else None


def _last_digit(values: pd.Series) -> float:
    """The smallest difference between two values."""
    return float(min(np.diff(np.unique(values)), default=0))
