"""Write a station's totals and weather files, and draw its chapter on them."""

from pathlib import Path

from difusa.analysis.resource import FaultLog, StoredCompleteRecord, summarize, write_adapted
from difusa.core import results, storage
from difusa.core.console import tell, warn
from difusa.options.resource import ResourceOptions
from difusa.report.page.store import write_chapter
from difusa.report.resource.chapter import resource_chapter, unusable_chapter
from difusa.report.resource.long_term import long_term_chapter
from difusa.stages.common import paths
from difusa.stages.common.horizon import with_tracked_horizon


def run(name: str, *, options: ResourceOptions, raw: str) -> None:
    """Write ``totals.csv``, ``summary.json``, ``adapted.csv`` and ``weather/``."""
    options = with_tracked_horizon(options, Path(raw))
    separate, folder = (paths.station_data(name, stage) for stage in ("separate", "resource"))
    chapter = for_lenders = None
    with results.result_folders(name, folder) as (out,):
        made = summarize(results.load(separate, StoredCompleteRecord).joined(), options)
        found = made.resource
        storage.write_csv(out / "totals.csv", found.totals.table.round(3))
        storage.write_json(out / "summary.json", found.summary())
        storage.write_text(out / "found_horizon.hor", found.horizon_text())
        for file, weather in made.weather_files.items():
            weather.write(out / "weather" / file, name)
        if made.adapted:
            write_adapted(out / "adapted.csv", made.adapted)
        chapter = resource_chapter(made, folder / "weather")
        if found.long_term:
            for_lenders = long_term_chapter(made, found.long_term, folder / "weather")
        told = found.complete.notices
        tell((each for each in found.notices if each.level == "warning" and each not in told), name)
        for reason in dict.fromkeys(made.skipped.values()):
            files = ", ".join(file for file, each in made.skipped.items() if each == reason)
            warn(f"{name}: not written: {files}. {reason}")
    if chapter is None:
        faults = results.load(paths.station_data(name, "quality"), FaultLog).faults
        chapter = unusable_chapter(str(results.skip_reason(folder)), faults)
    write_chapter(chapter, paths.station_chapter(name, "resource"))
    if for_lenders:
        write_chapter(for_lenders, paths.station_chapter(name, "resource") / "long_term")
