"""A plant's inverters, held against each other. No sensor is needed for that."""

from dataclasses import dataclass

import pandas as pd

from difusa.plant.logs import grid

#: Of an inverter's peak. Below this, inverters differ by when they wake.
_AWAKE = 0.04
#: Of what its peers give. An inverter below this is down.
_DOWN = 0.02
#: An inverter writes zeros while it is down if it did for this many hours, with its peers above
#: this share of their peak.
_SEEN_DOWN, _PLAIN_DAY = 1.0, 0.2
#: Hours. A shorter gap is a logger's.
_LOST_PACKETS = 0.5


@dataclass(frozen=True, eq=False)
class Fleet:
    """Tables with a row for each step and a column for each inverter."""

    #: W; NaN where it logged nothing.
    power: pd.DataFrame
    #: Its usual share of the plant's power at that time of day.
    share: pd.DataFrame
    #: True where it gave nothing while others produced.
    down: pd.DataFrame
    #: For each step, the median inverter's power over its peak, among those that run.
    load: pd.Series

    @classmethod
    def of(cls, power: pd.DataFrame) -> "Fleet":
        """Compare the inverters. One that never produces is taken to be of the usual size."""
        peak = power.where(power > 0.01 * power.max().median()).quantile(0.98)
        peak = peak.fillna(peak.median())
        load = power / peak
        peers = load.where(load > _DOWN * _AWAKE).median(axis="columns")
        relative = load.div(peers.where(peers > _AWAKE), axis="index")
        down = relative < _DOWN
        running = relative.mask(down)
        # By the hour, since inverters that face different ways take turns to lead.
        hour = pd.DatetimeIndex(power.index).hour
        usual = running.groupby(hour).transform("median").fillna(running.median()).fillna(1) * peak
        return cls(power, usual.div(usual.sum(axis="columns"), axis="index"), down, peers)


def plant_power(devices: pd.DataFrame) -> pd.DataFrame:
    """``power``, ``logged`` and ``online`` for each step.

    ``logged`` is the share of the plant that logged, and ``power`` is scaled up by it to the whole
    plant. ``online`` is the share of that part which was not down while the rest produced.
    """
    power = devices.sum(axis="columns", min_count=1)
    if devices.shape[1] == 1:
        return pd.DataFrame({"power": power, "logged": 1.0, "online": 1.0})
    fleet = Fleet.of(devices)
    logged = fleet.share.where(devices.notna()).sum(axis="columns").round(9).replace(0, 1)
    down = fleet.share.where(fleet.down).sum(axis="columns")
    return pd.DataFrame({"power": power / logged, "logged": logged, "online": 1 - down / logged})


def without_stale(power: pd.DataFrame, hours: float) -> pd.DataFrame:
    """NaN where one inverter repeats a value for hours, short of its peak, while others change."""
    repeats = (power.diff() == 0) & (power > _AWAKE * power.max()) & (power < 0.9 * power.max())
    alone = repeats.mean(axis="columns") <= 0.5
    lengths = {name: grid.run_sum(repeats[name] & alone) for name in power if repeats[name].any()}
    return power.mask(pd.DataFrame(lengths).reindex_like(power) >= max(2 / hours, 3))


def silently_down(power: pd.DataFrame, absent: pd.DataFrame, hours: float) -> pd.DataFrame:
    """True where an inverter is ``absent`` from the logs while others produce.

    That does not hold before its first row, after another has taken its place, or for an inverter
    that is seen to write zeros while it is down.
    """
    fleet, present = Fleet.of(power), power.notna()
    producing = (power / power.quantile(0.98)).max(axis="columns") > _AWAKE
    writes_zeros = fleet.down.mul(fleet.load > _PLAIN_DAY, axis="index").sum() * hours >= _SEEN_DOWN
    firsts, lasts = present.idxmax(), present[::-1].idxmax()
    down = {}
    for name in power:
        successors = firsts[firsts > lasts[name]]
        serving = power.index >= firsts[name]
        if len(successors):
            serving &= power.index < successors.min()
        gap = absent[name] & serving
        lasting = grid.run_sum(gap) >= max(_LOST_PACKETS / hours, 2)
        down[name] = gap & lasting & producing & ~writes_zeros[name]
    return pd.DataFrame(down)
