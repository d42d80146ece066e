"""The steps in which the plant was down, curtailed or under snow, and what it could have made."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.plant.expected.energy import Output
from difusa.plant.expected.physical import PhysicalModel
from difusa.plant.logs import grid
from difusa.plant.losses.curtailment import Shortfall, at_ceiling, deep_dips
from difusa.plant.losses.snow import under_snow


@dataclass(frozen=True, eq=False)
class Events:
    """Each has a row for each step."""

    #: A mask for each of `causes.EVENTS`, of which one at most is true.
    marks: pd.DataFrame
    #: W. What the plant could have made as it was that week: soiled, say, or with a fault.
    available: pd.Series

    @property
    def any(self) -> pd.Series:
        """True in the steps that have a cause."""
        return self.marks.any(axis="columns")

    def restored(self, power: pd.Series) -> pd.Series:
        """The power as it would have been without the events."""
        return power.mask(self.any, self.available)


def find_events(
    model: PhysicalModel, output: Output, weather: pd.DataFrame, *, measured: bool
) -> Events:
    """Find the events, learn the plant's healthy level without them, and find them again.

    ``weather`` is as for `under_snow`. ``measured`` is false for modelled irradiance.
    """
    day = output.inputs["day"]
    power = output.power / model.rating
    expected = pd.Series(model.predict(output.inputs), day.index) / model.rating
    variability = output.inputs["irradiance_variability"] / output.inputs["pvwatts"].clip(lower=0.1)
    step = pd.Timedelta(hours=output.hours)
    marked = power < 0.02 * expected
    for quantile in (0.75, 0.5):  # at first, most days nearby may be curtailed
        level, shape = _healthy(power.mask(marked), expected, day, step, quantile)
        available = (expected * shape * level).clip(upper=np.nanmax(power))
        steps = Shortfall(power, available, day, output.hours)
        snow = under_snow(
            Shortfall(power, expected * shape * level.clip(lower=0.8), day, output.hours), weather
        )
        outage, curtailed = _at_zero(steps), at_ceiling(steps)
        held, partly_down = deep_dips(steps, variability, ~(snow | outage), measured=measured)
        outage, curtailed = outage | (partly_down & ~curtailed), curtailed | held
        marked = snow | outage | curtailed
    marks = {"outage": outage & ~snow, "curtailment": curtailed & ~outage & ~snow, "snow": snow}
    known = power.notna() & available.notna()
    return Events(pd.DataFrame(marks).where(known, False, axis=0), available * model.rating)


def _healthy(
    power: pd.Series, expected: pd.Series, day: pd.Series, step: pd.Timedelta, quantile: float
) -> tuple[pd.Series, pd.Series]:
    """Power over the model's: the week's level, and the usual shape of a sunny day, as by shade."""
    ratio = (power / expected).where(expected > 0.03)
    bright = expected.where(expected > 0.15)
    seen = bright.where(power.notna()).groupby(day).sum() / bright.groupby(day).sum()
    daily = ratio.where(bright.notna()).groupby(day).median().where(seen > 0.5)
    window = 7 if quantile == 0.5 else 25
    weekly = daily.dropna().rolling(window, center=True, min_periods=1).quantile(quantile)
    level = day.map(weekly.reindex(daily.index).interpolate(limit_direction="both")).fillna(1)
    sunny = expected > 0.7 * grid.nearby(expected, step, 31, 0.9)
    shape = grid.nearby((ratio / level).where(sunny), step, 45, quantile).fillna(1)
    shape = shape.clip(upper=1.15 if quantile == 0.5 else 1)
    return level, shape.where(sunny, 1)


def _at_zero(steps: Shortfall) -> pd.Series:
    """Runs of next to no power that cost more than a late start at dawn does."""
    zero = (steps.power < 0.002 + 0.01 * steps.available) & (steps.available > 0.01)
    lost = grid.run_sum(zero, steps.available) * steps.hours
    highest = steps.available.groupby(grid.runs(zero)).transform("max")
    down = zero & ((lost > 0.3) | ((lost > 0.05) & (highest > 0.2)))
    # An outage begins and ends inside a step.
    beside = down.shift(1, fill_value=False) | down.shift(-1, fill_value=False)
    return down | (beside & (steps.ratio < 0.75))
