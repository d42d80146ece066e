"""What an irradiance sensor is held against: the clear sky, or a second sensor."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.robust import outlier_weight, reweighted

#: How much farther out a value below the clear sky counts than one as far above it.
_HAZE_SKEW = 3**0.5
#: Days in a block, which gives one value; and the number of blocks that a fit needs.
_BLOCK, _LEAST_BLOCKS = 8, 5
#: No block's value is taken to be surer than this.
_LEAST_NOISE = 0.004
#: Weather that lasts: its size as a share of the blocks' noise, and its memory in days.
_LASTING_WEATHER, _MEMORY = 0.6, 30


@dataclass(frozen=True, eq=False)
class ReferenceSeries:
    """For each date, the logarithm of the sensor's reading over that of a reference."""

    values: pd.Series
    #: True for the clear sky, which a hazy day falls short of: only the highest values count.
    ceiling: bool = False
    #: True for one of the sensors that the reading is the mean of. It may be the faulty one.
    averaged: bool = False
    #: The size that a yearly swing of the values is expected to have.
    season: float = 0.04

    def effect(self, shape: pd.Series, *others: pd.Series) -> tuple[float, float]:
        """How much of ``shape`` the values hold, and its standard error.

        By robust generalised least squares, beside the seasons and weather that lasts for weeks.
        """
        values = self.values.dropna()
        if len(values) > 1:
            blocks = values.groupby((values.index - values.index[0]).days // _BLOCK)
            tops = blocks.idxmax()
            values = (blocks.max() if self.ceiling else blocks.median()).set_axis(pd.Index(tops))
        if len(values) < _LEAST_BLOCKS:
            return 0.0, np.inf
        dates, y = pd.DatetimeIndex(values.index), (values - values.median()).to_numpy()
        day, x = (dates - dates[0]).days.to_numpy(), shape[dates].to_numpy(dtype=float)
        noise = max(1.05 * float(np.median(np.abs(np.diff(y)))), _LEAST_NOISE)
        # The air's dryness and the sun's height go with the solstices; little else has a season.
        angle = 2 * np.pi * (dates.day_of_year.to_numpy() + 10) / 365.25
        seasons = self.season * np.array([np.cos(angle), np.sin(angle) / 2, np.cos(2 * angle) / 4])
        terms = np.array([x, np.ones(len(x)), *seasons, *(each[dates] for each in others)])
        weather = (_LASTING_WEATHER * noise) ** 2 * np.exp(-np.abs(day[:, None] - day) / _MEMORY)
        known = terms.T @ terms + weather

        def solve(weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            inverse = np.linalg.inv(known + np.diag(noise**2 / weights))
            z = noise / weights * (inverse @ y)
            return inverse, z * np.where(self.ceiling & (z < 0), _HAZE_SKEW, 1)

        inverse = reweighted(solve, outlier_weight, np.ones(len(y)), rounds=5)
        return float(x @ inverse @ y), float(np.sqrt(max(1 - x @ inverse @ x, 1e-6)))
