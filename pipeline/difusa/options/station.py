"""A solar station."""

from typing import Any, Literal

from difusa.options.base import with_fields
from difusa.options.sensor import SensorOptions
from difusa.options.source import Source
from difusa.separation.families import FAMILIES


@with_fields({name: (dict[str, Any], {}) for name in FAMILIES})
class Station(SensorOptions, Source):
    """One entry of ``stations``."""

    folder: str
    """Holds the station's raw files."""
    title: str = ""
    """The station's name in the report."""
    models: list[Literal[*FAMILIES]] = [  # type: ignore[valid-type]
        name for name, family in FAMILIES.items() if not family.always
    ]
    """The Kd models to run here."""

    second_source: Source | None = None
    """A satellite series or a nearby station, in the same folder: for gaps, P50 and P90."""

    # Each overrides keys of the section of its name, for this station alone, as does a key
    # for each family of models.
    quality: dict[str, Any] = {}
    features: dict[str, Any] = {}
    split: dict[str, Any] = {}
    resource: dict[str, Any] = {}
