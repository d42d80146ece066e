"""The coefficients of the daily method, and a day's Kd."""

import dataclasses
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from scipy.special import expit

from difusa.core.arrays import Floats
from difusa.core.storage import read_json
from difusa.separation.daily.predictors import DailyGhi

COEFFICIENTS_FILE = "coefficients.json"
#: Values of Kd between which the ends of its interval are straight lines.
KD_KNOTS = np.array([0.1, 0.2, 0.35, 0.55, 0.75, 0.9, 1.0])

#: Aerosol turns at least twice as much of the beam into diffuse light as it takes from GHI.
_KD_PER_HAZE = 2.0


@dataclass(frozen=True, eq=False)
class DailyModel:
    """What `fit_daily_model` learns."""

    #: Of `DailyGhi.predictors`, for the logit of a day's Kd.
    day: Floats
    #: At the `KD_KNOTS`, the ends of the 90% interval less Kd.
    below: Floats
    above: Floats
    #: Of `hour_predictors`, for the logit of an hour's beam share, up to a constant for its day.
    hour: Floats
    #: At the `KNOTS` of a day's clear-sky index: the power of cos Z by which its light gathers more
    #: about noon than a clear sky's, and the standard deviation of its hours' logits.
    peak: Floats
    scatter: Floats
    #: The correlation of those logits from one hour to the next.
    persistence: float

    def kd(self, given: DailyGhi) -> Floats:
        """Each day's DHI over its GHI."""
        return expit(given.predictors() @ self.day)

    def interval(self, kd: Floats, given: DailyGhi) -> tuple[Floats, Floats]:
        """The ends of the 90% interval of the days' ``kd``. Possible haze raises the upper one."""
        low, high = (kd + np.interp(kd, KD_KNOTS, end) for end in (self.below, self.above))
        return np.clip(low, 0, kd), np.clip(high + _KD_PER_HAZE * given.haze, kd, 1)

    def state(self) -> dict[str, Any]:
        """The coefficients as plain numbers."""
        return {name: np.round(each, 4).tolist() for name, each in dataclasses.asdict(self).items()}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """The model of a `state`."""
        arrays: dict[str, Any] = {name: np.array(each) for name, each in state.items()}
        return cls(**arrays | {"persistence": state["persistence"]})


@cache
def shipped_model() -> DailyModel:
    """The model that was fitted to the benchmark study's stations."""
    return DailyModel.from_state(read_json(Path(__file__).with_name(COEFFICIENTS_FILE)))
