"""Diffuse irradiance and PV plant losses from raw station files.

The names in ``__all__``, `difusa.examples` and `difusa.plot` are the public API; every other module
is private. They load on first use, so that importing difusa, and ``difusa --help``, take no time.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from difusa.core.errors import DifusaError, DifusaWarning

if TYPE_CHECKING:
    from difusa import examples as examples
    from difusa import plot as plot
    from difusa.api.adapt import adapt
    from difusa.api.check import check
    from difusa.api.complete import complete
    from difusa.api.fit_power_curve import fit_power_curve
    from difusa.api.losses import losses
    from difusa.api.read import read
    from difusa.api.resource import resource
    from difusa.api.separate import separate
    from difusa.api.typical_year import typical_year
    from difusa.api.weather_year import weather_year

__version__ = "0.2.0"
__all__ = [
    "DifusaError",
    "DifusaWarning",
    "adapt",
    "check",
    "complete",
    "fit_power_curve",
    "losses",
    "read",
    "resource",
    "separate",
    "typical_year",
    "weather_year",
]
_MODULES = ("examples", "plot")


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"difusa.{name}")
    if name in __all__:
        return getattr(import_module(f"difusa.api.{name}"), name)
    raise AttributeError(f"module 'difusa' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_MODULES, "__version__"])
