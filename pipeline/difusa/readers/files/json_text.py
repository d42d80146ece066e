"""JSON as comma-separated text: its longest series, under title rows of its other values."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from difusa.readers.table import NotATable

_MOST_TITLES = 300
#: Keys that say nothing without the key of the object that holds them.
_UNNAMED = ("value", "values", "unit", "units")


def as_csv(name: str, text: str) -> str:
    """The series in a JSON text, which may be records, lists of one length or keyed by time."""
    titles: list[str] = []
    try:
        found = list(_series(json.loads(text), "", {}, titles))
    except (ValueError, RecursionError) as error:
        raise NotATable(f"{name} is JSON, but cut short or damaged: {error}.") from None
    if not found:
        raise NotATable(f"{name} is JSON that holds no series of values. Save the data as CSV.")
    table = max(found, key=len)
    key = table.columns[0]
    for other in found:  # such as a portal's meters, each with the same times
        if other is not table and other.columns[0] == key and table[key].equals(other[key]):
            table = pd.concat([table, other.iloc[:, 1:]], axis=1) if other.shape[1] > 1 else table
    return "".join(f"#{title}\n" for title in titles[:_MOST_TITLES]) + table.to_csv(index=False)


def _series(
    node: Any, key: str, beside: dict[str, str], titles: list[str]
) -> Iterator[pd.DataFrame]:
    """The tables under ``node``. ``beside`` holds the texts of the objects around it."""
    if isinstance(node, list) and node and all(map(_is_record, node)):
        name = f"{beside.get('type', key)} ({beside.get('unit', '')})".removesuffix(" ()")
        yield pd.json_normalize(node).rename(columns={"value": name})
    elif isinstance(node, list) and len(node) > 3 and all(isinstance(row, list) for row in node):
        yield pd.DataFrame(node).add_prefix("column ")
    elif isinstance(node, list) and any(isinstance(each, dict) for each in node):
        for each in node:
            yield from _series(each, key, beside, titles)
    elif not isinstance(node, dict):
        cells = node if isinstance(node, list) else [node]
        if len(cells) <= 3:  # such as coordinates, and not a series
            titles.append(",".join(" ".join(str(cell).split())[:200] for cell in (key, *cells)))
    elif len(node) > 3 and all(inner[:4].isdigit() and len(inner) > 7 for inner in node):
        rows = [each if isinstance(each, dict) else {key: each} for each in node.values()]
        yield pd.DataFrame(rows, pd.Index(list(node), name="time")).reset_index()
    else:
        lists = {k: v for k, v in node.items() if isinstance(v, list) and len(v) > 3}
        lists = {k: v for k, v in lists.items() if not isinstance(v[0], dict | list)}
        if len(lists) > 1 and len(set(map(len, lists.values()))) == 1:
            yield pd.DataFrame(lists)
        titles += [key] * any(isinstance(each, dict) for each in node.values())
        beside = beside | {k: v for k, v in node.items() if isinstance(v, str) and key}
        for inner, each in node.items():
            yield from _series(each, key if inner in _UNNAMED else inner, beside, titles)


def _is_record(node: Any) -> bool:
    return isinstance(node, dict) and bool(node) and list not in map(type, node.values())
