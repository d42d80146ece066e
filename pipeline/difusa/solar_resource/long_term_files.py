"""The files of the long term: the adapted series and typical years, or why there are none."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from difusa.core.errors import CannotFit
from difusa.core.record import Record
from difusa.core.storage import write_rows
from difusa.core.wording import option
from difusa.options.resource import TypicalYearOptions
from difusa.solar_resource.assessment import NO_LONG_TERM, Resource
from difusa.solar_resource.long_term.series import second_source_series
from difusa.solar_resource.long_term.typical_year import typical_year
from difusa.solar_resource.weather_files.formats import FORMATS, WeatherFile, format_name
from difusa.solar_resource.weather_files.year import WeatherYear


@dataclass(frozen=True, eq=False)
class LongTermFiles:
    """Those that were asked for, by their paths."""

    adapted: Mapping[Path, Record]
    typical_years: Mapping[Path, WeatherFile]

    @classmethod
    def of(
        cls, found: Resource, options: TypicalYearOptions, adapted: Path | None, year: Path | None
    ) -> "LongTermFiles":
        """Make both before either is written. Raises `CannotFit` with the cause."""
        series = {adapted: adapted_series(found)} if adapted else {}
        return cls(series, {year: typical_year_file(found, options, year)} if year else {})

    def write(self, name: str | None = None) -> None:
        """Write each. ``name`` is the site's, for the weather files."""
        for path, record in self.adapted.items():
            write_adapted(path, record)
        for path, file in self.typical_years.items():
            file.write(path, name)


def adapted_series(found: Resource) -> Record:
    """The second source's whole period, adapted to the station."""
    series = second_source_series(found.complete)
    if series and series.facts.adaptation:
        return series.record
    if series and series.facts.overlap:
        cause = f"That needs an overlap of three months, not {series.facts.overlap.days} days."
    else:
        cause = _with_notices(found, "second-source-unused", "second-source-weather")
    cause = cause or f"Give a satellite series with {option('second_source')}."
    raise CannotFit(f"There is no adapted series. {cause}")


def write_adapted(path: Path, series: Record) -> None:
    """Write it as CSV that difusa reads back as modelled."""
    write_rows(path, series.data.round(2), series, digits=6)


def typical_year_file(
    found: Resource, options: TypicalYearOptions, path: Path | None
) -> WeatherFile:
    """The typical year that is asked for, in the format that is stated or that ``path`` shows."""
    form = FORMATS[format_name(options.format, path)]
    hours = year_at(found, options.exceedance, options.constants)
    return WeatherFile(hours.with_only(form.weather), form)


def year_at(found: Resource, exceedance: float, constants: Mapping[str, float]) -> WeatherYear:
    """The typical year at this level of exceedance."""
    if found.long_term is None:
        cause = _with_notices(found, "second-source-unused") or _with_notices(found, NO_LONG_TERM)
        raise CannotFit(f"There is no typical year. {cause}")
    return typical_year(found.long_term, exceedance, constants)


def _with_notices(found: Resource, *codes: str) -> str:
    return " ".join(each.text for each in found.notices if each.code in codes)
