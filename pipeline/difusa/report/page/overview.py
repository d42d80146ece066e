"""A workspace's results in a line for each station and plant, for the terminal."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from difusa.core.wording import pluralize

#: For each kind of entry: the chapters that open its part, and how many key figures to show.
_OPENINGS = {"stations": (("resource/long_term", "resource"), 1), "plants": (("losses",), 3)}


def result_lines(reports: Path, params: Mapping[str, Any]) -> Iterator[str]:
    """The verdict, the first key figures and the open faults of each entry that has results."""
    for group, (folders, count) in _OPENINGS.items():
        for name in params[group]:
            files = (reports / group / name / each / "chapter.json" for each in folders)
            if chapters := [json.loads(file.read_bytes()) for file in files if file.is_file()]:
                figures = list(chapters[0]["key_figures"].items())[:count]
                said = [chapters[0]["verdict"], *(f"{label}: {text}" for label, text in figures)]
                if faults := chapters[-1]["summary"].get("Open faults"):
                    said.append(pluralize(faults, "open fault"))
                yield " | ".join(filter(None, [name, *said]))
