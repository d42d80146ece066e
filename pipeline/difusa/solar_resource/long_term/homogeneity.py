"""Steps and trends in a long series that are not weather, and their correction.

A change of satellite or sensor moves the clear-sky envelope, which weather hardly does. So that is
tested first, and then the monthly means, for a change that only shows under cloud.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats
from difusa.core.results import Number, Result
from difusa.solar_resource.grid import Grid

#: Each test's variable and statistic, and the least step, or trend in 20 years, that it reports.
#: Aerosols and water vapour move GHI's envelope by 1 to 2% for years on end, and DNI's by 5%.
_TESTS = (("ghi", "envelope", 0.03), ("ghi", "mean", 0.05), ("dni", "envelope", 0.08))
#: Standard errors that a change needs. The best of 240 dates passes 3.7 by chance once in 100.
_MIN_T = 5.0
#: Months that a series needs, and that each side of a step does.
_MIN_MONTHS, _MIN_SIDE = 42, 6
_MAX_CHANGES = 4
#: The envelope is this quantile of a month's hours near noon, each over that of its season.
_ENVELOPE = 0.9
#: Stands for the trend among the positions of steps.
_TREND = 0


class Change(Result):
    """A step or a trend, as a share of the level before it."""

    kind: Literal["step", "trend"]
    #: A step's first month, and the earliest and latest that fit nearly as well. A trend runs from
    #: ``earliest`` to ``latest``.
    month: str
    earliest: str
    latest: str
    ghi: Number
    dni: Number
    seen_in: Literal["envelope", "mean"]

    def __str__(self) -> str:
        month, first, last = (
            pd.Period(each).strftime("%B %Y") for each in (self.month, self.earliest, self.latest)
        )
        size = f"{self.ghi:+.1%} in GHI and {self.dni:+.1%} in DNI"
        if self.kind == "trend":
            return f"a trend of {size} from {first} to {last}"
        (start, early), (end, late) = (each.split("-") for each in (self.earliest, self.latest))
        vague = start != end or int(late) - int(early) > 2
        return f"a step of {size} around {month}" + f" (between {first} and {last})" * vague


def homogenize(
    grid: Grid, sky: pd.DataFrame, known: Bools
) -> tuple[pd.DataFrame, list[Change], dict[str, float]]:
    """Find and remove the steps and trends of a long series that are not weather.

    The logarithm of each month's clear-sky envelope, and then of its mean, is regressed on the
    calendar month, steps and a trend. A change is kept if it reaches five standard errors and the
    least size in `_TESTS`.

    Parameters
    ----------
    grid : Grid
        The series' rows.
    sky : DataFrame
        Its `sky_table`.
    known : array of bool
        The rows to test.

    Returns
    -------
    DataFrame
        ``sky`` with GHI and DNI in W/m² at the median month's level.
    list of Change
        What was found, by date.
    dict
        For GHI and DNI, the relative spread of the months' levels.
    """
    month, months = pd.factorize(grid.months)
    month, changes = month[grid.day], []
    levels = {name: np.zeros(len(months)) for name in ("ghi", "dni")}
    statistics = _statistics(sky, known, month, pd.PeriodIndex(months))
    for variable, statistic, least in _TESTS:
        series = {name: statistics[name, statistic] - levels[name] for name in levels}
        if min(each.count() for each in series.values()) < _MIN_MONTHS:
            continue
        fits = {name: _Fit.of(each) for name, each in series.items()}
        found = fits[variable].changes(least)
        sizes = {name: each.solve(found)[0] for name, each in fits.items()}
        for name in levels:
            levels[name] += fits[name].shapes[:, found] @ sizes[name]
        for number, position in enumerate(found):
            dates = months[[position, *fits[variable].likely_range(found, number)]].astype(str)
            changes.append(
                Change(
                    kind="trend" if position == _TREND else "step",
                    **dict(zip(("month", "earliest", "latest"), dates, strict=True)),
                    **{name: np.expm1(each[number]) for name, each in sizes.items()},
                    seen_in=statistic,
                )
            )
    even = {
        name: sky[name] * np.exp(np.median(each) - each)[month] for name, each in levels.items()
    }
    spread = {name: float(each.std()) for name, each in levels.items()}
    return sky.assign(**even), sorted(changes, key=lambda each: each.month), spread


def _statistics(
    sky: pd.DataFrame, known: Bools, month: np.ndarray, months: pd.PeriodIndex
) -> pd.DataFrame:
    """The logarithm of each month's envelope and mean, for months that are mostly there."""
    height = sky["cos_zenith"]
    noon = (height > 0.2) & (height > 0.8 * height.groupby(sky["day"]).transform("max"))
    columns = {}
    for name in ("ghi", "dni"):
        values, reference = sky[name].where(known), sky[f"{name}_reference"] * (height > 0)
        seen = reference.where(values.notna()).groupby(month).sum()
        enough = seen > 0.6 * reference.groupby(month).sum()
        index = (values / reference).where(noon)
        week = (sky["season"] * 52 / (2 * np.pi)).astype(int) % 52
        index /= index.groupby(week).transform("quantile", _ENVELOPE)
        columns[name, "envelope"] = index.groupby(month).quantile(_ENVELOPE).where(enough)
        columns[name, "mean"] = (values.groupby(month).sum() / seen).where(enough)
    table = pd.DataFrame(columns).reindex(range(len(months))).set_axis(months)
    return table.where(np.isfinite(table) & (table > 0)).transform(np.log)


@dataclass(frozen=True, eq=False)
class _Fit:
    """Weighted least squares of a monthly series on its calendar months, steps and a trend."""

    #: A column for a step at each month, but for the trend at `_TREND`.
    shapes: Floats
    #: The series and those columns, weighted and less their calendar months' means.
    values: Floats
    columns: Floats
    #: The number of known months before each month, and the decades that the series spans.
    before: np.ndarray
    decades: float

    @classmethod
    def of(cls, series: pd.Series) -> "_Fit":
        months = pd.PeriodIndex(series.index)
        calendar, known = months.month, series.notna().to_numpy()
        # Differences between years give each calendar month's noise, whatever steps there are.
        noise = series.groupby(calendar).diff().abs()
        noise = noise.groupby(calendar).transform("mean").fillna(1).clip(lower=noise.median())
        shapes = np.tri(len(series))
        shapes[:, _TREND] = (months.asi8 - months.asi8[0]) / (months.asi8[-1] - months.asi8[0])
        table = pd.DataFrame(np.column_stack([series, shapes])[known])
        table -= table.groupby(calendar[known]).transform("mean")
        weighted = table.to_numpy() / np.maximum(noise.to_numpy()[known, None], 1e-3)
        before = np.cumsum(known) - known
        return cls(shapes, weighted[:, 0], weighted[:, 1:], before, len(series) / 120)

    def solve(self, found: list[int]) -> tuple[Floats, Floats, float]:
        """The changes' sizes and standard errors, and the residuals' long-run variance."""
        columns = self.columns[:, found]
        inverse = np.linalg.pinv(columns.T @ columns)
        sizes = inverse @ columns.T @ self.values
        left = self.values - columns @ sizes
        alike = np.clip(left[1:] @ left[:-1] / (left @ left + 1e-12), 0, 0.8)
        variance = (left @ left + 1e-9) / (len(left) - 12 - len(found)) * (1 + alike) / (1 - alike)
        return sizes, np.sqrt(variance * np.diag(inverse)), float(variance)

    def _gains(self, others: list[int]) -> Floats:
        """By how much each further change would lower the sum of squares."""
        basis = np.linalg.qr(self.columns[:, others])[0]
        columns = self.columns - basis @ (basis.T @ self.columns)
        gains = (self.values @ columns) ** 2 / (np.square(columns).sum(axis=0) + 1e-9)
        edges = [0, len(self.values), *self.before[others]]
        allowed = np.abs(self.before[:, None] - edges).min(axis=1) >= _MIN_SIDE
        allowed[_TREND] = _TREND not in others
        return gains * allowed

    def _moved(self, found: list[int]) -> list[int]:
        """Each change at its best position, given the others."""
        for _ in range(2 * len(found)):
            found = [*found[1:], int(self._gains(found[1:]).argmax())]
        return list(dict.fromkeys(found))

    def changes(self, least: float) -> list[int]:
        """The positions of the changes: the likeliest are added, and the doubtful dropped again."""
        found: list[int] = []
        for _ in range(_MAX_CHANGES):
            found = self._moved([*found, int(self._gains(found).argmax())])
        while found:
            sizes, errors, _ = self.solve(found)
            needed = least * np.where(np.equal(found, _TREND), max(self.decades / 2, 1), 1)
            strength = np.abs(sizes) / np.maximum(needed, _MIN_T * errors)
            if strength.min() >= 1:
                break
            del found[strength.argmin()]
            found = self._moved(found)
        return found

    def likely_range(self, found: list[int], number: int) -> tuple[int, int]:
        """The first and last position within two standard errors of one of the changes."""
        if found[number] == _TREND:
            return 0, len(self.shapes) - 1
        gains = self._gains(found[:number] + found[number + 1 :])
        gains[_TREND] = 0
        (likely,) = np.nonzero(gains >= gains[found[number]] - 4 * self.solve(found)[2])
        return likely[0], likely[-1]
