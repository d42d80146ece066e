"""A workspace's results in a line for each station and plant, for the terminal."""

import json
from collections.abc import Iterator
from pathlib import Path

from difusa.options.params import Params

#: For each kind of entry, the chapters that may open its part of the report, the first that exists.
_OPENINGS = {"stations": ("resource/long_term", "resource"), "plants": ("losses",)}
#: So many key figures fit on a line.
_MOST_FIGURES = 3


def result_lines(reports: Path, params: Params) -> Iterator[str]:
    """The verdict and the first key figures of each entry that has results."""
    for group, chapters in _OPENINGS.items():
        for name in getattr(params, group):
            files = (reports / group / name / each / "chapter.json" for each in chapters)
            if file := next(filter(Path.is_file, files), None):
                chapter = json.loads(file.read_bytes())
                figures = [f"{label}: {text}" for label, text in chapter["key_figures"].items()]
                said = filter(None, [chapter["verdict"], *figures[:_MOST_FIGURES]])
                yield f"{name}: {'. '.join(said) or 'no result'}."
