"""From the valid values to the complete record."""

import math

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, ratio
from difusa.core.notices import Notice, note, warning
from difusa.core.record import UNITS, Record
from difusa.separation.base import KdModel
from difusa.separation.builtin import DEFAULT, builtin_model
from difusa.separation.satellite.choice import with_satellite
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.complete import SOURCES, SYNTHETIC_HOURS, CompleteRecord
from difusa.solar_resource.components import Components, components
from difusa.solar_resource.filling import fill
from difusa.solar_resource.grid import Grid
from difusa.solar_resource.lone_component import ghi_from
from difusa.solar_resource.open_horizon import restore_beam
from difusa.solar_resource.second_source import second_source_for
from difusa.solar_resource.valid import WholeMonths, sampling_bias


def complete_record(
    valid: WholeMonths,
    model: KdModel,
    model_name: str,
    *,
    is_site_model: bool = False,
    second_source: Record | None = None,
) -> CompleteRecord:
    """Give every row its GHI, DHI and DNI.

    Each value is the first there is of: what was measured and passed; closure; the Kd model; an
    estimate from the row's DNI; the second source; an estimate from the row's DHI; and filling.
    Beam that the station's obstacles hid is restored before any gap is filled.
    A site model gives way to the pretrained one if its rows do not represent the record.
    ``second_source`` has passed quality control. To save memory, ``valid`` gives up its irradiance.
    """
    months, years = valid.months, valid.years
    grid, notices = valid.grid, list(valid.notices)
    if bias := sampling_bias(valid):
        notices.append(warning("unrepresentative", bias, variables=["dhi"]))
    if is_site_model:
        model, model_name = (builtin_model(), DEFAULT) if bias else (model, model_name)
        notices.append(_site_model_use(model_name))

    synthetic = any(each.code == SYNTHETIC_HOURS for each in notices)
    helped, told = with_satellite(model, valid.record, None if synthetic else second_source)
    found = components(valid, helped)
    data = valid.record.data
    for name in data.columns.intersection(COMPONENTS):
        del data[name]
    restored = restore_beam(found, valid, model)
    ghi, kd = found.values["ghi"], found.values["kd"]
    absent = grid.lit & np.isnan(ghi)
    known = grid.lit & ~absent

    second = second_source_for(second_source, valid, found, model)
    errors = [ghi_from("dni", found, grid, known), second.errors]
    ghi[second.rows], kd[second.rows] = second.ghi, second.kd
    errors += [ghi_from("dhi", found, grid, known), fill(grid, ghi, kd, months)]
    _split_stand_ins(found, grid, absent)

    stand_ins = {"second_source": second.rows, "filled": absent}
    sources = _sources(valid, found.own, stand_ins)
    restored.mark(sources)
    weather = {name: data[name] for name in data if name in UNITS}
    columns = found.values | {"flag": found.flag, "source": sources.pop("source")}
    table = pd.DataFrame(columns | weather | sources, data.index, copy=False)
    doubts = valid.doubts.reindex(grid.dates, fill_value=0.0)
    return CompleteRecord(
        record=valid.record.with_data(table),
        own_period=valid.own_period,
        months=list(map(str, months)),
        weather_years=list(years),
        model=model_name,
        fill_errors={key: math.hypot(*(each.get(key, 0) for each in errors)) for key in errors[-1]},
        doubts=doubts.assign(unfamiliar=grid.dates.isin(found.unfamiliar).astype(float)),
        series=second.series,
        series_facts=second.facts,
        held_out=second.held_out,
        second_source_weather=second.weather,
        skyline=restored.skyline,
        faults=list(valid.faults),
        notices=[*notices, *found.notices, *restored.notices, *second.notices, *told],
    )


def _site_model_use(name: str) -> Notice:
    used = "the pretrained model, not the site's" if name == DEFAULT else f"the site model, {name}"
    return note("site-model", f"Where DHI and DNI are not measured, they are from {used}.")


def _split_stand_ins(found: Components, grid: Grid, absent: Bools) -> None:
    """Write DHI and DNI for the ``absent`` rows' new GHI and Kd, and zeros at night.

    A row's own DHI or DNI stays, and the other follows by closure.
    """
    for rows, block in grid.blocks():
        values, new = {name: each[rows] for name, each in found.values.items()}, absent[rows]
        ghi, kd, dhi, dni = (values[name][new] for name in ("ghi", "kd", "dhi", "dni"))
        has_dhi, has_dni = (found.own[name][rows][new] for name in ("dhi", "dni"))
        cos_zenith = block.cos_zenith[new]
        beam = np.where(has_dhi, ghi - dhi, ghi * (1 - np.nan_to_num(kd, nan=1)))
        dni = np.where(has_dni, dni, np.clip(beam / cos_zenith, 0, block.dni_ceiling(new)))
        dhi = np.where(has_dhi, dhi, np.maximum(ghi - dni * cos_zenith, 0))
        ghi = dhi + dni * cos_zenith
        for name, each in {"ghi": ghi, "kd": ratio(dhi, ghi), "dhi": dhi, "dni": dni}.items():
            values[name][new] = each
        for name in COMPONENTS:
            values[name][~block.lit] = 0


def _sources(
    valid: WholeMonths, own: dict[str, Bools], stand_ins: dict[str, Bools]
) -> dict[str, pd.Categorical]:
    """``source``, which is the least direct of the row's, and that of each component."""
    record, night = valid.record, ~valid.grid.lit

    def codes(name: str, has_own: Bools, by_closure: Bools) -> np.ndarray:
        given = "given" if record.origin.get(name) == "modelled" else "measured"
        indirect = "derived" if name == "ghi" and record.sensor_plane else "closure"
        cases = {"night": night, given: has_own, **stand_ins, indirect: by_closure}
        choices = [np.int8(SOURCES.index(source)) for source in cases]
        return np.select(list(cases.values()), choices, np.int8(SOURCES.index("modelled")))

    summed = record.times.isin(valid.rebuilt) | ("ghi" in record.derived)
    columns = {
        "ghi_source": codes("ghi", ~(summed | stand_ins["filled"]), summed),
        "dhi_source": codes("dhi", own["dhi"], own["dni"]),
        "dni_source": codes("dni", own["dni"], own["dhi"]),
    }
    columns = {"source": np.max(list(columns.values()), axis=0)} | columns
    return {name: pd.Categorical.from_codes(each, SOURCES) for name, each in columns.items()}
