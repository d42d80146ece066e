"""Join a logger's files into one table, with standard times, names and units.

Times are ISO 8601 in UTC, at the start of each interval. Names and units are pvlib's.
"""

import argparse

from difusa.cli import inputs
from difusa.cli.ending import conclude
from difusa.cli.outputs import add_output
from difusa.core.console import tell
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
    conclude(
        [f"Wrote {pluralize(len(record.data), 'row')} to {arguments.output}."],
        ["Confirm the columns, units and time zone above. `difusa check` then tests the values."],
    )
