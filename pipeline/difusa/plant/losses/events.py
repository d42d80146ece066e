"""The steps that an outage, curtailment, snow or a stalled tracker took, and the model beside them.

Events are found against the model, and the model is fitted without them, in turn.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.plant.expected.energy import Output
from difusa.plant.expected.physical import SEASONS, USUAL_ROUNDING, PhysicalModel
from difusa.plant.expected.sun_and_level import fit_sun_and_level
from difusa.plant.logs import grid
from difusa.plant.logs.flags import UNCLIPPED
from difusa.plant.losses.curtailment import at_ceiling, dips, flat
from difusa.plant.losses.outage import at_zero, share_on_return
from difusa.plant.losses.shortfall import Shortfall
from difusa.plant.losses.snow import under_snow
from difusa.plant.losses.stalled_tracker import stalled
from difusa.solar.orientation import Orientation

#: The quantile of the power that each pass fits. At first, most steps may be curtailed.
_PASSES = (0.8, 0.65, 0.5)
#: The first pass leaves out power that is flat, or below this share of the usual.
_NEXT_TO_NONE = 0.05
#: Degrees of zenith, beyond which a dip may be shade: one over noon, as curtailment is, and others.
_LOW_SUN = 62.0, 45.0
#: Suns, above which the first guess of the rating is made.
_BRIGHT = 0.2
#: The rating is this quantile of the daily level.
_GOOD_DAYS = 0.75
#: Lasting snow drags the daily level down, so the test for snow takes the level to be at least this
#: share of the rating.
_LEVEL_UNDER_SNOW = 0.85
#: A plant that comes back from zero with this share of the available power was off, not snowed in.
_SWITCHED_ON = 0.5


@dataclass(frozen=True, eq=False)
class Events:
    """``marks`` and ``available`` have a row for each step."""

    #: A mask for each cause that is found in single steps, of which one at most is true. ``fault``
    #: is a stalled tracker.
    marks: pd.DataFrame
    #: W. What the plant could have made as it was that day: soiled, say, or with a fault.
    available: pd.Series
    #: W. The same without the inverter's limit.
    unclipped: pd.Series
    #: The plant on its good days, without the seasons.
    model: PhysicalModel

    @property
    def any(self) -> pd.Series:
        """True in the steps that have a cause."""
        return self.marks.any(axis="columns")

    def restored(self, power: pd.Series) -> pd.Series:
        """The power as it would have been without the events."""
        return power.mask(self.any, self.available)

    def only_outages(self, power: pd.Series) -> "Events":
        """The steps without power, which need no model to be seen."""
        down = self.marks["outage"] & (power < _NEXT_TO_NONE * self.available)
        return dataclasses.replace(self, marks=(self.marks & False).assign(outage=down))


def find_events(
    output: Output, weather: pd.DataFrame, plane: Orientation, *, measured: bool
) -> Events:
    """Mark the steps that an event took, and fit the plant without them.

    Each of three passes fits `fit_sun_and_level` to the steps that are not yet marked, and then
    marks those whose shortfall has the shape of an outage, curtailment, snow or a stalled tracker.

    Parameters
    ----------
    output : Output
        The plant's steps, with power in W.
    weather : pandas.DataFrame
        By date, as for `under_snow`.
    plane : Orientation
        The way that the array faces.
    measured : bool
        False if the irradiance is modelled, which calls for stricter tests.

    Returns
    -------
    Events
        The marks, and the power in W that was available in each step.
    """
    inputs, power, day = output.inputs, output.power, output.inputs["day"]
    gain = (power / inputs["pvwatts"]).where((inputs["pvwatts"] > _BRIGHT) & (power > 0)).median()
    unclipped = np.maximum(power, gain * inputs["pvwatts"]) < UNCLIPPED * (output.limit or np.inf)
    marked = (power < _NEXT_TO_NONE * gain * inputs["pvwatts"]) | flat(power, output.hours)
    for quantile in _PASSES:
        fit = fit_sun_and_level(inputs, power.where(unclipped & ~marked), output.hours, quantile)
        rating = float(fit.level.quantile(_GOOD_DAYS))
        model = PhysicalModel(rating, fit.corrections, output.limit, USUAL_ROUNDING, fit.shade)
        healthy, level = model.unclipped(inputs), day.map(fit.level / rating)
        steps, unsnowed = (
            Shortfall(
                power / rating,
                pd.Series(model.clip(healthy * each.to_numpy(), inputs) / rating, day.index),
                day,
                output.hours,
            )
            for each in (level, level.clip(lower=_LEVEL_UNDER_SNOW))
        )
        marks, dip = _marks(steps, unsnowed, weather, inputs, plane, measured=measured)
        marked = marks.any(axis="columns") & ~_may_be_shade(dip, inputs["solar_zenith"], day)
    available = steps.available.mask(marks["snow"], unsnowed.available) * rating
    # Energy is made in bright steps, so the model that predicts it is fitted in watts.
    levelled = (power / level).clip(upper=output.limit)
    at_limit = power > UNCLIPPED * (output.limit or np.inf)
    levelled = levelled.mask(at_limit, power).where(~marked & (level > _LEVEL_UNDER_SNOW))
    model = PhysicalModel.fit(inputs.drop(columns=list(SEASONS)), levelled, model)
    marks = marks.where(power.notna() & available.notna(), False, axis="index")
    return Events(marks, available, healthy * level, model)


def _may_be_shade(dip: pd.Series, zenith: pd.Series, day: pd.Series) -> pd.Series:
    """The steps of dips that the next pass is to fit, in case they come back with the sun."""
    over_noon = grid.run_sum(dip, 1.0 * (zenith == zenith.groupby(day).transform("min"))) > 0
    return dip & (zenith > np.where(over_noon, *_LOW_SUN))


def _marks(
    steps: Shortfall,
    unsnowed: Shortfall,
    weather: pd.DataFrame,
    inputs: pd.DataFrame,
    plane: Orientation,
    *,
    measured: bool,
) -> tuple[pd.DataFrame, pd.Series]:
    """`Events.marks`, and which marked steps are only dips. The more specific shape wins a step."""
    outage, capped = at_zero(steps, measured=measured), at_ceiling(steps)
    switched = outage & (share_on_return(outage, unsnowed.ratio, steps.hours) > _SWITCHED_ON)
    snow = under_snow(unsnowed.without(capped | switched), weather)
    free, stall = ~(snow | outage), snow & False
    if plane.mounting == "tracker":
        stall = stalled(steps.without(~free), inputs, plane) & ~capped
    held, partly_down = dips(
        steps, inputs["irradiance_variability"], free & ~stall, measured=measured
    )
    outage |= partly_down & ~capped
    marks = {"outage": outage & ~snow, "curtailment": (capped | held) & ~outage & ~snow}
    return pd.DataFrame(marks | {"snow": snow, "fault": stall}), (held | partly_down) & ~capped
