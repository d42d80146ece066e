"""Draw a station's chapter on data quality."""

from difusa.analysis.station import CheckedRecord
from difusa.core import results
from difusa.report.page.store import write_chapter
from difusa.report.quality.chapter import quality_chapter
from difusa.stages.common import paths


def run(name: str) -> None:
    """Write the figures and tables of what the quality stage found."""
    checked = results.load(paths.station_data(name, "quality"), CheckedRecord)
    write_chapter(quality_chapter(checked), paths.station_chapter(name, "quality"))
