"""A tilted sensor in a station's preparation: GHI is derived from it, and never mistaken for it."""

import dataclasses
from collections.abc import Callable

import numpy as np
import pandas as pd

from difusa.core.errors import CannotFit
from difusa.core.notices import Notice, note, warning
from difusa.core.record import UNITS, Record, require_site
from difusa.core.wording import option
from difusa.features.table import predictors
from difusa.options.quality import QualityOptions
from difusa.quality.checked import CheckedRecord
from difusa.quality.clock.day_length import day_length_fit
from difusa.quality.clock.evidence import gather_evidence
from difusa.quality.clock.settle import WRONG_PLACE
from difusa.quality.context import rows_of_shifts
from difusa.quality.declaration import DHI_AND_DNI
from difusa.quality.derived import with_third_component
from difusa.quality.flagging import flag_record
from difusa.quality.marks import without_user_exclusions
from difusa.separation.base import LONGEST_STEP_MINUTES, KdModel
from difusa.separation.chain import Separation
from difusa.separation.tilted.lean import may_be_tilted
from difusa.separation.tilted.model import model_for, reverse_transpose
from difusa.separation.tilted.second_plane import refine
from difusa.separation.tilted.settle import evident_tilt, settle_plane
from difusa.solar.closure import COMPONENTS
from difusa.solar.sensor_plane import SensorPlane

#: The code of the notice that says why a record with a tilted sensor got no GHI.
NOT_DERIVED = "ghi-not-derived"

_LONGEST_SPAN = pd.Timedelta(minutes=LONGEST_STEP_MINUTES)


def with_level_ghi(
    given: Record, options: QualityOptions, prepare: Callable[[Record], Record]
) -> list[Record]:
    """A record's prepared parts, one for each step, with a GHI that is that of a level plane.

    Where ``poa_global`` is all there is, GHI is derived from it; if that cannot be done, the notice
    `NOT_DERIVED` says why. A GHI that is plainly tilted becomes ``poa_global`` first, and is
    refused if no GHI can be derived from it.
    """
    parts = [prepare(part) for part in given.by_step()]
    main = max(range(len(parts)), key=lambda at: len(parts[at].data) * parts[at].step)
    if parts[main].span > _LONGEST_SPAN:
        return [_too_coarse(part, options) for part in parts]
    finding = _tilt_of_ghi(parts[main], options, "It is taken as poa_global.")
    if finding and finding.code == WRONG_PLACE:
        return [part if part.notice(WRONG_PLACE) else part.with_notices(finding) for part in parts]
    if finding:  # a tilt misleads the search of the clock and the place, so that is made again
        again = [prepare(_as_tilted(part).with_notices(finding)) for part in given.by_step()]
        if not (again[main].notice(WRONG_PLACE) and parts[main].notice(WRONG_PLACE)):
            parts = again
    record = parts[main]
    if record.notice(WRONG_PLACE):
        return parts
    if _has_ghi(record):
        return parts
    if "poa_global" not in record.data:
        # GHI that difusa derived earlier, and that was read back without its sensor's readings.
        estimated = set(COMPONENTS) <= set(record.derived)
        return [_as_modelled_ghi(part) for part in parts] if estimated else parts

    parts = [_without_derived(part) for part in parts]
    valid = [flag_record(part, options, with_fault_log=False).clean() for part in parts]
    try:
        plane, notices = settle_plane(valid[main], options)
    except CannotFit as reason:
        if finding:
            raise CannotFit(f"{finding.text} {reason}") from None
        return [part.with_notices(note(NOT_DERIVED, str(reason))) for part in parts]
    pairs = zip(parts, valid, strict=True)
    return [_with_ghi(part.with_notices(*notices), clean, plane) for part, clean in pairs]


def with_tilt_named(
    given: Record, options: QualityOptions, prepare: Callable[[Record], Record]
) -> Record:
    """A record of one step, prepared. A GHI that is plainly tilted keeps its name and its values.

    It gets a warning, nothing is derived from it, and the clock is searched as for ``poa_global``.
    """
    record = prepare(given)
    if record.site is None or record.data.empty or record.span > _LONGEST_SPAN:
        return record
    finding = _tilt_of_ghi(record, options, f"Name it with {option('columns.poa_global', 'NAME')}.")
    if finding is None or finding.code == WRONG_PLACE:
        return record
    if "poa_global" not in given.data:
        record = _renamed(prepare(_as_tilted(given)), "poa_global", "ghi")
    return _without(record, list(record.derived)).with_notices(finding)


def _too_coarse(record: Record, options: QualityOptions) -> Record:
    """Means over more than an hour, which serve only if they are a level sensor's."""
    text = "GHI cannot be derived from a tilted sensor's means over more than an hour."
    if _is_stated_tilted(record, options):
        raise CannotFit(text)
    alone = "poa_global" in record.data and "ghi" not in record.data
    return record.with_notices(note(NOT_DERIVED, text)) if alone else record


def _is_stated_tilted(record: Record, options: QualityOptions) -> bool:
    """Whether the options describe a tilted sensor, and ``ghi`` is the only one."""
    only_ghi = "ghi" in record.data and "poa_global" not in record.data
    return only_ghi and bool(options.sensor_tilt or options.sensor_tracker)


def _has_ghi(record: Record) -> bool:
    """Whether it has values of GHI: its own, or by closure from its own DHI and DNI."""
    own = {name for name in COMPONENTS if name in record.data and name not in record.derived}
    own = {name for name in own if record.data[name].first_valid_index() is not None}
    return "ghi" in own or own >= set(DHI_AND_DNI)


def _tilt_of_ghi(record: Record, options: QualityOptions, outcome: str) -> Notice | None:
    """A warning that the record's own GHI is a tilted sensor's, or that its latitude is wrong."""
    if "ghi" not in record.data or "ghi" in record.derived:
        return None
    if _is_stated_tilted(record, options):
        key = option("sensor_tracker", True) if options.sensor_tracker else option("sensor_tilt")
        return _not_level(f"{key} says so. {outcome}")
    evidence = without_user_exclusions(record, options)
    if (mistimed := rows_of_shifts(record, "kept") | rows_of_shifts(record, "rejected")).any():
        evidence = evidence.with_data(evidence.data[["ghi"]].mask(mistimed[:, None]))
    if not may_be_tilted(evidence) or (plane := evident_tilt(evidence)) is None:
        return None
    if (latitude := _level_at(evidence, plane)) is None:
        return _not_level(f"its clear days show it {plane}. {outcome}")
    text = (
        f"GHI does not fit the sun at latitude {require_site(record).latitude:g}. Either the "
        f"sensor is not level: give {option('sensor_tilt', 'DEGREES')}. Or the latitude is wrong: "
        f"try {option('latitude', latitude)}."
    )
    return warning(WRONG_PLACE, text)


def _not_level(evidence: str) -> Notice:
    text = f"The sensor that is given as GHI is not level: {evidence}"
    return warning("tilted-ghi", text, variables=["ghi"], option="columns.poa_global")


def _level_at(record: Record, plane: SensorPlane) -> int | None:
    """The latitude at which this plane would be level, if the days' length fits that better.

    A level sensor at another latitude has the curves of a tilted one, but not its dawn and dusk.
    """
    stated = require_site(record).latitude
    other = round(stated + plane.tilt * float(np.cos(np.radians(plane.azimuth))))
    if abs(other - stated) <= plane.tilt / 2 or abs(other) >= 90 or plane.mounting != "fixed":
        return None
    if (seen := gather_evidence(record, "ghi")) is None:
        return None
    here, there = (day_length_fit(seen, each).strength for each in (stated, other))
    return other if there < here else None


def _as_tilted(record: Record) -> Record:
    """The record with its GHI as ``poa_global``, or without it if it has both."""
    record = _without_derived(record)
    if "poa_global" in record.data:
        return _without(record, ["ghi"])
    return _renamed(record, "ghi", "poa_global")


def _renamed(record: Record, old: str, new: str) -> Record:
    origin = {name.replace(old, new): each for name, each in record.origin.items()}
    table = record.columns().rename(columns=lambda name: name.replace(old, new, 1))
    return record.with_columns(table, origin=origin)


def _without_derived(record: Record) -> Record:
    empty = [name for name in COMPONENTS if name in record.data and not record.data[name].count()]
    return _without(record, [*record.derived, *empty])


def _without(record: Record, names: list[str]) -> Record:
    return dataclasses.replace(
        record,
        data=record.data.drop(columns=names, errors="ignore"),
        origin={name: each for name, each in record.origin.items() if name not in names},
        sensors={name: each for name, each in record.sensors.items() if name not in names},
        notices=tuple(each for each in record.notices if each.code != "derived"),
    )


def _as_modelled_ghi(record: Record) -> Record:
    return dataclasses.replace(record, origin={**record.origin, "ghi": "modelled"})


def _with_ghi(record: Record, valid: Record, plane: SensorPlane) -> Record:
    """The record with the GHI that the ``valid`` readings on this plane give."""
    data = record.data.assign(ghi=reverse_transpose(predictors(valid), plane)["ghi"])
    known = "as stated"
    if plane.estimated:
        known = f"as {plane.clear_hours:.0f} hours of clear sky show, to about {plane.error:.0f}°"
    text = f"GHI is not measured, but derived from a sensor {plane}, {known}."
    if plane.gain_error:
        text += " Its clear days read too high or too low, so the intervals are wider."
    record = dataclasses.replace(
        record,
        data=data[[name for name in UNITS if name in data]],
        origin={**record.origin, "ghi": "derived"},
        sensor_plane=plane,
    )
    return with_third_component(record.with_notices(note("ghi-derived", text, variables=["ghi"])))


def with_tilted_sensor(found: Separation, checked: CheckedRecord, model: KdModel) -> Separation:
    """A split with what ``poa_global`` adds: a better Kd, or the intervals of a derived GHI."""
    if "poa_global" not in checked.record.data:
        return found
    table, valid = found.table, checked.clean()
    if valid.sensor_plane is None:
        split = {
            str(name): each.to_numpy(copy=True) for name, each in table.loc[:, :"kd_high"].items()
        }
        notices = refine(valid, model, split)
        return Separation(table.assign(**split), [*found.notices, *notices])

    poa = valid.data["poa_global"].mask(checked.rejected("ghi"))
    ends = reverse_transpose(predictors(valid.with_data(poa.to_frame())), valid.sensor_plane)
    columns = {}
    for name in ("ghi",) if model_for(valid, model) is model else COMPONENTS:
        columns[f"{name}_low"] = np.minimum(ends[f"{name}_low"], table[name])
        columns[f"{name}_high"] = np.maximum(ends[f"{name}_high"], table[name])
    rejected = checked.rejected("poa_global") & checked.record.data["poa_global"].notna()
    table = table.assign(flag=table["flag"].mask(rejected, "rejected"))
    halves = [table.loc[:, :"kd_high"].assign(**columns), table.loc[:, "flag":]]
    return Separation(pd.concat(halves, axis="columns", sort=False), found.notices)
