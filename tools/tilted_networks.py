"""Train the networks that turn a tilted sensor's readings into GHI, DHI and DNI.

    python -m tools.tilted_networks

It takes about two minutes. No station lies within 100 km of a sensor that they are scored on.
"""

import dataclasses

import numpy as np

from difusa.analysis.station import check
from difusa.core.record import Record
from difusa.core.storage import write_json
from difusa.options.quality import QualityOptions
from difusa.options.station import Station
from difusa.readers.read import from_files
from difusa.separation.tilted.model import SHIPPED, Networks
from difusa.separation.tilted.training import train
from difusa.studies.datasets import dataset_files
from difusa.workspace.presets import catalogued

#: In an order that gives each member a like mix of climates and steps.
STATIONS = (
    *("cachoeira", "qiqihar", "lyngby", "bondville", "desertrock", "graaffreinet", "potsdam"),
    *("pennstate", "fortpeck", "stellenbosch", "brasilia", "bauchi", "alicesprings", "deaar"),
    "lanyu",
)


def clean_station(name: str) -> Record:
    """The valid values of one of the catalogue's stations."""
    files, source = dataset_files(name).values(), Station.parse(catalogued("stations", name))
    return check(from_files(list(files), source), QualityOptions()).at_one_step().clean()


def save(networks: Networks) -> None:
    """Write them into the package, to four decimals."""

    def rounded(value: object) -> object:
        if isinstance(value, list):
            return [rounded(each) for each in value]
        return value.astype(float).round(4) if isinstance(value, np.ndarray) else value

    fields = dataclasses.asdict(networks)
    write_json(SHIPPED, {name: rounded(value) for name, value in fields.items()})


if __name__ == "__main__":
    save(train({name: clean_station(name) for name in STATIONS}))
