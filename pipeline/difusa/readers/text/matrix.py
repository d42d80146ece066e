"""Tables with time on both axes: days down and hours across, or hours down and days across."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from difusa.readers.columns.names import meaning, split_unit, time_part
from difusa.readers.columns.units import find_unit, is_unit
from difusa.readers.table import Cells, Heading, RawTable, Row
from difusa.readers.text.cells import kind
from difusa.readers.timestamps.dates import looks_like_date, looks_like_time
from difusa.readers.vocabulary import pattern, words

#: Fewer columns of hours, or of days known only by their numbers, are more likely devices.
_FEWEST_HOURS, _FEWEST_DAYS = 10, 28
_ROWS_CHECKED = 12
_NUMBERED = re.compile(r"(?i)(?:h[er]?|hour|hora|stunde|d|day|dia|tag)?[ _]?(\d\d??)(?:00|[日일])?")
#: A title such as "Plant (5 kW)" or "Capacity (kW);5" does not give the unit of the values.
_RATING = r"\d ?[kM]?W|Wp?\W*;\d"
_TIMED = r"[1-9]0?:\d\d"
_PERIOD = re.compile(r"([\d:]{1,5}) ?[-–~] ?[\d:]{1,5} ?h?")


def is_matrix(header: Row, rows: Sequence[Row]) -> bool:
    """Whether ``header`` names dates or times over values, in ``rows`` that lack that part."""
    part, labels = _time_across(header)
    if not rows or not labels or 0 in labels:
        return False
    for row in rows[:_ROWS_CHECKED]:
        stamped = re.search(r"\d", "".join(row[: min(labels)]))
        for cell in (row[place] for place in labels if place < len(row)):
            word = kind(cell) == "text" and not (stamped or is_unit(cell) or _is_weekday(cell))
            if word or kind(cell) == "date" or looks_like_time(cell):
                return False
    down = [cell for row in rows for cell in row[: min(labels)]]
    if part in ("date", "day"):
        return not any(map(looks_like_date, down))
    timed = _TIMED + r"|\d{9}" * (min(labels) == 1)  # or Unix time
    parts = set(map(time_part, header[: min(labels)]))
    return not re.search(timed, " ".join(down)) and not {"hour", "minute"} & parts


def _is_weekday(cell: str) -> bool:
    return len(cell) > 1 and bool(pattern("beside_dates").fullmatch(words(cell)))


def _time_across(header: Row) -> tuple[str, dict[int, str]]:
    """The part of the time that a row's cells name, and its value by column; else nothing."""
    cells = {place: split_unit(cell)[0].strip() for place, cell in enumerate(header)}
    days = {n: c for n, c in cells.items() if looks_like_date(c) and not re.search(_TIMED, c)}
    if len(set(days.values())) > 1:
        return "date", days
    starts = {n: m[1] for n, c in cells.items() if (m := _PERIOD.fullmatch(c))}
    times = {n: c for n, c in cells.items() if looks_like_time(c)}
    numbers = {n: m[1] for n, c in cells.items() if (m := _NUMBERED.fullmatch(c))}
    if len(numbers) >= _FEWEST_HOURS and (np.diff(list(map(int, numbers.values()))) == 1).all():
        return "day" if len(numbers) >= _FEWEST_DAYS else "hour", numbers
    part, times = ("start time", starts) if len(starts) >= len(times) else ("time", times)
    if part == "time" and times and re.fullmatch("0?0:00(:00)?", times[max(times)]):
        times[max(times)] = "24:00"
    return (part, times) if len(set(times.values())) >= _FEWEST_HOURS else ("", {})


def stacked(table: RawTable, wanted: Collection[str]) -> RawTable:
    """A matrix as a table with a row for each value, unless one of its columns is ``wanted``."""
    part, labels = _time_across(table.names)
    named = any(table.names[place].casefold() in wanted for place in labels)
    if named or not is_matrix(table.names, table.sample):
        return table
    of_days, lead = part in ("date", "day"), range(min(labels))
    headings = list(table.headings[: len(lead)])
    if len(lead) == 1:  # the corner may name both axes, or neither
        headings = [Heading("time" if of_days else "day", under=(headings[0].name,))]

    def read(positions: Sequence[int]) -> Cells:
        table.remarks.note("matrix", f"The table is read as a matrix, with the {part} across.")
        cells, lines = table.read([*lead, *labels])
        stamped = np.any([pc.match_substring_regex(cells[n], r"\d") for n in lead], axis=0)
        grid = np.meshgrid(np.flatnonzero(stamped), np.arange(len(labels)))  # no row of totals
        row, column = (each.ravel("C" if of_days else "F") for each in grid)  # in order of time
        values = pa.concat_arrays([cells[n] for n in labels]).take(column * len(lines) + row)
        across = pa.array(labels.values()).take(column)
        return dict(enumerate([*(cells[n].take(row) for n in lead), across, values])), lines[row]

    rows = [row + [""] * max(labels) for row in table.sample[:24]]
    sample = [[*row[: len(lead)], labels[n], row[n]] for n in labels for row in rows]
    headings += [Heading(part), _values_heading(table, min(labels))]
    return replace(table, headings=headings, sample=sample, read=read)


def _values_heading(table: RawTable, place: int) -> Heading:
    """The quantity and unit of a matrix, from its first column's heading, corner and titles."""
    first = table.headings[place]
    titles = [title for title in table.titles[::-1] if not re.search(_RATING, title)]
    said = [first.name, *first.under, table.names[0], *";".join(titles).split(";")]
    name = next(filter(meaning, said), "")
    units = (split_unit(cell)[1] or cell for cell in (name, *said))
    unit = next((each for each in units if find_unit("power", each) or find_unit("ghi", each)), "")
    by_unit = "production" if find_unit("power", unit) else "radiation" if unit else "value"
    return Heading(name or by_unit, under=(unit,) * bool(unit))
