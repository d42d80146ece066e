"""What each stage is given of ``params.yaml``: the keyword arguments of its ``run``.

A stage sees no other parameter. The ``settings`` and ``plant_settings`` stages write these same
arguments to a file for each stage, on which that stage depends. So a key reruns the stages that
read it and no others, whether it is set for one station, for all, or left at its default.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from difusa.core.files import atomic_folder
from difusa.options.network_inputs import SATELLITE_KD
from difusa.options.params import Params, inputs_by_key
from difusa.options.source import Source
from difusa.separation.families import FAMILIES
from difusa.stages.common.plant_arguments import plant_arguments

#: Keyword arguments, by the name of the stage that takes them.
Arguments = dict[str, dict[str, Any]]


def station_arguments(params: Params, name: str) -> Arguments:
    """The arguments of a station's stages. A family that is not chosen has no ``options``."""
    params, station = params.overridden("stations", name), params.stations[name]
    source = Source(**station.model_dump(include=set(Source.model_fields) - {"credit"}))
    second = station.second_source and Source(
        **station.second_source.model_dump(exclude={"credit"})
    )
    chosen = [key for key, family in FAMILIES.items() if family.always or key in station.models]
    declared = dict(params)["estimators"].declared
    models = {key: getattr(params, key) if key in chosen else None for key in FAMILIES}
    inputs = {
        key: {name for names in inputs_by_key(options).values() for name in names}
        for key, options in models.items()
    }
    # An extra predictor may read the satellite's Kd. Without either, the second source is not
    # given to `features`, so that a change to it retrains nothing.
    taken = set().union(*inputs.values())
    uses_second = SATELLITE_KD in taken or params.features.functions_for(taken)
    return {
        "ingest": {"folder": station.folder, "source": source},
        "quality": {"options": params.quality.with_sensor_of(station)},
        "features": {
            "options": params.features.model_copy(update={"extra": {}}),
            "split": params.split,
            "second_source": (station.folder, second) if second and uses_second else None,
        },
        **{
            family.stage: {"options": models[key]}
            | (
                {"functions": params.features.functions_for(inputs[key])}
                if family.open_inputs
                else {}
            )
            for key, family in FAMILIES.items()
        },
        "separate": {
            "utc_offset": params.resource.utc_offset,
            "array": params.resource.array,
            "second_source": second,
            "folder": station.folder,
        },
        "resource": {"raw": station.folder, "options": params.resource},
        "chapter_models": {"models": [key for key in chosen if key != "estimators" or declared]},
    }


def custom_names(arguments: Mapping[str, Any]) -> list[str]:
    """The dotted names in ``custom/`` that a stage with these arguments imports."""
    declared = getattr(arguments.get("options"), "declared", {})
    classes = (name for options in declared.values() for name in options.custom_names)
    return [*arguments.get("functions", {}).values(), *classes]


def benchmark_arguments(params: Params, name: str) -> Arguments:
    """The arguments of a benchmark's stages."""
    stations, estimators = params.stations.items(), dict(params)["estimators"]
    inputs = {name for names in inputs_by_key(estimators).values() for name in names}
    return {
        "benchmark": {
            "options": params.benchmark[name],
            "credits": {key: station.credit for key, station in stations},
            "second_sources": {
                key: (station.folder, station.second_source)
                for key, station in stations
                if station.second_source
            },
        },
        "benchmark_estimators": {
            "options": estimators,
            "functions": params.features.functions_for(inputs),
        },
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
