"""Units as files spell them, and their conversion to the canonical ones."""

import re
import tomllib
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
    variable: _TABLE["codes"]
    + entry.get("small_codes", _TABLE["small_codes"])
    + entry.get("codes", [])
    for variable, entry in QUANTITIES.items()
}
_ALIASES = {other: key for key, others in _TABLE["spellings"].items() for other in others.split()}
_FACTOR = re.compile(r"\s*(?:in )?(-?\d*\.?\d+(?:e-?\d+)?(?=\s*[^\d/.]))?[ *]*(.*)", re.DOTALL)
#: A sum may be stated per day, hour or minute. Each has its name and its seconds.
_PERIODS = {"d": ("day", 86_400), "h": ("h", 3600), "m": ("min", 60)}
_PER_PERIOD = re.compile(r"(..+?)(?:per)?(d|day|dia|h|hr|hour|min)1?")
_SCALE = re.compile(r"[x×*/]? ?(?:10(?:\^|\*\*|e)?-?\d*|0\.0*1)\b ?[x×*]?", re.IGNORECASE)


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
    text = {"mW": "milliW", "uV": "mV", "µV": "mV"}.get(text.strip(), text)  # MW and UV are others
    key = re.sub(r"[^\w%]|_", "", plain_letters(re.sub("[Âº]", "", text)).replace("μ", "u"))
    return _ALIASES.get(key, key)


_UNITS = {
    variable: {
        _key(name): replace(Unit(name, *np.atleast_1d(factor).tolist()), time_power=power)
        for kind, power in (("units", 0), ("sums", -1), ("rates", 1))
        for name, factor in entry.get(kind, {}).items()
    }
    for variable, entry in QUANTITIES.items()
}
_ALL = {key for units in _UNITS.values() for key in units} - {"fraction", "m"}
_ALL |= set(_TABLE["foreign"]["units"].split())


def find_unit(variable: str, text: str) -> Unit | None:
    """The unit of ``variable`` that ``text`` spells, if any. It may have a factor: ``0.1C``."""
    factor, name = _FACTOR.findall(text)[0]
    unit, rate = _UNITS[variable].get(_key(name)), _PER_PERIOD.fullmatch(_key(name))
    if (
        not unit
        and rate
        and (total := _UNITS[variable].get(_key(rate[1])))
        and total.time_power < 0
    ):
        period, seconds = _PERIODS[rate[2][0]]
        unit = Unit(f"{total.name}/{period}", total.scale / seconds)
    if not unit or not factor:
        return unit
    number = float(factor)
    return (
        replace(unit, name=f"{number:g}{unit.name}", scale=number * unit.scale) if number else None
    )


def is_unit(text: str) -> bool:
    """Whether ``text`` spells a unit of anything."""
    factor, name = _FACTOR.findall(text)[0]
    key = _key(name if re.fullmatch(r"0\.0*1|10+", factor) else text)
    if key not in _ALL:
        return (
            key.isalnum()
            and key[0].isalpha()
            and bool(find_unit("ghi", key) or find_unit("power", key))
        )
    return key != "in" or "inch" in text.lower()  # "in" is mostly a word


def looks_like_unit(text: str) -> bool:
    """Whether ``text`` is per area, or a unit with a power of ten, such as ``Vx10^-5``."""
    return bool(re.search(r"/\s?(c?m|ft)\W?[2²]", text)) or is_unit(_SCALE.sub("", text))


def units_of(variable: str, key: str = "") -> list[Unit]:
    """The variable's units, the canonical one first; or those that its entry lists as ``key``."""
    listed = (find_unit(variable, name) for name in QUANTITIES[variable].get(key, ()))
    return list(filter(None, listed) if key else _UNITS[variable].values())
