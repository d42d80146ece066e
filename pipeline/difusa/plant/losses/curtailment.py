"""Power that is held down: flat at a setpoint, or far below what the irradiance allows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from difusa.plant.logs import grid

#: A dip is at least this deep, as a share of the available power.
_LEAST_DIP = 0.08


@dataclass(frozen=True, eq=False)
class Shortfall:
    """Each step's power and available power, as shares of the plant's rating."""

    power: pd.Series
    available: pd.Series
    day: pd.Series
    #: The length of a step.
    hours: float

    @cached_property
    def ratio(self) -> pd.Series:
        """Power over available power; NaN at dusk and dawn."""
        return (self.power / self.available).where(self.available > 0.03)

    def count(self, hours: float, least: int = 1) -> int:
        """The number of steps in this many hours."""
        return max(round(hours / self.hours), least)


def at_ceiling(steps: Shortfall) -> pd.Series:
    """The steps at a level that power keeps for longer than the sun's own curve would."""
    power, day = steps.power, steps.day
    # The inverter's own limit is clipping.
    below = (power > 0.03) & (power < 0.97 * power.quantile(0.999))
    found = pd.Series(False, power.index)
    for tolerance, hours in ((0.0015, 1.0), (0.02, 2.25)):
        window = power.where(below).rolling(count := steps.count(hours, 3))
        flat = (window.max() - window.min() < tolerance * power).astype(float)
        found |= flat[::-1].rolling(count, min_periods=1).max()[::-1] > 0
    # Broken cloud cuts a ceiling into pieces.
    top = below & (power > 0.9985 * power.groupby(day).transform("max"))
    found |= top & (top.groupby(day).transform("sum") >= steps.count(1.0, 3))
    short = (steps.available - power).where(found).groupby(day).transform("sum")
    found &= short > 0.02 * power.where(found).groupby(day).transform("sum")

    if not found.any():
        return found
    ceiling = power.where(found).groupby(day).max()
    for nearest in (ceiling.ffill(limit=3), ceiling.bfill(limit=3)):
        level = day.map(nearest)
        own = day.map(ceiling).notna() | (power.groupby(day).transform("max") < 1.005 * level)
        found |= own & ((power / level - 1).abs() < 0.005) & (steps.ratio < 1)
    return found


def deep_dips(
    steps: Shortfall, variability: pd.Series, free: pd.Series, *, measured: bool
) -> tuple[pd.Series, pd.Series]:
    """Among the ``free`` steps: those at a moving setpoint, and those with part of the plant off.

    Both fall well below the rest of their day. At a setpoint, power no longer follows irradiance.
    A satellite misses clouds, so unless irradiance is ``measured``, a dip must be long and smooth.
    """
    power, available, ratio = steps.power, steps.available, steps.ratio
    dip = free & (ratio < 0.96)
    chance = _dip_threshold(steps, variability)
    deep = dip & (available > 0.25) & (ratio < 1 - chance)
    run = grid.runs(dip & (grid.run_sum(dip, deep.astype(float)) >= steps.count(0.75, 2)))
    if run.isna().all():
        return run.notna(), run.notna()
    core = run.where(deep)

    def median(values: pd.Series) -> pd.Series:
        return run.map(values.groupby(core).median())

    def scatter(values: pd.Series) -> pd.Series:
        return run.map((values / median(values) - 1).abs().groupby(core).quantile(0.75))

    def roughness(values: pd.Series) -> pd.Series:
        return median((values.shift(1) - 2 * values + values.shift(-1)).abs() / available)

    depth = median(ratio)
    # A fault or soiling takes its share from dawn to dusk.
    passing = depth < (1 - _LEAST_DIP) * ratio.groupby(steps.day).transform("quantile", 0.9)
    long = grid.run_sum(dip, deep.astype(float)) >= steps.count(2.0, 3)
    follows = long & (grid.run_sum(dip, deep.astype(float)) > 4)
    follows &= scatter(ratio) < 0.35 * scatter(power)
    # A cloud that covers more of the plant than of the sensor leaves power rough.
    rough, scale = roughness(power), max(steps.hours, 0.25)
    smooth = (rough < np.maximum(0.32 * scale, 0.4 * roughness(available))) | (depth < 0.5)
    apart = (available - median(available)).where(deep)
    slope = (apart * (power - median(power))).groupby(run).sum() / (apart**2).groupby(run).sum()
    unmoved = (depth < 1 - 2 * median(chance)) | (run.map(slope) < 0.4)
    held = passing & ~follows & smooth & unmoved
    if not measured:
        calm = (rough < 0.16 * scale * depth) & (depth > 0.2) & (median(variability) < 0.2 * scale)
        return held & long & calm, pd.Series(False, run.index)
    return held, passing & follows & (scatter(ratio) < 0.05) & (depth < 0.7)


def _dip_threshold(steps: Shortfall, variability: pd.Series) -> pd.Series:
    """The least shortfall that is curtailment, from the surpluses that such weather gives."""
    hour = {"window": steps.count(1.0) | 1, "center": True, "min_periods": 1}
    ratio = steps.power.rolling(**hour).mean() / steps.available.rolling(**hour).mean()
    ratio = ratio.where(steps.available > 0.25)
    kind = (5 * variability.where(ratio.notna()).rank(pct=True)).clip(upper=4.9) // 1
    surplus = (1 - 1 / ratio).where(ratio > 1).groupby(kind).quantile(0.9)
    return (1.5 * kind.map(surplus)).clip(lower=_LEAST_DIP).fillna(_LEAST_DIP)
