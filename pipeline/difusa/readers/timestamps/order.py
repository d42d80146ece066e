"""Whether dates have the day or the month first. One file's dates can settle it for the others."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.wording import option, quote
from difusa.options.source import DateOrder
from difusa.readers.parsed import ParsedTable
from difusa.readers.timestamps.dates import ORDERS

_SPELLED = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def settle_orders(tables: Sequence[ParsedTable]) -> list[DateOrder | None]:
    """Each table's order of dates; None where the dates read the same under all."""
    possible = [_possible_orders(table) for table in tables]
    shared = [order for order in ORDERS if all(order in each for each in possible if each)]
    ambiguous = [table for table, orders in zip(tables, possible, strict=True) if orders]
    if ambiguous and len(shared) > 1:
        shared = _by_continuity(ambiguous, shared)
    settled = []
    for table, orders in zip(tables, possible, strict=True):
        if len(orders) > 1:
            orders = shared or _by_continuity([table], orders)
        if len(orders) > 1:
            raise DifusaError(
                f"{table.first_timestamp} may have the day or the month first, and no other date "
                f"settles it. Say which with {option('date_order', tuple(orders))}."
            )
        settled.append(orders[0] if orders else None)
    return settled


def _possible_orders(table: ParsedTable) -> list[DateOrder]:
    if all(np.array_equal(table.rows["dmy"], table.rows[order]) for order in ORDERS):
        return []
    read = {order: table.rows[order].count() for order in ORDERS}
    orders = [order for order in ORDERS if read[order] == max(read.values())]
    declared = table.format.date_order if table.format.date_order in orders else None
    stated = table.raw.options.date_order or declared
    return [stated] if stated else orders


def _by_continuity(tables: Sequence[ParsedTable], orders: list[DateOrder]) -> list[DateOrder]:
    """The orders under which most days follow one another, as they do in a logger's record."""
    days = pd.concat(table.rows[orders].drop_duplicates() for table in tables)
    runs = {order: (np.diff(np.unique(days[order])) == 1).sum() for order in orders}
    best = [order for order in orders if runs[order] == max(runs.values())]
    if len(best) > 1 and "ymd" in best:  # a year of two digits seldom comes first
        best.remove("ymd")
    alike = [order for order in orders if np.array_equal(days[best[0]], days[order])]
    if not set(best) <= set(alike):
        return best
    if alike != orders:
        tell = tables[0].raw.remarks.note if runs[best[0]] else tables[0].raw.remarks.warn
        tell(
            "date-order-assumed",
            f"Dates such as {quote(tables[0].first_written)} can be read in more than one order; "
            f"they are taken as {_SPELLED[best[0]]}"
            f"{', since the days then follow one another' if runs[best[0]] else ''}. "
            f"To settle it, use {option('date_order', best[0])}.",
            option="date_order",
        )
    return best[:1]
