"""What the daily model knows of a day, and of an hour within it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, ratio
from difusa.solar.days import Days

#: Clear-sky indices between which a day's or an hour's response is a straight line.
KNOTS = np.array([0.1, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1])
#: The season of a day: so many days, with it in the middle.
_SEASON = "45D"
#: A season's clearest days have a clear-sky index within these. Less is cloud, and more is snow.
_LEVELS = (0.9, 1.15)
#: In clean but humid air, the clearest days have at least this clear-sky index.
_CLEAN_AIR = 0.93
#: The clearness index of an ordinary clear day.
_CLEAR_KT = 0.75
#: The least of a day's light-weighted cos Z at the stations that the model was fitted to.
_LOWEST_USUAL_SUN = 0.15


@dataclass(frozen=True, eq=False)
class DailyGhi:
    """Each day's mean GHI in W/m², beside the sun. NaN is missing."""

    ghi: Floats
    days: Days

    @cached_property
    def index(self) -> Floats:
        """The clear-sky index; 0 in a polar night."""
        clear = self.days.clear.mean(axis=1)
        return self.ghi / np.where(clear > 0, clear, np.inf)

    @property
    def level(self) -> Floats:
        """The clear-sky index of the season's clearest days; near 1 if it has few days."""
        clearest, trust = self._season
        return 1 + (np.clip(clearest, *_LEVELS) - 1) * trust

    @property
    def haze(self) -> Floats:
        """The share of a clear sky's GHI that even the season's clearest days lack, up to a fifth.

        It may be dust or smoke, which one day's sum cannot tell from cloud.
        """
        clearest, trust = self._season
        return np.clip(_CLEAN_AIR - clearest, 0, 0.2) * trust

    @cached_property
    def _season(self) -> tuple[Floats, Floats]:
        """The 95th percentile of the season's clear-sky index, and its weight from 0 to 1."""
        index = pd.Series(self.index, self.days.starts).where(self.days.clear.any(axis=1))
        season = index.rolling(_SEASON, center=True, min_periods=1)
        count = season.count().to_numpy()
        return season.quantile(0.95).fillna(1).to_numpy(), count / (count + 5)

    def predictors(self) -> Floats:
        """A row for each day: its clearness index as `hat_basis`, and the sun's height.

        The neighbouring days, the season's sky and the altitude added nothing at held-out sites.
        """
        cos_zenith = self.days["cos_zenith"]
        kt = ratio(self.ghi, self.days["ghi_extra"].mean(axis=1))
        index = np.minimum(kt / _CLEAR_KT, KNOTS[-1])
        usual = ratio(np.square(cos_zenith).sum(axis=1), cos_zenith.sum(axis=1))
        height = np.log(np.fmax(usual, _LOWEST_USUAL_SUN) / 0.6)
        return np.column_stack([hat_basis(index), height, height * index])


def hour_predictors(index: Floats, cos_zenith: Floats) -> Floats:
    """Along a new last axis: an hour's clear-sky index as `hat_basis`, and the sun's height."""
    index, height = np.minimum(index, KNOTS[-1]), log_height(cos_zenith)
    sun = np.stack([np.exp(-height), height, height * index], axis=-1)
    return np.concatenate([hat_basis(index), sun], axis=-1)


def log_height(cos_zenith: Floats) -> Floats:
    """The logarithm of cos Z, with the sun at least 3° high."""
    return np.log(np.maximum(cos_zenith, 0.05))


def hat_basis(values: Floats) -> Floats:
    """Along a new last axis, the weight that linear interpolation gives each of the `KNOTS`."""
    return np.stack([np.interp(values, KNOTS, unit) for unit in np.eye(len(KNOTS))], axis=-1)
