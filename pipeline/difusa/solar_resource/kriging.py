"""The irradiation that gaps hide, and its standard error, by kriging the daily sky index.

The index is a seasonal course plus weather. The weather's variance changes with the season, and
is made of a part that is new each day, one that lasts days and one that lasts weeks.
"""

import numpy as np
from scipy.linalg import solve

from difusa.core.arrays import Bools, Floats, Ints, ratio
from difusa.solar_resource.grid import Grid

YEAR_DAYS = 365.2425
#: Shares of the weather's variance, and the days in which each decays to 1/e.
_WEATHER = ((0.55, 0.01), (0.41, 2.0), (0.04, 20.0))
#: Days over which the season's mean and variance are smoothed, and its course is correlated.
_SMOOTHING, _SEASON = 25.0, 50.0
#: A record of a few days is taken to vary as much as this, in the index.
_USUAL_SPREAD = 0.18
#: So many of the nearest days inform an estimate.
_MOST_DAYS = 400
#: The share by which a month's estimate may be corrected.
_MAX_CORRECTION = 0.3


def season_apart(first: Ints, second: Ints) -> Floats:
    """Days of the year between each of the ``first`` days and each of the ``second``."""
    return np.abs((first[:, None] - second + YEAR_DAYS / 2) % YEAR_DAYS - YEAR_DAYS / 2)


def seasonal_mean(days: Ints, values: Floats, prior: float, count: int) -> Floats:
    """For each of ``count`` days, the mean of ``values`` in its season, drawn towards ``prior``."""
    of_year, day_of_year = np.arange(366), (np.arange(count) % YEAR_DAYS).astype(int)
    weights = np.exp(-0.5 * (season_apart(of_year, of_year) / _SMOOTHING) ** 2)
    total, number = (weights @ np.bincount(day_of_year[days], each, 366) for each in (values, None))
    return ((total + 2 * prior) / (number + 2))[day_of_year]


class Kriging:
    """Knows ``irradiance`` in the rows ``known``, and estimates its sum over others."""

    def __init__(self, grid: Grid, irradiance: Floats, known: Bools) -> None:
        self.grid, count = grid, len(grid.dates)
        self.whole = grid.daily(grid.reference, grid.lit)
        seen = grid.daily(grid.reference, known & grid.lit)
        self.coverage = np.nan_to_num(ratio(seen, self.whole))
        self.index = np.clip(ratio(grid.daily(irradiance, known & grid.lit), seen), -1, 1.2)
        (self.days,) = np.nonzero(self.coverage >= min(0.2, self.coverage.max()))

        index = self.index[self.days]
        self.mean = float(np.average(index, weights=seen[self.days]))
        course = seasonal_mean(self.days, index, self.mean, count)[self.days]
        squares = (index - course) ** 2
        variance = (squares.sum() + _USUAL_SPREAD**2) / (len(index) + 1)
        self.spread = np.sqrt(seasonal_mean(self.days, squares, variance, count))
        self.seasonal_variance = course.var() + 0.1 * variance

    def _covariance(self, days: Ints, shares: Floats) -> Floats:
        """Between the indices of these shares of these days."""
        lags = np.arange(len(self.spread))
        weather = sum(share * np.exp(-lags / length) for share, length in _WEATHER)
        season = np.exp(-0.5 * (season_apart(lags, lags[:1])[:, 0] / _SEASON) ** 2)
        apart, spread = np.abs(days[:, None] - days), self.spread[days]
        return (
            np.outer(spread, spread) * np.take(weather, apart)
            + self.seasonal_variance * (1 + season[apart])
            # A part of a day differs from the whole.
            + np.diag(spread**2 * (0.5 * (1 - shares) + 1e-6))
        )

    def total(self, hidden: Floats) -> tuple[float, float]:
        """Estimate the irradiation in a set of gaps, by simple kriging.

        For the known days' indices k with covariance C, their mean μ, the weights w of the gaps,
        and the covariance c of each known day with the gaps' sum::

            sum = μ Σw + cᵀ C⁻¹ (k − μ)

        Parameters
        ----------
        hidden : array
            w: each day's `Grid.reference` irradiation that falls in the gaps, in kWh/m².

        Returns
        -------
        estimate, standard_error : float
            In kWh/m².
        """
        (wanted,) = np.nonzero(hidden > 0)
        if not len(wanted):
            return 0.0, 0.0
        near = np.minimum(
            np.abs(self.days[:, None] - wanted), season_apart(self.days, wanted) + 15
        ).min(axis=1)
        used = self.days[np.argsort(near, kind="stable")[:_MOST_DAYS]]
        weights, count = hidden[wanted], len(used)
        shares = np.concatenate([self.coverage[used], weights / self.whole[wanted]])
        covariance = self._covariance(np.concatenate([used, wanted]), shares)
        with_sum = covariance[:count, count:] @ weights
        gains = solve(covariance[:count, :count], with_sum, assume_a="sym", check_finite=False)
        estimate = self.mean * weights.sum() + gains @ (self.index[used] - self.mean)
        variance = weights @ covariance[count:, count:] @ weights - gains @ with_sum
        return float(estimate), float(np.sqrt(max(variance, 0)))

    def corrections(self, estimate: Floats, rows: Bools) -> tuple[Floats, dict[str, float]]:
        """If the irradiance is the residual of ``estimate``: what puts that right in ``rows``.

        Returns a factor for each day, the same throughout a month, and the `errors` that remain.
        """
        grid = self.grid
        hidden, given = grid.daily(grid.reference, rows), grid.daily(estimate, rows)
        factors = np.ones(len(hidden))
        for month in grid.months[hidden > 0].unique():
            inside = grid.months == month
            factors[inside] += self.total(hidden * inside)[0] / max(given[inside].sum(), 1e-9)
        return np.clip(factors, 1 - _MAX_CORRECTION, 1 + _MAX_CORRECTION), self.errors(hidden)

    def errors(self, hidden: Floats) -> dict[str, float]:
        """The standard error of the hidden sum in each month and year, by the period's name."""
        periods = (self.grid.months, self.grid.dates.year)
        return {
            str(period): self.total(hidden * (each == period))[1]
            for each in periods
            for period in each[hidden > 0].unique()
        }
