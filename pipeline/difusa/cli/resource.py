"""Monthly and yearly irradiation, with its uncertainty, and a verdict on the record.

Checks the files, completes the record, and writes a row for each local month and whole year: GHI,
DHI, DNI and plane-of-array irradiation in kWh/m², each with its 90% interval, and the shares of GHI
that are measured, modelled and filled. docs/resource.md explains the budget.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from difusa.cli.inputs import add_file_arguments, parse_flags, read_record
from difusa.cli.outputs import add_output
from difusa.cli.quality_options import add_quality_arguments, quality_options
from difusa.cli.second_source import add_second_source_arguments, read_second_source
from difusa.core.console import say, tell

if TYPE_CHECKING:
    from difusa.analysis.resource import Resource

EXAMPLE = "difusa resource station.csv --latitude 47.05 --longitude 15.44 --tilt 30 -o totals.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_file_arguments(parser)
    add_output(parser, help="the CSV file of totals to write")
    for flag, what in {
        "--summary": "the verdict, the uncertainty budget, P50 and P90, as JSON",
        "--filled": "the complete record, with the source of each value, as CSV",
        "--faults": "the fault log, as CSV",
    }.items():
        add_output(parser, flag, help=f"also write {what}")
    add = parser.add_argument_group("the array and the sensors").add_argument
    add("--tilt", type=float, metavar="DEGREES", help="default: the latitude")
    add("--azimuth", type=float, metavar="DEGREES", help="180 is south; default: the equator's")
    add("--tracker", action="store_true", help="a backtracking tracker on a north-south axis")
    add(
        "--sensor-class",
        type=str.upper,
        choices=("A", "B", "C"),
        help="of ISO 9060; default: C, unless three instruments agree well enough to show better",
    )
    add("--modelled", action="store_true", help="the files hold modelled values, as a satellite's")
    add("--model", default="difusa", metavar="NAME_OR_PATH", help="the Kd model, as for separate")
    add_second_source_arguments(parser, "for the gaps and for P50 and P90")
    add_quality_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Read, check, complete, sum and write."""
    from difusa.analysis.resource import NamedModel, resource
    from difusa.analysis.station import fault_table
    from difusa.core.storage import write_csv, write_json, write_rows
    from difusa.options.resource import TotalsOptions
    from difusa.separation.registry import load_model

    options = parse_flags(TotalsOptions, vars(arguments))
    quality = quality_options(arguments)
    model = NamedModel(load_model(arguments.model), arguments.model)
    found = resource(read_record(arguments), quality, options, model, read_second_source(arguments))
    record = found.complete.record
    tell(record.notices)

    write_csv(arguments.output, found.totals.table.round(3))
    if arguments.summary:
        write_json(arguments.summary, found.summary())
    if arguments.filled:
        write_rows(arguments.filled, record.data, record, digits=6)
    if arguments.faults:
        write_csv(arguments.faults, fault_table(found.faults))
    _tell(found, arguments.output)


def _tell(found: "Resource", output: Path) -> None:
    from difusa.core.wording import pluralize

    totals, year = found.totals, found.mean_year
    tell(found.notices)
    for fault in found.faults:
        if fault.open:
            say(f"Open fault of {fault} {fault.action}")
    if year:
        table = year.readable().rename(columns=str.upper)
        say(table.to_string(float_format="{:,.1f}".format, na_rep="", col_space=8))
    say(f"Verdict: {found.verdict.rating}.")
    periods = pluralize(len(totals.months), "month"), pluralize(len(totals.years), "whole year")
    say(f"Wrote {' and '.join(periods)} to {output}.")
