"""The one checked and completed record from which totals and weather files come."""

from functools import cached_property

import pandas as pd
from pydantic import Field

from difusa.core.arrays import Bools
from difusa.core.notices import Notice
from difusa.core.results import Number, Result, StoredRecord, Table, Time
from difusa.quality.fault_log import Fault
from difusa.solar_resource.grid import Grid
from difusa.solar_resource.long_term.facts import SeriesFacts

#: Where a value may come from, the best first. ``given`` is ``measured`` in modelled data, and
#: ``derived`` is GHI from a tilted sensor.
SOURCES = (
    "measured",
    "given",
    "closure",
    "derived",
    "modelled",
    "synthetic",
    "restored",
    "second_source",
    "filled",
    "night",
)
#: The sources that stand in for a GHI which the station does not have.
STAND_INS = ("second_source", "filled")
#: The code of the notice that the record had daily totals, whose hours are ``synthetic``.
SYNTHETIC_HOURS = "synthetic-hours"


class _Completion(Result):
    """What was learnt in completing a record."""

    #: The first and last of the station's own timestamps.
    own_period: tuple[Time, Time]
    #: The local months that get a total, and the years that may get a weather file.
    months: list[str]
    weather_years: list[int]
    #: The name or folder of the Kd model.
    model: str
    #: The standard error that filling adds to the GHI of each month and year, in kWh/m².
    fill_errors: dict[str, Number]
    #: `ValidRecord.doubts`, and ``unfamiliar``: 1 on days unlike any sky that the Kd model knows.
    doubts: Table
    #: The second source's whole period, as the table of a `LongSeries`; what was done to it; and
    #: the hours of its overlap, as from `adapt`. Each is empty where there is none.
    series: Table
    series_facts: SeriesFacts | None
    held_out: Table
    #: Its temperature and the like, for each hour of the ``weather_years``.
    second_source_weather: Table
    #: The obstacles whose shade was undone, as `find_skyline` gives them.
    skyline: list[Number] = Field(default_factory=list)
    faults: list[Fault]
    #: What completing did and found. Each warning is a reservation.
    notices: list[Notice]

    def _shared(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in _Completion.model_fields}


class CompleteRecord(_Completion):
    """A record with GHI, DHI and DNI in every row of whole months."""

    #: Its ``data`` has the `components.COLUMNS`; ``source``, one of the `SOURCES` for the row, and
    #: the same for each of its three values; and the other variables, with their gaps.
    record: StoredRecord

    @cached_property
    def grid(self) -> Grid:
        """The sun and the calendar of its rows."""
        return Grid(self.record)

    @property
    def is_synthetic(self) -> bool:
        """Whether its hours were made from daily totals."""
        return any(each.code == SYNTHETIC_HOURS for each in self.notices)

    def by_period(self, days: pd.DataFrame) -> pd.DataFrame:
        """The sums of a row for each of the grid's dates: by month, then by whole year."""
        months = days.groupby(self.grid.months).sum().rename(str).loc[self.months]
        by_year = months.groupby(months.index.str[:4])
        return pd.concat([months, by_year.sum()[by_year.size() == 12]]).rename_axis("period")

    def split(self) -> "StoredCompleteRecord":
        """As a workspace keeps it."""
        data = self.record.data
        rows = data.index.slice_indexer(*self.own_period)
        return StoredCompleteRecord.model_validate(
            self._shared()
            | {
                "filled": self.record.with_data(data.iloc[rows]),
                "beyond": pd.concat([data.iloc[: rows.start], data.iloc[rows.stop :]]),
            }
        )


class StoredCompleteRecord(_Completion):
    """A complete record in two tables: within its ``own_period``, and on either side."""

    filled: StoredRecord
    beyond: Table

    def joined(self) -> CompleteRecord:
        """The complete record again."""
        data, earlier = self.filled.data, self.beyond.index < self.own_period[0]
        if len(self.beyond):
            data = pd.concat([self.beyond[earlier], data, self.beyond[~earlier]])
        record = self.filled.with_data(data)
        return CompleteRecord.model_validate(self._shared() | {"record": record})


def comes_from(sources: pd.Series, *names: str) -> Bools:
    """True where a column of `SOURCES` has one of these."""
    return sources.cat.categories.isin(names)[sources.cat.codes.to_numpy()]
