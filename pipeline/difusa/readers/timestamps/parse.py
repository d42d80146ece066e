"""The time columns as days and seconds. Each distinct date and time of day is parsed once."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from difusa.core.arrays import Floats, Ints
from difusa.core.errors import DifusaError
from difusa.core.wording import quote
from difusa.readers.limits import FIRST_YEAR, LAST_YEAR
from difusa.readers.timestamps import dates
from difusa.readers.timestamps.dates import ORDERS

DAY = 86_400
_SERIAL_OF_1970 = 25_569
_FIRST_DAY, _LAST_DAY = np.array([f"{FIRST_YEAR}", f"{LAST_YEAR + 1}"], "M8[D]").astype(int)
_ISO = r"^\d{4}-\d\d-\d\d[T ]\d\d:\d\d[^/]*$|^$"


def parse_timestamps(source: str, columns: Mapping[str, pa.Array]) -> pd.DataFrame:
    """Each row's local date and time, from ``columns`` keyed by the roles of `TimeColumns`.

    The result has days since 1970 under each of `ORDERS`, the ``seconds`` of the day, and the
    ``offset`` from UTC in seconds. NaN marks what is not given or cannot be read. Dates without a
    year are in `dates.NO_YEAR`.
    """
    offsets: Floats | float = math.nan
    if "date" in columns:
        days, seconds, offsets = _from_text(source, columns["date"], len(columns) > 1)
    else:
        if "unix" in columns:
            count, offsets = numbers(columns["unix"]), 0.0
            # From milli-, micro- or nanoseconds, told by their size.
            count /= 1000.0 ** np.clip(np.floor(np.log10(np.maximum(count, 1) / 1e8) / 3), 0, 3)
            whole, seconds = np.divmod(count, DAY)
        else:
            serial = columns.get("serial")
            count = numbers(serial) - _SERIAL_OF_1970 if serial else _calendar_days(columns)
            whole, seconds = np.floor(count), _round_seconds(count % 1 * DAY)
        days = np.where((whole >= _FIRST_DAY) & (whole < _LAST_DAY), whole, np.nan)[None]
    if {"time", "hhmm", "hour", "minute"} & set(columns):
        seconds, offsets = _times_of_day(columns)
    if "am_pm" in columns:
        after_noon = np.asarray(pc.match_substring(columns["am_pm"], "p", ignore_case=True))
        seconds = np.where(seconds < 13 * 3600, seconds % (DAY / 2) + DAY / 2 * after_noon, seconds)
    days = np.broadcast_to(days.astype("f4", copy=False), (len(ORDERS), len(seconds)))
    by_order = dict(zip(ORDERS, days, strict=True))
    return pd.DataFrame({**by_order, "seconds": seconds, "offset": offsets}, copy=False)


def counts_hours_from_one(columns: Mapping[str, pa.Array]) -> bool:
    """Whether the days end with times such as hour 24 and minute 15, and so have no hour 0."""
    if not {"hour", "minute"} <= set(columns):
        return False
    hour, day = numbers(columns["hour"]), columns.get("day") or next(iter(columns.values()))
    late = (hour == 24) & (numbers(columns["minute"]) > 0)
    # Other programs write 24 for the hour that begins a day.
    on_one_day = all(day[n] == day[n + 1] for n in np.flatnonzero(np.diff(1 * (hour == 24)) > 0))
    return bool(late.mean() > 1 / 100 and hour.all() and on_one_day)


def _distinct(cells: pa.Array) -> tuple[list[str], Ints]:
    encoded = cells.cast(pa.string()).dictionary_encode()
    return [text.strip() for text in encoded.dictionary.to_pylist()], encoded.indices.to_numpy()


def numbers(cells: pa.Array) -> Floats:
    """The cells as numbers; NaN for any that is negative or no number."""
    try:
        values = np.array(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
    except pa.ArrowInvalid:
        texts, codes = _distinct(cells)
        plain = [re.sub(r"(?i) ?UTC$", "", text).replace(",", ".") for text in texts]
        values = pd.to_numeric(np.array(plain, object), errors="coerce").astype(float)[codes]
    return np.where((values >= 0) & (values < 1e19), values, np.nan)


def full_years(cells: pa.Array) -> Floats:
    """The cells as years of four digits; NaN for any that is no year."""
    years = numbers(cells)
    years = np.where(years < 100, years + np.where(years > 68, 1900, 2000), years)
    return np.where((years >= FIRST_YEAR) & (years <= LAST_YEAR) & (years % 1 == 0), years, np.nan)


def _round_seconds(seconds: Floats) -> Floats:
    """Round to minutes if all are within 4.5 s of one (a day to four decimals), else to seconds."""
    minutes = np.round(seconds / 60) * 60
    return np.round(seconds) if (np.abs(seconds - minutes) > 4.5).any() else minutes


def _from_text(source: str, cells: pa.Array, time_apart: bool) -> tuple[Floats, Floats, Floats]:
    blank = pc.equal(cells, "")
    if time_apart and blank.true_count > len(cells) / 2:  # a date only on its day's first row
        cells = pc.fill_null_forward(pc.if_else(blank, None, cells)).fill_null("")
    days, times = _split(cells)
    texts, codes = _distinct(days)
    parsed = np.array([dates.parse_date(text) for text in texts], float)
    _refuse_swapped_dates(source, texts, parsed)
    return parsed.T.astype("f4")[:, codes], *_parse_times(*_distinct(times))


def _split(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The dates, and the times of day."""
    for pattern, replacement in dates.TIDYING:
        if pc.match_substring_regex(cells[:100], pattern).true_count:
            cells = pc.replace_substring_regex(cells, pattern, replacement)
    if pc.match_substring_regex(cells, _ISO).false_count == 0:
        raw = cells.view(pa.binary())
        return pc.binary_slice(raw, 0, 10), pc.binary_slice(raw, 11, 2**30)
    parts = pc.extract_regex(cells, dates.TIME_OF_DAY)
    around = pc.binary_join_element_wise(parts.field("before"), parts.field("after"), " ")
    timed, midnight = parts.is_valid(), "00:00"  # which spreadsheets save as a bare date
    return pc.if_else(timed, around, cells), pc.if_else(timed, parts.field("time"), midnight)


def _refuse_swapped_dates(source: str, texts: Sequence[str], days: Floats) -> None:
    """Refuse dates whose day and month a spreadsheet has swapped, as it does up to the 12th."""
    dated = [text for text, day in zip(texts, days, strict=True) if not np.isnan(day).all()]
    converted = [text for text in dated if re.match(r"\d{4}-\d\d-\d\d", text)]
    left = [re.findall(r"\d+", text) for text in dated if re.match(r"\d\d?/\d\d?/", text)]
    if (
        len({text[5:7] for text in converted}) > 2
        and all(int(text[8:10]) <= 12 for text in converted)
        and left
        and all(max(int(parts[0]), int(parts[1])) > 12 for parts in left)
    ):
        raise DifusaError(
            f"{source}: dates up to the 12th look like {quote(converted[0])} and later ones like "
            f"{quote('/'.join(left[0]))}. A spreadsheet has probably swapped day and month in the "
            "former. Read the logger's own file instead."
        )


def _parse_times(texts: Sequence[str], codes: Ints) -> tuple[Floats, Floats]:
    # 10:00-11:00 is a time with its UTC offset, unless the second part takes four values or more.
    periods = [re.fullmatch(r"(\d\d?:\d\d) ?- ?(\d\d?:\d\d)", text) for text in texts]
    if len({period[2] for period in periods if period}) > 3:
        texts = [period[1] if period else text for period, text in zip(periods, texts, strict=True)]
    seconds, offsets = np.array([dates.parse_time(text) for text in texts], float).T
    return seconds[codes], offsets[codes]


def _calendar_days(columns: Mapping[str, pa.Array]) -> Floats:
    by_month = "month" in columns
    day = numbers(columns["day" if by_month else "day_of_year"])
    month = numbers(columns["month"]) if by_month else np.ones(len(day))
    if np.isnan(month).all():
        texts, codes = _distinct(columns["month"])
        month = np.array([dates.month_number(text) for text in texts], np.float64)[codes]
    years = full_years(columns["year"]) if "year" in columns else dates.NO_YEAR
    valid = ~np.isnan(years) & np.isin(month, range(1, 13)) & (day >= 1)
    months = np.where(valid, (years - 1970) * 12 + month - 1, 0).astype("datetime64[M]")
    days = months.astype("M8[D]").astype(float) + day - 1
    following = (months + (1 if by_month else 12)).astype("M8[D]").astype(float)
    return np.where(valid & (days < following), days, np.nan)


def _times_of_day(columns: Mapping[str, pa.Array]) -> tuple[Floats, Floats | float]:
    if "hhmm" in columns:
        hour, minute = np.divmod(numbers(columns["hhmm"]), 100)
        return np.where((hour <= 24) & (minute < 60), 3600 * hour + 60 * minute, np.nan), math.nan
    if "minute" in columns:
        minute = numbers(columns["minute"])
        seconds = 60 * minute + (numbers(columns["second"]) if "second" in columns else 0)
        for role, first in (("hour", 0), ("hour_from_one", 1)):
            if role in columns:
                hours = numbers(columns[role]) - first
                seconds = np.where(minute <= 60, seconds + 3600 * hours, np.nan)
        return np.where(seconds <= DAY, seconds, np.nan), math.nan
    texts, codes = _distinct(columns["time"] if "time" in columns else columns["hour"])
    values = numbers(pa.array(texts, pa.string()))
    numeric = ~np.isnan(values)
    if numeric[codes].sum() <= len(codes) / 2:
        return _parse_times(texts, codes)
    digits = [text.rstrip("UTCutc ") for text in np.array(texts, object)[numeric]]
    seconds = _numeric_times(values, digits, largest=np.nanpercentile(values[codes], 95))
    in_utc = re.search("(?im)UTC$", "\n".join(texts))
    return np.where(seconds <= DAY, seconds, np.nan)[codes], 0.0 if in_utc else math.nan


def _numeric_times(values: Floats, digits: Sequence[str], largest: float) -> Floats:
    """Seconds of the day, from 0.646, 15.5, 15.30, 1530, 153000, or minutes or seconds as such."""
    fractions = values[~np.isnan(values)] % 1
    if fractions.any():
        hundredths = set(np.round(fractions * 100).tolist())
        dotted = all(re.fullmatch(r"\d\d?[.,][0-5]\d", text) for text in digits)
        if dotted and not hundredths <= {0, 25, 50}:
            return values // 1 * 3600 + np.round(values % 1 * 100) * 60
        hours = largest > 1 or hundredths <= {0, 50}
        return np.round(values * 60) * 60 if hours else _round_seconds(values * DAY)
    padded = max((len(text) for text in digits if text[0] == "0" and text.isdigit()), default=0)
    if largest <= 24 and padded < 3:
        return values * 3600
    for periods in (48, 96, 144, 288):  # of a day, numbered from 1; a long day has some more
        if set(range(1, periods + 1)) <= set(values) and largest <= periods and 0 not in values:
            return values * DAY / periods
    with_seconds = largest > 2400 or padded > 4
    hour, rest = np.divmod(values * (1 if with_seconds else 100), 10_000)
    minute, second = np.divmod(rest, 100)
    invalid = (minute > 59) | (second > 59)
    if invalid.mean() > 0.1 and not padded:  # a count since midnight
        return values * (60 if largest <= 1440 else 1)
    return np.where(invalid, np.nan, hour * 3600 + minute * 60 + second)
