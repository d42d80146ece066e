"""The daily table: each step's loss is given to a cause, and the steps are summed."""

import numpy as np
import pandas as pd

from difusa.plant.causes import CAUSES, EVENTS, UNEXPLAINED
from difusa.plant.expected.energy import Expectation, Output
from difusa.plant.logs import flags
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.losses.events import Events
from difusa.plant.losses.soiling import Decomposition


def remove_loss(power: pd.Series, ratio: pd.Series, limit: float | None) -> pd.Series:
    """``power / ratio`` in W, capped at the inverter's ``limit``."""
    return (power / ratio.clip(lower=0.02)).clip(upper=limit).clip(lower=power)


def logged_kwh(log: PlantLog, watts: pd.Series) -> pd.Series:
    """Each day's sum of a power of the whole plant, over the steps and inverters that logged."""
    steps = log.steps
    known = (watts * steps["logged"]).where(steps["power"].notna())
    return (known.groupby(steps["day"]).sum() * log.hours / 1000).rename_axis("date")


def daily_table(
    log: PlantLog, output: Output, expectation: Expectation, events: Events, found: Decomposition
) -> pd.DataFrame:
    """``output`` has the power that the plant would have given with all its inverters running."""
    dates, day, model = log.days.index, output.inputs["day"], expectation.model
    restored, ratio = events.restored(output.power), found.ratio.reindex(dates)
    left = found.left_by_faults().reindex(dates)
    clean = remove_loss(restored, day.map(ratio).fillna(1), output.limit)
    healthy = remove_loss(clean, day.map(left).fillna(1), output.limit)
    watts = {name: (restored - output.power).where(events.marks[name]) for name in events.marks}
    watts["outage"] = watts["outage"].fillna(0) + output.power * (1 - log.steps["online"])
    watts |= {"fault": healthy - clean, "soiling": clean - restored}
    causes = pd.DataFrame({name: logged_kwh(log, each) for name, each in watts.items()})

    whole = output.expected_power(model)
    logged = (logged_kwh(log, whole) / output.kwh(whole)).fillna(1)
    clipping = logged_kwh(log, model.unclipped(output.inputs) - whole).clip(lower=0)
    return assemble(
        log,
        expectation.daily.mul(logged, axis="index"),
        causes.clip(lower=0),
        soiling_ratio=ratio,
        faulty=left < 1,
        clipping=clipping,
    )


def assemble(
    log: PlantLog,
    expected: pd.DataFrame,
    causes: pd.DataFrame,
    *,
    soiling_ratio: pd.Series | float = np.nan,
    faulty: pd.Series | bool = False,
    clipping: pd.Series | float = np.nan,
) -> pd.DataFrame:
    """The table, from each day's expected energy and its kWh of some of `CAUSES`."""
    steps, judged = log.steps, log.valid_days
    energy = logged_kwh(log, steps["power"].clip(lower=0)).mask(log.days["no_data"])
    causes = causes.reindex(columns=list(CAUSES), fill_value=0.0)
    large = causes.gt(flags.TOLERATED_SHARE * expected["expected_kwh"], axis="index")
    marks = log.days.assign(**large[EVENTS], fault=energy.notna() & faulty)
    expected = expected.where(judged, axis="index")
    loss = expected["expected_kwh"] - energy
    causes[UNEXPLAINED] = loss - causes.sum(axis="columns")
    causes = causes.assign(clipping=clipping).where(loss.notna(), axis="index").add_suffix("_kwh")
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
