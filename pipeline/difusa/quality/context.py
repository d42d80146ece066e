"""What every test looks at: a record's values beside the sun, as plain arrays."""

from collections.abc import Iterable
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Ints, ratio
from difusa.core.record import Record, require_site
from difusa.core.wording import date_ranges
from difusa.options.quality import QualityOptions
from difusa.solar.geometry import Floats
from difusa.solar.limits import Level, upper_limit
from difusa.solar.site import Site
from difusa.solar.sun import Sun

#: One test's result for each row: True is failed, False is passed and NA is untested.
Flag: TypeAlias = pd.arrays.BooleanArray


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


class QCContext:
    """A record, its sun and the settings. ``rows["ghi"]`` is NaN if there is no GHI."""

    def __init__(self, record: Record, options: QualityOptions) -> None:
        self.record, self.options = record, options
        self.minutes: float = record.step / pd.Timedelta(minutes=1)
        #: For each test made so far, the variables that it rejects and its result.
        self.results: dict[str, tuple[tuple[str, ...], Flag]] = {}
        #: True where the clock is known to be wrong.
        self.shifted = rows_of_shifts(record, "kept", "rejected")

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
        """True where a test so far, not among ``but``, has rejected one of these variables."""
        failed = np.zeros(len(self.record.data), dtype=bool)
        for name, (rejects, result) in self.results.items():
            if name not in but and set(variables).intersection(rejects):
                failed |= failures(result)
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
        """True where the sun is neither down nor low."""
        return self.sun.zenith < self.options.max_zenith

    @cached_property
    def sunlit(self) -> Bools:
        """True where the sun is up, if only for a part of the interval."""
        return self.sun.cos_zenith > 0

    @cached_property
    def dark(self) -> Bools:
        """True where the sun is so far down that there is no twilight to measure."""
        return self.sun.zenith > 100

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

    def when(self, where: Bools) -> str:
        """The dates of these rows, in words."""
        return date_ranges(self.dates[self.daily_sum(where) > 0])

    def daily_quantile(self, where: Bools, values: Floats, quantile: float) -> Floats:
        """For each day, a quantile of ``values`` over the rows ``where``; NaN if there are none."""
        by_day = pd.Series(values[where]).groupby(self.day[where]).quantile(quantile)
        return by_day.reindex(range(len(self.dates))).to_numpy(dtype=float)
