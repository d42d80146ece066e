"""Each month's energy, losses, performance ratio, specific yield and availability."""

import numpy as np
import pandas as pd

from difusa.plant.expected.physical import cell_temperature, has_temperature, temperature_factor
from difusa.plant.logs.plant_log import PlantLog

#: W/m². Availability counts the time with more than this; below it many inverters are asleep.
_DAYLIGHT = 50.0


def daylight(steps: pd.DataFrame) -> pd.Series:
    """The logged steps in which the plant should run: by ``irradiance``, or by ``lit``, in suns."""
    light = 1000 * steps["lit"] if "lit" in steps else steps["irradiance"]
    return (light > _DAYLIGHT) & steps["power"].notna()


def monthly_table(
    log: PlantLog,
    steps: pd.DataFrame,
    daily: pd.DataFrame,
    down: pd.Series,
    capacity_kw: float | None,
) -> pd.DataFrame:
    """Each month's energy, losses, performance ratio and availability.

    Over the steps that have both power and irradiance, as in IEC 61724-1::

        performance ratio = (energy in kWh / capacity in kW) / (irradiation in kWh/m² / 1 kW/m²)

    The corrected ratio is for cells at 25 °C. The measured one uses the sensor's readings as they
    were logged.

    Parameters
    ----------
    log : PlantLog
        The checked logs.
    steps : pandas.DataFrame
        Their steps, with ``irradiance`` in W/m² if there is any.
    daily : pandas.DataFrame
        The daily table.
    down : pandas.Series of bool
        The steps in which the whole plant was off.
    capacity_kw : float or None
        The modules' rated power. Without it the ratios and the specific yield are NaN.

    Returns
    -------
    pandas.DataFrame
        A row for each ``month``. Energies are of the judged days; ``logged_kwh`` is of all days.
    """
    judged = daily[daily["loss_kwh"].notna()].filter(like="_kwh")
    dates = pd.DatetimeIndex(daily.index)
    months, month = dates.to_period("M"), steps["day"].dt.to_period("M")
    table = judged.reindex(dates).groupby(months).sum(min_count=1)
    table.insert(0, "days", daily["loss_kwh"].groupby(months).count())

    capacity = capacity_kw or np.nan
    sound = ~steps["day"].map(log.days["unit"])
    power = (steps["power"].clip(lower=0) * steps["logged"]).where(sound)
    poa = steps.get("incident", steps.get("irradiance", power * np.nan))
    reference = (poa * steps["logged"]).where(power.notna())
    corrected = reference * temperature_factor(cell_temperature(steps, poa.to_numpy()))
    if not has_temperature(steps):
        corrected *= np.nan

    def total(values: pd.Series) -> pd.Series:
        return values.groupby(month).sum(min_count=1).replace(0, np.nan) * log.hours / 1000

    running = steps["logged"] * steps["online"] * ~down
    lit = daylight(steps) & sound
    with_poa = total(power.where(poa.notna())).fillna(0) / capacity
    logged_kwh = total(power).fillna(0).where(power.groupby(month).count() > 0)
    return (
        table.assign(
            energy_kwh=table["energy_kwh"].fillna(logged_kwh),
            irradiation_kwh_m2=total(poa),
            specific_yield=total(power) / capacity,
            performance_ratio=with_poa / total(reference),
            performance_ratio_corrected=total(power.where(corrected.notna())).fillna(0)
            / total(corrected)
            / capacity,
            availability=total(running.where(lit)).fillna(0) / total(steps["logged"].where(lit)),
            energy_availability=1 - table["outage_kwh"] / table["expected_kwh"],
            performance_ratio_measured=with_poa / total(reference * steps.get("sensor_gain", 1)),
            logged_kwh=logged_kwh,
        )
        .rename(index=str)
        .rename_axis("month")
        .reset_index()
    )
