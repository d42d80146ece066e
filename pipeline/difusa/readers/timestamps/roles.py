"""Which columns hold the time, and what their names say about its zone and label."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import pyarrow as pa

from difusa.core.wording import option, quote
from difusa.options.source import DateOrder, Label
from difusa.readers.columns import names
from difusa.readers.columns.lookup import alternatives, columns_found, declared, lacking, reference
from difusa.readers.formats.titles import ZONE_NAMES, zone_in
from difusa.readers.table import NotATable, RawTable
from difusa.readers.timestamps import dates
from difusa.readers.vocabulary import pattern, words

_PARTS = ("year", "month", "day", "day_of_year", "hour", "minute", "second")
_COUNTS = {"unix": r"\d{9,10}(\d{3}){0,3}(\.\d*)?", "serial": r"[2-6]\d{4}([.,]\d*)?"}
#: The roles of three or four columns that the user names, if their names do not show them.
_IN_ORDER = {3: "year day_of_year time", 4: "year month day time"}
_LABELS: tuple[Label, ...] = ("start", "end")
_ORDERS: dict[DateOrder, str] = {"dmy": r"\bdd\Wmm\Wyy", "mdy": r"\bmm\Wdd\Wyy"}


@dataclass(frozen=True)
class TimeColumns:
    """The positions of the columns that give the time, by their role, and what they state.

    The roles are date (with or without a time), unix, serial (a spreadsheet's day number), time
    (of day), hhmm, the parts from year to second, am_pm, and hour_from_one (hours 1 to 24).
    """

    positions: dict[str, int]
    #: As `ReadOptions.columns` would name them.
    name: str
    timezone: str | None
    label: Label | None
    date_order: DateOrder | None

    def written(self, cells: Mapping[int, pa.Array], row: int) -> str:
        """A row's timestamp as the file has it."""
        return " ".join(cells[n][row].as_py().strip() for n in self.positions.values()).strip()


def find_time_columns(table: RawTable) -> TimeColumns:
    """The time columns that the user names, the format declares, or the names and cells show."""
    wanted = table.options.columns.get("time")
    found = {role: declared(table, name) for role, name in table.format.time.items()}
    positions = {role: each[0] for role, each in found.items() if each}
    if wanted or not 0 < len(positions) == len(found):
        among = next(alternatives(table, wanted), []) if wanted else range(len(table.headings))
        if wanted and not among:
            raise NotATable(lacking(table, wanted, "columns.time"))
        roles = {position: _role(table, position, named=bool(wanted)) for position in among}
        roles = _with_roles_by_order(roles) if wanted else roles
        ranked = sorted(among, key=lambda position: _preference(table, position))
        best = {role: place for place in reversed(ranked) if (role := roles[place])}
        if not (positions := _choose_columns(table, best)):
            raise NotATable(_no_time_message(table, list(among) if wanted else []))
        first = table.names[positions.get("date", 0)]
        alike = (n for n in among if roles[n] == "date" and table.names[n] == first)
        if first and len({tuple(table.cells[n]) for n in alike}) > 1:
            raise NotATable(
                f"{table.name}: the columns {quote(first)} differ, so each series has its own "
                "times. Save each in a file of its own; these can be read together."
            )
        if roles.get(following := max(positions.values()) + 1) == "am_pm":
            positions["am_pm"] = following
    headings = [table.headings[position] for position in positions.values()]
    said = [" ".join([heading.name, *heading.under]) for heading in headings]
    labels = [each for each in _LABELS if pattern("labels", each).search(words(" ".join(said)))]
    return TimeColumns(
        positions,
        "+".join(reference(table, position) for position in positions.values()),
        next(filter(None, map(zone_in, reversed(said))), None),
        labels[0] if len(labels) == 1 else None,
        next((order for order, its in _ORDERS.items() if re.search(its, said[0].lower())), None),
    )


def _no_time_message(table: RawTable, named: list[int]) -> str:
    likely = named or [n for n, name in enumerate(table.names) if names.time_part(name)][:5]
    likely = likely or [0] * any(map(dates.looks_like_time, table.cells[0][:1]))
    cells = " ".join(cell for position in likely for cell in table.cells[position][:1])
    problem = f"{quote(cells)} is not a date and time" if cells else "no date and time were found"
    if dates.looks_like_time(cells):
        return (
            f"{table.name}: {quote(cells)} has no date. Add a column for it or, if the file is of "
            "one day, put the date in its name, as 2024-01-31."
        )
    if named or len(likely) == 1:
        return f"{table.name}: {problem} that difusa can read. Write it as 2024-01-31 15:30."
    return (
        f"{table.name}: {problem}. {columns_found(table)} Name the time's column with "
        f"{option('columns.time', 'NAME')}, or several as DATE+HOUR."
    )


def _role(table: RawTable, position: int, named: bool) -> str | None:
    name, cells = table.headings[position].name, table.cells[position][:12]
    if re.fullmatch(ZONE_NAMES, words(name)):
        return None
    part = names.time_part(name) or ("time" if zone_in(name) and len(name) < 10 else None)

    def mostly(test: Callable[[str], object] | str) -> bool:
        check = re.compile(test).fullmatch if isinstance(test, str) else test
        return len(list(filter(check, cells))) > len(cells) / 2

    names_a_time = named or part in ("date", "time", "day")
    likely = names_a_time or (position == 0 and not names.meaning(name))
    if mostly(dates.looks_like_time):
        return "time"
    if mostly(r"(?i)[ap]\.? ?m\.?"):
        return "am_pm"
    numbers = mostly(r"\d+\.?\d*")
    dated = mostly(partial(dates.looks_like_date, named=part == "date" and not numbers))
    if dated and (likely or not numbers):
        return "date"
    # Five digits may be a time such as 52100, and not a day number.
    clock = part == "time" and all(re.fullmatch(r"\d{1,2}[0-5]\d[0-5]\d", cell) for cell in cells)
    counts = [role for role, digits in _COUNTS.items() if mostly(digits) and not clock]
    if counts and (names_a_time or (likely and any("." in cell for cell in cells))):
        return counts[0]
    if part == "month" and position and names.time_part(table.names[position - 1]) == "hour":
        return "minute"  # YYYY MM DD HH MM
    if part == "month" and mostly(lambda cell: dates.month_number(cell) > 0):
        return part
    numeric = mostly(r"(?i)\d+([.,]\d*)?(e-\d+)?( ?UTC)?")
    return part if numeric and part in (*_PARTS, "time") else None


def _with_roles_by_order(roles: dict[int, str | None]) -> dict[int, str | None]:
    first, count = next(iter(roles.values())), len(roles)
    if first in ("date", "serial"):
        order = f"{first} {'time' if count == 2 else 'hour minute second'}"
    else:
        order = _IN_ORDER.get(count, "year month day hour minute second" * (count > 4))
    if None in roles.values() and len(order.split()) >= count:
        return dict(zip(roles, order.split(), strict=False))
    return roles


def _preference(table: RawTable, position: int) -> tuple[bool, ...]:
    """A sort key: solar time and the like come last, and a stated zone or offset first."""
    name, cells, options = table.names[position], table.cells[position], table.options
    other_label = pattern("labels", "start" if options.label == "end" else "end")
    return (
        bool(pattern("other_clocks").search(words(name))),
        not (cells and re.search(r":\d\d(\.\d+)? ?(Z|[-+]\d\d(:?\d\d)?)$", cells[0])),
        bool(zone_in(name)) == (options.timezone not in (None, "UTC")),
        bool(other_label.search(words(name))),
        not names.time_part(name),
    )


def _choose_columns(table: RawTable, first: dict[str, int]) -> dict[str, int]:
    """From the best column of each role, those that together give the date and time of day."""
    if "time" in first and "minute" in first and "hour" not in first:  # "hora" is either
        first = {("hour" if role == "time" else role): place for role, place in first.items()}
    by_time = "time" in first and (
        "hour" not in first or dates.looks_like_time([*table.cells[first["time"]], ""][0])
    )
    of_day = {role: first[role] for role in (["time"] if by_time else _PARTS[4:]) if role in first}
    whole = sorted({"date", "unix", "serial"} & set(first), key=first.__getitem__)
    timed = [role for role in whole if _has_time_of_day(role, table.cells[first[role]])]
    if role := next(iter(timed + whole), None):
        year = "year" in first and not re.search(r"\d{4}", " ".join(table.cells[first[role]]))
        return {key: first[key] for key in ["year"] * year + [role]} | ({} if timed else of_day)
    if "month" not in first and "day" in first:
        first = {"day_of_year": first["day"]} | first
    calendar = ["month", "day"] if {"month", "day"} <= set(first) else ["day_of_year"]
    if calendar[0] not in first:
        return of_day if dates.date_in(table.name, table.titles) else {}
    return {role: first[role] for role in ("year", *calendar) if role in first} | of_day


def _has_time_of_day(role: str, cells: list[str]) -> bool:
    if role == "serial":
        return any(re.search(r"[.,]\d*[1-9]", cell) for cell in cells)
    times = (dates.split_timestamp(cell)[1] for cell in set(cells))
    return role == "unix" or any(re.match(r"[0:]*[1-9]", time) for time in times)
