"""Impossible values that say nothing of the rows around them."""

import numpy as np

from difusa.core.arrays import Bools
from difusa.core.record import IRRADIANCES
from difusa.quality.context import QCContext
from difusa.solar.closure import COMPONENTS

#: W/m². A repeated value outside this range is a logger's code, such as −999 or 9999.
_READINGS = (-900.0, 2500.0)
#: A day's other impossible values are strays if there are no more than so many, or than this share
#: of its sunlit rows. More of them show a fault of the sensor, which the tests of days must see.
_FEW_ROWS, _FEW_SHARE = 2, 0.1


def _strays(rows: QCContext, name: str, impossible: Bools) -> Bools:
    values, day = rows[name][impossible], rows.day[impossible]
    _, kind, repeats = np.unique(values + 1j * day, return_inverse=True, return_counts=True)
    code = (repeats[kind] > 1) & ((values < _READINGS[0]) | (values > _READINGS[1]))
    # Readings that are rounded also repeat, but seldom as often as a code.
    code &= repeats[kind] > _FEW_SHARE * np.bincount(day)[day]
    few = np.maximum(_FEW_ROWS, _FEW_SHARE * rows.daily_sum(rows.sunlit & ~np.isnan(rows[name])))
    strays = impossible.copy()
    strays[impossible] = code | (np.bincount(day, ~code)[day] <= few[day])
    return strays


def without_strays(rows: QCContext) -> QCContext:
    """The context without loggers' codes and stray impossible irradiances.

    ``rows.results`` must hold the results of the ``X_impossible`` tests.
    """
    if rows.record.is_daily:  # one value is a whole day, and never a stray in it
        return rows
    data = rows.record.data
    hidden: dict[str, Bools] = {}
    for name in filter(rows.measures, IRRADIANCES):
        if (impossible := rows.failed_test(f"{name}_impossible")).any():
            hidden[name] = _strays(rows, name, impossible)
    if components := [hidden[name] for name in COMPONENTS if name in hidden]:
        hidden |= {name: np.any(components, axis=0) for name in rows.record.derived}
    masked = {
        name: data[name].mask(where)
        for name, where in hidden.items()
        if name in data and where.any()
    }
    return rows.with_values(rows.record.with_data(data.assign(**masked))) if masked else rows
