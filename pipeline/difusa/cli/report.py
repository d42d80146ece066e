"""Write a monthly report for a workspace's stations and plants, or for one of them.

It has the month's totals beside other years', the availability of data, the faults that opened or
closed, the logbook's entries and what to do next. The page is one HTML file. It is made from the
results of `difusa run`, which must be up to date.
"""

import argparse
import re

from difusa.cli.inputs import add_workspace_argument
from difusa.cli.outputs import add_output, check_outputs
from difusa.core.console import say
from difusa.core.errors import DifusaError

EXAMPLE = "difusa report --month 2024-06 -o june.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_workspace_argument(parser, positional=True)
    parser.add_argument("--month", required=True, metavar="YYYY-MM", help="such as 2024-06")
    parser.add_argument("--name", help="one station or plant (default: all of them)")
    add_output(parser, help="the page, as HTML")


def run(arguments: argparse.Namespace) -> None:
    """Write the page."""
    if not re.fullmatch(r"(19|20)[0-9]{2}-(0[1-9]|1[0-2])", arguments.month):
        raise DifusaError(
            f"--month takes a year and a month, as in 2024-06, not {arguments.month!r}."
        )
    import pandas as pd

    from difusa.core.files import STANDARD_OUTPUT, write_text
    from difusa.workspace.month import workspace_month

    workspace = arguments.workspace
    check_outputs(arguments, [workspace / "params.yaml", *workspace.glob("data/raw/**/*")])
    page = workspace_month(workspace, pd.Period(arguments.month, "M"), arguments.name)
    write_text(arguments.output, page)
    if arguments.output != STANDARD_OUTPUT:
        say(f"Wrote the monthly report. Open it in a browser: {arguments.output}")
