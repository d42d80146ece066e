"""A station's raw files to the canonical table."""

from pathlib import Path

from difusa.analysis.station import require_ghi
from difusa.core import storage
from difusa.core.record import require_site
from difusa.options.source import Source
from difusa.stages.common import paths
from difusa.stages.common.ingest import describe_files, read_source


def run(name: str, *, folder: str, source: Source) -> None:
    """Read the station's folder."""
    record, files = read_source(Path(folder), source, f"stations.{name}")
    require_site(record)
    require_ghi(record)
    with storage.atomic_folder(paths.station_data(name, "ingest")) as out:
        storage.write_record(out / "record.parquet", record)
        storage.write_json(out / "files.json", {"files": describe_files(files, Path(folder))})
