"""A plant's page, written without a workspace."""

from pathlib import Path
from tempfile import TemporaryDirectory

from difusa.core.storage import write_text
from difusa.plant.losses.summary import Logged
from difusa.report.losses.chapter import losses_chapter
from difusa.report.page.html import Part, load_chapter, render
from difusa.report.page.store import write_chapter


def write_page(path: Path, result: Logged, title: str) -> None:
    """Write one HTML file, with its figures inside it."""
    with TemporaryDirectory() as scratch:
        write_chapter(losses_chapter(result), folder := Path(scratch, "losses"))
        write_text(path, render("Plant report", [Part(title, "Plant", [load_chapter(folder)])]))
