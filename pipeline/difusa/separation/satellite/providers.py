"""One satellite series as other providers might have made it, to train on."""

import dataclasses

import numpy as np
import pandas as pd
from pvlib import irradiance

from difusa.core.averaging import average
from difusa.core.record import Record
from difusa.separation.satellite.series import direct_horizontal

#: Standard deviations of the logarithm of a provider's bias: of all its light, and of its beam.
_GAIN, _BEAM_GAIN = 0.035, 0.06
_DRIFT_DAYS = 120
#: The shares of the views that have each of these ways.
_SPLIT_FROM_GHI, _COARSER, _SAMPLED, _LATE, _BLURRED, _GAPS = 0.3, 0.5, 0.4, 0.3, 0.15, 0.3
_MAX_MINUTES_LATE = 45
_BLUR = "5h"  # as a reanalysis has, which knows the day's clouds and not the hour's


def as_another_provider(satellite: Record, generator: np.random.Generator) -> Record:
    """The series with a drifting bias, and at random with other ways.

    Those are: DNI that is partly split from GHI by DISC, as empirical satellite models do it; a
    coarser step, of means or of instants; a clock that is off; blurred clouds; and gaps.
    """
    sun, times, chance = satellite.sun, satellite.times, generator.random
    ghi, beam = satellite.data["ghi"].to_numpy(), direct_horizontal(satellite)
    if chance() < _SPLIT_FROM_GHI:
        split = irradiance.disc(ghi, sun.zenith, times.day_of_year.to_numpy())["dni"]
        beam = beam + generator.uniform(0.3, 1) * (split * sun.cos_zenith - beam)
    periods = ((times - times[0]) / pd.Timedelta(days=_DRIFT_DAYS)).to_numpy()
    knots = np.arange(int(periods[-1]) + 2)
    gain, beam_gain = (
        np.exp(np.interp(periods, knots, generator.normal(0, spread, len(knots))))
        for spread in (_GAIN, _BEAM_GAIN)
    )
    data = pd.DataFrame({"ghi": ghi * gain, "beam": beam * gain * beam_gain}, times)

    light = pd.Series(np.where(sun.cos_zenith > 0, sun.cos_zenith**1.2, np.nan), times)
    indices = data.div(light, axis="index")
    if chance() < _BLURRED:
        indices = indices.rolling(_BLUR, center=True).mean()
    if chance() < _LATE:
        most = pd.Timedelta(minutes=_MAX_MINUTES_LATE) // satellite.step
        indices = indices.shift(int(generator.integers(-most, most + 1))).fillna(indices)
    data = indices.mul(light, axis="index").where(light.notna(), 0, axis="index")
    if chance() < _GAPS:
        data[chance(len(data) // 8 + 1).repeat(8)[: len(data)] < 0.1] = np.nan
    data["dhi"] = data["ghi"] - data.pop("beam")
    seen = satellite.with_data(data)
    if chance() >= _COARSER:
        return seen
    step = max(pd.Timedelta(minutes=generator.choice([30, 60, 60])), seen.step)
    if chance() >= _SAMPLED:
        return average(seen, step, min_coverage=0.75)
    data = data.set_axis(times + seen.span / 2)[:: step // seen.step]
    return dataclasses.replace(seen, data=data, step=step, instant=True)
