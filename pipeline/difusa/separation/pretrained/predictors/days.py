"""What a row's day, and the weeks around it, say about its sky and its site."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from difusa.separation.pretrained.predictors.series import Columns, Floats, squash

#: Days either side from which a site's clear-sky level is taken.
NEAR, FAR = 4, 20

#: A day is an outlier if it is this much brighter than both a clear sky and the weeks around it.
_TOO_BRIGHT = 1.08
#: The quantile of those weeks' days, which ten faulty days among 41 cannot reach.
_USUAL = 0.7


@dataclass(frozen=True)
class Days:
    """Rows gathered by solar day, and within it by the time on the clock."""

    day: NDArray[np.intp]
    cell: NDArray[np.intp]
    shape: tuple[int, int]

    @classmethod
    def of(
        cls, solar_day: NDArray[np.integer], minutes: NDArray[np.float64], step: float
    ) -> "Days":
        """The days of rows in time order, at ``minutes`` since a midnight UTC."""
        day = np.cumsum(
            np.minimum(np.diff(solar_day, prepend=solar_day[0]), FAR + 1), dtype=np.intp
        )
        cells = max(int(1440 // max(step, 30)), 1)
        # The quarter step keeps timestamps that jitter around the half hour in one cell.
        cell = ((minutes + step / 4) * (cells / 1440)).astype(np.int64) % cells
        return cls(day, day * cells + cell, (int(day[-1]) + 1, cells))

    def sums(self, values: Floats) -> NDArray[np.float64]:
        """The sum of ``values`` in each cell, with a row for each day."""
        sums = np.bincount(self.cell, values, self.shape[0] * self.shape[1])
        return sums.astype(np.float64).reshape(self.shape)

    def each_row(self, values: NDArray[np.floating]) -> Floats:
        """Values of days, or of cells, for the rows that lie in them."""
        return values.astype(np.float32).ravel()[self.day if values.ndim == 1 else self.cell]


def bright_outliers(days: Days, clear_sky_index: Floats, weight: Floats) -> NDArray[np.bool_]:
    """The days that are too bright to tell the site's level: a wrong gain, frost or fresh snow."""
    weights = days.sums(weight)
    high_sun = weights > 0.4 * weights.max(axis=1, keepdims=True)
    cells = np.where(high_sun, _steady(days, clear_sky_index, weight, weights)[1], np.nan)
    top = _ranked(np.sort(cells), 0.75)[0]
    usual = _quantile(top[:, None], FAR, _USUAL)[0][:, 0]
    return top > _TOO_BRIGHT * np.maximum(usual, 1)


def envelope(
    days: Days, index: Floats, weight: Floats, air_mass: Floats, outliers: NDArray[np.bool_]
) -> Columns:
    """The clear-sky ``index`` that the site reaches steadily at this time of day, in these weeks.

    Its level holds the sensor's gain, haze and snow together. Its slope against the air mass,
    as in a Langley plot, tells haze from gain. The days that are ``outliers`` are left out.
    """
    weights = days.sums(weight)
    mean, steady = _steady(days, index, weight, weights)
    with np.errstate(invalid="ignore"):
        mass = np.nan_to_num(days.sums(weight * np.log(air_mass)) / weights)
    near, _ = _quantile(steady, NEAR, 1.0, outliers)
    far, seen = _quantile(steady, FAR, 0.9, outliers)
    trust = seen / (seen + 1)  # a few days may all be cloudy
    far = 1 + trust * (far - 1)
    level, slope = _line(mass, far, weights)
    day_level, day_slope = _line(mass, np.nan_to_num(mean), weights)
    return {
        "envelope": days.each_row(far),
        "envelope_near": days.each_row(near),
        "envelope_seen": days.each_row(np.log1p(seen)),
        "site_level": days.each_row(level),
        "site_slope": days.each_row(slope),
        "day_mean": days.each_row(day_level),
        "day_slope": squash(days.each_row(day_slope)),
    }


def daily(
    days: Days, columns: Columns, second_difference: Floats, outliers: NDArray[np.bool_], far: bool
) -> Columns:
    """Clearness and variability of the day and those around it, and the level of clear moments.

    The days that are ``outliers`` count only for themselves. ``far`` adds the longest period.
    """
    index, weight, clear = columns["index"], columns["cos_zenith"], columns["clear"]
    around = partial(_around, outliers=outliers)
    known = weight * np.isfinite(second_difference)
    weights, light, rough, rough_weights, clear_weights, clear_light = (
        days.sums(values).sum(axis=1)
        for values in (
            weight,
            weight * index,
            known * np.sqrt(np.nan_to_num(second_difference)),
            known,
            weight * clear,
            weight * clear * index,
        )
    )
    columns = {}
    level = np.ones(len(weights))
    for name, reach in (("far", FAR), ("near", NEAR), ("next", 1), ("day", 0))[not far :]:
        total = around(weights, reach) + 1e-6
        # With few clear moments, the level leans on that of the longer period.
        prior = 0.01 * total
        level = (around(clear_light, reach) + prior * level) / (
            around(clear_weights, reach) + prior
        )
        columns[f"{name}_clear_level"] = days.each_row(level)
        columns[f"{name}_over_clear"] = squash(index - columns[f"{name}_clear_level"])
        if reach < NEAR:  # the weather of longer periods only tells a model which station it is
            bend = (around(rough, reach) / (around(rough_weights, reach) + 1e-6)) ** 2
            share = around(clear_weights, reach) / total
            columns[f"{name}_bends"] = days.each_row(np.log1p(bend / 0.001))
            columns[f"{name}_clear_share"] = days.each_row(np.sqrt(share))
    columns["next_mean"] = days.each_row(around(light, 1) / (around(weights, 1) + 1e-6))
    return columns


def shadows(days: Days, own: Columns, outliers: NDArray[np.bool_]) -> Columns:
    """How dark the brief shadows of this day and those around it are, beside the sunshine.

    The shadow of a small cloud leaves the sky's diffuse light, and so tells haze at any gain.
    """
    high, index = own["window0_high"], own["index"]
    share = index / (high + np.float32(0.01))
    sunny = np.clip((high / np.maximum(own["envelope"], np.float32(0.3)) - 0.8) / 0.15, 0, 1)
    weight = own["cos_zenith"] ** 2 * sunny * np.exp(-10 * share) * (share < 0.7)
    weights, total = (days.sums(each).sum(axis=1) for each in (weight, weight * share))
    rows = days.sums(own["cos_zenith"] ** 2).sum(axis=1)
    columns = {}
    for name, reach in (("day", 0), ("near", NEAR)):
        prior = 1e-4 * _around(rows, reach, outliers) + 1e-9
        seen = _around(weights, reach, outliers)
        level = (_around(total, reach, outliers) + 0.5 * prior) / (seen + prior)
        columns[f"{name}_shadows"] = days.each_row(level)
        columns[f"{name}_shadows_seen"] = days.each_row(np.log1p(seen / prior))
    return columns


def _around(
    values: NDArray[np.float64], reach: int, outliers: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """Sums over the days within ``reach``. An outlier counts only in its own."""
    others = np.pad(values * ~outliers, reach)
    return sliding_window_view(others, 2 * reach + 1).sum(axis=1) + values * outliers


def _steady(
    days: Days, index: Floats, weight: Floats, weights: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each cell's mean index, and that mean less its standard deviation."""
    with np.errstate(invalid="ignore"):
        mean = days.sums(weight * index) / weights
        return mean, mean - np.sqrt(np.maximum(days.sums(weight * index**2) / weights - mean**2, 0))


def _quantile(
    cells: NDArray[np.float64], reach: int, share: float, outliers: NDArray[np.bool_] | None = None
) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """A quantile of each cell over the days within ``reach``, and how many days have that cell."""
    kept = cells if outliers is None else np.where(outliers[:, None], np.nan, cells)
    padded = np.pad(kept, ((reach, reach), (0, 0)), constant_values=np.nan)
    filled = np.isfinite(cells)
    ordered = np.sort(sliding_window_view(padded, 2 * reach + 1, axis=0)[filled])
    found, seen = np.zeros(cells.shape), np.zeros(cells.shape, np.intp)
    found[filled], seen[filled] = _ranked(ordered, share)
    return np.where(filled & (seen == 0), 1, found), seen


def _ranked(
    ordered: NDArray[np.float64], share: float
) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """A quantile of each sorted row, and the number of values in it that are not NaN."""
    count = np.isfinite(ordered).sum(axis=1)
    return ordered[np.arange(len(ordered)), np.rint(share * (count - 1)).astype(np.intp)], count


def _line(
    x: NDArray[np.float64], y: NDArray[np.float64], weights: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each day's weighted mean of ``y``, and its slope against ``x``, shrunk towards zero."""
    shares = weights / (weights.sum(axis=1, keepdims=True) + 1e-9)
    x = x - (shares * x).sum(axis=1, keepdims=True)
    slope = (shares * x * y).sum(axis=1) / ((shares * x**2).sum(axis=1) + 0.01)
    return (shares * y).sum(axis=1), slope
