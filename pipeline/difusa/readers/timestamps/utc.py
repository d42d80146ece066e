"""From the logger's local times to UTC, and the step of each row."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from difusa.core.arrays import Ints
from difusa.core.errors import DifusaError
from difusa.core.wording import duration, option, pluralize, quote
from difusa.options.source import DateOrder, parse_zone
from difusa.readers.advice import DAMAGED_LINES
from difusa.readers.formats.titles import fixed_zone
from difusa.readers.parsed import ParsedTable
from difusa.readers.timestamps import steps, zones
from difusa.readers.timestamps.dates import ORDERS
from difusa.readers.timestamps.order import settle_orders
from difusa.readers.timestamps.parse import DAY

_ABOUT_THE_ZONE = r"(?i)time ?zone|zeitzone|\b(utc|gmt|lst|[ecmp][sd]t|ces?t|(local|solar) time)\b"


def set_times(tables: Sequence[ParsedTable]) -> None:
    """Set each row's ``time`` and ``step``. Tables share their date order and, if short, step."""
    seconds = [table.rows["seconds"] for table in tables]
    runs_to_24 = any((each == DAY).any() for each in seconds) and all(s.all() for s in seconds)
    for table, order in zip(tables, settle_orders(tables), strict=True):
        table.date_order, stated, given = order, table.format.label, table.raw.options.label
        if runs_to_24 and ((stated == "start" and not table.time.label) or not (stated or given)):
            table.format, text = replace(table.format, label="end"), "The days run to 24:00"
            table.raw.remarks.note("label-from-24-hours", f"{text}, so timestamps end intervals.")
        ends = (given or table.format.label) == "end"
        _set_time(table, order, ends=ends)
        _set_steps(table, ends=ends)
    if short := [table for table in tables if "step" not in table.rows]:
        sized = [(len(t.rows), t.rows["step"].mode()[0]) for t in tables if "step" in t.rows]
        step = max(sized)[1] if sized else _step_of_short_tables(short)
        for table in short:
            table.rows["step"] = step


def _set_time(table: ParsedTable, order: DateOrder | None, *, ends: bool) -> None:
    rows, format, options, remarks = table.rows, table.format, table.raw.options, table.raw.remarks
    if (undated := rows[order or "dmy"].isna()).any():
        problem = f"this is no date in the order {order}"
        fix = f"A file's dates must all be in one order; see {option('date_order')}."
        remarks.lose_lines(table.name, rows["line"][undated].to_numpy(), len(rows), problem, fix)
        rows = rows[~undated]
    clock = rows[order or "dmy"].to_numpy(np.int64) * (DAY * 10**9)
    clock += np.round(rows["seconds"].to_numpy() * 1e3).astype(np.int64) * 10**6
    _refuse_12_hour_clock(table, clock)
    shifted = clock < pd.Timestamp(format.shift_until_year, 1, 1).value
    clock += shifted * round(format.shift_hours * 3600 + format.shift_minutes * 60) * 10**9
    offsets = rows["offset"].to_numpy()
    times = clock - (np.nan_to_num(offsets) * 1e9).astype(np.int64)
    (naive,) = np.nonzero(np.isnan(offsets))
    table.rows = rows.drop(columns=[*ORDERS, "seconds", "offset"])
    if len(naive):
        table.timezone = _zone_name(table, clock)
        if (np.diff(clock[naive]) < 0).sum() > 0.9 * len(naive):
            naive = naive[::-1]  # newest first
        times[naive] = _localised(table, clock, naive, ends=ends)
    elif options.timezone and not _zone_agrees(options.timezone, clock, times):
        unused = option("timezone", options.timezone)
        text = f"The timestamps carry their own offsets from UTC, which are used, and not {unused}."
        remarks.warn("option-overruled", text, option="timezone")
    named, year = table.timezone or options.timezone, pd.Timestamp(clock[-1]).year
    hours = zones.standard_offset_hours(parse_zone(named), year) if named else offsets.min() / 3600
    table.utc_offset_hours = hours if hours or named not in (None, "UTC") else format.local_hours
    table.rows = table.rows.assign(time=times)[times != zones.NAT]


def _refuse_12_hour_clock(table: ParsedTable, clock: Ints) -> None:
    """Refuse times from 1:00 to 12:59 that go back from 12 to 1 o'clock on the same date."""
    hours = table.rows["seconds"].to_numpy() / 3600
    if 1 <= hours.min() <= hours[0] - 2 and hours.max() < 13:
        changes = np.diff(clock) / (60 * steps.MINUTE)
        if ((changes > -12) & (changes <= -11)).any():
            raise DifusaError(
                f"{table.first_timestamp} is on a 12-hour clock that has lost its AM and PM. "
                "Export the file again, with those or with a 24-hour clock."
            )


def _zone_agrees(zone: str, clock: Ints, times: Ints) -> bool:
    """Whether the local times ``clock`` are the UTC ``times`` in ``zone``, on a sample."""
    some = slice(None, None, 1 + len(times) // 1000)
    moments = pd.DatetimeIndex(times[some].view("M8[ns]"), tz="UTC")
    return bool((moments.tz_convert(parse_zone(zone)).tz_localize(None).asi8 == clock[some]).all())


def _zone_name(table: ParsedTable, clock: Ints) -> str:
    stated, options, remarks = table.format.timezone, table.raw.options, table.raw.remarks
    if (name := options.timezone or stated) is None:
        longitude = table.format.longitude if options.longitude is None else options.longitude
        if longitude is not None and steps.are_dates(clock):
            remarks.note("dates-local", "The dates are taken as local ones.", option="timezone")
            return fixed_zone(round(longitude / 15))
        said = (*table.raw.titles, table.time.name, table.first_written, *table.raw.names)
        hint = next((line for line in said if re.search(_ABOUT_THE_ZONE, line)), None)
        found = f"difusa cannot tell one from {quote(hint, 90)}" if hint else "the file states none"
        raise DifusaError(
            f"{table.first_timestamp} has no time zone, and {found}. Give the logger's with "
            f"{option('timezone')}: its offset, as UTC+HH:MM or UTC-HH:MM, or its IANA name, "
            "as Region/City, if its clock follows daylight saving."
        )
    zone = parse_zone(stated) if stated and stated != name else None
    if zone and not _zone_agrees(name, clock, zones.to_utc(clock, zone, ends=False)[0]):
        remarks.overruled("timezone", name, f"The files' own zone is {stated}")
    return name


def _localised(table: ParsedTable, clock: Ints, rows: Ints, *, ends: bool) -> Ints:
    name, remarks = str(table.timezone), table.raw.remarks
    times, twice = zones.to_utc(clock[rows], parse_zone(name), ends=ends)
    if len(skipped := rows[times == zones.NAT]):
        problem = (
            f"{table.name}, line {table.rows['line'].iloc[skipped[0]]}: "
            f"{pd.Timestamp(clock[skipped[0]]):%Y-%m-%d %H:%M} does not exist in {name}, where the "
            "clocks went forward"
        )
        empty = table.rows.iloc[skipped].drop(columns="line").isna().all(axis=None)
        if len(skipped) == len(rows):
            raise DifusaError(f"{problem}. Give the logger's offset with {option('timezone')}.")
        code = DAMAGED_LINES if empty or True in twice else zones.SKIPPED_HOUR
        remarks.warn(code, f"{problem} ({pluralize(len(skipped), 'such row')}, not read).")
    elif False in twice:
        text = f"The hour that {name} repeats appears only once, and is taken as summer time."
        remarks.warn(zones.AUTUMN_HOUR_ONCE, text, option="timezone")
    return times


def _set_steps(table: ParsedTable, *, ends: bool) -> None:
    """Set the rows' steps, if they are stated or the rows are enough to show them."""
    rows, given = table.rows, table.raw.options.step_minutes
    step, reliable = steps.usual_step(times := rows["time"].to_numpy())
    stated = round((given or table.format.step_minutes or 0) * 60_000) * 10**6
    minutes = rows.pop("step_minutes").to_numpy() if "step_minutes" in rows else None
    if not given and (own := steps.stated_steps(times, minutes, ends=ends)) is not None:
        rows["step"] = own
    elif given and reliable and step < 0.9 * stated:
        raise DifusaError(
            f"{table.name}: its rows are {duration(pd.Timedelta(step))} apart, less than "
            f"{option('step_minutes', given)}."
        )
    elif not stated and reliable and step > DAY * 10**9:
        raise DifusaError(
            f"{table.name}: its step is longer than a day, which is the limit. If each row "
            f"stands for a shorter time, give it with {option('step_minutes', 'MINUTES')}."
        )
    elif stated or reliable:
        by_row = None if stated else steps.steps_by_row(times, step, ends=ends)
        rows["step"] = stated or step if by_row is None else by_row


def _step_of_short_tables(tables: Sequence[ParsedTable]) -> int:
    step, reliable = steps.usual_step(np.concatenate([table.rows["time"] for table in tables]))
    if reliable and step <= DAY * 10**9:
        return step
    step_option, first = option("step_minutes", "MINUTES"), tables[0]
    if not step or step > 180 * steps.MINUTE:
        sums = any(each.unit and each.unit.time_power for each in first.candidates)
        label = first.raw.options.label or first.format.label or "start"
        if sums or steps.HALF_STEPS_TO_START[label]:
            raise DifusaError(
                f"{first.name} has too few rows to show the averaging interval. Give it with "
                f"{step_option}."
            )
        step = steps.MINUTE
    first.raw.remarks.warn(
        "step-assumed",
        f"There are too few evenly spaced rows to be sure of the step; it is taken as "
        f"{duration(pd.Timedelta(step))}. To settle it, use {step_option}.",
        option="step_minutes",
    )
    return step
