"""Each inverter against the others."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.wording import join_names, option
from difusa.plant.logs.devices import Fleet
from difusa.plant.logs.plant_log import PlantLog


def inverter_table(
    log: PlantLog,
    daylight: pd.Series,
    outage: pd.Series,
    capacities: Mapping[str, float],
) -> pd.DataFrame:
    """A row for each ``device``. ``outage`` is the W that outages of the whole plant took.

    ``relative_yield`` is an inverter's energy for its size, over that of the median inverter in
    the same steps; ``relative_power`` is the same, over the steps in which both ran.
    """
    steps, power = log.steps, log.devices.clip(lower=0)
    power = power.mask(steps["day"].map(log.days["unit"]), axis="index")
    fleet, kwh = Fleet.of(log.devices), log.hours / 1000
    running = (steps["power"].clip(lower=0) / steps["online"]).fillna(0)
    lost = fleet.share.where(fleet.down, 0).mul(running, axis=0) + fleet.share.mul(outage, axis=0)
    lost = lost.where(power.notna()).sum().clip(lower=0)
    down = fleet.down | (power.le(0.01 * power.max()).mul(outage > 0, axis="index"))

    def against_plant(rows: pd.DataFrame) -> pd.Series:
        return power.where(rows).sum() / rows.mul(running, axis="index").sum()

    logged = power.notna()
    share = against_plant(logged & ~down)
    size = _sizes(share, capacities)
    figures = {"relative_yield": against_plant(logged) / size, "relative_power": share / size}
    table = {
        "energy_kwh": power.sum() * kwh,
        "relative_yield": figures["relative_yield"] / figures["relative_yield"].median(),
        "availability": 1 - (down & logged)[daylight].sum() / logged[daylight].sum(),
        "outage_kwh": lost * kwh,
        "outage_percent": 100 * lost / (lost + power.sum()),
        "relative_power": figures["relative_power"] / figures["relative_power"].median(),
        "size_percent": 100 * size / size.sum(),
        "logged_percent": 100 * logged[daylight].mean(),
    }
    return pd.DataFrame(table).rename_axis("device").reset_index()


def _sizes(share: pd.Series, capacities: Mapping[str, float]) -> pd.Series:
    """Each inverter's size, on the scale of ``share``, its part of the power while it runs.

    Where most inverters give alike, those within a third of them are taken to be the same size,
    so that a weak one shows. Any other is as large as its output says, unless its size is stated.
    """
    if unknown := [name for name in capacities if name not in share.index]:
        raise DifusaError(
            f"{option('inverter_kw')} names {unknown[0]!r}. The inverters are "
            f"{join_names(share.index)}."
        )
    size = share.where(share > 0.02 * share.max())
    alike = np.isclose(size.to_numpy()[:, None], size.to_numpy(), rtol=0.06)
    if alike.sum(axis=1).max() > len(size) / 2:
        usual = size[alike[alike.sum(axis=1).argmax()]].median()
        size = size.mask((size / usual).between(0.67, 1.33), usual)
    stated = pd.Series(capacities, dtype=float).reindex(size.index)
    return (stated * (size / stated).dropna().mean()).fillna(size).fillna(size.median())
