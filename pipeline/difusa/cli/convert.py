"""Turn a station's files into one canonical table.

The table has ISO times in UTC at the start of each interval, and pvlib's names and units.
"""

import argparse

from difusa.cli import inputs
from difusa.cli.outputs import add_output
from difusa.core.console import say, tell
from difusa.core.wording import pluralize

EXAMPLE = "difusa convert logs/*.dat --timezone UTC-03:00 -o station.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    inputs.add_file_arguments(parser)
    add_output(parser, help="the CSV file to write")


def run(arguments: argparse.Namespace) -> None:
    """Read the files and write the table."""
    from difusa.analysis.station import convert
    from difusa.core.storage import write_rows

    record = convert(inputs.read_record(arguments), repair_clock=arguments.repair_clock)
    tell(record.notices)
    write_rows(arguments.output, record.columns(), record, digits=10)
    say(f"Wrote {pluralize(len(record.data), 'row')} to {arguments.output}.")
