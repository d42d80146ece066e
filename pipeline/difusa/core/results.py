"""Typed results that pass between stages, and the one way to save, load and skip them.

A result's folder has ``result.json``, and a Parquet file for each table and record. The folder of
a result that could not be had has ``skipped.json``, with the reason.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    PlainSerializer,
)
from pydantic_core import core_schema

from difusa.core import storage
from difusa.core.console import say
from difusa.core.errors import CannotFit
from difusa.core.files import atomic_folder
from difusa.core.record import Record

RESULT_FILE, SKIPPED_FILE = "result.json", "skipped.json"


class Result(BaseModel):
    """A frozen result. ``model_dump()`` gives all but its tables and records, for JSON."""

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)


_Kind = TypeVar("_Kind", bound=Result)


def _from_rows(rows: Any) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    dates = table.columns.intersection(["start", "end", "date"])
    return table.assign(**{name: pd.to_datetime(table[name]) for name in dates})


def _from_mapping(rows: Any) -> Any:
    return pd.DataFrame.from_dict(rows, "index", float) if isinstance(rows, dict) else rows


#: JSON holds NaN as null.
Number = Annotated[float, BeforeValidator(lambda value: np.nan if value is None else value)]
#: A value, and the low and high ends of its 90% interval.
Estimate = tuple[Number, Number, Number]
#: JSON holds a time as ISO text.
Time = Annotated[pd.Timestamp, BeforeValidator(pd.Timestamp)]
#: Stored beside the JSON, as Parquet under the field's name.
Table = Annotated[pd.DataFrame, Field(exclude=True)]
StoredRecord = Annotated[
    Record,
    GetPydanticSchema(lambda kind, _: core_schema.is_instance_schema(kind)),
    Field(exclude=True),
]
#: Stored likewise, each under its own name.
Tables = Annotated[dict[str, pd.DataFrame], PlainSerializer(list)]
#: Small tables that are stored in the JSON: as a list of rows, or as rows by their index.
RecordsTable = Annotated[
    pd.DataFrame, BeforeValidator(_from_rows), PlainSerializer(lambda t: t.to_dict("records"))
]
IndexedTable = Annotated[
    pd.DataFrame, BeforeValidator(_from_mapping), PlainSerializer(lambda t: t.to_dict("index"))
]


def save(folder: Path, result: Result) -> None:
    """Write ``result`` into ``folder``."""
    for name, field in type(result).model_fields.items():
        value = getattr(result, name)
        if field.annotation is Record:
            storage.write_record(folder / f"{name}.parquet", value)
        elif field.exclude:
            storage.write_table(folder / f"{name}.parquet", value)
        elif field.annotation == dict[str, pd.DataFrame]:
            for key, table in value.items():
                storage.write_table(folder / f"{key}.parquet", table)
    storage.write_json(folder / RESULT_FILE, result.model_dump(by_alias=True))


def load(folder: Path, kind: type[_Kind]) -> _Kind:
    """Read what `save` wrote, or raise `CannotFit` with the reason why it was skipped."""
    if reason := skip_reason(folder):
        raise CannotFit(reason)
    content = storage.read_json(folder / RESULT_FILE)
    for name, field in kind.model_fields.items():
        if field.annotation is Record:
            content[name] = storage.read_record(folder / f"{name}.parquet")
        elif field.exclude:
            content[name] = storage.read_table(folder / f"{name}.parquet")
        elif field.annotation == dict[str, pd.DataFrame]:
            tables = {key: storage.read_table(folder / f"{key}.parquet") for key in content[name]}
            content[name] = tables
    return kind.model_validate(content)


def skip(folder: Path, reason: object) -> None:
    """Write why there is no result."""
    storage.write_json(folder / SKIPPED_FILE, {"reason": str(reason)})


def skip_reason(folder: Path) -> str | None:
    """Why the folder has no result; None if it was not skipped."""
    if (folder / SKIPPED_FILE).exists():
        return str(storage.read_json(folder / SKIPPED_FILE)["reason"])
    # Format version 1 also says so in the result itself.
    stored = storage.read_json(folder / RESULT_FILE) if (folder / RESULT_FILE).exists() else {}
    return stored.get("skipped") or None


@contextmanager
def result_folders(owner: str, *folders: Path) -> Iterator[list[Path]]:
    """An `atomic_folder` for each output of a station's or plant's stage.

    If the block raises `CannotFit`, each holds only the reason why it was skipped.
    """
    try:
        with ExitStack() as stack:
            yield [stack.enter_context(atomic_folder(folder)) for folder in folders]
    except CannotFit as reason:
        for folder in folders:
            with atomic_folder(folder) as scratch:
                skip(scratch, reason)
        say(f"{folders[0].name} is skipped for {owner}. {reason}")
