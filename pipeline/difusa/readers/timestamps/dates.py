"""One date, or one time of day, as people write them. Nothing here depends on the locale."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import lru_cache

from difusa.options.source import DateOrder
from difusa.readers.limits import FIRST_YEAR, LAST_YEAR
from difusa.readers.vocabulary import VOCABULARY, pattern, plain_letters

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")

#: A time of day inside a timestamp. Arrow's RE2 and Python's re both take this pattern.
TIME_OF_DAY = (
    r"(?i)^(?P<before>.*?)T?(?P<time>\d{1,2}[:h]\d\d(?::\d+(?:[.,]\d+)?)?(?:[\s\xa0\x{202f}]*"
    r"[ap](?:\.?\s?m)?\b\.?)?(?:\s*(?:Z|UTC|GMT|[A-Z]{1,3}[TZ]\b|Uhr|h\b))?"
    r"(?:\s*[-+]\d\d?(?::?\d\d)?\b)?)(?P<after>.*)$"
)
_COMPACT = r"^\s*((?:19|20)\d\d){0}([01]\d){0}([0-3]\d)[T_ :-]?([0-2]\d)"
#: Replacements that bring other forms of a timestamp to a date and 15:30, in this order.
TIDYING = (
    (r"(\d)[ _T](\d\d?)[-.](\d\d)(?:[-.](\d\d))?( ?[AP]M)?$", r"\1 \2:\3:0\4\5"),  # 15.30
    (_COMPACT.format("") + r":?(\d\d):?(\d\d)?(?:\.0+)?", r"\1-\2-\3 \4:\5:0\6"),
    (_COMPACT.format("-?") + r"(?:\.0+)?($|[Z+-])", r"\1-\2-\3 \4:00\5"),  # no minutes
    (r"([-+]\d\d:?\d\d) ?(?:\(.*\)|\[.*\]|[A-Z]{3,4})$", r"\1"),  # a name after the offset
    (r" ?\(((?:UTC|GMT)[-+:\d]*)\)$", r" \1"),
    (r"^(.{6,}:[\d.]+Z?)(?:/| - | ?– ?)\d+[-./]\d+[-./]\d+[T ].*?( UTC.*)?$", r"\1\2"),  # a period
    (r"(:\d\d(?: ?[AP]M)?) [-–] \d\d?:\d\d(?: ?[AP]M)?$", r"\1"),
    (r"(\d) ?[時时시点] ?(\d\d) ?[分분]", r"\1:\2"),
    (r"(\d) ?[時时시点]$", r"\1:00"),
    (r"(?:上午|午前|오전) ?([\d:]+)$", r"\1 AM"),
    (r"(?:下午|午後|오후) ?([\d:]+)$", r"\1 PM"),
)
YEAR = r"(?<!\d)(?P<year>(?:19|20)\d\d)(?!\d)"
_MONTH_NAME = r"\b[^\W\d]{3}(?:r?uary?|ch|z|il|[eiy]|[ih]o|ust|osto|\w{1,3}b(?:er|re|ro))?\b"
_DATE_IN_TITLES = (
    r"\b(?:\d{4}\D\D?\d\d?\D\D?\d\d?(?!\d)|"
    rf"(?:\d\d?\W\W?(?:\d\d?|{_MONTH_NAME})|{_MONTH_NAME} \d\d?)\W\W?\d{{4}}\b)"
)
_MONTHS_IN_TEXT = (
    rf"{YEAR}[-_./年년] ?(?P<month>[01]?\d)(?!\d)",
    rf"(?P<month>{_MONTH_NAME}|(?<![\d./-])[01]\d)[-_./ ]{YEAR}",
)
#: Words of a title row that dates the file or the equipment, and not the values.
_OTHER_DATES = r"(?i)export|print|creat|generated|download|updat|install|commis|calib|erstell"
#: The year of dates that have none. It is a leap year, and earlier than any record.
NO_YEAR = 1904
_TIME_OF_DAY = re.compile(TIME_OF_DAY.replace(r"\x{202f}", ""))
_TIME = re.compile(
    r"(?:(?:1899-12-3[01]|1900-01-01)[ t])?"  # the date that spreadsheets give a bare time
    r"(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d?)(?::(?P<second>\d{1,3}(?:[.,]\d+)?))?|(?= ?[aphu]))"
    r"\s*(?:(?P<half>[ap])(?:\.?\s?m)?\b\.?)?\s*(?:uhr|h|hs|hrs)?\s*(?P<zone>[a-z]{1,4})?"
    r"\s*(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?",
    re.ASCII,
)
_THREE_PARTS = re.compile(r"\d{8}|\d\D+\d+\D+\d|\d\W+\d{3}\b(?<!\.\d{3})|[^\W\d]{3}.*\d\d")
_NO_DATE = (math.nan,) * len(ORDERS)


@lru_cache(maxsize=4096)
def parse_date(text: str, year: int = NO_YEAR) -> tuple[float, ...]:
    """Days since 1970 under each of `ORDERS`; NaN under an order that gives no date."""
    if len(text) > 60:
        return _NO_DATE
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", plain_letters(re.sub("[年月日년월일]", " ", text)))
    text = pattern("beside_dates").sub(" ", text).strip(" .,;_-'\"=")
    if re.fullmatch(r"[0-9]{8}", text):
        if not math.isnan(day := _day(text[:4], text[4:6], text[6:])):
            return (day,) * len(ORDERS)
        text = f"{text[:2]}/{text[2:4]}/{text[4:]}"
    parts = re.findall(r"[0-9]+|[a-z]+", text)
    if re.search(r"[^0-9a-z ,./_-]", text) or not parts:
        return _NO_DATE
    if len(parts) == 2 and re.fullmatch(r"[0-9]{4}[-/ ][0-9]{3}", text):
        return (_day(parts[0], "1", "1") + int(parts[1]) - 1,) * len(ORDERS)
    if len(parts) == 2 and max(map(len, filter(str.isdigit, parts)), default=9) < 3:
        parts.append(str(year))
    return _three_parts(parts, dotted="." in text) if len(parts) == 3 else _NO_DATE


def date_in(name: str, titles: Sequence[str]) -> str:
    """The one date in the ``titles``, or else, year first, in a file's or sheet's ``name``."""
    written = filter(looks_like_date, re.findall(_DATE_IN_TITLES, _about_the_values(titles)))
    if len(stated := {parse_date(text): text for text in written}) == 1:
        return stated.popitem()[1]
    year_first = r"(?<!\d)((?:19|20)\d\d)([-_. ]?)([01]\d)\2([0-3]\d)(?!\d)"
    found = set(re.findall(year_first, name_parts(name)[0]))
    return "{0}-{2}-{3}".format(*found.pop()) if len(found) == 1 else ""


def month_in(name: str, titles: Sequence[str]) -> tuple[int, int] | None:
    """The one year and month in the ``titles``, or else in a file's or sheet's ``name``."""
    for text in (_about_the_values(titles), name_parts(name)[0].replace("_", "-")):
        found = (match for each in _MONTHS_IN_TEXT for match in re.finditer(each, text))
        months = {(int(match["year"]), month_number(match["month"])) for match in found}
        if len(sound := [(year, int(month)) for year, month in months if 1 <= month <= 12]) == 1:
            return sound[0]
    return None


def name_parts(name: str) -> list[str]:
    """The names of a sheet, its file and the archive around that, in this order."""
    return re.split(r"/|, sheet ", name)[::-1]


def _about_the_values(titles: Sequence[str]) -> str:
    return "\n".join(t[:300].replace(";", " ") for t in titles if not re.search(_OTHER_DATES, t))


def month_number(text: str) -> float:
    """The number of the month with this name or these digits; NaN if there is none."""
    if text.isdecimal():
        return int(text)
    months = enumerate(VOCABULARY["months"], start=1)
    return next((n for n, start in months if re.match(start, plain_letters(text))), math.nan)


def _three_parts(parts: list[str], dotted: bool) -> tuple[float, ...]:
    named = [position for position, part in enumerate(parts) if part.isalpha()]
    first, second, third = (p if p.isdigit() else str(month_number(p)) for p in parts)
    if not (first + second + third).isdigit():
        return _NO_DATE
    dmy, mdy = _day(third, second, first), _day(third, first, second)
    ymd = _day(first, second, third)
    if len(first) == 4:
        return ymd, ymd, ymd
    if named:
        return (mdy, mdy, mdy) if named == [0] else (dmy, dmy, dmy)
    if dotted and not math.isnan(dmy) and len(third) == 4:
        return dmy, dmy, math.nan  # dotted dates have the day first
    return dmy, mdy, ymd


def _day(year: str, month: str, day: str) -> float:
    form = "%d %m %y" if len(year) == 2 else "%d %m %Y"
    with suppress(ValueError):
        date = datetime.strptime(f"{day} {month} {year}", form)
        if FIRST_YEAR <= date.year <= LAST_YEAR:
            return (date - datetime(1970, 1, 1)).days
    return math.nan


@lru_cache(maxsize=4096)
def parse_time(text: str) -> tuple[float, float]:
    """Seconds since midnight, up to 24:00, and seconds ahead of UTC. NaN for what is not given."""
    match = _TIME.fullmatch(" ".join(_tidied(text).lower().strip("'\"=").split()))
    if not match:
        return math.nan, math.nan
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "p")
    seconds = 3600 * hour + 60 * minute + second
    offset = 3600 * VOCABULARY["zones"].get(match["zone"], math.nan)
    if match["sign"]:
        offset = 3600 * int(match["hours"]) + 60 * int(match["minutes"] or 0)
        offset *= 1 if match["sign"] == "+" else -1
    if minute > 59 or second > 60 or seconds > 86_400 or abs(offset) > 14 * 3600:
        return math.nan, math.nan
    return seconds, offset


@lru_cache(maxsize=4096)
def split_timestamp(text: str) -> tuple[str, str]:
    """The date and the time of day in a timestamp; the time is empty if there is none."""
    match = _TIME_OF_DAY.match(text := _tidied(text[:80]))
    return (f"{match['before']} {match['after']}", match["time"]) if match else (text, "")


def _tidied(text: str) -> str:
    for found, replacement in TIDYING:
        text = re.sub(found, replacement, text)
    return text


@lru_cache(maxsize=4096)
def looks_like_date(text: str, *, named: bool = False) -> bool:
    """Whether ``text`` is a date. It may lack its year if it has a time, or is ``named`` a date."""
    if not (named or _THREE_PARTS.search(text)):
        return False
    date, time = split_timestamp(text)
    return not all(map(math.isnan, parse_date(date, NO_YEAR if time or named else 0)))


@lru_cache(maxsize=4096)
def looks_like_time(text: str) -> bool:
    """Whether ``text`` is a time of day."""
    return bool(re.search("(?i)[:hm時时시点]", text)) and not math.isnan(parse_time(text)[0])
