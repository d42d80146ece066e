"""Score all of a station's Kd models on the same rows, and draw the comparison."""

from difusa.report.models.chapter import comparison_chapter
from difusa.report.page.store import write_chapter
from difusa.stages.common import paths
from difusa.stages.common.modelling import read_results


def run(name: str, *, models: list[str]) -> None:
    """Write the station's chapter on the diffuse fraction."""
    results = read_results(name, models)
    write_chapter(comparison_chapter(results), paths.station_chapter(name, "models"))
