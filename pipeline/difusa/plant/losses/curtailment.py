"""Power that is held down: flat at a setpoint, or in a dip that no weather explains.

The thresholds were chosen on the simulator's development plants and the catalogue's real ones.
"""

import numpy as np
import pandas as pd

from difusa.plant.logs import grid
from difusa.plant.losses.shortfall import Shortfall

#: Power is flat if it stays within this share for this many hours: exactly, or roughly.
_EXACT, _ROUGH = (0.0015, 1.0), (0.02, 2.25)
#: A ceiling lies above this share of the rating, and below this share of the inverter's limit.
_LOWEST_CEILING, _BELOW_LIMIT = 0.03, 0.97
#: A step is at a ceiling within this share of it. A ceiling is looked for on so many days around.
_AT_CEILING, _CEILING_DAYS = 0.005, 3
#: A ceiling takes at least this share of the energy under it.
_LEAST_TAKEN = 0.02
#: A dip is a run of steps below the first share of the available power. Its core is below the
#: second share, both of the available power and of what the rest of its day gave.
_DIP, _DEEP = 0.95, 0.9
#: Hours: the shortest core, and the shortest in which a steady share can be told.
_SHORTEST, _LONG = 0.75, 2.0
#: A dip costs more than this multiple of this quantile of the surpluses in such weather.
_BEYOND_CHANCE, _CHANCE_QUANTILE = 1.5, 0.95
#: Days are ranked by their variability into this many kinds of weather.
_WEATHERS = 3
#: Hours at the rating. No dip costs less.
_LEAST_COST = 0.1
#: A setpoint binds where the available power is above this share of the day's highest.
_NEAR_PEAK = 0.8
#: Part of the plant is off if the ratio scatters by less than this, and than this share of the
#: power's scatter, and is below `_MOST_RUNNING`.
_STEADY_SHARE, _FOLLOWS, _MOST_RUNNING = 0.04, 0.5, 0.8
#: Of the rating. A morning's steps below this show the plant unconstrained, at any setpoint.
_DIM = 0.15
#: With modelled irradiance: the most that power may bend from step to step, as a share of itself
#: for each hour of the step; and the least share of the available power that is left.
_CALM, _DEEPEST_MODELLED = 0.16, 0.2


def flat(power: pd.Series, hours: float, limits: tuple[float, float] = _EXACT) -> pd.Series:
    """The runs of steps, each of so many ``hours``, in which power stays level below its peak."""
    below = power.where(power < _BELOW_LIMIT * power.quantile(0.999))
    return grid.level_for(below, max(round(limits[1] / hours), 3), limits[0] * power)


def at_ceiling(steps: Shortfall) -> pd.Series:
    """Find the steps in which power is held at a constant setpoint.

    Power is at a ceiling if it stays flat for longer than the sun's own curve would, below the
    inverter's limit and below the available power. The days around are searched for the same level.

    Parameters
    ----------
    steps : Shortfall
        Power and available power, as shares of the rating.

    Returns
    -------
    pandas.Series of bool
        True in the steps at a ceiling.
    """
    power, day = steps.power, steps.day
    below = (power > _LOWEST_CEILING) & (power < _BELOW_LIMIT * power.quantile(0.999))
    # Broken cloud cuts a ceiling into pieces.
    top = below & (power > (1 - _EXACT[0]) * steps.daily(power, "max"))
    found, rough = (
        flat(power.where(power > _LOWEST_CEILING), steps.hours, each) for each in (_EXACT, _ROUGH)
    )
    found |= top & (steps.daily(top) >= steps.count(_EXACT[1], 3))
    found |= rough & _spares_morning(steps, rough)
    taken = steps.daily((steps.available - power).where(found))
    found &= taken > _LEAST_TAKEN * steps.daily(power.where(found))
    if not found.any():
        return found
    ceiling = power.where(found).groupby(day).max()
    for nearest in (ceiling.ffill(limit=_CEILING_DAYS), ceiling.bfill(limit=_CEILING_DAYS)):
        level = day.map(nearest)
        own = day.map(ceiling).notna() | (steps.daily(power, "max") < (1 + _AT_CEILING) * level)
        found |= own & ((power / level - 1).abs() < _AT_CEILING) & (steps.ratio < 1)
    return found


def dips(
    steps: Shortfall, variability: pd.Series, free: pd.Series, *, measured: bool
) -> tuple[pd.Series, pd.Series]:
    """Find the dips that no weather explains, and tell a moving setpoint from a partial outage.

    Clouds that cover the sensor and the array unevenly give surpluses as well as dips, so a dip
    must cost more than the plant's own surpluses in such weather. At a setpoint, power stops
    following irradiance. With part of the plant off, it follows at a steady share.

    Parameters
    ----------
    steps : Shortfall
        Power and available power, as shares of the rating.
    variability : pandas.Series
        The spread of irradiance within each step, in suns.
    free : pandas.Series of bool
        The steps that have no other cause.
    measured : bool
        False for a satellite's irradiance. It misses clouds, so a dip must also be long and smooth.

    Returns
    -------
    held, partly_down : pandas.Series of bool
        The steps at a moving setpoint, and those with part of the plant off.
    """
    power, available, ratio = steps.power, steps.available, steps.ratio
    dip = free & (ratio < _DIP)
    deep = dip & (ratio < _DEEP)
    length = grid.run_sum(dip, 1.0 * deep)
    dip &= grid.run_sum(dip, available - power) * steps.hours > _dip_threshold(steps, variability)
    dip &= length >= steps.count(_SHORTEST, 2)
    if not dip.any():
        return dip, dip
    run = grid.runs(dip)
    core = run.where(deep)

    def median(values: pd.Series) -> pd.Series:
        return run.map(values.groupby(core).median())

    def scatter(values: pd.Series) -> pd.Series:
        return run.map((values / median(values) - 1).abs().groupby(core).quantile(0.6))

    depth, long = median(ratio), length >= steps.count(_LONG, 3)
    follows = long & (scatter(ratio) < np.minimum(_FOLLOWS * scatter(power), _STEADY_SHARE))
    peak = available > _NEAR_PEAK * steps.daily(available, "max")
    held = dip & ~follows & _spares_morning(steps, deep & dip) & (grid.run_sum(dip, 1.0 * peak) > 0)
    if not measured:
        bend = median(grid.bend(power) / power)
        calm = (bend < _CALM * max(steps.hours, 0.25)) & (depth > _DEEPEST_MODELLED)
        return held & long & calm, dip & False
    # A fault or soiling takes its share from dawn to dusk.
    passing = depth < _DEEP * ratio.groupby(steps.day).transform("quantile", 0.8)
    return held, dip & follows & passing & (depth < _MOST_RUNNING)


def _spares_morning(steps: Shortfall, held: pd.Series) -> pd.Series:
    """True on the days whose morning did better than their ``held`` steps.

    A setpoint takes nothing until the sun reaches it. Snow, dew and faults are there at dawn.
    """
    rising = steps.available.groupby(steps.day).cummax() < steps.daily(steps.available, "max")
    dim = steps.available < steps.daily(steps.power.where(held), "median").clip(lower=_DIM)
    before = held.groupby(steps.day).cumsum() == 0
    morning = steps.share(rising & (dim | before))
    return steps.day.map(steps.share(held) < _DEEP * morning.clip(upper=1))


def _dip_threshold(steps: Shortfall, variability: pd.Series) -> pd.Series:
    """The least cost of a dip, in hours at the rating: a multiple of like weather's surpluses."""
    above = steps.ratio > 1 / _DIP
    surplus = grid.run_sum(above, steps.power - steps.available).where(steps.ratio.notna())
    greatest = (surplus.groupby(steps.day).max() * steps.hours).dropna()
    rank = variability.groupby(steps.day).sum()[greatest.index].rank(pct=True)
    usual = greatest.groupby(np.ceil(_WEATHERS * rank)).transform("quantile", _CHANCE_QUANTILE)
    return steps.day.map(_BEYOND_CHANCE * usual).fillna(0).clip(lower=_LEAST_COST)
