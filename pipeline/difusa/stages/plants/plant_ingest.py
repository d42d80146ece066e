"""Each of a plant's sources to the canonical table."""

from pathlib import Path

from difusa.core import storage
from difusa.options.plant import PreparedTables
from difusa.options.source import Source
from difusa.stages.common import paths
from difusa.stages.common.ingest import describe_files, read_source


def run(
    name: str, *, folder: str, sources: dict[str, Source], prepared: PreparedTables | None
) -> None:
    """Read the plant's folder, a source at a time."""
    raw = Path(folder)
    used = [raw / prepared.fit, raw / prepared.held_out] if prepared else []
    with storage.atomic_folder(paths.plant_data(name, "ingest")) as out:
        for key, source in sources.items():
            record, files = read_source(raw, source, f"plants.{name}.sources.{key}")
            storage.write_record(out / f"{key}.parquet", record)
            used += files
        storage.write_json(out / "files.json", {"files": describe_files(used, raw)})
