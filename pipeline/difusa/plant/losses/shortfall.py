"""Each step's power beside the power that was available."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

#: Of the rating. With less available, at dusk and dawn, the ratio to it means nothing.
_LEAST_AVAILABLE = 0.03


@dataclass(frozen=True, eq=False)
class Shortfall:
    """Power and available power are shares of the plant's rating."""

    power: pd.Series
    available: pd.Series
    day: pd.Series
    #: The length of a step.
    hours: float

    @cached_property
    def ratio(self) -> pd.Series:
        """Power over available power; NaN at dusk and dawn."""
        return (self.power / self.available).where(self.available > _LEAST_AVAILABLE)

    def without(self, rows: pd.Series) -> "Shortfall":
        """The same, with the power unknown in these steps."""
        return replace(self, power=self.power.mask(rows))

    def count(self, hours: float, least: int = 1) -> int:
        """The number of steps in this many hours."""
        return max(round(hours / self.hours), least)

    def daily(self, values: pd.Series, how: str = "sum") -> pd.Series:
        """For each step, a statistic of its day's ``values``."""
        return values.groupby(self.day).transform(how)

    def share(self, rows: pd.Series) -> pd.Series:
        """For each date, the energy over the available energy in these steps."""
        rows = rows & self.ratio.notna()
        power, available = (
            each.where(rows).groupby(self.day).sum() for each in (self.power, self.available)
        )
        return power / available
