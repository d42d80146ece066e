"""The end of the page: what the results were made from."""

import platform
from collections.abc import Mapping, Sequence
from importlib import metadata
from typing import Any

import pandas as pd

from difusa import __version__
from difusa.report.page.blocks import Table
from difusa.report.page.store import shown_table

_LIBRARIES = (
    "dvc",
    "keras",
    "matplotlib",
    "numpy",
    "pandas",
    "pvlib",
    "scikit-learn",
    "scipy",
    "tensorflow",
    "tensorflow-cpu",
)


def provenance_blocks(
    *,
    credits: Mapping[str, str],
    files: Mapping[str, Sequence[Mapping[str, Any]]],
    parameters: str,
    commit: str,
) -> list[dict[str, Any]]:
    """Credits and input files by station or plant, the parameters, the versions and the commit."""
    software = f"Made by difusa {__version__} from {commit}, with {', '.join(_versions())}."
    return [
        {"kind": "text", "text": software},
        {
            "kind": "text",
            "text": "Each figure is also in the folder reports as PNG and SVG, and each table as "
            "CSV and LaTeX.",
        },
        credits_block(credits),
        *([files_block(files)] if files else []),
        {"kind": "listing", "caption": "The parameters, defaults included.", "text": parameters},
    ]


def files_block(files: Mapping[str, Sequence[Mapping[str, Any]]]) -> dict[str, Any]:
    """The input files of each station or plant, with their sizes and hashes."""
    inputs = pd.DataFrame(
        [
            (name, file["file"], file["bytes"], file["sha256"])
            for name, listed in files.items()
            for file in listed
        ],
        columns=["Data", "File", "Bytes", "SHA-256"],
    )
    return shown_table(Table("files", "The input files.", inputs, {"Bytes": ","}, len(inputs) > 12))


def credits_block(credits: Mapping[str, str]) -> dict[str, Any]:
    """Whose data each station or plant has."""
    sources = pd.DataFrame(
        [(name, credit or "Not given in params.yaml.") for name, credit in credits.items()],
        columns=["Data", "Credit and licence"],
    )
    return shown_table(Table("credits", "The sources of the data.", sources))


def _versions() -> list[str]:
    versions = [f"Python {platform.python_version()}"]
    for library in _LIBRARIES:
        try:
            versions.append(f"{library} {metadata.version(library)}")
        except metadata.PackageNotFoundError:  # there is one of the two TensorFlows
            continue
    return versions
