"""A whole year of hours in local standard time, which is what simulation programs read."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.record import Record, require_site
from difusa.solar.site import Site
from difusa.solar_resource.complete import STAND_INS, CompleteRecord
from difusa.solar_resource.components import dni_ceiling
from difusa.solar_resource.grid import HOUR, Grid
from difusa.solar_resource.periods import MOST_FILLED, local_middles
from difusa.solar_resource.verdict import much_filling
from difusa.solar_resource.weather_files import gaps
from difusa.solar_resource.weather_files.hours import MIN_COVERAGE, hourly_means

#: The weather that a file may carry, and the range outside which a value counts as a gap.
WEATHER_RANGES = {
    "temp_air": (-70, 70),
    "wind_speed": (0, 40),
    "relative_humidity": (0, 110),
    "pressure": (31_000, 120_000),
    "lwd": (40, 700),
}


@dataclass(frozen=True, eq=False)
class WeatherYear:
    """Every hour of a calendar year, with no NaN."""

    #: On the hours' starts in local standard time, without a zone: ``ghi``, ``dhi``, ``dni``,
    #: ``ghi_extra``, ``dni_extra``, and the weather that the record has for most of the year.
    data: pd.DataFrame
    #: True where a value was filled in, with a column for ``ghi`` and each weather variable.
    filled: pd.DataFrame
    site: Site
    #: The share of GHI whose DHI and DNI are the Kd model's.
    modelled_share: float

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
        data, filled = self.data.drop(columns=others), self.filled.drop(columns=others)
        return dataclasses.replace(self, data=data, filled=filled)

    def summary(self) -> str:
        """Such as "Filled hours: ghi 12, temp_air 30."."""
        counts = [f"{name} {count}" for name, count in self.filled.sum().items() if count]
        return f"Filled hours: {', '.join(counts) or 'none'}."

    def warning(self) -> str | None:
        """The share and the months, if much of the GHI is filled."""
        ghi, months = self.data["ghi"], self.times.to_period("M")
        whole, filled = (each.groupby(months).sum() for each in (ghi, ghi * self.filled["ghi"]))
        return much_filling(whole, filled / whole)


def weather_year(complete: CompleteRecord, year: int) -> WeatherYear:
    """The hourly means of one of a complete record's whole years.

    An hour's DNI is the mean of its rows', so that the file keeps the totals. Where it is modelled
    at steps from half an hour, which may reach into the night, it follows by closure.
    """
    record, data = complete.record, complete.record.data
    parts = {
        "filled": complete.comes_from(*STAND_INS),
        "modelled": complete.comes_from("modelled"),
        "has_dni": data["dni_source"].isin(["measured", "given"]),
    }
    table = data[["ghi", "dhi", "dni"]].assign(
        **{name: data["ghi"] * rows for name, rows in parts.items()}
    )
    hours = hourly_means(dataclasses.replace(record, data=table), year, ("ghi", "dhi", *parts))
    hours = hours.fillna(0)  # a step of hours leaves the year's first or last night open
    grid = Grid(Record(hours, HOUR, site=record.site))
    ghi, cos_zenith = hours["ghi"], grid.sun["cos_zenith"]
    beam = ((ghi - hours["dhi"]) / cos_zenith).where(grid.lit, 0).clip(0, dni_ceiling(grid))
    measured = (hours["has_dni"] > 0.5 * ghi) | (record.step < HOUR / 2)
    weather, missing = _weather(record, year, grid)
    year_data = weather.assign(
        ghi=ghi,
        dhi=hours["dhi"].where(measured, ghi - beam * cos_zenith),
        dni=hours["dni"].where(measured, beam),
        ghi_extra=grid.sun["ghi_extra"],
        dni_extra=grid.sun["dni_extra"].where(grid.lit, 0),
    )
    missing.insert(0, "ghi", hours["filled"] > (1 - MIN_COVERAGE) * ghi + 1e-9)
    local = grid.site.local_time(grid.record.times)
    share = float(hours["modelled"].sum() / ghi.sum())
    return WeatherYear(year_data.set_axis(local), missing.set_axis(local), grid.site, share)


def _plausible(record: Record) -> Record:
    data = record.data
    columns = {
        name: data[name].where(data[name].between(*limits))
        for name, limits in WEATHER_RANGES.items()
        if name in data
    }
    return dataclasses.replace(record, data=pd.DataFrame(columns, data.index))


def _weather(record: Record, year: int, grid: Grid) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The weather that the record has for most of the year, filled, and where it was missing.

    Long gaps take the same dates of the nearest other year that has them.
    """
    record = _plausible(record)
    own = hourly_means(record, year)
    weather = own.apply(gaps.bridged) if own.shape[1] else own

    def dates(table: pd.DataFrame) -> pd.Index:
        local = grid.site.local_time(pd.DatetimeIndex(table.index))
        return 10_000 * local.month + 100 * local.day + local.hour

    others = set(local_middles(record).year.unique()) - {year}
    for other in sorted(others, key=lambda each: (abs(each - year), each))[:4]:
        if weather.isna().any(axis=None):
            theirs = hourly_means(record, other)
            weather = weather.fillna(
                theirs.set_axis(dates(theirs)).reindex(dates(own)).set_axis(own.index)
            )
    kept = [name for name in own if weather[name][grid.lit].isna().mean() <= MOST_FILLED]
    filled = pd.DataFrame({name: gaps.fill(weather[name]) for name in kept}, own.index)
    return filled, own[kept].isna()


def refuse_gaps(record: Record, year: WeatherYear) -> None:
    """Refuse a year for which ``record``, as it was read, lacks a sunlit hour that was filled."""
    data = _plausible(record).data.assign(ghi=record.data["ghi"])[list(year.filled)]
    hours = hourly_means(dataclasses.replace(record, data=data), year.times[0].year, ("ghi",))
    lacking = hours.isna().set_axis(require_site(record).local_time(pd.DatetimeIndex(hours.index)))
    missing = (lacking & year.filled)[year.data["ghi_extra"] > 0]
    if missing.any(axis=None):
        counts = ", ".join(f"{name} in {count}" for name, count in missing.sum().items() if count)
        raise DifusaError(
            f"A weather file needs every hour of {year.times[0].year}, and the files lack {counts} "
            f"of its {len(missing)} sunlit hours, first at "
            f"{missing.any(axis='columns').idxmax():%Y-%m-%d %H:%M} local standard time. Add "
            "--fill-gaps to fill and mark them, or use --format csv."
        )
