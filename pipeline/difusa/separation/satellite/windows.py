"""Means over windows of time, for series of any step and with any gaps."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, ratio
from difusa.core.timeseries import nanoseconds

Means = dict[str, Floats]


def middles(times: pd.Index, span_minutes: float) -> Floats:
    """The middle of each interval, in minutes since 1970."""
    return nanoseconds(pd.DatetimeIndex(times)).to_numpy() / 60e9 + span_minutes / 2


class Windows:
    """Weighted means of rows that each hold for ``step`` minutes around their middle.

    A window as wide as the step interpolates linearly between two rows. A row counts only if it
    has all of the ``columns``.
    """

    def __init__(
        self, middles: Floats, step: float, weights: Floats, columns: Mapping[str, Floats]
    ) -> None:
        values = np.array([weights, *(weights * each for each in columns.values())])
        known = np.isfinite(values).all(axis=0) & (weights > 0)
        self.step, self._names = step, list(columns)
        # A first row without weight lets every window begin after some row has.
        self._starts = np.append(-np.inf, middles[known] - step / 2)
        self._values = np.pad(values[:, known], ((0, 0), (1, 0)))
        self._before = np.cumsum(self._values, axis=1) - self._values

    def means(self, middles: Floats, width: float) -> Means:
        """Each column's mean over ``width`` minutes, NaN without rows; and the mean ``weight``."""
        weight, *sums = self._sums(middles + width / 2) - self._sums(middles - width / 2)
        weight[weight < 1e-3] = 0  # what rounding leaves of an empty window
        means = {name: ratio(each, weight) for name, each in zip(self._names, sums, strict=True)}
        return means | {"weight": weight * (self.step / width)}

    def _sums(self, until: Floats) -> Floats:
        row = np.searchsorted(self._starts, until, side="right") - 1
        share = np.minimum((until - self._starts[row]) / self.step, 1)
        return self._before.take(row, axis=1) + share * self._values.take(row, axis=1)
