"""What every test looks at: a record's values beside the sun, as plain arrays."""

import copy
from collections.abc import Iterable
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, Ints, ratio
from difusa.core.record import Record, require_site
from difusa.core.wording import date_ranges
from difusa.options.quality import QualityOptions
from difusa.solar.days import Days
from difusa.solar.limits import Level, upper_limit
from difusa.solar.site import Site
from difusa.solar.sun import Sun

#: One test's result for each row: True is failed, False is passed and NA is untested.
Flag: TypeAlias = pd.arrays.BooleanArray

#: Degrees of zenith. Up to the first, a pyranometer's cosine error is small, and the BSRN's
#: narrow tolerances hold. Up to the second, a day's GHI shows its weather and not its horizon.
HIGH_SUN, CLEAR_OF_HORIZON = 75.0, 80.0
#: Degrees of zenith: the end of civil twilight, beyond which the sky gives under 0.1 W/m².
DARK = 96.0
#: W/m². Below it, ratios of irradiances are mostly noise (Long & Shi 2008).
MIN_IRRADIANCE = 50.0
#: Two hours and three rows are the least by which a day is judged.
_MIN_DAY_MINUTES, _MIN_DAY_ROWS = 120, 3
#: It stands for infinity: beyond every limit, and safe to multiply by zero.
_HUGE = 1e15


def flag(failed: Bools, tested: Bools) -> Flag:
    """``failed`` where ``tested``, and NA elsewhere."""
    return pd.arrays.BooleanArray(failed & tested, ~tested)


def failures(result: Flag | pd.Series) -> Bools:
    """True where a test was made and failed."""
    return result.to_numpy(dtype=bool, na_value=False)


def rows_of_shifts(record: Record, *outcomes: str) -> Bools:
    """True in the periods of the record's clock shifts that had one of these outcomes."""
    inside = np.zeros(len(record.data), dtype=bool)
    for shift in record.clock_shifts:
        if shift.outcome in outcomes:
            inside |= (record.times >= shift.start) & (record.times < shift.end)
    return inside


def _with_finite_values(record: Record) -> Record:
    data = record.data
    clipped = {name: data[name].clip(-_HUGE, _HUGE) for name in data if np.isinf(data[name]).any()}
    return record.with_data(data.assign(**clipped)) if clipped else record


class QCContext:
    """A record, its sun and the settings. ``rows["ghi"]`` is NaN if there is no GHI."""

    def __init__(self, record: Record, options: QualityOptions) -> None:
        self.record, self.options = _with_finite_values(record), options
        self.minutes: float = record.step / pd.Timedelta(minutes=1)
        #: For each test that the running one `reads`, what it rejects and where it failed.
        self.results: dict[str, tuple[tuple[str, ...], Bools]] = {}
        #: True where the clock is known to be wrong.
        self.shifted = rows_of_shifts(record, "kept", "rejected")

    def with_values(self, record: Record) -> Self:
        """The context of the same rows with other values. What follows from the sun is kept."""
        other = copy.copy(self)
        other.record = record
        vars(other).pop("kt", None)
        return other

    @property
    def site(self) -> Site:
        """The record's site."""
        return require_site(self.record)

    @property
    def sun(self) -> Sun:
        """The sun at each row."""
        return self.record.sun

    def upper_limit(self, variable: str, level: Level) -> Floats:
        """The BSRN's upper limit of an irradiance."""
        return upper_limit(variable, level, self.sun.dni_extra, self.sun.cos_zenith)

    def failed(self, variables: Iterable[str], *, but: tuple[str, ...] = ()) -> Bools:
        """True where a test in `results`, not among ``but``, rejects one of these variables."""
        wanted = set(variables)
        names = (name for name, (rejects, _) in self.results.items() if wanted & set(rejects))
        return self.failed_test(*(name for name in names if name not in but))

    def failed_test(self, *names: str) -> Bools:
        """True where one of these tests in `results` failed. One that was not made fails no row."""
        failed = np.zeros(len(self.record.data), dtype=bool)
        for name in self.results.keys() & names:
            failed |= self.results[name][1]
        return failed

    def __getitem__(self, name: str) -> Floats:
        if name not in self.record.data:
            return np.broadcast_to(np.nan, len(self.record.data))
        return self.record.data[name].to_numpy(dtype=float)

    def has(self, *names: str) -> bool:
        """Whether the record has all these variables, measured or derived."""
        return all(name in self.record.data for name in names)

    def measures(self, *names: str) -> bool:
        """Whether the record has all these variables, and none is derived."""
        return self.has(*names) and not set(names) & set(self.record.derived)

    @cached_property
    def daylight(self) -> Bools:
        """True where the sun is neither down nor low; of daily totals, where it rises."""
        return self.sunlit if self.record.is_daily else self.sun.zenith < self.options.max_zenith

    @cached_property
    def days(self) -> Days:
        """The hours of each row of daily totals."""
        return Days.near(self.record.times, self.site)

    @cached_property
    def sunlit(self) -> Bools:
        """True where the sun is up, if only for a part of the interval."""
        return self.sun.cos_zenith > 0

    @cached_property
    def dark(self) -> Bools:
        """True where the sun is so far down that there is no twilight to measure."""
        return self.sun.zenith > DARK

    @cached_property
    def ghi_extra(self) -> Floats:
        """Extraterrestrial irradiance on the horizontal."""
        return self.sun.dni_extra * self.sun.cos_zenith

    @cached_property
    def kt(self) -> Floats:
        """The clearness index; NaN at night."""
        return ratio(self["ghi"], self.ghi_extra)

    @cached_property
    def day(self) -> Ints:
        """Each row's solar day, counted from the record's first."""
        return (self.sun.date - self.sun.date[:1]).astype(np.intp)

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        """The date of each number of ``day``."""
        days = np.arange(self.sun.date[0], self.sun.date[-1] + 1)
        return pd.DatetimeIndex(days.astype("datetime64[D]"), name="date")

    def daily_sum(self, where: Bools, values: Floats | None = None) -> Floats:
        """For each day, the sum of ``values`` over the rows ``where``, or else their number."""
        weights = None if values is None else values[where]
        return np.bincount(self.day[where], weights, minlength=len(self.dates)).astype(float)

    def enough(self, where: Bools) -> Bools:
        """The days that have enough of these rows to be judged by them."""
        return self.daily_sum(where) >= max(_MIN_DAY_MINUTES / self.minutes, _MIN_DAY_ROWS)

    def whole_days(self, failed: Bools, judged: Bools, known: Bools) -> Flag:
        """The flag of the ``known`` sunlit rows, from the days that were judged and that failed."""
        return flag(failed[self.day], (judged | failed)[self.day] & known & self.sunlit)

    def when(self, where: Bools) -> str:
        """The dates of these rows, in words."""
        return date_ranges(self.dates[self.daily_sum(where) > 0])

    def daily_quantile(self, where: Bools, values: Floats, quantile: float) -> Floats:
        """For each day, a quantile of ``values`` over the rows ``where``; NaN if there are none."""
        groups = pd.Series(values[where]).groupby(self.day[where])
        by_day = groups.median() if quantile == 0.5 else groups.quantile(quantile)
        return by_day.reindex(range(len(self.dates))).to_numpy(dtype=float)
