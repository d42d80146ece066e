"""The one checked and completed record from which totals and weather files come."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.errors import CannotFit
from difusa.core.notices import note, warning
from difusa.core.record import UNITS, Record
from difusa.features.table import modelling_table
from difusa.options.features import FeatureOptions
from difusa.quality.checked import CheckedRecord
from difusa.quality.rebuilt import rebuilt_by_closure
from difusa.quality.representative import unrepresentative
from difusa.separation.base import KdModel
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.components import components, dni_ceiling
from difusa.solar_resource.filling import fill
from difusa.solar_resource.grid import Grid
from difusa.solar_resource.periods import months_of, whole_index
from difusa.solar_resource.second_source import adapted
from difusa.solar_resource.typical import as_one_year

#: Where a value may come from, the best first. ``given`` is ``measured`` in modelled data.
SOURCES = ("measured", "given", "closure", "modelled", "second_source", "filled", "night")
#: The sources that stand in for a GHI which the station does not have.
STAND_INS = ("second_source", "filled")


@dataclass(frozen=True, eq=False)
class Checked:
    """What quality control leaves."""

    #: With NaN for every rejected value.
    clean: Record
    #: The timestamps of the rejected GHI values.
    rejected: pd.DatetimeIndex
    #: The rows of `quality.rebuilt.rebuilt_by_closure`.
    rebuilt: pd.DataFrame

    @classmethod
    def of(cls, assessment: CheckedRecord) -> "Checked":
        """What an assessment with these options leaves."""
        record, rebuilt = assessment.record, rebuilt_by_closure(assessment)
        rejected = record.times[assessment.rejected("ghi") & record.data["ghi"].notna()]
        return cls(assessment.clean(), rejected, rebuilt).as_one_year()

    def as_one_year(self) -> "Checked":
        """With the months of a typical year, which are from many, on the dates of one."""
        typical = as_one_year(self.clean)
        return Checked(typical, self.rejected[:0], self.rebuilt.iloc[:0]) if typical else self

    @cached_property
    def known(self) -> Record:
        """The clean record with the rebuilt rows."""
        data = self.clean.data.copy()
        if len(self.rebuilt):
            data.loc[self.rebuilt.index, list(COMPONENTS)] = self.rebuilt
        return Record(data, self.clean.step, self.clean.instant, self.clean.site, self.clean.origin)

    @cached_property
    def doubt(self) -> str | None:
        """Why the valid DHI does not represent the record, if it does not."""
        if "dhi" not in self.clean.data:
            return None
        pair = dataclasses.replace(self.clean, data=self.clean.data[["ghi", "dhi"]])
        return unrepresentative(modelling_table(pair, FeatureOptions()))


@dataclass(frozen=True, eq=False)
class CompleteRecord:
    """A record with GHI, DHI and DNI in every row of whole months."""

    #: Its ``data`` has the `components.COLUMNS`; ``source``, one of the `SOURCES` for the row, and
    #: the same for each of its three values; and the other variables, with their gaps.
    record: Record
    #: The local months that get a total. The rows may go on, to make a whole year.
    months: list[str]
    #: The standard error that filling adds to the GHI of each month and year, in kWh/m².
    fill_errors: dict[str, float]
    #: The second source's GHI in each of its months, in kWh/m².
    second_source_ghi: dict[str, float] = field(default_factory=dict)

    @cached_property
    def grid(self) -> Grid:
        """The sun and the calendar of its rows."""
        return Grid(self.record)

    @cached_property
    def modelled(self) -> bool:
        """Whether the station's own values come from a model, such as a satellite's."""
        return any((self.record.data[f"{name}_source"] == "given").any() for name in COMPONENTS)

    def by_period(self, days: pd.DataFrame) -> pd.DataFrame:
        """The sums of a row for each of the grid's dates: by month, then by whole year."""
        months = days.groupby(self.grid.months).sum().rename(str).loc[self.months]
        by_year = months.groupby(months.index.str[:4])
        return pd.concat([months, by_year.sum()[by_year.size() == 12]]).rename_axis("period")

    def comes_from(self, *sources: str) -> Bools:
        """True in the rows that have one of these sources."""
        return self.record.data["source"].isin(sources).to_numpy()


def complete_record(
    checked: Checked,
    model: KdModel,
    *,
    second_source: Record | None = None,
    years: Sequence[int] = (),
    modelled: bool = False,
) -> CompleteRecord:
    """Complete a record over its own months, and over all of ``years``.

    Each value is the first there is of: what was measured and passed; closure; the Kd model; the
    second source; and filling. ``modelled`` data, such as a satellite's, are never called measured.
    """
    clean, months = checked.clean, months_of(checked.clean)
    more = [pd.period_range(f"{year:04}-01", periods=12, freq="M") for year in years]
    data = checked.known.data.reindex(whole_index(clean, months.append(more)))
    rebuilt, known = (
        data.index.isin(checked.rebuilt.index),
        dataclasses.replace(checked.known, data=data),
    )
    grid = Grid(known)
    (table, doubts), measured = components(grid, model)
    ghi, kd = table["ghi"].to_numpy(), table["kd"].to_numpy()
    absent = grid.lit & np.isnan(ghi)
    if not (grid.lit & ~absent).any():
        raise CannotFit("There is no valid GHI while the sun is up. Check the place and the zone.")

    notes, warnings, second = (
        [],
        [*filter(None, [checked.doubt]), *(each.text for each in doubts)],
        None,
    )
    if second_source:
        try:
            second = adapted(second_source, grid, ghi, model)
        except CannotFit as reason:
            warnings.append(f"The second source is not used. {reason}")
        else:
            notes, warnings = [second.note], [*warnings, *second.warnings]
            ghi, kd = np.where(absent, second.ghi, ghi), np.where(absent, second.kd, kd)
    borrowed = absent & ~np.isnan(ghi)
    ghi, kd, errors = fill(grid, ghi, kd, months)
    for period, error in second.errors.items() if second else ():
        errors[period] = math.hypot(errors[period], error)

    cos_zenith = np.where(grid.lit, grid.sun["cos_zenith"], 1)
    ghi = np.where(grid.lit, ghi, 0)
    dni = np.minimum(ghi * (1 - np.nan_to_num(kd, nan=1)) / cos_zenith, dni_ceiling(grid))
    dhi = ghi - dni * cos_zenith
    replaced = rebuilt & data.index.isin(clean.times[clean.data["ghi"].notna()])
    new = absent | ~grid.lit
    table = table.assign(
        ghi=ghi,
        kd=table["kd"].mask(absent, dhi / np.where(ghi > 0, ghi, np.nan)),
        dhi=table["dhi"].mask(new, dhi),
        dni=table["dni"].mask(new, dni),
        flag=table["flag"].mask(data.index.isin(checked.rejected) | replaced, "rejected"),
    )
    stand_ins = {"night": ~grid.lit, "second_source": borrowed, "filled": absent}
    by_closure = rebuilt | ("ghi" in clean.derived)
    sources = _sources(stand_ins, by_closure, measured, "given" if modelled else "measured")
    weather = [name for name in data if name in UNITS and name not in COMPONENTS]
    table = pd.concat(
        [table, sources["source"], data[weather], sources.iloc[:, 1:]], axis="columns", sort=False
    )
    record = known.with_data(table).with_notices(
        *(note("second-source", text) for text in notes),
        *(warning("reservation", text) for text in warnings),
    )
    return CompleteRecord(
        record, list(map(str, months)), errors, second.monthly_ghi if second else {}
    )


def _sources(
    stand_ins: dict[str, Bools], ghi_by_closure: Bools, measured: pd.DataFrame, own: str
) -> pd.DataFrame:
    """``source``, which is the least direct of the row's, and that of each component."""
    dhi, dni = (measured[name].to_numpy(dtype=bool) for name in ("dhi", "dni"))
    choices = {
        "ghi_source": {"closure": ghi_by_closure, own: np.ones_like(dhi)},
        "dhi_source": {own: dhi, "closure": dni},
        "dni_source": {own: dni, "closure": dhi},
    }
    codes = {
        column: np.select(
            [*stand_ins.values(), *cases.values()],
            [SOURCES.index(name) for name in (*stand_ins, *cases)],
            SOURCES.index("modelled"),
        )
        for column, cases in choices.items()
    }
    codes = {"source": np.max(list(codes.values()), axis=0)} | codes
    names = {column: pd.Categorical.from_codes(each, SOURCES) for column, each in codes.items()}
    return pd.DataFrame(names, measured.index)
