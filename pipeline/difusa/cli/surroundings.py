"""The arguments that describe the ground and the horizon of a station's array."""

import argparse
from pathlib import Path


def add_albedo_argument(group: argparse._ActionsContainer) -> None:
    """Add ``--albedo``."""
    group.add_argument(
        "--albedo",
        nargs="+",
        metavar="RATIO",
        help="one number, or twelve from January on (default: the files' own, or else 0.2)",
    )


def add_surroundings_arguments(group: argparse._ActionsContainer) -> None:
    """Add ``--albedo`` and ``--horizon``."""
    add_albedo_argument(group)
    group.add_argument(
        "--horizon",
        type=Path,
        metavar="FILE",
        help="the array's horizon: from PVsyst or PVGIS, or a table of azimuth and elevation",
    )
