"""A station's complete record and fault log on disk."""

from pathlib import Path

import pandas as pd
from pydantic import TypeAdapter

from difusa.core import storage
from difusa.core.notices import note, warning
from difusa.core.record import Record
from difusa.quality.fault_log import Fault
from difusa.solar.site import Site
from difusa.solar_resource.complete import CompleteRecord


def write_complete(
    folder: Path, complete: CompleteRecord, own: pd.DatetimeIndex, *, model: str, years: list[int]
) -> None:
    """``filled`` spans the record's ``own`` timestamps; ``beyond`` has the rows on either side."""
    record = complete.record
    inside = (record.times >= own[0]) & (record.times <= own[-1])
    about = {
        "model": model,
        "weather_years": years,
        "step_seconds": record.step.total_seconds(),
        "instant": record.instant,
        "site": vars(complete.grid.site),
        "notes": record.notes,
        "warnings": record.warnings,
        "complete": {
            key: vars(complete)[key] for key in ("months", "fill_errors", "second_source_ghi")
        },
    }
    storage.write_rows(folder / "filled.csv", record.data[inside], record, digits=6)
    storage.write_table(folder / "filled.parquet", record.data[inside], about)
    storage.write_table(folder / "beyond.parquet", record.data[~inside])


def read_complete(folder: Path) -> tuple[CompleteRecord, str, list[int]]:
    """What `write_complete` wrote, with the Kd model's name and the years for weather files."""
    about = storage.read_about(folder / "filled.parquet")
    parts = (storage.read_table(folder / f"{part}.parquet") for part in ("filled", "beyond"))
    record = Record(
        pd.concat(part for part in parts if len(part)).sort_index(),
        pd.Timedelta(seconds=about["step_seconds"]),
        about["instant"],
        Site(**about["site"]),
    ).with_notices(
        *(note("second-source", text) for text in about["notes"]),
        *(warning("reservation", text) for text in about["warnings"]),
    )
    return CompleteRecord(record, **about["complete"]), about["model"], about["weather_years"]


def read_faults(quality: Path) -> list[Fault]:
    """The fault log that the quality stage stored with its flags."""
    return TypeAdapter(list[Fault], config={"arbitrary_types_allowed": True}).validate_python(
        storage.read_json(quality / "result.json")["faults"]
    )
