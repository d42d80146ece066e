"""A long series of hours as a complete record, so that it is summed and written like any other."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from difusa.core.arrays import ratio
from difusa.core.averaging import average
from difusa.core.record import Record
from difusa.core.timeseries import MIN_COVERAGE
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.albedo import daily_albedo
from difusa.solar_resource.complete import SOURCES, STAND_INS, CompleteRecord, comes_from
from difusa.solar_resource.grid import HOUR, Grid
from difusa.solar_resource.long_term.facts import SeriesFacts
from difusa.solar_resource.long_term.homogeneity import homogenize
from difusa.solar_resource.long_term.hours import enforce_closure, sky_table
from difusa.solar_resource.periods import local_middles, months_of
from difusa.solar_resource.weather_files.weather import WEATHER_RANGES


@dataclass(frozen=True, eq=False)
class LongSeries:
    """Every hour of many months at a station's place."""

    #: GHI, DHI and DNI with no gap; ``filled``, True where they stand in for one; and the weather.
    record: Record
    facts: SeriesFacts
    station: CompleteRecord

    @cached_property
    def complete(self) -> CompleteRecord:
        """With the station's surroundings."""
        record, station = self.record, self.station
        data, grid = record.data.drop(columns="filled"), Grid(record)
        ground = daily_albedo(station.grid, None)
        if not ground.assumed and (self.facts.overlap or "albedo" not in data):
            usual = ground.days.groupby(station.grid.dates.month).mean()
            data["albedo"] = usual.reindex(local_middles(record).month).to_numpy()
        cases = {"night": ~grid.lit, "filled": record.data["filled"].to_numpy()}
        codes = np.select([*cases.values()], [*map(SOURCES.index, cases)], SOURCES.index("given"))
        source = pd.Categorical.from_codes(codes, SOURCES)
        data = data.assign(
            kd=ratio(data["dhi"].to_numpy(), data["ghi"].to_numpy()),
            kd_low=np.nan,
            kd_high=np.nan,
            source=source,
            **{f"{name}_source": source for name in COMPONENTS},
        )
        return CompleteRecord.model_validate(
            dict(station)
            | {
                "record": record.with_data(data),
                "own_period": (record.times[0], record.times[-1]),
                "months": list(map(str, months_of(record))),
                "notices": [] if self.facts.overlap else station.notices,
                "fill_errors": self.facts.fill_errors,
                "doubts": pd.DataFrame(0.0, grid.dates, station.doubts.columns),
            }
        )


def second_source_series(station: CompleteRecord) -> LongSeries | None:
    """The series that completing the station made of its second source, if that was usable."""
    if (facts := station.series_facts) is None:
        return None
    record = Record(station.series, HOUR, facts.instant, station.record.site).as_modelled()
    return LongSeries(record, facts, station)


def own_series(station: CompleteRecord) -> LongSeries:
    """The station's own hours, with their steps and trends corrected."""
    parts = []
    for _, block in station.grid.blocks():
        data = block.record.data
        filled = data["ghi"] * comes_from(data["source"], *STAND_INS)
        data = data.filter([*COMPONENTS, *WEATHER_RANGES, "albedo"]).assign(filled=filled)
        parts.append(average(block.record.with_data(data), HOUR, min_coverage=0))
    data = pd.concat(each.data for each in parts).dropna(subset="ghi")
    data["filled"] = data["filled"] > (1 - MIN_COVERAGE) * data["ghi"]
    grid = Grid(dataclasses.replace(parts[0], data=data))

    sky = sky_table(grid, data["ghi"].to_numpy(), data["dni"].to_numpy())
    even, changes, spread = homogenize(grid, sky, known=~data["filled"].to_numpy())
    if changes:
        data = data.assign(**enforce_closure(even, even["ghi"].to_numpy(), even["dni"].to_numpy()))
    facts = SeriesFacts(
        origin="the record",
        instant=grid.record.instant,
        changes=changes,
        level_spread=spread,
        fill_errors=station.fill_errors,
    )
    origin = dict(station.record.origin)
    if (
        comes_from(station.record.data["source"], "modelled", "synthetic").sum()
        > station.grid.lit.sum() / 2
    ):
        origin |= {"dhi": "modelled", "dni": "modelled"}
    return LongSeries(dataclasses.replace(grid.record, data=data, origin=origin), facts, station)
