"""Irradiation by month and year, with its uncertainty budget."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import ratio
from difusa.core.robust import Z_90
from difusa.options.resource import TotalsOptions
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.albedo import Albedo, daily_albedo
from difusa.solar_resource.budget import VARIABLES, uncertainty_budget
from difusa.solar_resource.complete import STAND_INS, CompleteRecord, comes_from
from difusa.solar_resource.derived_ghi import sensor_plane_sums
from difusa.solar_resource.grid import Grid
from difusa.solar_resource.open_horizon import restored_sums
from difusa.solar_resource.plane import Plane, on_plane
from difusa.solar_resource.sensors import SensorErrors, sensor_errors, sensor_sums

SHARES = ("measured_share", "modelled_share", "filled_share")


@dataclass(frozen=True, eq=False)
class Totals:
    """Both tables have a row for each local month, then for each whole year, in kWh/m²."""

    plane: Plane
    albedo: Albedo
    #: The `VARIABLES`, each with ``_low`` and ``_high``, and the `SHARES` of GHI.
    table: pd.DataFrame
    #: Standard errors, with a column for each variable and each term of the budget.
    budget: pd.DataFrame
    sensors: SensorErrors

    @property
    def months(self) -> pd.DataFrame:
        """The monthly rows of ``table``."""
        return self.table[self.table.index.str.contains("-")]

    @property
    def years(self) -> pd.DataFrame:
        """The yearly rows of ``table``."""
        return self.table.drop(self.months.index)


def totals(complete: CompleteRecord, options: TotalsOptions) -> Totals:
    """Sum a complete record by month and year, with 90% intervals.

    The terms of the budget are independent, so an interval's half-width is::

        1.645 √(σ_sensor² + σ_separation² + σ_transposition² + σ_filling²)

    Parameters
    ----------
    complete : CompleteRecord
        GHI, DHI and DNI in W/m² in every row of whole months.
    options : TotalsOptions
        The array, the albedo and the sensors' class.

    Returns
    -------
    Totals
        The irradiation and its standard errors, in kWh/m².
    """
    grid = complete.grid
    plane = Plane.of(options, grid.site.latitude)
    albedo = daily_albedo(grid, options.albedo)
    days = pd.concat(_daily(block, plane, albedo) for _, block in grid.blocks())
    days = days.reindex(grid.dates, fill_value=0.0).reset_index(drop=True)
    sums, sensors = complete.by_period(days), sensor_errors(days, complete, options)
    budget = uncertainty_budget(days, complete, sensors.errors, plane, albedo)
    values = sums[list(VARIABLES)]
    columns: dict[str, pd.Series] = {}
    for name in VARIABLES:
        half_width = Z_90 * np.sqrt(np.square(budget[name]).sum(axis="columns"))
        low, high = (values[name] - half_width).clip(lower=0), values[name] + half_width
        columns |= {name: values[name], f"{name}_low": low, f"{name}_high": high}
    shares = sums[list(SHARES)].div(sums["ghi"], axis="index")
    # In a polar night nothing is modelled or filled.
    shares = shares.fillna(dict(zip(SHARES, (1.0, 0.0, 0.0), strict=True)))
    table = pd.DataFrame(columns).join(shares)
    return Totals(plane, albedo, table, budget, sensors)


def _daily(grid: Grid, plane: Plane, albedo: Albedo) -> pd.DataFrame:
    """Each day's irradiation, and the other sums that the budget is made of."""
    data = grid.record.data
    ghi, dhi, dni = (data[name].to_numpy() for name in COMPONENTS)
    modelled = comes_from(data["source"], "modelled", "synthetic")
    filled = comes_from(data["source"], *STAND_INS)
    measured = comes_from(data["source"], "measured", "closure") & (not grid.record.modelled)
    days = {name: grid.daily(data[name].to_numpy(), grid.lit) for name in COMPONENTS}
    days |= {
        "measured_share": grid.daily(ghi, measured),
        "modelled_share": grid.daily(ghi, ~(measured | filled)),
        "filled_share": grid.daily(ghi, filled),
        "filled_beside_dni": grid.daily(ghi, filled & ~comes_from(data["dni_source"], *STAND_INS)),
        "modelled_days": (grid.daily(ghi, modelled) > 0).astype(float),
    }
    days |= restored_sums(grid)
    # The sky at each end of the Kd model's interval.
    skies = {"": (dhi, dni)}
    for end in ("_low", "_high"):
        kd = data[f"kd{end}"].to_numpy()
        beam = ratio((1 - kd) * ghi, grid.cos_zenith)
        skies[end] = np.where(modelled, kd * ghi, dhi), np.where(modelled, beam, dni)
    for name, low, high in zip(("dhi", "dni"), skies["_low"], skies["_high"], strict=True):
        days[f"{name}_spread"] = grid.daily(low - high, modelled)
    days |= sensor_sums(grid) | sensor_plane_sums(grid)
    return pd.DataFrame(days, grid.dates).join(on_plane(grid, skies, plane, albedo.days))
