"""Test a plant's sources, repair their clocks and put them on one grid."""

from difusa.analysis.plant import align
from difusa.core import console, storage
from difusa.options.quality import QualityOptions
from difusa.stages.common import paths
from difusa.stages.plants import results


def run(
    name: str, *, modelled: dict[str, bool], capacity_kw: float | None, options: QualityOptions
) -> None:
    """Write the plant's log, or that prepared tables need none. ``modelled`` names each source."""
    with storage.atomic_folder(paths.plant_data(name, "quality")) as folder:
        if not modelled:
            results.skip(folder, "The tables are prepared.")
            return
        ingested = paths.plant_data(name, "ingest")
        sources = {key: storage.read_record(ingested / f"{key}.parquet") for key in modelled}
        log = align(sources, options, capacity_kw)
        results.write(folder, log)
    console.say(f"{name}: {log.judged.sum()} of {len(log.days)} days can be judged.")
