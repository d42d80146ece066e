"""Figures and tables on a plant's losses."""

from difusa.analysis.plant import LOSS_KINDS
from difusa.core import storage
from difusa.core.results import RESULT_FILE, load, skip_reason
from difusa.report.losses.chapter import losses_chapter, skipped_chapter
from difusa.report.page.store import write_chapter
from difusa.stages.common import paths


def run(name: str) -> None:
    """Write the chapter ``losses``."""
    folder = paths.plant_data(name, "losses")
    if reason := skip_reason(folder):
        chapter = skipped_chapter(reason)
    else:
        kind = storage.read_json(folder / RESULT_FILE)["kind"]
        chapter = losses_chapter(load(folder, LOSS_KINDS[kind]))
    write_chapter(chapter, paths.plant_chapter(name, "losses"))
