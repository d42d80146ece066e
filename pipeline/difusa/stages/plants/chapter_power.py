"""Figures and tables on a plant's power curves."""

from difusa.analysis.plant import CurveStudy
from difusa.core.errors import CannotFit
from difusa.core.results import load
from difusa.options.power import CurveModel
from difusa.report.curves.chapter import curves_chapter, skipped_chapter
from difusa.report.page.store import write_chapter
from difusa.stages.common import paths


def run(name: str, *, shown: CurveModel) -> None:
    """Write the chapter ``curves``."""
    try:
        chapter = curves_chapter(load(paths.plant_data(name, "power"), CurveStudy), shown)
    except CannotFit as reason:
        chapter = skipped_chapter(str(reason))
    write_chapter(chapter, paths.plant_chapter(name, "curves"))
