"""Stored chapters as HTML: one self-contained file, or an index and a page for each part."""

import base64
import io
import os
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import pandas as pd
from PIL import Image

from difusa.core import storage
from difusa.report.page.blocks import Table
from difusa.report.page.store import CHAPTER_FILE, shown_table

StoredChapter = dict[str, Any]
StoredBlock = dict[str, Any]

#: A cell such as "0.85 (0.83 to 0.87)", whose interval the page sets beneath its value.
_ESTIMATE = re.compile(r"-?[\d.]+ \(-?[\d.]+ to -?[\d.]+\)")


@dataclass(frozen=True)
class Part:
    """A station, a plant or a study: its chapters, in order."""

    title: str
    #: "Station", "Plant" and so on. Parts of one kind are set side by side.
    kind: str
    chapters: list[StoredChapter] = field(default_factory=list)
    #: The chapters that score models or repeat a study. They come after every part's answers.
    methods: list[StoredChapter] = field(default_factory=list)
    #: Why it has no chapters.
    failure: str = ""

    def all_texts(self, key: str) -> list[str]:
        """Its chapters' ``findings``, ``warnings`` or ``next_steps``, each once."""
        failure = [f"It failed. {self.failure}"] if self.failure and key == "warnings" else []
        texts = (
            text for chapter in (*self.chapters, *self.methods) for text in chapter.get(key, ())
        )
        return [*failure, *dict.fromkeys(texts)]

    def all_fields(self, key: str) -> dict[str, Any]:
        """Its chapters' ``summary``, ``headline`` or ``key_figures``, as one."""
        chapters = (*self.chapters, *self.methods)
        return {name: value for each in chapters for name, value in each.get(key, {}).items()}

    @property
    def lead(self) -> StoredChapter | None:
        """The first chapter, if it has a verdict or key figures to open with."""
        first = self.chapters[0] if self.chapters else {}
        return first if first.get("verdict") or first.get("key_figures") else None


@dataclass(frozen=True)
class Network:
    """What spans the parts."""

    #: They follow the tables that set the parts side by side.
    blocks: list[StoredBlock] = field(default_factory=list)
    #: They follow the parts' openings. Their figures are always inside the page.
    chapters: list[StoredChapter] = field(default_factory=list)


def load_chapter(folder: Path) -> StoredChapter:
    """What `difusa.report.page.store.write_chapter` stored. A plot has the path of its ``file``."""
    chapter = storage.read_json(folder / CHAPTER_FILE)
    for block in chapter["blocks"]:
        if block["kind"] == "plot":
            block["file"] = folder / f"{block['name']}.png"
    return chapter


def side_by_side(parts: Sequence[Part]) -> list[Table]:
    """A table for each kind of part that has several, from their chapters' summaries."""
    tables = []
    for kind in dict.fromkeys(part.kind for part in parts):
        rows = [
            {kind: part.title}
            | part.all_fields("summary")
            | ({"Verdict": "failed"} if part.failure else {})
            for part in parts
            if part.kind == kind
        ]
        frame = pd.DataFrame(rows).convert_dtypes()
        if min(frame.shape) > 1:
            formats = {str(n): _number_format(frame[n]) for n in frame.select_dtypes("number")}
            caption = f"The {kind.lower()}s side by side."
            tables.append(Table(f"{kind.lower()}s", caption, frame, formats))
    return tables


def _number_format(column: pd.Series) -> str:
    """The format that gives every value as many decimals as the longest has, and at most four."""
    decimals = next((n for n in range(4) if (column.round(n) == column).all()), 4)
    return f",.{decimals}f"


def render(
    title: str,
    parts: Sequence[Part],
    provenance: Sequence[StoredBlock] = (),
    *,
    network: Network | None = None,
    folder: Path | None = None,
    pages: Sequence[str] = (),
    index: str = "",
) -> str:
    """A page: the ``network``'s tables, each part's opening, the chapters and the ``provenance``.

    Its figures are inside it, unless the ``folder`` that it will lie in is given: then it links to
    them. With ``pages``, the address of each part's own, it is their index and has no chapters.
    ``index`` is the address of that.
    """
    network = network or Network()
    chapters = [each for part in parts for each in (*part.chapters, *part.methods)]
    files = [
        block["file"]
        for chapter in chapters
        for block in chapter["blocks"]
        if block["kind"] == "plot" and (not pages or block["name"] == chapter.get("picture"))
    ]
    if folder:
        images = {file: _linked_image(file, folder) for file in files}
    else:
        with ThreadPoolExecutor(4) as pool:
            images = dict(zip(files, pool.map(_embedded_image, files), strict=True))
    shared = (block for each in network.chapters for block in each["blocks"] if "file" in block)
    images |= {block["file"]: _embedded_image(block["file"]) for block in shared}
    links = list(pages) or [f"#part-{number + 1}" for number in range(len(parts))]
    tables = [
        shown_table(table)
        | {
            "links": [
                link for link, part in zip(links, parts, strict=True) if part.kind in table.frame
            ]
        }
        for table in side_by_side([replace(part, methods=[]) for part in parts])
    ]
    return template("page.html").render(
        title=title,
        parts=parts,
        links=links,
        is_index=bool(pages),
        index=index,
        images=images,
        overview=[*tables, *network.blocks],
        shared=network.chapters,
        provenance=provenance,
    )


def render_chapter(title: str, chapter: StoredChapter, footer: str) -> str:
    """One chapter as a page of its own, with its figures inside it."""
    images = {
        each["file"]: _embedded_image(each["file"]) for each in chapter["blocks"] if "file" in each
    }
    return template("chapter.html").render(
        title=title, chapter=chapter, images=images, footer=footer
    )


@cache
def template(name: str) -> jinja2.Template:
    """One of ``templates/``, which escapes all the text that it is given."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.tests["estimate"] = _ESTIMATE.fullmatch
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(name)


def _linked_image(png: Path, folder: Path) -> dict[str, Any]:
    with Image.open(png) as image:
        width, height = image.size
    source = quote(Path(os.path.relpath(png, folder)).as_posix())
    return {"source": source, "width": width, "height": height, "linked": True}


def _embedded_image(png: Path) -> dict[str, Any]:
    """The figure as lossless WebP, which is a third of the PNG's size."""
    packed = io.BytesIO()
    with Image.open(png) as image:
        image.convert("RGB").save(packed, "WEBP", lossless=True, quality=20, method=1)
        width, height = image.size
    source = f"data:image/webp;base64,{base64.b64encode(packed.getvalue()).decode('ascii')}"
    return {"source": source, "width": width, "height": height, "linked": False}
