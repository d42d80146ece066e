"""The canonical table, and what travels with it."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Self

import pandas as pd

from difusa.core.clock_shift import ClockShift
from difusa.core.errors import NO_SITE, DifusaError
from difusa.core.notices import Notice, texts
from difusa.core.wording import option
from difusa.solar.site import Site
from difusa.solar.sun import Sun

if TYPE_CHECKING:
    from difusa.solar.sensor_plane import SensorPlane

#: Every variable difusa knows, under pvlib's name, with the unit it is held in.
UNITS = {
    "ghi": "W/m²",
    "dhi": "W/m²",
    "dni": "W/m²",
    "poa_global": "W/m²",
    "lwd": "W/m²",
    "par": "µmol/m²/s",
    "temp_air": "°C",
    "relative_humidity": "%",
    "wind_speed": "m/s",
    "pressure": "Pa",
    "albedo": "1",
    "power": "W",
    "temp_module": "°C",
    "precipitation": "mm",
    "particulates": "µg/m³",
    "pm2_5": "µg/m³",
    "pm10": "µg/m³",
    "aod550": "1",
    "precipitable_water": "cm",
}
IRRADIANCES = ("ghi", "dhi", "dni", "poa_global")
#: Begins the name of a further column among `Record.columns`.
FURTHER = "extra."
#: The columns that `Record.annotations` may have.
ANNOTATIONS = ("ok", "reasons", "step_minutes", "stamped")

#: From an instrument; computed from the record's other irradiances; or from a satellite or model.
Origin = Literal["measured", "derived", "modelled"]

_MINUTE = pd.Timedelta(minutes=1)


@dataclass(frozen=True, eq=False)
class Record:
    """One source's values at its own step.

    ``data`` has a sorted, unique UTC index named ``time``: the start of each averaging interval,
    or the instant itself if ``instant``. Its columns are floats, named and scaled as in `UNITS`.
    Missing is NaN. Rows may be absent, and need not fall on the clock hour.
    """

    data: pd.DataFrame
    #: If the logger's step changes, the coarsest. Compute with the records of `by_step` then.
    step: pd.Timedelta
    instant: bool = False
    site: Site | None = None
    #: Where each variable comes from. One that is not named is measured.
    origin: Mapping[str, Origin] = field(default_factory=dict)
    #: What was understood of the files, done to the values, and found wrong with them.
    notices: tuple[Notice, ...] = ()
    #: Each device's power in W, on the index of ``data``; NaN where it has no row. ``power`` is
    #: their sum, and is NaN wherever one of them is missing.
    devices: pd.DataFrame | None = None
    #: For a variable with several sensors, a column for each. ``data`` has their mean.
    sensors: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    #: What is known of single rows: ``ok`` and ``reasons``, if the source marks them;
    #: ``step_minutes``, if the step changes; and the time as it was ``stamped``, if any was moved.
    annotations: pd.DataFrame | None = None
    #: True if nobody said where a timestamp lies in its interval, and its start was assumed.
    label_assumed: bool = False
    #: What was found of its clock, whether it was repaired or not.
    clock_shifts: tuple[ClockShift, ...] = ()
    #: The plane of ``poa_global``, if GHI was derived from that.
    sensor_plane: "SensorPlane | None" = None
    #: The user's further columns, for Kd models alone. Each name begins with `FURTHER`.
    further: pd.DataFrame | None = None
    _sun: Sun | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        # So a copy with other values keeps the sun, for as long as its times and place stay.
        if self.site and not (self._sun and self._sun.is_for(self.times, self.span, self.site)):
            object.__setattr__(self, "_sun", Sun(self.times, self.span, self.site))

    @classmethod
    def from_columns(cls, table: pd.DataFrame, **fields: Any) -> Self:
        """The record whose `columns` are ``table``."""
        return cls(**fields | _fields_in(table))

    def with_columns(self, table: pd.DataFrame, **fields: Any) -> Self:
        """A copy with other `columns`, and any other ``fields``."""
        return dataclasses.replace(self, **fields | _fields_in(table))

    def with_data(self, data: pd.DataFrame) -> Self:
        """A copy with other values."""
        return dataclasses.replace(self, data=data)

    def with_notices(self, *notices: Notice) -> Self:
        """A copy with more notices; each is kept once."""
        return dataclasses.replace(self, notices=tuple(dict.fromkeys((*self.notices, *notices))))

    def columns(self) -> pd.DataFrame:
        """``data``, each device as ``power:NAME``, each sensor likewise, and the other tables."""
        each = {"power": self.devices, **self.sensors}
        extra = [table.add_prefix(f"{name}:") for name, table in each.items() if table is not None]
        extra += [table for table in (self.further, self.annotations) if table is not None]
        # Whoever averages or fills ``data`` leaves these behind, on the rows as they were.
        extra = [table for table in extra if table.index.equals(self.data.index)]
        return pd.concat([self.data, *extra], axis=1) if extra else self.data.copy(deep=False)

    def annotation(self, name: str) -> pd.Series | None:
        """One of the `ANNOTATIONS`, if the record has it."""
        return None if self.annotations is None else self.annotations.get(name)

    def by_step(self) -> list[Self]:
        """A record for each of the logger's steps, the finest first."""
        if self.annotation("step_minutes") is None:
            return [self]
        return [
            self.with_columns(rows.drop(columns="step_minutes"), step=(step * _MINUTE).round("ms"))
            for step, rows in self.columns().groupby("step_minutes")
        ]

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """The record whose `by_step` are ``parts``. Of two rows at one time, the finer stays."""
        if len(parts) == 1:
            return parts[0]
        table = pd.concat(part.columns().assign(step_minutes=part.step / _MINUTE) for part in parts)
        table = table[~table.index.duplicated()].sort_index()
        if "stamped" in table:
            table["stamped"] = table["stamped"].fillna(table.index.to_series())
        shifts = dict.fromkeys(shift for part in parts for shift in part.clock_shifts)
        joined = parts[0].with_columns(
            table,
            step=max(part.step for part in parts),
            clock_shifts=tuple(sorted(shifts, key=lambda shift: shift.start)),
        )
        return joined.with_notices(*(notice for part in parts for notice in part.notices))

    @property
    def times(self) -> pd.DatetimeIndex:
        """The index of ``data``."""
        return pd.DatetimeIndex(self.data.index)

    @property
    def span(self) -> pd.Timedelta:
        """The length of time that one value stands for: the step, or zero for instants."""
        return pd.Timedelta(0) if self.instant else self.step

    @property
    def is_daily(self) -> bool:
        """Whether each value is the mean of a whole day."""
        return self.span == pd.Timedelta(days=1)

    @property
    def sun(self) -> Sun:
        """The sun at each row. It is computed on first use."""
        require_site(self)
        assert self._sun
        return self._sun

    @property
    def derived(self) -> tuple[str, ...]:
        """The variables that were computed from the record's other irradiances."""
        return tuple(name for name, origin in self.origin.items() if origin == "derived")

    @property
    def modelled(self) -> bool:
        """Whether its irradiance comes, wholly or largely, from a satellite or a model."""
        return "modelled" in self.origin.values()

    def as_modelled(self) -> Self:
        """A copy with each irradiance that is not derived known to come from a model."""
        names = [name for name in IRRADIANCES if name in self.data] or self.data.columns
        origin: dict[str, Origin] = dict.fromkeys(names, "modelled")
        origin |= dict.fromkeys(self.derived, "derived")
        return dataclasses.replace(self, origin=origin)

    @property
    def notes(self) -> tuple[str, ...]:
        """The texts of the notes."""
        return texts(self.notices, "note")

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of the warnings."""
        return texts(self.notices, "warning")

    def notice(self, code: str) -> Notice | None:
        """The first notice with this code, if there is one."""
        return next((each for each in self.notices if each.code == code), None)


def _fields_in(table: pd.DataFrame) -> dict[str, Any]:
    """The fields of a record that its `Record.columns` hold."""
    extra = [name for name in table if ":" in name]
    each = {
        variable: table[names].set_axis([name.partition(":")[2] for name in names], axis=1)
        for variable in UNITS
        if (names := [name for name in extra if variable_of(name) == variable])
    }
    annotations = table.filter(ANNOTATIONS)
    further = [name for name in table if name.startswith(FURTHER)]
    return {
        "data": table.drop(columns=[*extra, *annotations, *further]),
        "further": table[further] if further else None,
        "devices": each.pop("power", None),
        "sensors": each,
        "annotations": annotations if annotations.shape[1] else None,
    }


def variable_of(column: object) -> str:
    """The variable that one of `Record.columns` holds."""
    return str(column).partition(":")[0]


def require_site(record: Record) -> Site:
    """The record's site, which anything that needs the sun must have."""
    if record.site is None:
        raise DifusaError(f"{NO_SITE} Give {option('latitude')} and {option('longitude')}.")
    return record.site
