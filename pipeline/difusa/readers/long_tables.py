"""Tables that hold several devices or stations, with a column that says whose each row is."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from difusa.core.wording import join_names, option, quote
from difusa.readers.advice import Offer, Unsettled
from difusa.readers.columns import lookup
from difusa.readers.columns.names import meaning, split_unit, time_part
from difusa.readers.table import Cells, Heading, NotATable, RawTable
from difusa.readers.vocabulary import pattern, words

_MOST_DEVICES = 2000
_MOST_COLUMNS_TRIED = 30


class _NoRowFits(Unsettled, NotATable):
    """A device that one of the files lacks, and that is therefore not offered."""


def texts(cells: pa.Array) -> pd.Categorical:
    """A column of text, without padding."""
    return pd.Categorical(pc.utf8_trim_whitespace(cells).dictionary_encode().to_pandas())


def device_column(table: RawTable) -> list[int]:
    """The position of the column that the user named as ``device``, if the table has it."""
    wanted = table.options.columns.get("device", "")
    return [] if wanted.lower() in lookup.LEFT_OUT else lookup.locate(table, wanted)[:1]


def named_like_devices(table: RawTable) -> list[int]:
    """The positions of the columns with names such as inverter or station."""
    return [n for n, name in enumerate(table.names) if pattern("devices").fullmatch(words(name))]


def picked(table: RawTable) -> RawTable:
    """The rows that ``where`` picks. A column of bare values is named after the picked tag."""
    tags = [value for key, value in table.options.where.items() if lookup.locate(table, key)]
    tag = next((each for each in tags if meaning(each) or split_unit(each)[1]), "")
    headings = [
        Heading(tag, each.over, (each.name, *each.under))
        if tag and pattern("values").fullmatch(words(each.name))
        else each
        for each in table.headings
    ]
    return replace(table, headings=headings, read=partial(_picked_rows, table))


def _picked_rows(table: RawTable, positions: Sequence[int]) -> Cells:
    found = {key: lookup.locate(table, key)[:1] for key in table.options.where}
    cells, lines = table.read([*positions, *(place for each in found.values() for place in each)])
    for key, value in table.options.where.items():
        if not found[key]:
            if lookup.under(table, value):
                continue  # it picks columns
            raise NotATable(lookup.lacking(table, key, f"where.{key}"))
        column = texts(cells[found[key][0]])
        fitting = [text for text in column.categories if lookup.fits(value, text)]
        if not fitting:
            raise _NoRowFits(
                "device",
                f"{table.name}: no row fits {option(f'where.{key}', value)}. That column holds "
                f"{join_names(map(quote, column.categories), 12)}.",
            )
        kept = column.isin(fitting)
        cells, lines = {place: each.filter(kept) for place, each in cells.items()}, lines[kept]
    return cells, lines


def refuse_hidden_devices(table: RawTable, rows: pd.DataFrame, used: set[int], power: bool) -> None:
    """Refuse rows that are several series over one period, naming the column that parts them.

    ``used`` are the columns of the time and the variables. With ``power``, a sum is offered.
    """
    others = [n for n, name in enumerate(table.names) if n not in used and not time_part(name)]
    if len(rows) < 4 or not others or "device" in table.options.columns:
        return
    days = rows["dmy"].fillna(rows["mdy"]).fillna(rows["ymd"]).to_numpy(float)
    times = days * 86_400 + rows["seconds"].to_numpy() - rows["offset"].fillna(0).to_numpy()
    spacing = np.diff(np.sort(times))
    together = _regularity(spacing)
    named = [n for n in named_like_devices(table) if n in others]
    labels = [n for n in others if len(set(table.cells[n])) < 0.6 * len(table.sample)]
    if not (tried := list(dict.fromkeys(named + labels * (together < 0.6)))[:_MOST_COLUMNS_TRIED]):
        return
    cells, lines = table.read(tried)
    for place in tried:
        column = texts(cells[place])[np.isin(lines, rows["line"])]
        count = column.codes.max() + 1
        if len(column) != len(times) or not 1 < count <= min(_MOST_DEVICES, len(times) / 2):
            continue
        groups = pd.Series(times).groupby(column.codes)
        gaps = np.concatenate([np.diff(np.sort(own)) for _, own in groups])
        overlap = (groups.max() - groups.min()).sum() > 1.3 * np.ptp(times)
        # Devices that take turns do so many times a day; a measured value recurs by chance.
        staggered = 1.5 * np.median(spacing) < np.median(gaps) < 3 * 3600
        staggered &= (gaps > 0).mean() > 0.9
        parted = _regularity(gaps) > together + 0.3 or (place in named and staggered)
        if overlap and parted:
            name, devices = lookup.reference(table, place), list(column.unique())
            add = Offer("If they make up one plant, add them up with", {"columns.device": name})
            raise Unsettled(
                "device",
                f"{table.name}: column {quote(name)} tells {len(devices):,} devices or stations "
                f"apart ({join_names(map(quote, devices), 5)}).",
                *[add] * power,
                Offer("Pick one with, for example,", {f"where.{name}": devices[0]}),
            )


def _regularity(gaps: np.ndarray) -> float:
    """The share of the gaps between rows that are about the usual one, and not zero."""
    usual = np.median(gaps[gaps > 0]) if gaps.any() else np.nan
    return float((np.abs(gaps - usual) < 0.1 * usual).mean())
