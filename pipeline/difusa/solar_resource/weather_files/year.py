"""A whole year of hours in local standard time, which is what simulation programs read."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.arrays import ratio
from difusa.core.errors import DifusaError
from difusa.core.notices import Notice, warning
from difusa.core.record import Record, require_site
from difusa.core.timeseries import MIN_COVERAGE
from difusa.core.wording import option
from difusa.solar.closure import COMPONENTS
from difusa.solar.sensor_plane import SensorPlane
from difusa.solar.site import Site
from difusa.solar_resource.albedo import daily_albedo
from difusa.solar_resource.complete import STAND_INS, SYNTHETIC_HOURS, CompleteRecord, comes_from
from difusa.solar_resource.grid import HOUR, Grid
from difusa.solar_resource.open_horizon import BEAM_RESTORED
from difusa.solar_resource.verdict import clock_left_wrong, much_filling
from difusa.solar_resource.weather_files.hours import hourly_means, year_of
from difusa.solar_resource.weather_files.weather import (
    WEATHER_RANGES,
    plausible_weather,
    year_of_weather,
)


@dataclass(frozen=True, eq=False)
class WeatherYear:
    """Every hour of a calendar year, with no NaN."""

    #: On the hours' starts in local standard time, without a zone: ``ghi``, ``dhi``, ``dni``,
    #: ``ghi_extra``, ``dni_extra``, the weather that is known for most of the year, and ``albedo``
    #: if it is known.
    data: pd.DataFrame
    #: True where a value was filled in, with a column for ``ghi`` and each weather variable.
    filled: pd.DataFrame
    site: Site
    #: The components that the record itself has from a satellite or a model.
    modelled: tuple[str, ...]
    #: The Kd model's name, and the share of GHI whose DHI and DNI are that model's.
    model: str
    modelled_share: float
    #: As `Weather.provenance`.
    provenance: dict[str, str]
    #: That beam was restored, if it was; and where the albedo is from.
    restored: list[Notice]
    albedo: Notice
    #: That of the tilted sensor, if GHI is derived from one.
    sensor_plane: SensorPlane | None
    #: What a user of any file should know: much filling, a wrong clock, or unfamiliar days.
    warnings: list[Notice]
    #: Of a typical year, sentences on its months and on the series that they are from.
    about: tuple[str, ...] = ()

    @property
    def times(self) -> pd.DatetimeIndex:
        """The index of ``data``."""
        return pd.DatetimeIndex(self.data.index)

    @property
    def utc_offset_hours(self) -> float:
        """Local standard time minus UTC."""
        return self.site.standard_offset / HOUR

    def with_only(self, weather: Sequence[str]) -> "WeatherYear":
        """The year without any other weather variable."""
        others = [name for name in WEATHER_RANGES if name in self.data and name not in weather]
        return dataclasses.replace(
            self,
            data=self.data.drop(columns=others),
            filled=self.filled.drop(columns=others),
            provenance={name: text for name, text in self.provenance.items() if name in weather},
        )

    def summary(self) -> str:
        """Such as "Filled hours: ghi 12, temp_air 30."."""
        counts = [f"{name} {count}" for name, count in self.filled.sum().items() if count]
        return f"Filled hours: {', '.join(counts) or 'none'}."


def weather_year(complete: CompleteRecord, year: int, constants: Mapping[str, Any]) -> WeatherYear:
    """The hourly means of one of a complete record's whole years.

    An hour's DNI is the mean of its rows', so that the file keeps the totals. Where it is modelled
    at steps from half an hour, which may reach into the night, it follows by closure. ``constants``
    stand in for weather that neither the record nor its second source has.
    """
    record, site = complete.record, require_site(complete.record)
    first, last = year_of(HOUR, year, site)[[0, -1]]
    data = record.data[first - 24 * HOUR : last + 24 * HOUR]
    parts = {
        "filled": comes_from(data["source"], *STAND_INS),
        "modelled": comes_from(data["source"], "modelled", "synthetic"),
        "has_dni": comes_from(data["dni_source"], "measured", "given", "synthetic", "restored"),
    }
    table = data[["ghi", "dhi", "dni"]].assign(
        **{name: data["ghi"] * rows for name, rows in parts.items()}
    )
    hours = hourly_means(record.with_data(table), year, ("ghi", "dhi", *parts))
    hours = hours.fillna(0)  # a step of hours leaves the year's first or last night open
    grid, ghi = Grid(Record(hours, HOUR, site=site)), hours["ghi"]
    beam, dni_extra = np.zeros(len(hours)), grid.sun["dni_extra"].to_numpy()
    by_closure = ratio((ghi - hours["dhi"]).to_numpy(), grid.cos_zenith)[grid.lit]
    beam[grid.lit] = np.clip(by_closure, 0, grid.dni_ceiling(grid.lit))
    measured = (hours["has_dni"] > 0.5 * ghi) | (record.step < HOUR / 2)
    weather = year_of_weather(record, complete.second_source_weather, constants, year, grid.lit)
    data = weather.data.assign(
        ghi=ghi,
        dhi=hours["dhi"].where(measured, ghi - beam * grid.cos_zenith),
        dni=hours["dni"].where(measured, beam),
        ghi_extra=dni_extra * grid.cos_zenith,
        dni_extra=dni_extra * grid.lit,
    )
    marked = (hours["filled"] > (1 - MIN_COVERAGE) * ghi + 1e-9).rename("ghi")
    local = site.local_time(grid.record.times)
    albedo = daily_albedo(complete.grid, constants.get("albedo"))
    if not albedo.assumed:
        data["albedo"] = albedo.days.reindex(local.normalize(), method="nearest").to_numpy()
    whole, filled = (each.groupby(local.to_period("M")).sum() for each in (ghi, ghi * marked))
    modelled = tuple(name for name, origin in record.origin.items() if origin == "modelled")
    synthetic = [each for each in complete.notices if each.code == SYNTHETIC_HOURS]
    return WeatherYear(
        data.set_axis(local),
        marked.to_frame().join(weather.filled).set_axis(local),
        site,
        COMPONENTS if synthetic else modelled,
        complete.model,
        float(hours["modelled"].sum() / ghi.sum()),
        weather.provenance,
        [each for each in complete.notices if each.code == BEAM_RESTORED],
        albedo.basis,
        record.sensor_plane,
        [
            *synthetic,
            *much_filling(whole, filled / whole),
            *_doubts(complete.doubts.loc[str(year)]),
        ],
    )


def _doubts(doubts: pd.DataFrame) -> Iterator[Notice]:
    days = (doubts > 0).sum()
    if days["clock_hours"]:
        yield clock_left_wrong(days["clock_hours"])
    if days["unfamiliar"]:
        text = f"On {days['unfamiliar']} days the sky is unlike any that the Kd model knows."
        yield warning("doubtful-days", text, variables=["ghi"])


def refuse_gaps(logged: Record, year: WeatherYear) -> None:
    """Refuse a year for which the record, as it was ``logged``, lacks a filled sunlit hour."""
    data = plausible_weather(logged).data.assign(ghi=logged.data["ghi"])
    data = data.reindex(columns=year.filled.columns)
    hours = hourly_means(logged.with_data(data), year.times[0].year, ("ghi",))
    missing = (hours.isna().set_axis(year.times) & year.filled)[year.data["ghi_extra"] > 0]
    if missing.any(axis=None):
        counts = ", ".join(f"{name} in {count}" for name, count in missing.sum().items() if count)
        raise DifusaError(
            f"A weather file needs every hour of {year.times[0].year}, and the files lack {counts} "
            f"of its {len(missing)} sunlit hours, first at "
            f"{missing.any(axis='columns').idxmax():%Y-%m-%d %H:%M} local standard time. Add "
            f"{option('fill_gaps', True)} to fill and mark them."
        )
