"""What the minutes and hours around a row say about its sky."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Columns = dict[str, Floats]

#: Half widths of the windows: so many minutes, but no fewer steps than the second number.
WINDOWS = ((4, 1), (12, 2), (40, 3), (150, 5))
NEIGHBOURS = 4

_TINY = np.float32(1e-6)


@dataclass(frozen=True)
class Grid:
    """Rows laid on evenly spaced slots, so that neighbours are found by time and not by position.

    Rows that share a slot are averaged. A gap longer than any window is shortened.
    """

    slots: NDArray[np.intp]
    size: int
    step_minutes: float
    #: The rows that may serve as another's neighbour.
    usable: NDArray[np.bool_]

    @classmethod
    def of(cls, minutes: NDArray[np.float64], step: float, usable: NDArray[np.bool_]) -> "Grid":
        """The grid of rows at these ascending times, in minutes from any origin."""
        margin = _half_widths(step)[-1] + 1
        ticks = np.floor((minutes - minutes[0]) / step + 0.5).astype(np.intp)
        slots = margin + np.cumsum(np.minimum(np.diff(ticks, prepend=0), margin))
        return cls(slots, int(slots[-1]) + margin + 1, step, usable)

    def spread(self, values: Floats) -> Floats:
        """A value for each slot; NaN where it has no usable row."""
        slots = self.slots[self.usable]
        sums = np.bincount(slots, values[self.usable], self.size)
        with np.errstate(invalid="ignore"):
            return (sums / np.bincount(slots, minlength=self.size)).astype(np.float32)

    def sums(self, series: Floats, half_widths: list[int]) -> list[Floats]:
        """For each half width, the sum of ``series`` around each row, with NaN as nothing."""
        total = np.cumsum(np.where(np.isnan(series), 0, series), dtype=np.float64)
        return [
            (total[2 * half + 1 :] - total[: -2 * half - 1])
            .astype(np.float32)
            .take(self.slots - (half + 1))
            for half in half_widths
        ]


def squash(difference: Floats, scale: float = 0.02) -> Floats:
    """Linear below ``scale`` and logarithmic above: a clear sky's ripples count beside clouds."""
    size = np.abs(difference) * np.float32(1 / scale)
    size += 1  # log1p would take several times as long as log
    return np.copysign(np.log(size, out=size), difference, out=size)


def neighbours(grid: Grid, index: Floats, forward: NDArray[np.intp], reach: int) -> Columns:
    """How the rows up to ``reach`` steps away differ from each row; zero where there is none.

    ``forward`` is 1 before noon and −1 after it. Afternoons are thus mirrored, and a model cannot
    learn one station's mornings by heart.
    """
    series = grid.spread(index)
    columns = {}
    for side, direction in (("inner", forward), ("outer", -forward)):
        for distance in range(1, reach + 1):
            change = series[grid.slots + distance * direction] - index
            absent = np.isnan(change)
            change[absent] = 0
            columns[f"{side}{distance}"] = squash(change)
            if distance == 1:
                columns[f"{side}_absent"] = absent.astype(np.float32)
                columns[f"{side}_change"] = change
    columns["bend"] = squash(columns["inner_change"] + columns["outer_change"], 0.003)
    return columns


def roughness(grid: Grid, index: Floats) -> tuple[Floats, Floats]:
    """For each slot, the mean size of the steps to its neighbours, and of their difference."""
    change = np.diff(grid.spread(index), prepend=np.float32("nan"), append=np.float32("nan"))
    before, after = change[:-1], change[1:]
    sizes = np.abs(before), np.abs(after)
    return (np.fmax(*sizes) + np.fmin(*sizes)) / 2, np.abs(after - before)


def windows(
    grid: Grid, index: Floats, steps: Floats, second_difference: Floats, clear: Floats
) -> Columns:
    """Level, extremes and variability of the clear-sky ``index`` in each of the `WINDOWS`.

    ``steps`` and ``second_difference`` come from `roughness`; ``clear`` says how cloudless each row
    looks.
    """
    halves = _half_widths(grid.step_minutes)
    series, clearness = grid.spread(index), grid.spread(clear)
    overcast = np.exp(-10 * np.maximum(series - np.float32(0.3), 0))
    totals = {
        "count": np.isfinite(series),
        "index": series,
        "square": series**2,
        "pairs": np.isfinite(steps),
        "steps": steps,
        "triples": np.isfinite(second_difference),
        "bends": np.sqrt(second_difference),
        "clear": clearness,
        "clear_index": clearness * series,
        "shade": overcast,
        "shade_index": overcast * series,
    }
    sums = {name: grid.sums(values, halves) for name, values in totals.items()}
    lows, highs = (_extremes(series, halves, pick) for pick in (np.fmin, np.fmax))
    columns: Columns = {}
    for number, half in enumerate(halves):
        total = {name: values[number] for name, values in sums.items()}
        count = total["count"] + _TINY
        mean = (total["index"] + _TINY * index) / count
        variance = np.maximum((total["square"] + _TINY * index**2) / count - mean**2, 0)
        low, high = np.fmin(lows[number][grid.slots], index), highs[number][grid.slots]
        high = np.fmax(high, index)
        found = {
            "mean": mean,
            "spread": squash(np.sqrt(variance)),
            "high": high,
            "below_high": squash(high - index),
            "low_share": (low + np.float32(0.01)) / (index + np.float32(0.01)),
            "steps": squash(total["steps"] / (total["pairs"] + _TINY), 0.003),
            "bends": squash((total["bends"] / (total["triples"] + _TINY)) ** 2, 0.001),
        }
        if number:
            found["shade"] = (total["shade_index"] + _TINY * index) / (total["shade"] + _TINY)
            found["clear_share"] = np.sqrt(total["clear"] / count)
            level = (total["clear_index"] + np.float32(0.01)) / (total["clear"] + np.float32(0.01))
            found["clear_level"] = level
            found["over_clear"] = squash(index - level)
        if number % 2:
            found["coverage"] = count / (2 * half + 1)
        columns |= {f"window{number}_{name}": values for name, values in found.items()}
    return columns


def _half_widths(step_minutes: float) -> list[int]:
    return [max(round(minutes / step_minutes), steps) for minutes, steps in WINDOWS]


def _extremes(series: Floats, half_widths: list[int], pick: np.ufunc) -> list[Floats]:
    """Running minima or maxima for ascending half widths, each grown from the one before."""
    results, reach = [], 0
    for half in half_widths:
        while reach < half:
            shift = min(half - reach, 2 * reach + 1)
            series = pick(series, pick(np.roll(series, shift), np.roll(series, -shift)))
            reach += shift
        results.append(series)
    return results
