"""Flag a station's record, and keep a copy without the rejected values."""

from difusa.analysis import station
from difusa.core import results, storage
from difusa.core.console import tell
from difusa.core.files import atomic_folder
from difusa.options.quality import QualityOptions
from difusa.stages.common import paths
from difusa.stages.common.logbook import with_logbook


def run(name: str, *, options: QualityOptions) -> None:
    """Write the checked record, the clean record and the fault log."""
    record = storage.read_record(paths.station_data(name, "ingest") / "record.parquet")
    checked = station.check(record, with_logbook(options), need_ghi=True)
    tell((each for each in checked.record.notices if each not in record.notices), name)
    with atomic_folder(paths.station_data(name, "quality")) as folder:
        results.save(folder, checked)
        storage.write_record(folder / "clean.parquet", checked.at_one_step().clean())
        storage.write_csv(folder / "faults.csv", station.fault_table(checked.faults))
