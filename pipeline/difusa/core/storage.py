"""Stored formats. Each carries a version, and each output is written whole or not at all."""

import dataclasses
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from difusa.core.clock_shift import ClockShift
from difusa.core.csv_text import csv_lines
from difusa.core.errors import DifusaError
from difusa.core.files import atomic_folder as atomic_folder
from difusa.core.files import atomic_write as atomic_write
from difusa.core.files import write_text as write_text
from difusa.core.notices import Notice, note, warning
from difusa.core.record import Record
from difusa.solar.site import Site

#: Version 2 gives a record each variable's origin and coded notices, and a `Result` one layout.
FORMAT_VERSION = 2


def plain(value: Any) -> Any:
    """``value`` in JSON's own types: arrays as lists, times as ISO text, NaN as None."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if value is pd.NaT or value is pd.NA:
        return None
    return value.isoformat() if hasattr(value, "isoformat") else value


def write_json(path: Path, content: Mapping[str, Any], *, versioned: bool = True) -> None:
    """Write a mapping as JSON. DVC's metrics files go without a version, which it would list."""
    head = {"format_version": FORMAT_VERSION} if versioned else {}
    write_text(path, json.dumps(head | plain(content), indent=1, ensure_ascii=False) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    """Read what `write_json` wrote."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except FileNotFoundError:
        raise DifusaError(f"{path} does not exist.") from None
    except ValueError:
        raise DifusaError(f"{path} is damaged, or was not written by difusa.") from None
    return _without_version(content, path)


def write_table(path: Path, table: pd.DataFrame, about: Mapping[str, Any] | None = None) -> None:
    """Write a table and its index as Parquet, with ``about`` in the file's metadata."""
    arrow = pa.Table.from_pandas(table)
    ours = json.dumps({"format_version": FORMAT_VERSION} | plain(about or {}))
    with atomic_write(path) as scratch:
        pq.write_table(
            arrow.replace_schema_metadata(arrow.schema.metadata | {b"difusa": ours}), scratch
        )


def read_table(path: Path) -> pd.DataFrame:
    """Read what `write_table` wrote."""
    read_about(path)
    table = pq.read_table(path).to_pandas(self_destruct=True)
    pa.default_memory_pool().release_unused()  # or Arrow keeps as much again as the table takes
    return table


def read_about(path: Path) -> dict[str, Any]:
    """The ``about`` that was written with a table."""
    try:
        metadata = pq.read_schema(path).metadata or {}
    except FileNotFoundError:
        raise DifusaError(f"{path} does not exist. Run `dvc repro` to make it.") from None
    except pa.ArrowInvalid:
        raise DifusaError(f"{path} is damaged, or was not written by difusa.") from None
    return _without_version(json.loads(metadata.get(b"difusa", b"{}")), path)


def write_record(path: Path, record: Record) -> None:
    """Write a record as one Parquet file."""
    about = {
        "step_seconds": record.step.total_seconds(),
        "instant": record.instant,
        "site": record.site and dataclasses.asdict(record.site),
        "origin": record.origin,
        "notices": list(map(dataclasses.asdict, record.notices)),
        "label_assumed": record.label_assumed,
        "clock_shifts": list(map(dataclasses.asdict, record.clock_shifts)),
    }
    if record.sensor_plane:
        about["sensor_plane"] = dataclasses.asdict(record.sensor_plane)
    write_table(path, record.columns(), about)


def read_record(path: Path) -> Record:
    """Read what `write_record` wrote, in any format version."""
    about = read_about(path)
    record = Record.from_columns(
        read_table(path),
        step=pd.Timedelta(seconds=about["step_seconds"]),
        instant=about["instant"],
        site=about["site"] and Site(**about["site"]),
    )
    if "origin" not in about:
        return _with_version_1_provenance(record, about)
    if plane := about.get("sensor_plane"):
        from difusa.solar.sensor_plane import SensorPlane  # pvlib takes a while to import

        record = dataclasses.replace(record, sensor_plane=SensorPlane.from_json(plane))
    notices = (
        Notice(**each | {"variables": tuple(each["variables"])}) for each in about["notices"]
    )
    return dataclasses.replace(
        record,
        origin=about["origin"],
        notices=tuple(notices),
        label_assumed=about["label_assumed"],
        clock_shifts=tuple(map(ClockShift.from_json, about["clock_shifts"])),
    )


def _with_version_1_provenance(record: Record, about: Mapping[str, Any]) -> Record:
    """Version 1 has lists of derived variables, notes and warnings, and no codes."""
    record = dataclasses.replace(record, origin=dict.fromkeys(about.get("derived", ()), "derived"))
    record = record.with_notices(
        *(note("uncoded", text) for text in about["notes"]),
        *(warning("uncoded", text) for text in about["warnings"]),
    )
    return record.as_modelled() if about.get("modelled") else record


def write_rows(path: Path, table: pd.DataFrame, record: Record, *, digits: int = 7) -> None:
    """Write a table with a row for each time of ``record``, as CSV that reads back as it was.

    The last columns are ``modelled``, ``instant`` and ``dhi_derived`` or the like, each only if it
    is true. A table with ``kd`` tells by its own columns where its DHI and DNI come from.
    """
    told = ("dhi", "dni") if "kd" in table else ()
    facts = {"modelled": record.modelled, "instant": record.instant}
    facts |= {f"{name}_derived": name in table and name not in told for name in record.derived}
    table = table.drop(columns="stamped", errors="ignore")
    write_csv(path, table.assign(**{name: True for name in facts if facts[name]}), digits=digits)


def write_csv(path: Path, table: pd.DataFrame, *, digits: int = 7) -> None:
    """Write a table for people, with ``digits`` significant. A named index is the first column."""
    table = table.reset_index(drop=table.index.name is None)
    with atomic_write(path) as scratch, scratch.open("wb") as file:
        file.writelines(csv_lines(table, digits))


def _without_version(content: Any, path: Path) -> dict[str, Any]:
    version = content.pop("format_version", None) if isinstance(content, dict) else None
    if not isinstance(version, int):
        raise DifusaError(f"{path} was not written by difusa: it has no format version.")
    if version > FORMAT_VERSION:
        raise DifusaError(
            f"{path} has format version {version}, and this difusa reads up to "
            f"{FORMAT_VERSION}. Install a newer difusa."
        )
    return dict(content)
