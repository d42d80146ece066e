"""All the parameters of a workspace."""

import re
from collections.abc import Iterable, Mapping
from pkgutil import resolve_name
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from difusa.core.errors import OptionError
from difusa.options.base import Options, with_fields
from difusa.options.benchmark import Benchmark
from difusa.options.compute import ComputeOptions
from difusa.options.features import FeatureOptions, SplitOptions
from difusa.options.losses import LossOptions
from difusa.options.network_inputs import INPUTS, is_free_name, unknown_input
from difusa.options.plant import Plant
from difusa.options.power import PowerOptions
from difusa.options.quality import QualityOptions
from difusa.options.report import ReportOptions
from difusa.options.resource import ResourceOptions
from difusa.options.station import Station
from difusa.options.studies import Studies
from difusa.separation.families import FAMILIES

PARAMS_VERSION = 1

#: Folders of ``models/`` that are not a station's.
RESERVED_NAMES = ("builtin", "plants", "expected", "benchmark")

# A name becomes a folder, a word of a command, part of a stage's name and of a dotted key.
_UNUSABLE = re.compile(r"""[./\\"'`$%!,:;@*?|\[\]{}\x00-\x1f]|^[-\s]|\s$|^$""")

_SECTIONS = {name: resolve_name(family.options) for name, family in FAMILIES.items()}


@with_fields({name: (each, Field(default_factory=each)) for name, each in _SECTIONS.items()})
class _ParamsWithModels(Options):
    """The first part of ``params.yaml``, which ends with a section for each family of models."""

    version: int = Field(PARAMS_VERSION, ge=1)
    """Of this file's format. `difusa upgrade` keeps it current."""
    downloads: list[str] = []
    """Public data sets to put in data/raw/NAME. Your own files need no entry."""
    stations: dict[str, Station] = {}
    """Solar stations. Each may override any section from quality to resource."""
    plants: dict[str, Plant] = {}
    """PV plants. Each may override quality, power and losses."""
    quality: QualityOptions = Field(default_factory=QualityOptions)
    features: FeatureOptions = Field(default_factory=FeatureOptions)
    split: SplitOptions = Field(default_factory=SplitOptions)


class Params(_ParamsWithModels):
    """The content of ``params.yaml``."""

    resource: ResourceOptions = Field(default_factory=ResourceOptions)
    power: PowerOptions = Field(default_factory=PowerOptions)
    losses: LossOptions = Field(default_factory=LossOptions)
    report: ReportOptions = Field(default_factory=ReportOptions)
    compute: ComputeOptions = Field(default_factory=ComputeOptions)
    benchmark: dict[str, Benchmark] = {}
    """Leave-one-site-out runs over the stations; see `difusa init --study benchmark`."""
    studies: dict[str, Studies] = {}
    """Checks against the published tables; see `difusa init --study papers`."""

    @field_validator("version")
    @classmethod
    def _supported_version(cls, version: int) -> int:
        if version > PARAMS_VERSION:
            raise ValueError(f"this difusa reads up to {PARAMS_VERSION}. Install a newer difusa.")
        return version

    @field_validator("stations", "plants", "benchmark", "studies", mode="before")
    @classmethod
    def _usable_names(cls, entries: Any) -> Any:
        if entries is None:
            raise ValueError("this key has no value. Write {} for none.")
        names = list(entries) if isinstance(entries, Mapping) else []
        for name in names:
            if not isinstance(name, str):
                raise ValueError(f"put the name {name} in quotes.")
            if _UNUSABLE.search(name) or name.lower() in RESERVED_NAMES:
                raise ValueError(
                    f"{name!r} cannot be a name. Choose another, of letters, digits, _ and -, "
                    "and put the full name in its `title`."
                )
        if len({name.casefold() for name in names}) < len(names):
            raise ValueError("two names differ only in letter case. Rename one.")
        return entries

    @model_validator(mode="after")
    def _known_inputs(self) -> Self:
        self._require_known_inputs(FAMILIES)
        return self

    def overridden(self, group: str, name: str) -> Self:
        """These parameters as the entry ``name`` of ``stations`` or ``plants`` sees them."""
        sections = {}
        for section, changes in overrides(getattr(self, group)[name]).items():
            shared = getattr(self, section)
            values = merged(shared.model_dump(), changes)
            sections[section] = type(shared).parse(values, f"{group}.{name}.{section}")
        params = self.model_copy(update=sections)
        params._require_known_inputs(sections, f"{group}.{name}.")
        return params

    def _require_known_inputs(self, sections: Iterable[str], prefix: str = "") -> None:
        """Refuse an input that no station can have. One that only some have is left out there."""
        unknown = {
            f"{prefix}{section}.{key}": names
            for section in sections
            for key, inputs in inputs_by_key(getattr(self, section)).items()
            if (names := [name for name in inputs if name not in INPUTS])
        }
        if not unknown:
            return
        own = set(self.features.extra)
        for station in self.stations.values():
            own |= set(filter(is_free_name, station.columns))
            own |= set(extra if isinstance(extra := station.features.get("extra"), dict) else ())
        for key, names in unknown.items():
            if reason := next(filter(None, (unknown_input(n, sorted(own)) for n in names)), ""):
                raise OptionError(key, reason)


def inputs_by_key(options: Options | None) -> dict[str, list[str]]:
    """The inputs that each key of a section names, if the user chooses its models' inputs."""
    return getattr(options, "inputs_by_key", dict)()


def overrides(entry: Station | Plant) -> dict[str, dict[str, Any]]:
    """What a station or plant changes in each section that it may override."""
    return {key: value for key, value in entry if key in Params.model_fields}


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """``base`` with ``changes`` laid over it, mapping within mapping."""
    result = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both else value
    return result
