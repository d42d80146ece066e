"""A plant's raw records, checked and aligned."""

import pandas as pd
from pydantic import AliasChoices, Field

from difusa.core.results import RecordsTable, Result, Table
from difusa.plant.logs import flags
from difusa.solar.orientation import Orientation
from difusa.solar.site import Site


class PlantLog(Result):
    """Every source on one grid, with the verdict on each day."""

    #: For each step, by its start in UTC: ``day`` (the local date); the variables; each of several
    #: sensors, as ``VARIABLE:NAME``; ``logged`` and ``online``, as `plant_power` gives them; its
    #: ``weight`` in the day; the masks ``stuck``, ``outage``, ``clipped``, ``unit``, ``sensor``.
    steps: Table
    #: For each step, each inverter's power in W.
    devices: Table
    #: For each local date, a mask for each of `flags.MEANINGS` that the logs show.
    days: Table
    step_seconds: float = Field(validation_alias=AliasChoices("step_seconds", "step"))
    site: Site
    #: The irradiance that the plant is judged by: ``poa_global``, ``ghi``, or none at all.
    irradiance_name: str | None = Field(validation_alias=AliasChoices("irradiance_name", "light"))
    #: The plane of a sensor that was given as GHI, and is taken as ``poa_global``.
    tilted_ghi: Orientation | None = None
    #: Why the irradiance in the logs is not used, if it does not belong to the power.
    foreign_sensor: str | None = None
    #: Whether that irradiance comes from a model, such as a satellite's.
    modelled: bool = False
    #: W. The level at which the inverter clips, if it was seen to.
    limit: float | None = None
    #: ``source``, ``start``, ``end``, ``minutes`` ahead, ``against`` and ``advice`` of each repair.
    clock_shifts: RecordsTable
    #: ``source``, ``test`` and ``rows``, for each test that removed values.
    removed: RecordsTable
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def step(self) -> pd.Timedelta:
        """The length of a step."""
        return pd.Timedelta(seconds=self.step_seconds)

    @property
    def hours(self) -> float:
        """The same in hours."""
        return self.step_seconds / 3600

    @property
    def valid_days(self) -> pd.Series:
        """For each date, whether enough of it has both power and irradiance to tell a loss."""
        steps = self.steps
        known = steps[["power", self.irradiance_name or "power"]].notna().all(axis="columns")
        share = steps["weight"].where(known & ~steps["sensor"]).groupby(steps["day"]).sum()
        return ((share >= flags.LEAST_KNOWN) & ~self.days["unit"]).rename_axis("date")
