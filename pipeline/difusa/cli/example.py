"""Write the example data that the manual uses.

A year of a station at Graz, nearly three years of a PV array in Colorado, and a simulated satellite
series. They come in installed packages, so nothing is downloaded. No file is ever replaced.
"""

import argparse
from pathlib import Path

from difusa.core.console import say

EXAMPLE = "difusa example data"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder to write them to")


def run(arguments: argparse.Namespace) -> None:
    """Write the files."""
    from difusa.examples.files import ABOUT, write_files

    names = write_files(arguments.folder)
    say(f"Wrote {', '.join(name for name in names if name != ABOUT)} to {arguments.folder}.")
    say(f"{ABOUT} gives their sites and sources, and says which are not measurements.")
