"""DHI and DNI wherever there is GHI: measured, by closure, or from the Kd model."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.errors import CannotFit
from difusa.core.notices import Notice, note, warning
from difusa.core.record import Record
from difusa.separation.base import KdModel
from difusa.separation.builtin import builtin_model
from difusa.separation.chain import separate_record
from difusa.separation.components import FLAGS
from difusa.separation.doubtful_days import doubtful_days
from difusa.separation.pretrained.predictors.table import REACH_DAYS
from difusa.separation.tilted.model import model_for
from difusa.separation.tilted.second_plane import refine
from difusa.solar_resource.grid import Grid
from difusa.solar_resource.valid import WholeMonths

COLUMNS = ["ghi", "kd", "dhi", "dni", "kd_low", "kd_high", "flag"]
_PARTS = ("dhi", "dni")
_FLAGS = pd.CategoricalDtype(["", *FLAGS])
#: Four years of minutes, beyond which memory counts for more than speed; and then a piece's rows.
_MAX_ROWS_AT_ONCE, _PIECE_ROWS = 2_100_000, 130_000
#: No model looks further from a row than this.
_MARGIN = pd.Timedelta(days=REACH_DAYS + 1)
#: If this share of the daylight rows have a measured DHI or DNI, that vouches for the GHI sensor.
_VOUCHING_SHARE = 0.75
#: If this share of the rows that passed quality control lie on days that cannot be GHI, the other
#: days are no better: a tilt or a wrong unit shows only under a clear sky.
_MAX_NOT_GHI = 0.25


@dataclass(eq=False)
class Components:
    """A record's irradiance while it is being completed. Each step writes into the arrays."""

    #: The `COLUMNS` but ``flag``; NaN where nothing is known yet.
    values: dict[str, Floats]
    flag: pd.Categorical
    #: For ``dhi`` and ``dni``, True where the value is the record's own.
    own: dict[str, Bools] = field(default_factory=dict)
    #: The local dates whose sky is unlike any that the Kd model knows.
    unfamiliar: pd.DatetimeIndex = field(default_factory=lambda: pd.DatetimeIndex([]))
    notices: list[Notice] = field(default_factory=list)


def split_ghi(clean: Record, model: KdModel, wanted: Bools) -> Components:
    """A model's split, with a result and an interval in each ``wanted`` row that has GHI.

    The pretrained model stands in where the model lacks an input. It also lends its interval to a
    model without one, widened to hold that model's Kd.
    """
    found = _by_model(clean, model_for(clean, model), wanted)
    values = found.values
    found.notices += refine(clean, model, values)
    if (wanted & (values["ghi"] > 0) & np.isnan(values["kd_low"])).any():
        usual = _by_model(clean, builtin_model(), wanted)
        for name, own in values.items():
            np.copyto(own, usual.values[name], where=np.isnan(own))
        np.fmin(values["kd_low"], values["kd"], out=values["kd_low"])
        np.fmax(values["kd_high"], values["kd"], out=values["kd_high"])
        found.flag[usual.flag == "unfamiliar"] = "unfamiliar"
    return found


def _by_model(clean: Record, model: KdModel, wanted: Bools) -> Components:
    """A long record goes to the model piece by piece, so that no second table of it is held."""
    times, count = clean.times, len(wanted)
    values = {name: np.full(count, np.nan) for name in COLUMNS[:-1]}
    codes = np.zeros(count, dtype=np.int8)
    size = count if count <= _MAX_ROWS_AT_ONCE else _PIECE_ROWS
    for start in range(0, count, size):
        rows = slice(start, min(start + size, count))
        first, last = times.searchsorted([times[start] - _MARGIN, times[rows.stop - 1] + _MARGIN])
        near = clean.with_data(clean.data.iloc[first:last])
        needed = np.pad(wanted[rows], (start - first, last - rows.stop))
        table = separate_record(near, model, wanted=needed).table[start - first : rows.stop - first]
        codes[rows] = pd.Categorical(table["flag"], dtype=_FLAGS).codes
        for name, each in values.items():
            each[rows] = table[name]
    return Components(values, pd.Categorical.from_codes(codes, dtype=_FLAGS))


def components(valid: WholeMonths, model: KdModel) -> Components:
    """All that follows from each row's own values.

    Measured values are kept as they are, so closure holds only as well as the instruments agree.
    A row without GHI keeps its DHI or DNI, and has NaN for the rest.
    """
    grid = valid.grid
    day = grid.lit & valid.record.data["ghi"].notna().to_numpy()
    kept, has_parts = np.zeros_like(day), bool(set(_PARTS) & set(valid.record.data))
    for rows, block in grid.blocks() if has_parts else ():
        kept[rows] = _from_instruments(block)["kept"]
    found = split_ghi(valid.record, model, day & ~kept)
    found.flag[valid.record.times.searchsorted(valid.rejected.index)] = "rejected"
    if kept.sum() < _VOUCHING_SHARE * day.sum():
        _screen_days(found, valid, kept)

    found.own = {name: np.zeros_like(day) for name in _PARTS}
    for rows, block in grid.blocks() if has_parts else ():
        own, values = _from_instruments(block), {k: v[rows] for k, v in found.values.items()}
        alone = block.lit & ~day[rows]
        for name in _PARTS:
            found.own[name][rows] = own[f"has_{name}"] & (kept[rows] | alone)
            np.copyto(values[name], own[name], where=kept[rows] | alone)
        np.copyto(values["kd"], np.minimum(ratio(own["dhi"], own["ghi"]), 1), where=kept[rows])
    found.values["kd_low"][kept] = found.values["kd_high"][kept] = np.nan
    found.flag[kept & (found.flag != "rejected")] = ""
    return found


def _from_instruments(grid: Grid) -> dict[str, np.ndarray]:
    """The components as measured or by closure, and the sunlit rows that are ``kept`` so."""
    clean, cos_zenith = grid.record, grid.cos_zenith
    own = clean.data.reindex(columns=["ghi", *_PARTS]).clip(lower=0)
    own[[name for name in _PARTS if name in clean.derived]] = np.nan
    if "dhi" in clean.derived:  # as the target it has passed more tests than its DNI
        own["dni"] = own["dni"].where(clean.data["dhi"].notna() | own["ghi"].isna())
    ghi, dhi, dni = (own[name].to_numpy() for name in own)
    has_dhi, has_dni = ~np.isnan(dhi), ~np.isnan(dni)
    day = grid.lit & ~np.isnan(ghi)
    dhi = np.where(day & ~has_dni, np.minimum(dhi, ghi), dhi)
    dni = np.where(has_dni, dni, ratio(ghi - dhi, cos_zenith))
    dhi = np.where(has_dhi, dhi, ghi - dni * cos_zenith)
    kept, one = day & has_dhi & has_dni, day & (has_dhi != has_dni)
    # Near the horizon, closure divides the instruments' errors by next to nothing.
    kept[one] = (dni[one] <= grid.dni_ceiling(one)) & (dhi[one] >= 0)
    marks = {"has_dhi": has_dhi, "has_dni": has_dni, "kept": kept}
    return {"ghi": ghi, "dhi": dhi, "dni": dni} | marks


def _screen_days(found: Components, valid: WholeMonths, kept: Bools) -> None:
    """Reject the days whose values cannot be GHI, or else mark those with an unfamiliar sky."""
    record, grid, ghi = valid.record, valid.grid, found.values["ghi"]
    passed, logged = grid.lit & ~np.isnan(ghi), np.where(kept, np.nan, ghi)
    # A clock that was left wrong explains its own days, and so does the logbook.
    doubts = valid.doubts[["clock_hours", "kept"]].reindex(grid.dates)
    explained = doubts.gt(0).any(axis="columns").to_numpy()[grid.day]
    logged[explained] = np.nan
    table = grid.sun.set_axis(record.times).assign(flag=found.flag)
    unfamiliar = doubtful_days(table.assign(ghi=logged), record)
    logged[record.times.searchsorted(valid.rejected.index)] = valid.rejected
    logged[explained] = np.nan
    doubtful = doubtful_days(table.assign(ghi=logged), record)
    if doubtful and doubtful.not_ghi:
        rows = doubtful.rows(record) & passed & ~kept
        if rows.sum() > _MAX_NOT_GHI * passed.sum():
            raise CannotFit(f"The values cannot be taken for GHI. {doubtful.text}")
        for values in found.values.values():
            values[rows] = np.nan
        found.flag[rows] = "rejected"
        found.notices.append(note("not-ghi", f"{doubtful.text} The GHI of those days is not used."))
    elif unfamiliar:
        found.unfamiliar = pd.DatetimeIndex(unfamiliar.dates.astype("M8[D]"))
        text = f"{unfamiliar.text} The intervals are wider for those days."
        found.notices.append(warning("doubtful-days", text, variables=["ghi"]))
