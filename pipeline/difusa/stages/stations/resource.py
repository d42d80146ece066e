"""Write a station's totals and weather files, and draw its chapter on them."""

from pathlib import Path

from difusa.analysis.resource import summarize
from difusa.core import storage
from difusa.core.console import warn
from difusa.core.results import SKIPPED_FILE
from difusa.options.resource import TotalsOptions
from difusa.report.page.store import write_chapter
from difusa.report.resource.chapter import resource_chapter, unusable_chapter
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.weather_files.formats import FORMATS, caveats, write_weather
from difusa.solar_resource.weather_files.year import weather_year
from difusa.stages.common import paths
from difusa.stages.common.complete import read_complete, read_faults


def run(name: str, *, options: TotalsOptions, weather_files: list[str]) -> None:
    """Write ``totals.csv``, ``summary.json`` and ``weather/``."""
    separate, faults = (
        paths.station_data(name, "separate"),
        read_faults(paths.station_data(name, "quality")),
    )
    with storage.atomic_folder(paths.station_data(name, "resource")) as out:
        if (separate / SKIPPED_FILE).exists():
            skipped = storage.read_json(separate / SKIPPED_FILE)
            storage.write_json(out / SKIPPED_FILE, skipped)
            chapter = unusable_chapter(skipped["reason"], faults)
        else:
            complete, model, years = read_complete(separate)
            found = summarize(complete, options, faults)
            storage.write_csv(out / "totals.csv", found.totals.table.round(3))
            storage.write_json(out / "summary.json", found.summary())
            files: dict[str, str] = {}
            for year in years if weather_files else []:
                files |= _write_year(complete, year, weather_files, out, name=name, model=model)
            folder = paths.station_data(name, "resource").as_posix()
            chapter = resource_chapter(found, {f"{folder}/{key}": files[key] for key in files})
            for reason in found.verdict.reasons:
                warn(f"{name}: {reason}")
    write_chapter(chapter, paths.station_chapter(name, "resource"))


def _write_year(
    complete: CompleteRecord, year: int, formats: list[str], out: Path, *, name: str, model: str
) -> dict[str, str]:
    """Write a year in each format, and give what each file's user should know."""
    hours, files = weather_year(complete, year), {}
    zone = f"In UTC{hours.utc_offset_hours:+g}"
    if hours.site.utc_offset_hours is None:
        zone += ", from the longitude; if the legal zone is another, set resource.utc_offset"
    for form in (FORMATS[key] for key in formats):
        file, own = f"weather/{year}{form.suffix}", hours.with_only(form.weather)
        write_weather(out / file, own, form, name=name, model=model)
        files[file] = " ".join(
            filter(None, [f"{zone}.", own.warning(), own.summary(), *caveats(own, form)])
        )
    return files
