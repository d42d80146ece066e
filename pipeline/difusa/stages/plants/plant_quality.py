"""Test a plant's sources, repair their clocks and put them on one grid."""

from difusa.analysis import plant
from difusa.core import console, storage
from difusa.core.errors import CannotFit
from difusa.core.results import result_folders, save
from difusa.options.quality import QualityOptions
from difusa.stages.common import paths
from difusa.stages.common.logbook import with_logbook


def run(
    name: str, *, sources: list[str], capacity_kw: float | None, options: QualityOptions
) -> None:
    """Write the plant's log. A plant with prepared tables has no ``sources``, and is skipped."""
    with result_folders(name, paths.plant_data(name, "quality")) as (folder,):
        if not sources:
            raise CannotFit("The tables are prepared.")
        ingested = paths.plant_data(name, "ingest")
        records = {key: storage.read_record(ingested / f"{key}.parquet") for key in sources}
        log = plant.align(records, with_logbook(options), capacity_kw)
        save(folder, log)
        console.say(f"{name}: {log.valid_days.sum()} of {len(log.days)} days can be judged.")
