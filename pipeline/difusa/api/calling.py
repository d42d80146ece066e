"""What every public function does around its work, and with the arguments that they share."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypeAlias, TypeVar

import pandas as pd
from pvlib.location import Location

from difusa.analysis.station import THRESHOLDS, parse_options
from difusa.core.errors import DifusaError
from difusa.core.record import Record
from difusa.core.threads import one_thread
from difusa.core.wording import front_end
from difusa.options.base import Options
from difusa.options.quality import QualityOptions
from difusa.readers.frames import UserFrame, from_frame
from difusa.readers.further_columns import with_further_columns
from difusa.readers.timestamps.zones import standard_offset_hours

Data: TypeAlias = pd.DataFrame | pd.Series
FilePath: TypeAlias = str | PathLike[str]
Logbook: TypeAlias = FilePath | list[dict[str, Any]]

_Group = TypeVar("_Group", bound=Options)
_PLACE = ("latitude", "longitude", "altitude")


@contextmanager
def as_function() -> Iterator[None]:
    """Name options as keywords, and hold BLAS to one thread so that cores change no result."""
    with front_end("function"), one_thread():
        yield


@dataclass(frozen=True)
class Arguments:
    """A call's arguments by name, from ``locals()``. None stands for one that is left out."""

    values: Mapping[str, Any]

    def options(self, group: type[_Group], **instead: Any) -> _Group:
        """The group, from the arguments that have its fields' names."""
        values = {name: self.values.get(name) for name in group.model_fields} | instead
        return group.parse(_stated(values))

    def quality(self, **instead: Any) -> QualityOptions:
        """The options of quality control. ``thresholds`` may hold any of them."""
        keys = (*QualityOptions.model_fields, *THRESHOLDS)
        values = _stated({name: self.values.get(name) for name in keys} | instead)
        thresholds = values.pop("thresholds", {})
        if not isinstance(thresholds, Mapping):
            raise DifusaError('thresholds should be a dict, such as {"max_kt": 1.2}.')
        return parse_options(values | dict(thresholds))

    @property
    def location(self) -> Location | None:
        """The pvlib Location, given as ``location`` or in the place of ``latitude``."""
        given = _stated({name: self.values[name] for name in ("location", *_PLACE)})
        name = "location" if "location" in given else "latitude"
        if not isinstance(location := given.pop(name, None), Location):
            if name == "location":
                raise DifusaError(
                    f"location should be a pvlib.location.Location, not {location!r}."
                )
            return None
        if given:
            raise DifusaError(f"A Location holds the whole place. Leave out {next(iter(given))}.")
        return location

    @property
    def place(self) -> dict[str, Any]:
        """The latitude, longitude and altitude."""
        if location := self.location:
            return {name: getattr(location, name) for name in _PLACE}
        return {name: self.values[name] for name in _PLACE}

    def utc_offset_hours(self, times: pd.Index) -> float | None:
        """The Location's standard time at the end of these times; None for pvlib's default, UTC."""
        if not (self.location and isinstance(times, pd.DatetimeIndex) and times.notna().any()):
            return None
        zone = pd.Timestamp(0, tz=self.location.tz).tzinfo
        return (zone and standard_offset_hours(zone, times.max().year)) or None

    def located(self, data: Data) -> Data:
        """The data, with the Location's standard time in ``attrs``."""
        if isinstance(data, Data) and (hours := self.utc_offset_hours(data.index)):
            data = data.copy(deep=False)
            data.attrs = data.attrs | {"utc_offset_hours": hours}
        return data

    def frame(self, data: Data, needs: Collection[str] = (), **how: Any) -> UserFrame:
        """The data as a record, with all that the arguments say, and the columns a model needs."""
        data = with_further_columns(data, needs) if needs else data
        keys = ("label", "step_minutes", "derived")
        said: dict[str, Any] = {name: self.values.get(name) for name in keys}
        modelled = bool(self.values.get("modelled"))
        return from_frame(self.located(data), modelled=modelled, **said, **self.place, **how)

    def second_source(self) -> Record | None:
        """The second source, if there is one."""
        data = self.values.get("second_source")
        return None if data is None else from_frame(data).record

    def carried(self, data: Data, record: Record) -> dict[str, Any]:
        """The ``attrs`` by which a result brings the place of ``data`` to the other functions."""
        site, hours = record.site, self.located(data).attrs.get("utc_offset_hours")
        place = {name: getattr(site, name) for name in (*_PLACE, "altitude_looked_up") if site}
        return place | _stated({"utc_offset_hours": hours})


def _stated(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
