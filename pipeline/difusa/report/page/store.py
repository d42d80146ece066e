"""A chapter on disk: its figures and tables as files, and its text as JSON for the page."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image

from difusa.core import storage
from difusa.report.page.blocks import Block, Bullets, Chapter, Heading, Plot, Table, Text, Timeline
from difusa.report.page.latex import latex_table
from difusa.report.page.timeline import pack_timeline

CHAPTER_FILE = "chapter.json"
CURVES_FOLDER = "curves"

_DOTS_PER_INCH = 180


def write_chapter(chapter: Chapter, folder: Path) -> None:
    """Save each figure as PNG and SVG, each table as CSV and LaTeX, and the text."""
    with storage.atomic_folder(folder) as out:
        content = {key: value for key, value in vars(chapter).items() if key != "curves"}
        content["blocks"] = [_store(block, out) for block in chapter.blocks]
        storage.write_json(out / CHAPTER_FILE, content)
        for name, table in chapter.curves.items():
            storage.write_csv(out / CURVES_FOLDER / f"{name}.csv", table)


def _store(block: Block, folder: Path) -> dict[str, Any]:
    match block:
        case Heading():
            return {"kind": "heading", "text": block.text}
        case Text():
            return {"kind": "text", "text": block.text}
        case Bullets():
            return {"kind": "bullets", "texts": list(block.texts)}
        case Table():
            return store_table(block, folder)
        case Plot():
            return _store_plot(block, folder)
        case Timeline():
            return pack_timeline(block)


def _store_plot(plot: Plot, folder: Path) -> dict[str, Any]:
    # The page is put together without matplotlib.
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    figure = plot.figure
    figure.set_dpi(_DOTS_PER_INCH)
    canvas = FigureCanvasAgg(figure)  # the layout and the drawing then share their text metrics
    if engine := figure.get_layout_engine():  # with any engine, each save would draw twice
        engine.execute(figure)
        figure.set_layout_engine(None)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.save(folder / f"{plot.name}.png", dpi=(_DOTS_PER_INCH,) * 2, compress_level=3)
    for axes in figure.axes:  # or each label's place is found again, from all the ticks
        for axis in (axes.xaxis, axes.yaxis):
            place = axis.label.get_transform().transform(axis.label.get_position())
            axis.set_label_coords(*axes.transAxes.inverted().transform(place))
    figure.savefig(folder / f"{plot.name}.svg", dpi=_DOTS_PER_INCH, metadata={"Date": None})
    return {"kind": "plot", "name": plot.name, "caption": plot.caption, "folded": plot.folded}


def store_table(table: Table, folder: Path) -> dict[str, Any]:
    """Save a table as CSV and LaTeX, and return its `shown_table`."""
    frame = table.frame.reset_index(drop=True)
    storage.write_csv(folder / f"{table.name}.csv", frame)
    shown = shown_table(table)
    storage.write_text(folder / f"{table.name}.tex", latex_table(shown))
    return shown


def shown_table(table: Table) -> dict[str, Any]:
    """A table with every cell as the text that the page shows."""
    frame, kinds = table.frame, pd.api.types
    columns = [[_cell(value, table.formats.get(name)) for value in frame[name]] for name in frame]
    return {
        "kind": "table",
        "name": table.name,
        "caption": table.caption,
        "folded": table.folded,
        "header": [table.headings.get(name, str(name)) for name in frame],
        "numeric": [
            kinds.is_numeric_dtype(kind) and not kinds.is_bool_dtype(kind) for kind in frame.dtypes
        ],
        "rows": list(zip(*columns, strict=True)),
    }


def _cell(value: Any, form: str | None) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating):
        text = format(value, form or (",.0f" if 1e4 <= abs(float(value)) < 1e12 else ".4g"))
        return re.sub(r"^[-+](?=[0.]+%?$)", "", text)  # zero has no sign
    return format(value, form or "")
