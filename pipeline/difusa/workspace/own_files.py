"""A station's or plant's entry in ``params.yaml``, from a user's own files."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from difusa.analysis.station import (
    convert,
    require_fitting_place,
    require_ghi,
    require_usable_ghi,
    screen,
)
from difusa.core.console import tell
from difusa.core.errors import NO_SITE, DifusaError
from difusa.core.record import require_site
from difusa.options.base import Options
from difusa.options.params import RESERVED_NAMES, Params, merged
from difusa.options.plant import Plant
from difusa.options.quality import QualityOptions
from difusa.options.sensor import SensorOptions
from difusa.options.source import ReadOptions, Source
from difusa.options.station import Station
from difusa.readers.files.finding import distinct_names
from difusa.readers.horizon import read_horizon
from difusa.readers.loggers import group_by_logger
from difusa.readers.maintenance import with_logbook_read
from difusa.readers.read import Reading, read
from difusa.solar.orientation import refuse_ambiguous_azimuth
from difusa.stages.common import paths

_NO_PLACE = f"{NO_SITE} Give --latitude and --longitude."
_PLACE = ("latitude", "longitude", "altitude")
_PLANE = ("tilt", "azimuth", "tracker", "max_angle", "gcr")
#: A plant's source is named after the first of these that it logs.
_SOURCE_NAMES = {
    "power": "inverter",
    "poa_global": "weather",
    "ghi": "weather",
    "precipitation": "rain",
}

Entry = dict[str, Any]
#: The user's file for each path in the workspace.
Copies = dict[str, Path]


@dataclass(frozen=True)
class NewEntry:
    """A station or plant for ``params.yaml``, and the files to copy into its folder."""

    name: str
    options: Station | Plant
    copies: Copies

    @property
    def group(self) -> str:
        """The section of ``params.yaml`` that it belongs in."""
        return "plants" if isinstance(self.options, Plant) else "stations"


def entry_name(title: str) -> str:
    """A name that serves for a folder and in a stage's name."""
    name = re.sub(r"\W+", "_", title).strip("_") or "station"
    return f"{name}_site" if name.lower() in RESERVED_NAMES else name


def entry_for_files(
    files: Sequence[Path],
    options: ReadOptions,
    title: str,
    settings: Mapping[str, Any] = {},
    second_source: Sequence[Path] = (),
    *,
    repair_clock: bool = True,
) -> NewEntry:
    """An entry with all that was understood of the files, and with ``settings`` laid over it.

    Files that log power make a plant, with a source for each logger. Others make a station.
    In ``settings``, ``tilt``, ``azimuth``, ``tracker`` and ``modelled`` serve for either.
    A place that does not fit the sun is refused. An altitude or label that nobody stated is left
    out, so that each run settles it from all the files that there are by then.
    """
    name, settings = entry_name(title), dict(settings)
    folder = paths.raw_folder(name).as_posix()
    stated = settings.get("quality")
    logbook = stated.get("maintenance", []) if isinstance(stated, Mapping) else []
    entries = with_logbook_read(QualityOptions.parse({"maintenance": logbook})).logbook
    loggers = [(its, read(its, own)) for its, own in group_by_logger(files, options)]
    if any("power" in reading.record.data for _, reading in loggers):
        _refuse_keys_of_other_kind(
            [*settings, *["second_source"] * bool(second_source)], Station, Plant
        )
        group, (entry, copies) = (
            "plants",
            _plant_entry(loggers, folder, settings.pop("modelled", False)),
        )
    else:
        if plane := {key: settings.pop(key) for key in _PLANE if key in settings}:
            settings = merged({"resource": plane}, settings)
        _refuse_keys_of_other_kind(settings, Plant, Station)
        reading = loggers[0][1] if len(loggers) == 1 else read(files, options)
        sensor = {key: settings[key] for key in SensorOptions.model_fields if key in settings}
        quality = QualityOptions.parse(
            sensor | {"repair_clock": repair_clock, "maintenance": entries}
        )
        group, entry, copies = (
            "stations",
            _station_entry(reading, quality),
            _copy_targets(files, folder),
        )
        copies |= _horizon_copies(settings.get("resource"), entry["latitude"], folder)
        if second_source:
            stated = settings.pop("second_source", {})
            entry["second_source"] = _second_source_entry(second_source, stated)
            copies |= _copy_targets(second_source, f"{folder}/second_source")
    if logbook and isinstance(logbook, str):
        file = Path(logbook)
        settings = merged(settings, {"quality": {"maintenance": file.name}})
        copies[(paths.LOGBOOKS / file.name).as_posix()] = file
    entry = merged({"title": title} | entry, settings) | {"folder": folder}
    params = Params.parse({group: {name: entry}})
    params.overridden(group, name)
    return NewEntry(name, getattr(params, group)[name], copies)


def _refuse_keys_of_other_kind(
    keys: Iterable[str], other: type[Options], found: type[Options]
) -> None:
    for key in keys:
        if key in other.model_fields and key not in (*found.model_fields, "modelled"):
            raise DifusaError(
                f"{key} is for a {other.__name__.lower()}, and these files make a "
                f"{found.__name__.lower()}: they have {'a' if found is Plant else 'no'} power "
                "column. Leave it out, or put that right with --column power=NAME or power=none."
            )


def _horizon_copies(resource: Any, latitude: float, folder: str) -> Copies:
    """Check the array's azimuth and horizon, and have ``resource`` name a copy of that file."""
    if not isinstance(resource, dict):
        return {}
    refuse_ambiguous_azimuth(resource.get("tilt"), resource.get("azimuth"), latitude)
    if not resource.get("horizon"):
        return {}
    read_horizon(file := Path(str(resource["horizon"])), latitude)
    resource["horizon"] = f"horizon/{file.name}"
    return _copy_targets([file], f"{folder}/horizon")


def _second_source_entry(files: Sequence[Path], stated: Any) -> Entry:
    source = Source.parse(stated, "second_source")
    try:
        reading = read(files, source)
        require_ghi(reading.record)
    except DifusaError as error:
        raise DifusaError(
            f"--second-source: {error} For its files, write --set second_source.KEY=VALUE."
        ) from None
    tell(reading.record.notices)
    found = {"files": "second_source/*", "modelled": source.modelled or reading.record.modelled}
    return source.model_dump() | reading.options.model_dump() | found


def _station_entry(reading: Reading, quality: QualityOptions) -> Entry:
    require_ghi(reading.record)
    require_site(reading.record)
    record = screen(reading.record, quality, tests=[]).record
    require_usable_ghi(record)
    tell(record.notices)
    return reading.options.model_dump() | {"modelled": reading.record.modelled}


def _plant_entry(
    loggers: Sequence[tuple[list[Path], Reading]], folder: str, modelled: bool
) -> tuple[Entry, Copies]:
    entry: Entry = {"kd_model": "builtin/difusa", "sources": {}}
    copies: Copies = {}
    for number, (files, reading) in enumerate(loggers, 1):
        if not reading.record.modelled:
            require_fitting_place(convert(reading.record))
        tell(reading.record.notices)
        logged = (
            name for variable, name in _SOURCE_NAMES.items() if variable in reading.record.data
        )
        source = next(logged, "logger")
        if source in entry["sources"]:
            source += f"_{number}"
        settled = reading.options.model_dump()
        place = {key: value for key in _PLACE if (value := settled.pop(key)) is not None}
        entry = place | entry
        weather = not {"ghi", "poa_global"}.isdisjoint(reading.record.data)
        settled |= {
            "files": f"{source}/*",
            "modelled": reading.record.modelled or (modelled and weather),
        }
        entry["sources"][source] = settled
        copies |= _copy_targets(files, f"{folder}/{source}")
    if "latitude" not in entry:
        raise DifusaError(_NO_PLACE)
    return entry, copies


def _copy_targets(files: Sequence[Path], folder: str) -> Copies:
    return {f"{folder}/{name}": file for name, file in distinct_names(files).items()}
