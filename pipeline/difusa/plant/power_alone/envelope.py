"""The plant under a clear sky, from the smooth upper envelope of its power."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.plant.expected.physical import PhysicalModel, model_inputs
from difusa.plant.expected.shade import profile_angle
from difusa.plant.expected.sun_and_level import fit_sun_and_level
from difusa.plant.logs import grid
from difusa.plant.logs.flags import UNCLIPPED
from difusa.plant.losses.curtailment import flat
from difusa.plant.sensor.clear_sky import ClearSky
from difusa.solar.mounting import steady
from difusa.solar.orientation import Orientation

#: A day is clear throughout if this share of its bright steps is near the envelope.
_MOSTLY_CLEAR = 0.8
#: Suns, below which a step says nothing of its day's level.
_BRIGHT = 0.3
#: A clear day has this many smooth, bright hours, whose ratio to the model has at most this
#: interquartile range, as a share.
_CLEAR_HOURS, _CLEAR_SCATTER = 3.0, 0.04
#: Of the rating. A smooth day below this is overcast.
_OVERCAST = 0.4
#: Of the clear sky's power. A day whose upper quartile is below this had no sunshine.
_SUNNY = 0.6
#: The standard deviation that aerosols and temperature give a clear day's level.
_CLEAR_NOISE = 0.015
#: An optical depth. A clear-sky model errs by this much at low sun, so less is no shade.
_LEAST_DEPTH = 0.2


@dataclass(frozen=True, eq=False)
class Envelope:
    """The physical model, driven by the clear sky."""

    model: PhysicalModel
    inputs: pd.DataFrame
    #: For each date, the ``index`` of power over the model's, if it was clear, and its ``noise``.
    days: pd.DataFrame
    #: For each date, the upper quartile of power over the model's, in bright, unclipped steps.
    #: Unlike the ``index``, the sunny moments of a cloudy day give one too.
    upper_quartile: pd.Series

    def power(self, *, shaded: bool = True) -> pd.Series:
        """W under a clear sky, before clipping."""
        model = self.model if shaded else self.model.unshaded()
        return pd.Series(model.unclipped(self.inputs), self.inputs.index)


def fit_envelope(
    power: pd.Series, clear: ClearSky, plane: Orientation, limit: float | None
) -> Envelope:
    """Fit the plant's rating and shade to the steps that are smooth and near the power's envelope.

    The envelope is the 90% quantile of each time of day over three weeks. The irradiance is that of
    Ineichen and Perez's (2002) clear sky.

    Parameters
    ----------
    power : pandas.Series
        W, on a grid of whole days.
    clear : ClearSky
        The clear sky on that grid.
    plane : Orientation
        The way that the array faces.
    limit : float or None
        The inverter's limit in W, if it clips.

    Returns
    -------
    Envelope
        The model, and each day's power against it.

    References
    ----------
    Ineichen, P. and Perez, R. (2002). A new airmass independent formulation for the Linke turbidity
    coefficient. Solar Energy 73(3), 151–157.
    """
    sky, hours = clear.table, clear.hours
    steps = sky[["day", "solar_zenith", "solar_azimuth", "solar_time"]].assign(
        irradiance=np.nan_to_num(plane.irradiance(sky)),
        profile_angle=profile_angle(sky, plane, clear.site.latitude),
        sunshine=1.0,
        poa_spread=0.0,
    )
    # Where the middle of the day is clipped, such a term could bend the curve at will.
    inputs, day = model_inputs(steps).drop(columns="ends_of_day"), sky["day"]
    gain = power / inputs["pvwatts"].where(inputs["pvwatts"] > 0)
    smooth = steady(power, day, hours)
    unclipped = (power < UNCLIPPED * (limit or np.inf)) & ~flat(power, hours)
    near = grid.near_envelope(gain, day)
    lit = inputs["pvwatts"] > _BRIGHT
    # At long steps, a curve's shoulders are never smooth.
    all_day = (1.0 * near).where(lit).groupby(day).transform("mean") > _MOSTLY_CLEAR
    rows = (smooth | all_day) & near & unclipped
    fit = fit_sun_and_level(inputs, power.where(rows), hours, 0.5, _LEAST_DEPTH)
    model = PhysicalModel(float(fit.level.median()), fit.corrections, limit, shade=fit.shade)

    expected = model.unclipped(inputs)
    bright = (expected > _BRIGHT * model.rating) & (all_day | (grid.run_sum(smooth) * hours >= 1))
    by_day = (power / expected).where(bright & unclipped).groupby(day)
    index = by_day.median()
    scatter = (by_day.quantile(0.75) - by_day.quantile(0.25)) / index
    is_clear = (bright.groupby(day).sum() * hours >= _CLEAR_HOURS) & (by_day.count() > 1)
    is_clear &= scatter < _CLEAR_SCATTER
    days = pd.DataFrame({"index": index, "noise": np.hypot(_CLEAR_NOISE, scatter)})
    days = days.where(is_clear & (index > _OVERCAST), axis="index")
    sunlit = (expected > _BRIGHT * model.rating) & unclipped & (power > 0)
    quartile = (power / expected).where(sunlit).groupby(day).quantile(0.75)
    return Envelope(model, inputs, days, quartile.where(quartile > _SUNNY))
