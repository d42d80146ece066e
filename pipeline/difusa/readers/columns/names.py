"""What a column's name suggests: which variable, in which unit, or which part of the time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from difusa.readers.columns.units import QUANTITIES, find_unit, is_unit, looks_like_unit
from difusa.readers.vocabulary import VOCABULARY, pattern, words

_BRACKETS = re.compile(r"[(（]([^()（）]*)[)）]|[\[【]([^\[\]【】]*)[\]】]")
#: Units that are plain even inside a word, as in ActivePowerKw. After a number, kW is a rating.
_GLUED_UNIT = re.compile(
    r"°[CF]\b|(?<=AirT)F|(?<!\d)(?<!\d[ _-])(kW|(?<=[a-z:|/])(K[Ww]|MW))h?(?![a-z/]|.per|.m\W?2)"
)


class MatchConfidence(IntEnum):
    """How sure it is that a column holds a variable, judged by its name alone."""

    UNKNOWN = -1  # only its values can tell
    COUNTER = 0  # a running total, by its name
    VAGUE = 1  # a bare "radiation" or "direct"
    LIKELY = 2  # a usual name among unknown words
    USUAL = 3
    EXACT = 4  # difusa's own name
    DECLARED = 5  # by the format
    NAMED = 6  # by the user


@dataclass(frozen=True)
class Meaning:
    """The variable that a name stands for, and how surely."""

    variable: str
    confidence: MatchConfidence
    #: The name is of an energy, which becomes power.
    energy: bool = False


@lru_cache(maxsize=4096)
def split_unit(name: str) -> tuple[str, str]:
    """A name without the unit in it, and that unit: ``Global_Wm2_Avg``, ``GHI [kJ/m²]``."""
    name = re.sub(r"\([^()]*S/N[^()]*\)", "", name[:300])  # a serial number
    # A unit at the end of a name in camel case, as in TemperatureF or WindSpeedKph.
    name = re.sub(r"(?<=[a-z]{3})(?=[CF]$|MPH|KMH|Watts|Wm2)", " ", name)
    name = re.sub(r"(?<=[a-z]{3})[A-Z][a-z]{2,}$", lambda m: " " * is_unit(m[0]) + m[0], name)
    if (first := re.match(r" *(\S*[°/]\S*|[kM]Wh?|[hk]Pa|mm) (.+)", name)) and is_unit(first[1]):
        return first[2], first[1]
    for match in reversed(list(_BRACKETS.finditer(name))):
        inside = match[1] or match[2] or ""
        for text in (inside, *re.split(r"[,;]|\bin ", inside)):
            if is_unit(text) or text == "in" or (text == "IN" and re.search("RAIN|PREC", name)):
                return f"{name[: match.start()]} {name[match.end() :]}", text.strip()
    parts = re.split(r"([_ ,]+|(?<=\w\w\w)[/.-](?=\D))", name.strip())
    for start in range(2, len(parts), 2):
        for end in range(min(len(parts), start + 7), start, -2):
            text = "".join(parts[start:end])
            if is_unit(text) and text.lower() != "ac" and re.fullmatch(r"\D(.*[^/])?", text):
                return "".join(parts[:start] + parts[end:]), text
    if not is_unit(name) and (glued := _GLUED_UNIT.search(name)):
        return f"{name[: glued.start()]} {name[glued.end() :]}", glued[0]
    return name, ""


def stated_unit(name: str, others: Sequence[str]) -> str:
    """The unit in a column's name or in its other header cells, known or not; else empty."""
    cells = (cell.strip("[]()") for cell in (name, *others))
    known = next((cell for cell in cells if is_unit(cell) or cell == "in"), "")
    bracketed = [first or second for first, second in _BRACKETS.findall(name)]
    unknown = next(filter(looks_like_unit, (*bracketed, *others)), "")
    # No range shows which way the factor in "kW x 10" goes, so the kW alone must not be taken.
    scaled = unknown in bracketed and re.search(r"Wh? ?[x×*/] ?10|[x×] ?10+ [kM]?Wh?$", unknown)
    return known or (unknown if scaled else split_unit(name)[1]) or unknown


def is_decoy(name: str) -> bool:
    """Whether a name has a word that rules out every variable."""
    return bool(pattern("decoys").search(_bare_words(name)))


def _bare_words(name: str) -> str:
    spelt = re.sub(r"(?<=[1-9]\d) ?°", " deg ", split_unit(name)[0])  # a tilt
    return re.sub(r"\b\d+ min\b", "", words(spelt))


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning | None:
    """The variable that a column with this name may hold, if it is one that difusa knows."""
    text, unit = _bare_words(name), split_unit(name)[1]
    for variable in QUANTITIES:
        if text == words(variable):
            return Meaning(variable, MatchConfidence.EXACT)
    text, counts = pattern("counters").subn("", text)
    found = None if is_decoy(name) else _by_words(" ".join(text.split()), unit)
    if found and counts and not re.match("temp|relative|wind|pressure", found.variable):
        return Meaning(found.variable, MatchConfidence.COUNTER, energy=True)
    return found


def _by_words(text: str, unit: str) -> Meaning | None:
    for kinds in (("names", "alone", "symbol", "energies"), ("vague",)):
        for variable, kind in ((each, kind) for each in VOCABULARY["variables"] for kind in kinds):
            rest, found = pattern("variables", variable, kind).subn("", text)
            if not found or pattern("variables", variable, "unless").search(text):
                continue
            fits = bool(unit and find_unit(variable, unit))
            rest_of_name = rest if "temp" in variable else pattern("radiation").sub("", rest)
            plain = not pattern("neutral").sub("", rest_of_name).strip()
            if {
                "symbol": rest or not fits,
                "alone": not plain,
                "vague": not (fits or (variable != "power" and (plain or variable == "dni"))),
            }.get(kind, False) or (variable == "power" and unit and not fits):
                continue
            confidence = MatchConfidence.USUAL if plain else MatchConfidence.LIKELY
            metered = variable == "power" and pattern("variables", "power", "vague").search(rest)
            if kind == "vague" or metered or pattern("variables", variable, "lesser").search(text):
                confidence = MatchConfidence.VAGUE
            return Meaning(variable, confidence, energy=kind == "energies")
    return None


@lru_cache(maxsize=4096)
def time_part(name: str) -> str | None:
    """Which part of the time a column's name claims: year, ..., second, time, or date."""
    if split_unit(name)[1]:
        return None
    bare = words(_BRACKETS.sub("", name[:200])) or words(name[:200])
    bare = re.sub(r" (utc|gmt|lst|local|rtm)\b.*", "", bare)
    return next((key for key in VOCABULARY["time"] if pattern("time", key).fullmatch(bare)), None)
