"""A plant's results, as the command, the function and the report give them."""

from datetime import date, datetime
from typing import Self

import numpy as np
import pandas as pd
from pydantic import AliasChoices, Field

from difusa.core.results import Estimate, IndexedTable, Number, RecordsTable, Result, Table
from difusa.plant.expected.energy import PHYSICAL
from difusa.plant.expected.physical import PhysicalModel
from difusa.plant.losses.offset import Offset
from difusa.plant.losses.soiling import Soiling
from difusa.plant.performance.cleaning import Cleaning
from difusa.plant.performance.degradation import Degradation
from difusa.solar.orientation import Orientation


class Totals(Result):
    """Sums over the days that are judged."""

    energy_kwh: float
    expected_kwh: float
    loss_kwh: float
    days: int
    days_inside: int
    loss_percent: Number
    #: NaN where the logs cannot show it.
    outage_kwh: Number = 0.0
    curtailment_kwh: Number = 0.0
    snow_kwh: Number = 0.0
    fault_kwh: Number = 0.0
    soiling_kwh: Number = 0.0
    unexplained_kwh: Number = 0.0
    clipping_kwh: Number = 0.0
    shade_kwh: Number = np.nan

    @classmethod
    def of(cls, judged: pd.DataFrame) -> Self:
        """The sums of these rows of the daily table."""
        sums = judged.filter(like="_kwh").sum(min_count=min(len(judged), 1)).to_dict()
        inside = judged["energy_kwh"].between(judged["expected_low"], judged["expected_high"])
        share = {"loss_percent": 100 * sums["loss_kwh"] / (sums["expected_kwh"] or np.nan)}
        return cls(**sums | share, days=len(judged), days_inside=inside.sum())


class Baseline(Result):
    """The days that stand for the clean, healthy plant."""

    stated: bool
    first: datetime
    last: datetime
    days: int
    faulty_days: int
    soiling_corrected: bool = Field(
        validation_alias=AliasChoices("soiling_corrected", "dirt_removed")
    )
    soiling_percent: Number


class Irradiance(Result):
    """What the plant is judged by."""

    variable: str
    modelled: bool
    orientation: Orientation | None
    #: With GHI alone, the error of daily energy by each way of transposing it.
    rms_percent: dict[str, Number] | None
    #: The stated orientation, if it does not fit; ``orientation`` is then the one that does.
    rejected_orientation: Orientation | None
    #: The plane of a sensor that was given as GHI and is not horizontal.
    tilted_ghi: Orientation | None
    #: By how much the sensor reads above the clearest sky. Its readings are scaled down by that.
    too_high_percent: float | None


class Expected(Result):
    """Each day's energy against its expectation."""

    #: For each day: the columns of ``difusa losses``.
    daily: Table
    #: For each step: ``day``, ``power`` and the physical model's ``expected``, in W.
    steps: Table
    step_minutes: float
    #: The model behind the expectation. A stored result may name a growth curve.
    chosen: str = PHYSICAL
    #: By model, the error of daily energy on held-out days.
    model_scores: IndexedTable = Field(validation_alias=AliasChoices("model_scores", "contest"))
    physical: PhysicalModel
    totals: Totals
    offset: Offset | None


class Logged(Result):
    """What any plant's logs show, with an irradiance sensor or without."""

    kind: str = "inverters"
    #: For each day: the columns of ``difusa losses``.
    daily: Table
    step_minutes: float
    first: datetime
    last: datetime
    days: int
    #: The number of days that have each flag.
    flags: dict[str, int]
    totals: Totals
    #: The energy of all days, judged or not.
    logged_kwh: Number = np.nan
    #: In kWh, for each cause that the logs can show.
    cause_intervals: dict[str, Estimate] = Field(default_factory=dict)
    monthly: RecordsTable
    inverters: RecordsTable
    capacity_kw: float | None
    clock_shifts: RecordsTable
    removed: RecordsTable
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


class WithoutModel(Logged):
    """What power shows where no irradiance says what to expect of it."""

    kind: str = "power"
    #: For each step: ``day``, ``power``, and as ``expected`` that of a clear sky or of the sensor.
    steps: Table
    #: Why the irradiance in the logs is not used, if they have any.
    no_verdict: str | None = None
    orientation: Orientation | None = None
    #: W. The level at which the inverter clips, if it was seen to.
    limit: float | None = None
    #: The lasting drops of capacity, as in `Decomposition`.
    faults: RecordsTable = pd.DataFrame()
    degradation: Degradation | None = None


class Losses(Expected, Logged):
    """All that a plant's power and irradiance show."""

    kind: str = "logs"
    #: For each date: the performance ``index``, its ``noise`` and ``fitted`` value, and weather.
    health: Table
    baseline: Baseline
    #: Why the model cannot be trusted, if it cannot. Outages are then the only cause that is named.
    no_verdict: str | None
    soiling: Soiling
    #: As in `Decomposition`, and a row of the kind ``snow`` for each run of days under snow.
    faults: RecordsTable
    rises: RecordsTable
    sensor_changes: RecordsTable
    irradiance: Irradiance
    degradation: Degradation | None
    cleaning: Cleaning | None
    has_temperature: bool
    has_pm10: bool
    stray_cleanings: list[date]
