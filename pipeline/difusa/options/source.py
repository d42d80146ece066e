"""What a source's files do not say about themselves."""

import difflib
import re
import zoneinfo
from datetime import timedelta, timezone, tzinfo
from functools import cache
from typing import Literal

from pydantic import Field, field_validator

from difusa.options.base import Options

Label = Literal["start", "end", "centre", "instant"]
DateOrder = Literal["dmy", "mdy", "ymd"]

_FIXED_OFFSET = re.compile(r"(?:UTC|GMT|Z)|(?:UTC|GMT)? ?([-+−]) ?(\d\d?)(?::?([0-5]\d))?", re.I)


@cache
def parse_zone(name: str) -> tzinfo:
    """The zone with this IANA name, or the fixed offset that ``UTC-03:00`` and the like spell."""
    name = name.strip()
    if fixed := _FIXED_OFFSET.fullmatch(name):
        sign, hours, minutes = fixed.groups()
        offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
        if offset <= timedelta(hours=14):
            return timezone(offset if sign == "+" else -offset)
    # Names come from the list, so that they mean the same on every machine and file system.
    known = {zone.lower(): zone for zone in zoneinfo.available_timezones() - {"localtime"}}
    if name.lower() in known:
        return zoneinfo.ZoneInfo(known[name.lower()])
    close = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.8)
    hint = f" Did you mean {known[close[0]]}?" if close else ""
    raise ValueError(
        f"{name!r} is not a time zone. Give an IANA name such as America/Sao_Paulo, or a fixed "
        f"offset such as UTC-03:00.{hint}"
    )


class ReadOptions(Options):
    """Each of these is taken from the files when it is left out."""

    latitude: float | None = Field(None, ge=-90, le=90)
    """Degrees north."""
    longitude: float | None = Field(None, ge=-180, le=180)
    """Degrees east; west is negative."""
    altitude: float | None = Field(None, ge=-500, le=9000)
    """Metres above sea level."""
    timezone: str | None = None
    """Of timestamps that carry no offset: an IANA name, or a fixed offset such as UTC-03:00."""
    label: Label | None = None
    """Where a timestamp lies in its averaging interval: start, end, centre or instant."""
    step_minutes: float | None = Field(None, ge=0.001, le=1440)
    """Minutes that one value stands for. Taken from the spacing of the timestamps if left out."""
    date_order: DateOrder | None = None
    """Of dates such as 01/02/03: dmy, mdy or ymd."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark in numbers such as 1.234 and 1,234: point or comma."""
    sheet: str | None = None
    """The one sheet of a workbook to read. Every sheet with a table is read if left out."""
    encoding: str | None = None
    """Of text files, such as cp1250. If left out: Unicode, or else Windows-1252."""
    year: int | None = Field(None, ge=1900, le=2100)
    """The year of files that give none."""
    columns: dict[str, str] = {}
    """A variable (or time, or device), and its column in the files; none leaves it out.

    Any other name, such as uv, carries a further column for Kd models to take as an input.
    """
    where: dict[str, str] = {}
    """A column, and the value that a row must have there to be read."""
    units: dict[str, str] = {}
    """difusa's name for a variable, and its unit in the files."""
    missing: list[float | str] = []
    """Numbers or words that mean "no value", besides the usual ones such as -999 and NaN."""
    filled_from: dict[str, str] = {}
    """A variable, and a column that its gaps were filled from; values equal to it are dropped."""
    prefer: list[str] = []
    """Names or patterns of the files that win where files disagree, the strongest first."""

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str | None) -> str | None:
        if name is not None:
            parse_zone(name)
        return name

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, name: str | None) -> str | None:
        try:
            "text".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f"{name!r} is not an encoding, as utf-8 and cp1250 are.") from None
        return name

    @field_validator("missing", "prefer", mode="before")
    @classmethod
    def _one_as_a_list(cls, given: object) -> object:
        return [given] if isinstance(given, str | int | float) else given

    @field_validator("where", mode="before")
    @classmethod
    def _numbers_as_text(cls, where: object) -> object:
        return {key: str(each) for key, each in where.items()} if isinstance(where, dict) else where


class Source(ReadOptions):
    """Files of one logger, inside a station's or plant's folder."""

    files: str = "*"
    """A pattern for the files inside the folder."""
    modelled: bool = False
    """True if the values come from a model, such as a satellite's, and not from instruments."""
    credit: str = ""
    """Who made the data, and their licence, for the report."""
