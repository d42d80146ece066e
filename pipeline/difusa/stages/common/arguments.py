"""What each stage is given of ``params.yaml``: the keyword arguments of its ``run``.

A stage sees no other parameter. The ``settings`` and ``plant_settings`` stages write these same
arguments to a file for each stage, on which that stage depends. So a key reruns the stages that
read it and no others, whether it is set for one station, for all, or left at its default.
"""

from pathlib import Path
from typing import Any

from pydantic_core import to_json

from difusa.core.files import atomic_folder
from difusa.options.params import Params
from difusa.options.source import Source
from difusa.separation.families import FAMILIES
from difusa.stages.common.plant_arguments import plant_arguments

#: Keyword arguments, by the name of the stage that takes them.
Arguments = dict[str, dict[str, Any]]


def station_arguments(params: Params, name: str) -> Arguments:
    """The arguments of a station's stages. A family that is not chosen has no ``options``."""
    params, station = params.overridden("stations", name), params.stations[name]
    source = Source(**station.model_dump(include=set(Source.model_fields) - {"credit"}))
    second = station.second_source
    chosen = [key for key, family in FAMILIES.items() if family.always or key in station.models]
    declared = any(options for _, options in dict(params)["estimators"])
    return {
        "ingest": {"folder": station.folder, "source": source},
        "quality": {"options": params.quality.with_sensor_of(station)},
        "features": {"options": params.features, "split": params.split},
        **{
            family.stage: {"options": getattr(params, key) if key in chosen else None}
            for key, family in FAMILIES.items()
        },
        "separate": {
            "utc_offset": params.resource.utc_offset,
            "second_source": second and Source(**second.model_dump(exclude={"credit"})),
            "folder": station.folder,
        },
        "resource": {"raw": station.folder, "options": params.resource},
        "chapter_models": {"models": [key for key in chosen if key != "estimators" or declared]},
    }


def benchmark_arguments(params: Params, name: str) -> Arguments:
    """The arguments of a benchmark's stages."""
    stations = params.stations.items()
    return {
        "benchmark": {
            "options": params.benchmark[name],
            "credits": {key: station.credit for key, station in stations},
            "second_sources": {
                key: (station.folder, station.second_source)
                for key, station in stations
                if station.second_source
            },
        }
    }


#: For each mapping of ``params.yaml`` that stages repeat over, the arguments of an entry's stages.
ARGUMENTS = {
    "stations": station_arguments,
    "plants": plant_arguments,
    "benchmark": benchmark_arguments,
}


def write_arguments(arguments: Arguments, folder: Path) -> None:
    """Write ``STAGE.json`` for each stage."""
    with atomic_folder(folder) as scratch:
        for stage, values in arguments.items():
            (scratch / f"{stage}.json").write_bytes(to_json(values))
