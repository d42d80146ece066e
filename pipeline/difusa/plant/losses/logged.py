"""What needs no baseline: energy, the performance ratio, availability, and the inverters."""

from collections import Counter

import pandas as pd

from difusa.options.plant import Array
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.losses.attribution import cause_intervals
from difusa.plant.losses.summary import Logged, Totals
from difusa.plant.performance.inverters import inverter_table
from difusa.plant.performance.monthly import daylight, monthly_table


def logged(
    log: PlantLog, steps: pd.DataFrame, daily: pd.DataFrame, outage: pd.Series, array: Array
) -> Logged:
    """``outage`` is the W that outages of the whole plant took in each step."""
    down = (outage > 0) & (steps["power"] < outage)
    return Logged(
        daily=daily,
        step_minutes=60 * log.hours,
        first=daily.index[0],
        last=daily.index[-1],
        days=len(daily),
        flags=Counter(flag for text in daily["flag"] if text for flag in text.split(";")),
        totals=Totals.of(daily[daily["loss_kwh"].notna()]),
        logged_kwh=daily["energy_kwh"].mask(log.days["unit"]).sum(),
        cause_intervals=cause_intervals(daily, power_alone=log.irradiance_name is None),
        monthly=monthly_table(log, steps, daily, down, array.capacity_kw),
        inverters=inverter_table(log, daylight(steps), outage, array.inverter_kw),
        capacity_kw=array.capacity_kw,
        clock_shifts=log.clock_shifts,
        removed=log.removed,
        notes=log.notes,
        warnings=log.warnings,
    )
