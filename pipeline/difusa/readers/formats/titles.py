"""What the title rows above any table state: site, zone, label, origin and missing-value code."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

from difusa.options.source import parse_zone
from difusa.readers.formats.declarations import Format
from difusa.readers.vocabulary import VOCABULARY, pattern, words

_COORDINATES = {"latitude": (-90, 90), "longitude": (-180, 180), "altitude": (-500, 9000)}
_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d\d?)?"
_BETWEEN = r"\b\.?\s*(?:[(\[](?P<remark>[^)\]]*)[)\]])?[ \t:=;\"]+"
#: The words after a coordinate that change its value. O is east in German, and west in Spanish.
_SIDES = {
    "latitude": ("s|south|s[uü]d|sul|sur", -1),
    "longitude": ("o|w|west|oeste|ouest|ovest", -1),
    "altitude": ("ft|feet", 0.3048),
}
_ANGLE = (
    rf"(?P<degrees>{_NUMBER})(?P<parts>(?:(?:[ °º:d'′’m]|deg)+[0-5]?\d(?:[.,]\d+)?(?!\d)){{,2}})"
    r"(?:[ °º'′’\"″”(]|m(?=[SW]\b)|deg\w*\.?|gra[du]\w*|;(?=\w+;|\w+$))*(?P<side>\w+\b(?!/))?"
)
#: What a title row or a column calls the zone.
ZONE_NAMES = r"time[ _]?zone|zeitzone|fuso hor\w+|zona horaria|\btz(?:.cd)?|(?:utc|gmt).offset"
_ZONE = rf"(?i)(?:{ZONE_NAMES}|time reference|\btime(?:s|stamps?)? (?:are )?in){_BETWEEN}([^;\n]+)"
_AXIS = "|".join(VOCABULARY["site"][key] for key in ("latitude", "longitude"))
_DEGREES = r"[-+−]?\d+(?:\.\d+)? ?°? ?(?:\d[\d.'′\"″ ]*['′\"″] ?)?"
#: Coordinates in pairs: "Lat, Lon: 39.7, -105.2", and "39.7 N 105.2 W".
_NAMED_PAIR = rf"(?i)\b({_AXIS})[ ,;/]+({_AXIS})[ :=;]+({_DEGREES}[NSEW]?)[ ,;/]+(?=[-+−]?\d)"
_COMPASS_PAIR = rf"(?<![\w.,])({_DEGREES}[NS])[ ,;/]+({_DEGREES}[EW])\b"
#: Names of fixed offsets. CET, EET and WET are not here: they are also used for clocks that change.
_FIXED_ZONES = "ut|utc|gmt|mez|jst|kst|sast|awst|acst|aest|nzst|est|mst|pst|akst|hst"
_OFFSET = (
    r"(?i)(?<![a-z])(?:UTC?|GMT)[ _]?(?:([-−–]|minus)|\+|plus)[ _]?(?!20\d\d)(\d\d??)"
    r"(?:([.,](?:0|50?|75))|[.,:h]?([0-5]\d))?(?!\d| ?min)"
)
#: An offset in the cell after its "UTC".
_OFFSET_APART = r"(?im)\b(UTC|GMT);([-+]\d\d?(?::\d\d|\.\d+)?)(?=;|$)"
#: A clock that changes, and so has no one offset: EST/EDT, PST8PDT, UTC+1/+2, "with DST".
_TWO_CLOCKS = r"(?i)[sdme][tz] ?[/\d] ?[a-z]{1,3}[sd][tz]\b|\d ?/ ?(utc|gmt)?[-+]\d|(with|\+) ?dst"
_LABELS = {"start": "start|beginning", "end": "end", "centre": "cent(?:er|re)|middle"}
_MISSING = r"(?i)(?:nodata|(?:no ?data|missing|fill).(?:values?|code))[ :=;is]+(-\d+\.?\d*)"
_YEAR = r"(?im)^[#\s]*(?:year|jahr|ano|año)[ \t:=;]+((?:19|20)\d\d);*$"
_SOURCE = r"(?im)^[#\s]*(?:data[ _])?(?:source|quelle|fonte|fuente)[ \t:=;]+([^;\n]+)"
#: The keys of `Format` that hold a number for each column.
_LISTS = ("multipliers", "offsets")
#: Groups of `Format.reads` that are not keys themselves: the key, and its value from the number.
_GROUPS: dict[str, tuple[str, Callable[[float], Any]]] = {
    "west": ("longitude", lambda degrees: -abs(degrees)),
    "from_south_pole": ("latitude", lambda degrees: round(degrees - 90, 3)),
    "from_date_line": ("longitude", lambda degrees: round(degrees - 180, 3)),
    "zone_hours": ("timezone", lambda hours: fixed_zone(hours)),
    "zone_seconds": ("timezone", lambda seconds: fixed_zone(seconds / 3600)),
    "zone_meridian": ("timezone", lambda degrees: fixed_zone(round(degrees / 15))),
}


def with_titles(format: Format, titles: Sequence[str], where: Mapping[str, str]) -> Format:
    """``format``, with what it leaves open taken from rows such as ``Latitude: 47.05``."""
    lines = _of_picked_place([title[:3000] for title in titles], where)
    for keys, values in pairwise(line.split(";") for line in list(lines)):
        if len(keys) > 1 and not any(re.fullmatch(_NUMBER, key) for key in keys):  # over values
            lines += [f"{key};{value}" for key, value in zip(keys, values, strict=False)]
    text = re.sub(_NAMED_PAIR, r"\1: \3\n\2: ", "\n".join(lines))
    text = re.sub(_OFFSET_APART, r"\1\2", text)
    text = re.sub(_COMPASS_PAIR, r"\g<0>\nlat: \1\nlon: \2\n", text)
    found: dict[str, Any] = {key: _coordinate(text, key) for key in _COORDINATES}
    # Of two zones, one may be the site's and not the timestamps'.
    texts = re.sub(r"(?im)^\W*(local|site|station) .*", "", text), text
    named = [{zone_of(zone) for _, zone in re.findall(_ZONE, each)} - {None} for each in texts]
    found["timezone"] = next((zones.pop() for zones in named if len(zones) == 1), None)
    found["year"] = next(map(int, re.findall(_YEAR, text)), None)
    for label, spellings in _LABELS.items():
        said = rf"\b({spellings}) of (the |each )?(\w+ )?(interval|period)\b(?![ ;:]+\d)"
        if re.search(
            rf"(?i){said}|\b(hour|interval)[- ]({spellings})(?:ing|(?<=ing))\b(?![ ;:]+\d)", text
        ):
            found["label"] = None if "label" in found else label
    found = {key: value for key, value in found.items() if getattr(format, key) is None}
    found["missing"] = [*format.missing, *map(float, re.findall(_MISSING, text))]
    for wanted in format.reads:
        match = re.search(wanted.replace("NUMBER", _NUMBER), text, re.MULTILINE | re.IGNORECASE)
        for group, number in match.groupdict().items() if match else ():
            key, convert = _GROUPS.get(group, (group, float))
            numbers = [convert(_number(each)) for each in re.findall(_NUMBER, number or "0")]
            found[key] = numbers if key in _LISTS else numbers[0]
    sources = (source for source in re.findall(_SOURCE, text) if not source.startswith("difusa"))
    if any(pattern("modelled_sources").search(words(source)) for source in sources):
        found["modelled"] = True
    for key, (low, high) in _COORDINATES.items():
        if not low <= (found.get(key) or 0) <= high:
            found[key] = None
    return replace(format, **found)


def _of_picked_place(lines: list[str], where: Mapping[str, str]) -> list[str]:
    """Where the titles are a table of places, its header and the row that ``where`` picks."""
    firsts = [line.partition(";")[0] for line in lines]
    for key, value in where.items():
        if key in firsts and value in firsts:
            return [lines[firsts.index(key)], lines[firsts.index(value)]]
    return lines


@lru_cache(maxsize=4096)
def zone_in(heading: str) -> str | None:
    """The zone that a heading such as ``Time (UTC-3)``, ``MST`` or ``Europe/Vienna`` states."""
    if (name := re.search(r"[A-Z][a-z]+/[A-Z][\w/+-]+", heading)) and (zone := zone_of(name[0])):
        return zone
    if re.search(_TWO_CLOCKS, spaced := re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)):
        return None
    if offset := re.search(_OFFSET, spaced):
        hours = _number(offset[2]) + _number(offset[3]) + _number(offset[4]) / 60
        return fixed_zone(-hours if offset[1] else hours) if hours <= 14 else None
    word = re.search(rf"(?i)(?<![a-z])({_FIXED_ZONES})(?![a-z])", spaced)
    return fixed_zone(VOCABULARY["zones"][word[1].lower()]) if word else None


def fixed_zone(hours: float) -> str:
    """The name of the zone that is ``hours`` ahead of UTC all year."""
    whole, minutes = divmod(round(abs(hours) * 60), 60)
    return f"UTC{'+' if hours > 0 else '-'}{whole:02}:{minutes:02}" if hours else "UTC"


def _number(text: str | None) -> float:
    return float((text or "0").replace(",", ".").replace("−", "-"))


def _coordinate(text: str, key: str) -> float | None:
    if not (match := re.search(rf"(?im)\b(?:{VOCABULARY['site'][key]}){_BETWEEN}{_ANGLE}", text)):
        return None
    sides, factor = _SIDES[key]
    said = match["side"], re.sub(r"(?i)deg\w*|positive?|[°º +]", "", match["remark"] or "")
    side = next((each for each in said if re.fullmatch(sides, each or "", re.IGNORECASE)), "")
    digits = match["degrees"]
    if key == "altitude" and re.fullmatch(r"[1-9],\d{3}", digits):  # thousands, not millimetres
        digits = digits.replace(",", "")
    value = abs(_number(digits))
    if value.is_integer() and key != "altitude":
        parts = enumerate(re.findall(_NUMBER, match["parts"]), 1)
        value += sum(_number(part) / 60**place for place, part in parts)
    value -= 360 * (key == "longitude" and 180 < value <= 360)
    value *= abs(factor) if side else 1
    negative = match["degrees"][0] in "-−" or (side and factor < 0)
    return None if side.lower() == "o" else -value if negative else value


def zone_of(text: str) -> str | None:
    """The zone that these hours, offset or IANA name give; "(UTC+01:00) Vienna" is none of them."""
    name = re.sub(r", time step.*|^(\w+/\S+) \(.*", r"\1", text.strip(' ".'))
    if re.fullmatch(_NUMBER, name):
        hours = _number(name)  # 5.30 may be meant as 5:30
        return fixed_zone(hours) if abs(hours) <= 14 and not hours % 0.25 else None
    with suppress(ValueError):
        if re.match(r"(?i)UTC|GMT|\w+/|[-+]\d", name):
            offset = parse_zone(name).utcoffset(None)
            return name if offset is None else fixed_zone(offset.total_seconds() / 3600)
    return None
