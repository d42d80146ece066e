"""What was understood of the files: as options that would read them again, and in words."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TypeVar

import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.notices import Notice, note
from difusa.core.record import ANNOTATIONS, Record
from difusa.core.wording import duration, join_names, option, pluralize
from difusa.options.source import ReadOptions
from difusa.readers.advice import Remarks
from difusa.readers.columns.lookup import OR
from difusa.readers.columns.names import MatchConfidence
from difusa.readers.further_columns import further_places
from difusa.readers.groups import Group
from difusa.readers.parsed import ParsedTable
from difusa.readers.provenance import PROVENANCE_COLUMNS
from difusa.solar.site import Site

T = TypeVar("T")

#: Degrees. Coordinates that differ by more belong to another place.
_SAME_PLACE = 0.1
_LABELS = {
    "start": "start their interval",
    "end": "end their interval",
    "centre": "lie in the centre of their interval",
    "instant": "are instants",
}


def _distinct(items: Iterable[T]) -> list[T]:
    return list(dict.fromkeys(items))


def _agreed(items: Iterable[T]) -> T | None:
    distinct = _distinct(items)
    return distinct[0] if len(distinct) == 1 else None


def find_site(tables: Sequence[ParsedTable], options: ReadOptions, remarks: Remarks) -> Site | None:
    """The place, as the user gives it or else the files."""
    place = {}
    for key in ("latitude", "longitude", "altitude"):
        stated = {getattr(table.format, key): table.name for table in tables}
        stated.pop(None, None)
        given, last = getattr(options, key), next(reversed(stated), None)
        place[key] = last if given is None else given
        if key == "altitude" or not stated:
            continue
        low, high = min(stated), max(stated)
        if high - low > _SAME_PLACE and given is None:
            raise DifusaError(
                f"{stated[low]} has the {key} {low:g}, and {stated[high]} has {high:g}. Read one "
                f"station at a time or, if one of them is wrong, use {option(key, 'DEGREES')}."
            )
        if given is not None and abs(given - last) > _SAME_PLACE:
            remarks.overruled(key, given, f"The files' own {key} is {last:g}")
    if place["latitude"] is None or place["longitude"] is None:
        if options.latitude is not None or options.longitude is not None:
            key = "latitude" if place["latitude"] is None else "longitude"
            raise DifusaError(f"The {key} is missing too. Give it with {option(key, 'DEGREES')}.")
        return None
    offsets = [each.utc_offset_hours for each in tables if each.utc_offset_hours is not None]
    hours = float(min(offsets)) if offsets else None
    if hours is not None and abs((hours - place["longitude"] / 15 + 12) % 24 - 12) > 3.5:
        hours = None  # not the local zone, so no guide to where a local day begins
    return Site.at(place["latitude"], place["longitude"], place["altitude"], hours)


def settled_options(
    groups: Sequence[Group], variables: Sequence[str], site: Site | None, options: ReadOptions
) -> ReadOptions:
    """The user's options, plus every choice of the reader that holds for all the files."""
    tables = [table for group in groups for table in group.tables]
    columns, units, unused = {}, {}, _unused(groups)
    if not any(table.format.time for table in tables):
        columns["time"] = _agreed(table.time.name for table in tables)
    for variable in variables:
        sources = [group.sources[variable] for group in groups if variable in group.sources]
        names = _distinct(candidate.name for candidate, _ in sources)
        # Alternative names can be listed only if no file uses one of them for something else.
        unsafe = any(name in unused or (name[0] == "#" and len(names) > 1) for name in names)
        joined = [candidate.confidence for candidate, _ in sources if len(candidate.positions) > 1]
        if not unsafe and max(joined, default=0) < MatchConfidence.DECLARED:
            columns[variable] = OR.join(names)
        units[variable] = _agreed(unit.name for _, unit in sources)
    found = {
        "latitude": site and site.latitude,
        "longitude": site and site.longitude,
        "altitude": site.altitude if site and not site.altitude_looked_up else None,
        "timezone": _agreed(table.timezone for table in tables),
        "label": _agreed(group.label for group in groups),
        "date_order": _agreed(table.date_order for table in tables if table.date_order),
        "columns": {key: name for key, name in columns.items() if name} | options.columns,
        "units": {key: name for key, name in units.items() if name} | options.units,
    }
    given = options.model_dump(include=set(ReadOptions.model_fields))
    return ReadOptions(**given | {key: value for key, value in found.items() if value is not None})


def describe(groups: Sequence[Group], record: Record, steps: Collection[int]) -> Iterator[Notice]:
    """A few sentences on the format, period, time, columns and place."""
    tables = [table for group in groups for table in group.tables]
    data, site = record.data, record.site
    formats, files = _distinct(t.format.name for t in tables), _distinct(t.path for t in tables)
    source = tables[0].name if len(files) == 1 else pluralize(len(files), "file")
    zones = _distinct(table.timezone or "the offsets that they carry" for table in tables)
    orders = _distinct(table.date_order for table in tables if table.date_order)
    labels = _distinct(_LABELS[group.label] for group in groups if group.label)
    times = _distinct(table.time.name for table in tables)[:3]
    columns = _distinct(
        f"{variable} = {candidate.name} in {unit.name}"
        for variable in (*data, "bhi")
        for candidate, unit in (g.sources[variable] for g in groups if variable in g.sources)
    )
    unused = _unused([group for group in groups if not group.tables[0].format.names])
    listed = join_names(duration(pd.Timedelta(step)) for step in steps)
    period = " to ".join(f"{data.index[end]:%Y-%m-%d %H:%M}" for end in (0, -1))
    rows = f"{pluralize(len(data), 'row')} at a step of {listed}, from {period} UTC"
    yield note("read", f"Read {source} ({join_names(formats)}): {rows}.")
    clock = " or ".join(zones) + f", and {' or '.join(labels)}" * bool(labels)
    yield note("timestamps", f"The timestamps ({join_names(times + orders)}) are read in {clock}.")
    rest = f" Not read: {join_names(unused, 20)}." * bool(unused)
    yield note("columns", f"Columns: {'; '.join(columns)}.{rest}")
    if site:
        place = f"latitude {site.latitude:.7g}, longitude {site.longitude:.7g}"
        mapped = " (from a map, as none was given)" * site.altitude_looked_up
        yield note("site", f"Site: {place}, altitude {site.altitude:g} m{mapped}.")
    yield from (note("format", table.format.note) for table in tables if table.format.note)
    if len(steps) > 1:
        yield note("step-changes", f"The step changes ({listed}), and each row keeps its own.")


def _unused(groups: Sequence[Group]) -> list[str]:
    names = []
    for group in groups:
        table, sources = group.tables[0], group.sources.values()
        used = {*table.time.positions.values(), *(p for each, _ in sources for p in each.positions)}
        used |= set(further_places(table.raw).values())
        names += [name for place, name in enumerate(table.raw.names) if name and place not in used]
    return [name for name in _distinct(names) if name not in (*ANNOTATIONS, *PROVENANCE_COLUMNS)]
