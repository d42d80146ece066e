"""The daily table: each step's loss is given to a cause, and the steps are summed.

No cause takes more than was lost in the steps that it explains.
"""

import math

import numpy as np
import pandas as pd

from difusa.core.results import Estimate
from difusa.plant.causes import CAUSES, EVENTS, UNEXPLAINED
from difusa.plant.expected.energy import Expectation, Output
from difusa.plant.logs import flags
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.losses.events import Events
from difusa.plant.losses.soiling import Decomposition

#: The least ratio that power is divided by.
_LEAST_RATIO = 0.02


def remove_loss(power: pd.Series, ratio: pd.Series, limit: float | None) -> pd.Series:
    """``power / ratio`` in W, capped at the inverter's ``limit``."""
    return (power / ratio.clip(lower=_LEAST_RATIO)).clip(upper=limit).clip(lower=power)


def logged_kwh(log: PlantLog, watts: pd.Series) -> pd.Series:
    """Each day's sum of a power of the whole plant, over the steps and inverters that logged."""
    steps = log.steps
    known = (watts * steps["logged"]).where(steps["power"].notna())
    return (known.groupby(steps["day"]).sum() * log.hours / 1000).rename_axis("date")


def daily_table(
    log: PlantLog,
    output: Output,
    expectation: Expectation,
    events: Events,
    found: Decomposition,
    slack: float,
) -> pd.DataFrame:
    """``output`` has the power that the plant would have given with all its inverters running.

    Faults and soiling may exceed the loss by the share ``slack`` of the expected energy.
    """
    dates, day, model = log.days.index, output.inputs["day"], expectation.model
    whole, power = output.expected_power(model), output.power
    restored = power.mask(events.any, np.minimum(events.available, whole))
    ratio, left = found.ratio.reindex(dates), found.left_by_faults().reindex(dates)
    clean = remove_loss(restored, day.map(ratio).fillna(1), output.limit)
    healthy = remove_loss(clean, day.map(left).fillna(1), output.limit)

    def kwh(**watts: pd.Series) -> pd.DataFrame:
        return pd.DataFrame({name: logged_kwh(log, each) for name, each in watts.items()})

    causes = kwh(**{name: (restored - power).where(events.marks[name]) for name in events.marks})
    causes = causes.clip(lower=0)
    faulty = (left < 1) | (causes["fault"] > 0)
    causes["outage"] += logged_kwh(log, power * (1 - log.steps["online"]))
    lasting = kwh(fault=healthy - clean, soiling=clean - restored)
    lost = logged_kwh(log, (1 + slack) * whole - restored).where(log.valid_days)
    lasting = _bounded(lasting, lost)
    # Nor may they exceed the month's whole loss, which gains on its other days make smaller.
    month = pd.DatetimeIndex(dates).to_period("M")
    whole_loss = (lost + causes.sum(axis="columns")).groupby(month).transform("sum")
    claimed = lasting.sum(axis="columns").where(lost.notna()).groupby(month).transform("sum")
    lasting = lasting.mul((whole_loss / claimed).clip(0, 1).fillna(1), axis="index")
    clipped = events.unclipped - model.clip(events.unclipped.to_numpy(), output.inputs)
    clipped = clipped.mask(events.any, 0) * log.steps["online"]
    return assemble(
        log,
        expectation.daily.mul((logged_kwh(log, whole) / output.kwh(whole)).fillna(1), axis="index"),
        causes.add(lasting, fill_value=0),
        kwh(clipping=clipped, shade=model.unshaded().predict(output.inputs) - whole).clip(lower=0),
        soiling_ratio=ratio,
        faulty=faulty,
    )


def _bounded(claimed: pd.DataFrame, lost: pd.Series) -> pd.DataFrame:
    """The daily kWh of faults and soiling, scaled down to what their days of each month ``lost``.

    A single day's loss is too noisy to be a bound.
    """
    total = claimed.sum(axis="columns").where(lost.notna())
    kinds = [pd.DatetimeIndex(lost.index).to_period("M"), claimed["fault"] > 0, total > 0]
    scale = lost.groupby(kinds).transform("sum") / total.groupby(kinds).transform("sum")
    return claimed.mul(scale.clip(0, 1).fillna(1), axis="index")


def assemble(
    log: PlantLog,
    expected: pd.DataFrame,
    causes: pd.DataFrame,
    built_in: pd.DataFrame,
    *,
    soiling_ratio: pd.Series | float = np.nan,
    faulty: pd.Series | bool = False,
) -> pd.DataFrame:
    """The table, from each day's expected energy and its kWh of some of `CAUSES`.

    The other causes cannot be known, and are left empty. ``built_in`` may have the kWh of
    ``clipping`` and ``shade``, which the expected energy already lacks.
    """
    steps = log.steps
    energy = logged_kwh(log, steps["power"].clip(lower=0)).mask(log.days["no_data"])
    causes = causes.reindex(columns=list(CAUSES))
    large = causes.gt(flags.TOLERATED_SHARE * expected["expected_kwh"], axis="index")
    marks = log.days.assign(**large[EVENTS], fault=energy.notna() & faulty)
    expected = expected.where(log.valid_days, axis="index")
    loss = expected["expected_kwh"] - energy
    causes[UNEXPLAINED] = loss - causes.sum(axis="columns")
    causes = causes.join(built_in.reindex(columns=["clipping", "shade"]))
    causes = causes.where(loss.notna(), axis="index").add_suffix("_kwh")
    rain = steps.reindex(columns=["precipitation"]).groupby(steps["day"]).sum(min_count=1)
    columns = {
        "energy_kwh": energy,
        **expected,
        "loss_percent": 100 * loss / expected["expected_kwh"].replace(0, np.nan),
        "soiling_ratio": soiling_ratio,
        "flag": flags.flag_text(marks),
        "loss_kwh": loss,
        "soiling_kwh": causes.pop("soiling_kwh"),
        "clipped_hours": steps["clipped"].groupby(steps["day"]).sum() * log.hours,
        "precipitation": rain["precipitation"].round(3),
        "part": "",
        **causes,
    }
    return pd.DataFrame(columns).rename_axis("date")


def cause_intervals(daily: pd.DataFrame, *, power_alone: bool = False) -> dict[str, Estimate]:
    """Each cause's total, with a 90% interval.

    Three errors add in quadrature::

        half-width² = Σ (day's kWh · day's relative margin)² + (error · total)²
                      + (unseen · expected energy)²

    ``error`` and ``unseen`` are declared in `CAUSES`. Soiling that does not grow steadily stays in
    part unexplained, so its upper end also allows for the unexplained loss of the soiled days.

    Parameters
    ----------
    daily : pandas.DataFrame
        The daily table.
    power_alone : bool
        True if the logs have no irradiance. The upper ends then allow for what goes unseen.

    Returns
    -------
    dict
        For each cause that the logs can show: the total and the interval's ends, in kWh.
    """
    judged = daily[daily["loss_kwh"].notna()]
    expected = judged["expected_kwh"]
    margin = ((judged["expected_high"] - expected) / expected).fillna(0)
    intervals: dict[str, Estimate] = {}
    margins: list[float] = []
    for name, cause in CAUSES.items():
        if (kwh := judged[f"{name}_kwh"]).isna().all():
            continue
        total = float(kwh.sum())
        by_days = math.hypot(*(kwh * margin).fillna(0))
        reach = math.hypot(by_days, cause.error * total, cause.unseen * expected.sum())
        if name == UNEXPLAINED:  # it takes up the others' errors, and the healthy level's
            reach = math.hypot(*margins, *(expected * margin), reach)
        margins.append(reach)
        low = total - reach if name == UNEXPLAINED else max(total - reach, 0.0)
        if name == "soiling":
            reach = math.hypot(reach, max(judged[f"{UNEXPLAINED}_kwh"][kwh > 0].sum(), 0))
        reach = math.hypot(reach, power_alone * cause.missed_alone * expected.sum())
        intervals[name] = (total, low, total + reach)
    return intervals
