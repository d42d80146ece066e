"""Units as files spell them, and their conversion to the canonical ones."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from difusa.core.arrays import Floats
from difusa.readers.vocabulary import plain_letters

_TABLE = tomllib.loads(Path(__file__).with_name("units.toml").read_text("utf-8"))
#: Each variable's entry in ``units.toml``. bhi, the beam on the horizontal, only gives others.
QUANTITIES: dict[str, dict[str, Any]] = {
    variable: entry for entry in _TABLE["quantity"] for variable in entry["variables"]
}
CODES = {
    variable: [*_TABLE["codes"], *entry.get("codes", ()), *(_TABLE | entry)["small_codes"]]
    for variable, entry in QUANTITIES.items()
}
_FACTOR = re.compile(r"\s*(?:in )?(-?\d*\.?\d+(?:e-?\d+)?(?=\s*[^\d/.]))?[ *]*(.*)", re.DOTALL)
_TENTHS = re.compile(r"1/10(?!\d)|tenths( of)?", re.IGNORECASE)
_POWER_OF_TEN = re.compile(r"(?i)[x×*/]? ?(?:10(?:\^|\*\*|e)?-?\d*|0\.0*1)\b ?[x×*]?")
#: Per area, per time, or with watts or joules in it.
_LIKE_A_UNIT = re.compile(
    r"/\s?((c?m|ft)\W?[2²]|sq\b|sqm|mq)|^[a-z]{1,4}/s$|^[kMG]W[a-z]{1,3}$"
    r"|(?i:^(\w?m|mi|ft|feet|mile|inch|met|kilo)\w*(/| per )(s|h|min)\w*$|^(kilo|mega)?joule)"
)
#: In another case these are no units, or other ones.
_BY_CASE = {"mW": "milliW", "uV": "mV", "µV": "mV", "oF": "F"}
#: A sum may be stated per one of these periods, which have their seconds and their spellings.
_PERIODS = {
    "day": (86_400, "d d1 day day1 perday dia"),
    "h": (3600, "h h1 hr hour"),
    "min": (60, "min"),
}


@dataclass(frozen=True)
class Unit:
    """``value × scale + offset`` is canonical, after multiplying by seconds ** ``time_power``."""

    name: str
    scale: float = 1.0
    offset: float = 0.0
    #: -1 for a sum over the interval that becomes a rate, +1 for a rate that becomes a sum.
    time_power: int = 0

    def convert(self, values: Floats, seconds: Floats | float) -> Floats:
        """The values in the canonical unit; ``seconds`` is the length of their intervals."""
        if (self.scale, self.offset, self.time_power) == (1, 0, 0):
            return values  # a copy of a long record costs memory
        return values * (self.scale * seconds**self.time_power) + self.offset


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    text = _BY_CASE.get(text.strip(), text)
    return re.sub(r"[^\w%]|_", "", plain_letters(re.sub("[Âº]", "", text)).replace("μ", "u"))


def _spellings(entry: dict[str, Any]) -> Iterator[tuple[str, Unit]]:
    for kind, power in (("units", 0), ("sums", -1), ("rates", 1)):
        for name, factor in entry.get(kind, {}).items():
            unit = replace(Unit(name, *np.atleast_1d(factor).tolist()), time_power=power)
            for key in (_key(name), *_TABLE["spellings"].get(_key(name), "").split()):
                yield key, unit
                for period, (seconds, endings) in _PERIODS.items() if kind == "sums" else ():
                    rate = Unit(f"{name}/{period}", unit.scale / seconds)
                    yield from ((key + ending, rate) for ending in endings.split())


_UNITS = {variable: dict(_spellings(entry)) for variable, entry in QUANTITIES.items()}
_ALL = {key for units in _UNITS.values() for key in units} - {"fraction", "1", "01", "ratio", "m"}
_ALL |= set(_TABLE["foreign"]["units"].split())


def find_unit(variable: str, text: str) -> Unit | None:
    """The unit of ``variable`` that ``text`` spells, if any. It may have a factor: ``0.1C``."""
    factor, name = _FACTOR.findall(_TENTHS.sub("0.1", text))[0]
    if not (unit := _UNITS[variable].get(_key(name))) or not factor:
        return unit
    scaled = replace(unit, name=f"{float(factor):g}{unit.name}", scale=float(factor) * unit.scale)
    return scaled if scaled.scale else None


def is_unit(text: str) -> bool:
    """Whether ``text`` spells a unit of anything."""
    factor, name = _FACTOR.findall(_TENTHS.sub("0.1", text))[0]
    key = _key(name if re.fullmatch(r"0\.0*1|10+", factor) else text)
    return key in _ALL and (key != "in" or "inch" in text.lower())  # "in" is mostly a word


def looks_like_unit(text: str) -> bool:
    """Whether ``text`` is built as units are, or is one with a power of ten: ``Vx10^-5``."""
    return bool(_LIKE_A_UNIT.search(text)) or is_unit(_POWER_OF_TEN.sub("", text))


def units_of(variable: str, key: str = "") -> list[Unit]:
    """The variable's units, the canonical one first; or those that its entry lists as ``key``."""
    kinds = [key] if key else ["units", "sums", "rates"]
    names = (name for kind in kinds for name in QUANTITIES[variable].get(kind, ()))
    return [unit for name in names if (unit := find_unit(variable, name))]
