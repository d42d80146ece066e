"""Monthly and yearly irradiation, with its uncertainty, and a verdict on the record.

Checks the files, completes the record, and writes a row for each local month and whole year: GHI,
DHI, DNI and plane-of-array irradiation in kWh/m², each with its 90% interval, and the shares of GHI
that are measured, modelled and filled. With five years or more, of the files or of a second
source, it also gives P50 to P99. See docs/methods/resource.md and docs/methods/long-term.md.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from difusa.cli.inputs import add_file_arguments, parse_flags, read_record
from difusa.cli.outputs import add_output, check_outputs
from difusa.cli.quality_options import add_quality_arguments, add_sensor_arguments, quality_options
from difusa.cli.second_source import add_second_source_arguments, read_second_source
from difusa.cli.surroundings import add_surroundings_arguments
from difusa.cli.weather_file import add_weather_arguments
from difusa.core.console import say, tell
from difusa.core.errors import DifusaError
from difusa.core.wording import option

if TYPE_CHECKING:
    from difusa.analysis.resource import Resource

EXAMPLE = "difusa resource station.csv --latitude 47.05 --longitude 15.44 --tilt 30 -o totals.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_file_arguments(parser)
    add_output(parser, help="the CSV file of totals to write")
    for flag, what in {
        "--summary": "the verdict, the uncertainty budget, P50 to P99, as JSON",
        "--filled": "the complete record, with the source of each value, as CSV",
        "--faults": "the fault log, as CSV",
        "--found-horizon": "the horizon that was found at the station, for PVsyst",
        "--adapted": "the second source's whole period, adapted to the station, as CSV",
        "--typical-year": "a year of real months from the long term, as a weather file",
    }.items():
        add_output(parser, flag, help=f"also write {what}")
    group = parser.add_argument_group("the array and the sensors")
    add = group.add_argument
    add("--tilt", type=float, metavar="DEGREES", help="default: the latitude")
    add("--azimuth", type=float, metavar="DEGREES", help="180 is south; default: the equator's")
    add("--tracker", action="store_true", help="a backtracking tracker on a north-south axis")
    add("--max-angle", type=float, metavar="DEGREES", help="of the tracker (default: 60)")
    add("--gcr", type=float, metavar="RATIO", help="its ground coverage ratio (default: 0.286)")
    add_surroundings_arguments(group)
    add(
        "--sensor-class",
        type=str.upper,
        choices=("A", "B", "C"),
        help="of ISO 9060; default: C, unless three instruments agree well enough to show better",
    )
    add(
        "--sensor-uncertainty",
        type=float,
        metavar="PERCENT",
        help="at 95%% (k = 2), as on a calibration certificate; in place of the class's",
    )
    add("--modelled", action="store_true", help="the files hold modelled values, as a satellite's")
    add("--model", default="difusa", metavar="NAME_OR_PATH", help="the Kd model, as for separate")
    add_second_source_arguments(parser, "for the gaps and for the long term")
    add = parser.add_argument_group("the typical year").add_argument
    add(
        "--exceedance",
        type=float,
        metavar="PERCENT",
        help="the level of a single year's GHI that it meets, such as 90 for P90; default: 50",
    )
    add(
        "--format",
        type=str.lower,
        choices=("sam", "epw", "pvsyst"),
        help="default: epw if its name ends in .epw, and otherwise sam",
    )
    add_weather_arguments(add)
    add_sensor_arguments(parser)
    add_quality_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Read, check, complete, sum and write."""
    from difusa.analysis.resource import LongTermFiles, NamedModel, resource
    from difusa.analysis.station import fault_table
    from difusa.core.storage import write_csv, write_json, write_rows, write_text
    from difusa.options.resource import TotalsOptions, TypicalYearOptions
    from difusa.separation.registry import load_model

    options = parse_flags(TotalsOptions, vars(arguments))
    typical = parse_flags(TypicalYearOptions, vars(arguments))
    for key in ("exceedance", "format", "temp_air", "wind_speed"):
        if getattr(arguments, key) is not None and not arguments.typical_year:
            raise DifusaError(f"{option(key)} is for a typical year. Add --typical-year FILE.")
    check_outputs(arguments, [arguments.horizon] if arguments.horizon else [])
    quality = quality_options(arguments)
    model = NamedModel(load_model(arguments.model), arguments.model)
    found = resource(
        read_record(arguments),
        quality,
        options,
        model,
        read_second_source(arguments),
        typical.utc_offset,
    )
    record = found.complete.record
    tell(record.notices)
    files = LongTermFiles.of(found, typical, arguments.adapted, arguments.typical_year)

    files.write()
    write_csv(arguments.output, found.totals.table.round(3))
    if arguments.summary:
        write_json(arguments.summary, found.summary())
    if arguments.filled:
        write_rows(arguments.filled, record.data, record, digits=6)
    if arguments.found_horizon:
        write_text(arguments.found_horizon, found.horizon_text())
    if arguments.faults:
        write_csv(arguments.faults, fault_table(found.faults))
    _tell(found, arguments.output)
    for path in files.adapted:
        say(f"Wrote the adapted series to {path}.")
    for path, file in files.typical_years.items():
        tell(file.notices)
        say(f"Wrote {path}. {file.year.about[0]}")


def _tell(found: "Resource", output: Path) -> None:
    from difusa.core.wording import pluralize

    totals, year = found.totals, found.long_term or found.mean_year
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
