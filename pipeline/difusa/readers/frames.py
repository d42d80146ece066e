"""A user's pandas object to a `Record`, and back."""

import dataclasses
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import timezone
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.arrays import Ints
from difusa.core.clock_shift import ClockShift
from difusa.core.errors import DifusaError, OptionError
from difusa.core.notices import USUAL_LABEL, Notice, note, warning
from difusa.core.record import FURTHER, UNITS, Record, variable_of
from difusa.core.storage import plain
from difusa.options.source import Label, ReadOptions
from difusa.readers.provenance import PROVENANCE_COLUMNS, is_ok, read_provenance
from difusa.readers.timestamps import steps
from difusa.readers.timestamps.zones import standard_offset_hours
from difusa.solar.closure import COMPONENTS
from difusa.solar.site import Site

_HOUR = pd.Timedelta(hours=1)


@dataclass(frozen=True)
class UserFrame:
    """A user's table as a record, with what is needed to put results back on their index."""

    record: Record
    #: Their variables as floats, on their own index.
    values: pd.DataFrame
    #: For each of their rows, its time in the record.
    times: pd.DatetimeIndex

    def positions(self, result: Record) -> Ints:
        """For each of their rows, its position in a ``result`` whose clock may have been repaired.

        It is −1 for a row that the repair moved onto another, and so dropped.
        """
        stamped = result.annotation("stamped")
        times = result.times if stamped is None else pd.DatetimeIndex(stamped)
        return np.arange(len(times)) if times.equals(self.times) else times.get_indexer(self.times)

    def on_index(self, table: pd.DataFrame, result: Record) -> pd.DataFrame:
        """``table``, with the rows of ``result``, on the user's index; NaN for dropped rows."""
        rows = self.positions(result)
        if not np.array_equal(rows, np.arange(len(table))):
            table = table.reset_index(drop=True).reindex(rows)
        return table.set_axis(self.values.index)

    def true_times(self, result: Record) -> pd.DatetimeIndex:
        """The user's timestamps, moved as those of ``result`` were."""
        if (stamped := result.annotation("stamped")) is None:
            return pd.DatetimeIndex(self.values.index)
        moved = pd.Series(result.times - pd.DatetimeIndex(stamped), stamped).sort_index()
        # A dropped row belongs to the period that follows it.
        return self.values.index + moved.reindex(self.times, method="bfill").fillna(moved.iloc[-1])


def from_frame(
    data: pd.DataFrame | pd.Series,
    *,
    series: str = "ghi",
    strict: bool = True,
    derived: Collection[str] | None = None,
    modelled: bool = False,
    **given: Any,
) -> UserFrame:
    """A user's table as a record: sorted, in UTC, at the start of each interval.

    ``given`` may hold latitude, longitude, altitude, label and step_minutes; what is None or left
    out comes from ``data.attrs``, as does ``derived``, or from the columns that `read_provenance`
    reads. A Series is the variable ``series``, unless it has another's name. Unless ``strict``, the
    table may be empty or repeat a timestamp, and keeps its infinities.
    """
    data = _as_frame(data, series)
    values = _variables(data, series)
    times = _with_zone(pd.DatetimeIndex(values.index), given.get("longitude"))
    if strict and times.empty:
        raise DifusaError("The data have no rows.")
    if strict and times.has_duplicates:
        raise DifusaError(
            f"The index has {times[times.duplicated()][0]} more than once. Keep one row for each "
            "time: data[~data.index.duplicated()]."
        )
    provenance = read_provenance({name: data[name] for name in PROVENANCE_COLUMNS if name in data})
    table = values.mask(np.isinf(values)) if strict else values
    made_up = {name: rows for name, rows in provenance.made_up.items() if name in table}
    table = table.assign(**{name: table[name].mask(rows) for name, rows in made_up.items()})
    if "ok" in data:  # a row without a mark is ok
        ok = data["ok"] if data["ok"].dtype == bool else is_ok(data["ok"])
        reasons = data["reasons"].astype("str").array if "reasons" in data else ""
        table = table.assign(ok=ok.array, reasons=reasons)
    table = table.set_axis(times)
    table = (table if times.is_unique else table.groupby(level=0).first()).sort_index()
    given = {key: value for key, value in given.items() if value is not None}
    stated = {"label": "instant"} if provenance.instant else {}
    options = ReadOptions.parse(_carried_options(data.attrs) | stated | given)
    stamps = pd.DatetimeIndex(table.index).tz_convert("UTC").as_unit("ns").rename("time")
    step, label, notices = _step_and_label(stamps, options, data.attrs, "label" in given)

    each = None if options.step_minutes else _steps_by_row(data, stamps.asi8, step, label == "end")
    lengths = step.as_unit("ns") if each is None else pd.to_timedelta(each)
    starts = (stamps - lengths * steps.HALF_STEPS_TO_START[label] // 2).rename("time")
    if each is not None:
        table, step = table.assign(step_minutes=each / steps.MINUTE), lengths.max()
    record = Record.from_columns(
        table.set_axis(starts)[~starts.duplicated()].sort_index(),
        step=step,
        instant=label == "instant",
        site=_site(options, times, data.attrs),
        origin=_origin(derived, [*data.attrs.get("derived", ()), *provenance.derived], table),
        notices=(*(note("read", text) for text in data.attrs.get("notes", ())), *notices),
        label_assumed=options.label is None and label == "start",
        clock_shifts=_repairs(data.attrs, starts),
    )
    if modelled or data.attrs.get("modelled") or provenance.modelled:
        record = record.as_modelled()
    in_order = times.is_unique and times.is_monotonic_increasing
    return UserFrame(record, values, starts if in_order else starts[table.index.get_indexer(times)])


def to_frame(record: Record) -> pd.DataFrame:
    """The record's table, with what travels with it in the ``attrs`` that `from_frame` reads."""
    frame, site = record.columns().drop(columns="stamped", errors="ignore"), record.site
    frame.attrs = {
        "step_minutes": record.step / pd.Timedelta(minutes=1),
        "label": "instant" if record.instant else "start",
        "latitude": site and site.latitude,
        "longitude": site and site.longitude,
        "altitude": site and site.altitude,
        "altitude_looked_up": bool(site and site.altitude_looked_up),
        "utc_offset_hours": site and site.utc_offset_hours,
        "label_assumed": record.label_assumed,
        "derived": list(record.derived),
        "clock_shifts": plain([dataclasses.asdict(shift) for shift in record.clock_shifts]),
        "notes": list(record.notes),
    } | ({"modelled": True} if record.modelled else {})
    return frame


def _carried_options(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """What ``attrs`` state of the place and the label, without what was only assumed there."""
    carried = {key: attrs.get(key) for key in ("latitude", "longitude", "altitude", "label")}
    assumed = {"altitude": attrs.get("altitude_looked_up"), "label": attrs.get("label_assumed")}
    return {key: value for key, value in carried.items() if not assumed.get(key)}


def _site(options: ReadOptions, times: pd.DatetimeIndex, attrs: Mapping[Any, Any]) -> Site | None:
    if options.latitude is None or options.longitude is None:
        return None
    hours = standard_offset_hours(times.tz, times[-1].year) if len(times) else None
    hours = hours or attrs.get("utc_offset_hours")
    return Site.at(options.latitude, options.longitude, options.altitude, hours)


def _origin(given: Collection[str] | None, stated: list[str], table: pd.DataFrame) -> dict:
    names = [given] if isinstance(given, str) else given
    if wrong := [name for name in names or () if name not in COMPONENTS or name not in table]:
        raise OptionError("derived", f"{wrong[0]!r} is not a column among ghi, dhi and dni.")
    return {name: "derived" for name in (stated if names is None else names) if name in table}


def _repairs(attrs: Mapping[Any, Any], times: pd.DatetimeIndex) -> tuple[ClockShift, ...]:
    """The repairs that `difusa.read` made to these rows, which belong in the fault log."""
    if "label_assumed" not in attrs or "ok_rows" in attrs or times.empty:
        return ()  # `difusa.check` lists its repairs too, but leaves the caller's index as it was
    shifts = map(ClockShift.from_json, attrs.get("clock_shifts", ()))
    repaired = (shift for shift in shifts if shift.outcome == "repaired")
    return tuple(shift for shift in repaired if shift.start <= times[-1] and shift.end > times[0])


def _step_and_label(
    times: pd.DatetimeIndex, options: ReadOptions, attrs: Mapping[Any, Any], label_given: bool
) -> tuple[pd.Timedelta, Label, list[Notice]]:
    read_at = attrs.get("step_minutes")
    step, label = _step(times, options.step_minutes, read_at), options.label or "start"
    if step is None:
        text = "The timestamps show no step, so values are taken as instants. Give step_minutes."
        told = [warning("step-unknown", text, option="step_minutes")]
        return _HOUR, "instant", told if label != "instant" and len(times) else []
    if label == "instant" and not label_given and step > 1.5 * _minutes(read_at or 1440):
        text = (  # pandas keeps attrs when it resamples
            "The data were read as instants at a finer step, and are now taken as means from each "
            'timestamp on. To settle it, give label="start" or label="instant".'
        )
        return step, "start", [warning("resampled", text, option="label")]
    return step, label, [] if options.label else [USUAL_LABEL]


def _steps_by_row(data: pd.DataFrame, ticks: Ints, usual: pd.Timedelta, ends: bool) -> Ints | None:
    """Each row's step in nanoseconds, if it changes: as a column states, or the spacing shows."""
    if "step_minutes" in data and data.index.is_unique:
        minutes = pd.to_numeric(data["step_minutes"].sort_index(), errors="coerce").to_numpy(float)
        stated = steps.stated_steps(ticks, minutes, ends=ends)
        if stated is not None and len(np.unique(stated)) > 1:
            return stated
    return steps.steps_by_row(ticks, usual.value, ends=ends)


def _minutes(minutes: float) -> pd.Timedelta:
    return pd.Timedelta(minutes=minutes).round("ms")


def _step(
    times: pd.DatetimeIndex, given: float | None, read_at: float | None
) -> pd.Timedelta | None:
    """The length of the intervals; None if the timestamps are too few or too scattered to tell."""
    usual, reliable = steps.usual_step(times.asi8)
    spacing = pd.Timedelta(usual) if usual and (reliable or usual <= _HOUR.value) else None
    if given and spacing and spacing < 0.9 * _minutes(given):
        raise DifusaError(
            f"The timestamps are {usual / steps.MINUTE:g} minutes apart, so intervals of "
            f"step_minutes={given:g} would overlap."
        )
    if given or reliable:
        return _minutes(given) if given else spacing
    if isinstance(times.freq, pd.offsets.Tick):
        return pd.Timedelta(times.freq)
    return _minutes(read_at) if read_at else spacing


def _with_zone(times: pd.DatetimeIndex, longitude: Any) -> pd.DatetimeIndex:
    """The times as they are, if they have a zone. Bare dates are local ones."""
    if times.tz is not None:
        return times
    if isinstance(longitude, int | float) and steps.are_dates(times.as_unit("ns").asi8):
        return times.tz_localize(timezone(_HOUR * round(np.clip(longitude, -180, 180) / 15)))
    raise DifusaError(
        "The index has no time zone. Give it the logger's: data.tz_localize('Etc/GMT+3') for "
        "UTC-03:00, or data.tz_localize('UTC')."
    )


def _as_frame(data: pd.DataFrame | pd.Series, series: str) -> pd.DataFrame:
    if not isinstance(data, pd.DataFrame | pd.Series):
        raise DifusaError(
            "The data must be a pandas Series or DataFrame with a DatetimeIndex, not "
            f"{type(data).__name__}."
        )
    if not isinstance(data.index, pd.DatetimeIndex):
        raise DifusaError("The index must be a DatetimeIndex, with a time zone.")
    if data.index.hasnans:
        raise DifusaError("The index has missing times. Drop them: data[data.index.notna()].")
    if isinstance(data, pd.Series):
        return data.to_frame(data.name if data.name in UNITS else series)
    return data


def _variables(data: pd.DataFrame, series: str) -> pd.DataFrame:
    """The columns that have a variable's name, as floats."""
    columns = {}
    ours = [name for variable in UNITS for name in data if variable_of(name) == variable]
    for name in [*ours, *(name for name in data if str(name).startswith(FURTHER))]:
        try:
            column = data[name].astype("Float64").to_numpy(float, na_value=np.nan)
            columns[name] = column.reshape(len(data))
        except (TypeError, ValueError):
            raise DifusaError(
                f"{name} is not all numbers, in one column. Use pandas.to_numeric."
            ) from None
    if not columns:
        raise DifusaError(
            f"There is no column called {series}, nor another variable's among "
            f"{', '.join(map(str, data.columns[:20]))}. Rename them to {', '.join(UNITS)}."
        )
    return pd.DataFrame(columns, index=data.index, copy=False)
