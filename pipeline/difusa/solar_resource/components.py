"""DHI and DNI wherever there is GHI: measured, by closure, or from the Kd model."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.record import Record
from difusa.separation.base import KdModel
from difusa.separation.builtin import builtin_model
from difusa.separation.chain import Separation, separate_record
from difusa.separation.components import dni_limit
from difusa.solar_resource.grid import Grid

_PARTS = ["dhi", "dni"]
COLUMNS = ["ghi", "kd", "dhi", "dni", "kd_low", "kd_high", "flag"]


def separated(clean: Record, model: KdModel, wanted: Bools) -> Separation:
    """The `COLUMNS` by a model, with a result and an interval in each ``wanted`` row that has GHI.

    The pretrained model stands in where the model lacks an input. It also lends its interval to a
    model without one, widened to hold that model's Kd.
    """
    table, warnings = separate_record(clean, model, wanted=wanted)
    table = table[COLUMNS]
    if not (wanted & (table["ghi"] > 0) & table["kd_low"].isna()).any():
        return Separation(table, warnings)
    usual, warnings = separate_record(clean, builtin_model(), wanted=wanted)
    table = table.fillna(usual[COLUMNS])
    low, high = np.fmin(table["kd_low"], table["kd"]), np.fmax(table["kd_high"], table["kd"])
    return Separation(table.assign(kd_low=low, kd_high=high), warnings)


def dni_ceiling(grid: Grid) -> np.ndarray:
    """`dni_limit` at each row."""
    minutes = grid.record.step / pd.Timedelta(minutes=1)
    constants = {"instant": grid.record.instant, "latitude": grid.site.latitude}
    return dni_limit(grid.sun.assign(step_minutes=minutes, **constants))


def components(grid: Grid, model: KdModel) -> tuple[Separation, pd.DataFrame]:
    """The `COLUMNS` of a clean record, and a table that is True where DHI and DNI are measured.

    Measured values are kept as they are, so closure holds only as well as the instruments agree.
    """
    clean = grid.record
    own = clean.data.reindex(columns=_PARTS).clip(lower=0)
    own[[name for name in _PARTS if name in clean.derived]] = np.nan
    if "dhi" in clean.derived:  # as the target it has passed more tests than its DNI
        own["dni"] = own["dni"].where(clean.data["dhi"].notna())

    ghi, cos_zenith = clean.data["ghi"].clip(lower=0), grid.sun["cos_zenith"]
    day = grid.lit & ghi.notna()
    both = day & own.notna().all(axis="columns")
    dni = own["dni"].fillna((ghi - own["dhi"]).clip(lower=0) / cos_zenith)
    dhi = own["dhi"].where(both, own["dhi"].clip(upper=ghi).fillna(ghi - dni * cos_zenith))
    # Near the horizon, closure divides the instruments' errors by next to nothing.
    kept = both | (day & (dni <= dni_ceiling(grid)) & (dhi >= 0))
    split, warnings = separated(clean, model, (day & ~kept).to_numpy())
    if kept.sum() > 0.75 * day.sum():  # the model's doubts then concern only odd rows
        warnings = []
    table = split.assign(
        kd=split["kd"].mask(kept, (dhi / ghi.where(ghi > 0)).clip(upper=1)),
        dhi=split["dhi"].mask(kept, dhi),
        dni=split["dni"].mask(kept, dni),
        kd_low=split["kd_low"].mask(kept),
        kd_high=split["kd_high"].mask(kept),
        flag=split["flag"].mask(kept, ""),
    )
    return Separation(table, warnings), own.notna().mul(kept, axis="index")
