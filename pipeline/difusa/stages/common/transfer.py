"""The overview's chapter on each station's Kd models at the others."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from difusa.core import storage
from difusa.core.errors import CannotFit
from difusa.evaluation.transfer import sample, transfer
from difusa.options.station import Station
from difusa.report.page.store import write_chapter
from difusa.report.transfer.chapter import transfer_chapter
from difusa.separation.families import FAMILIES
from difusa.separation.registry import load_model
from difusa.stages.common.modelling import read_results


def write_transfer(stations: Mapping[str, Station], folder: Path) -> bool:
    """Write the chapter and ``scores.csv``, unless there is nothing to score. Say which."""
    samples, titles = {}, {}
    for name, station in stations.items():
        families = [key for key, each in FAMILIES.items() if each.always or key in station.models]
        with suppress(CannotFit):
            results = read_results(name, families)
            samples[name] = sample(results, len(stations))
        titles[name] = station.title or name
    if len(samples) < 2:
        return False
    result = transfer(samples, lambda use: load_model(Path(use)))
    if (result.scores["family"] == "baseline").all():
        return False
    unique = len(set(titles.values())) == len(titles)
    write_chapter(transfer_chapter(result, titles if unique else {n: n for n in titles}), folder)
    storage.write_csv(folder / "scores.csv", result.scores)
    return True
