"""Tables with time on both axes: days down and hours across, or hours down and days across."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from difusa.readers.columns.names import meaning, split_unit, time_part
from difusa.readers.columns.units import find_unit, is_unit
from difusa.readers.table import Cells, Heading, RawTable, Remarks, Row
from difusa.readers.timestamps.dates import looks_like_date, looks_like_time, split_timestamp

#: Fewer columns of hours, or of days known only by their numbers, are more likely devices.
_FEWEST_HOURS, _FEWEST_DAYS = 10, 28
_NUMBERED = re.compile(r"(?i)(?:h|he|hr|hour|hora|stunde|d|day|dia|tag)?[ _]?(\d\d?)[日일]?")
_PERIOD = re.compile(r"([\d:]{1,5}) ?[-–~] ?[\d:]{1,5} ?h?")


def time_across(header: Row) -> tuple[str, dict[int, str]]:
    """The part of the time that a row's cells name, and its value by column; else nothing."""
    cells = {place: split_unit(cell)[0].strip() for place, cell in enumerate(header) if place}
    days = {n: c for n, c in cells.items() if looks_like_date(c) and not split_timestamp(c)[1]}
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
    part, labels = time_across(table.names)
    if not labels or any(table.names[place].casefold() in wanted for place in labels):
        return table
    of_days, lead = part in ("date", "day"), range(min(labels))
    down = " ".join(cell for place in lead for cell in table.cells(place))
    parts = {time_part(name) for name in table.names[: len(lead)]}
    timed = re.search(r"[1-9]0?:\d\d|\d{9}", down) or {"hour", "minute"} & parts
    if looks_like_date(down[:10]) if of_days else timed:
        return table  # the rows have that part themselves, so the columns are devices
    headings = list(table.headings[: len(lead)])
    if len(lead) == 1:  # the corner may name both axes, or neither
        headings = [Heading("time" if of_days else "day", under=(headings[0].name,))]

    def read(positions: Sequence[int], remarks: Remarks) -> Cells:
        remarks.note("matrix", f"The table is read as a matrix, with the {part} across.")
        cells, lines = table.read([*lead, *labels], remarks)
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
    said = [first.name, *first.under, table.names[0], *";".join(table.titles[::-1]).split(";")]
    said = [cell for cell in said if not re.search(r"[:=] *\d+[\d.,]* *\w?W", cell)]  # a rating
    unit = next(filter(is_unit, (split_unit(cell)[1] or cell for cell in said)), "")
    by_unit = "production" * bool(find_unit("power", unit)) or "radiation" * bool(unit)
    name = next((split_unit(cell)[0].strip() for cell in said if meaning(cell)), by_unit)
    return Heading(name or "value", under=(unit,) * bool(unit))
