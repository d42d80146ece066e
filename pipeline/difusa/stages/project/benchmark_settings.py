"""Write a benchmark's arguments, and a hash of each record that it reads.

DVC cannot list one file of every station as dependencies, and all of ``data/stations`` would
repeat the training whenever any model of any station changed.
"""

from pathlib import Path

from difusa.core.files import sha256
from difusa.features.custom_files import hashes
from difusa.options.params import Params
from difusa.readers.files.finding import find_files
from difusa.stages.common import paths
from difusa.stages.common.arguments import benchmark_arguments, custom_names, write_arguments


def run(name: str, *, params: Params) -> None:
    """Write ``benchmark.json``, ``benchmark_estimators.json`` and ``records.json``."""
    records = {
        station: sha256(paths.station_data(station, "quality") / "clean.parquet")
        for station in params.stations
    }
    records |= {
        file.as_posix(): sha256(file)
        for station in params.stations.values()
        if station.second_source
        for file in find_files(Path(station.folder), station.second_source.files)
    }
    arguments = benchmark_arguments(params, name)
    estimators = arguments["benchmark_estimators"]
    estimators["custom_files"] = hashes(custom_names(estimators))
    write_arguments(arguments | {"records": records}, Path("data", "benchmark", f"{name}.settings"))
