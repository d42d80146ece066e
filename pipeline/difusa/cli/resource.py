"""Monthly and yearly irradiation, with its uncertainty, and a verdict on the record.

Checks the files, fills the gaps, and writes a row for each local month and whole year. It has GHI,
DHI, DNI and plane-of-array irradiation in kWh/m², each with its 90% interval, and the shares of GHI
that are measured, modelled and gap-filled.

With five years or more, in the files or in a satellite series (--second-source), it also gives P50
to P99 and can write a TMY. The satellite series is first adapted to the site.
See docs/methods/resource.md and docs/methods/long-term.md.
"""

import argparse
from typing import TYPE_CHECKING

from difusa.cli.ending import conclude, section
from difusa.cli.inputs import add_file_arguments, parse_flags, read_record
from difusa.cli.outputs import add_output, check_outputs
from difusa.cli.quality_options import add_quality_arguments, add_sensor_arguments, quality_options
from difusa.cli.second_source import add_second_source_arguments, read_second_source
from difusa.cli.station import (
    add_model_argument,
    add_modelled_argument,
    add_station_arguments,
    add_weather_arguments,
)
from difusa.core.console import tell
from difusa.core.errors import DifusaError
from difusa.core.wording import option, pluralize

if TYPE_CHECKING:
    from difusa.analysis.resource import Resource

EXAMPLE = "difusa resource station.csv --latitude 47.05 --longitude 15.44 --tilt 30 -o totals.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_file_arguments(parser)
    add_output(parser, help="the CSV file of totals to write")
    for flag, what in {
        "--summary": "the verdict, the uncertainty budget, P50 to P99, as JSON",
        "--filled": "the gap-filled record, with POA and the source of each value, as CSV",
        "--faults": "the fault log, as CSV",
        "--found-horizon": "the horizon that was found at the station, for PVsyst",
        "--adapted": "the whole second source after site adaptation, as CSV",
        "--typical-year": "a typical meteorological year (TMY), as a weather file",
    }.items():
        add_output(parser, flag, help=f"also write {what}")
    group = parser.add_argument_group("the array and the sensors")
    add = group.add_argument
    add("--tilt", type=float, metavar="DEGREES", help="from horizontal (default: the latitude)")
    add(
        "--azimuth",
        type=float,
        metavar="DEGREES",
        help="180 is south (default: facing the equator)",
    )
    add("--tracker", action="store_true", help="a backtracking tracker on a north-south axis")
    add("--max-angle", type=float, metavar="DEGREES", help="the tracker's limit (default: 60)")
    add("--gcr", type=float, metavar="RATIO", help="ground coverage ratio (default: 0.286)")
    add_station_arguments(group)
    add(
        "--sensor-uncertainty",
        type=float,
        metavar="PERCENT",
        help="the calibration certificate's uncertainty at 95%% (k = 2), instead of a class",
    )
    add_modelled_argument(group)
    add_model_argument(group)
    add_second_source_arguments(parser, "to fill gaps and to give P50, P90 and a TMY")
    group = parser.add_argument_group("the TMY")
    add = group.add_argument
    add(
        "--exceedance",
        type=float,
        metavar="PERCENT",
        help="90 for a year at the P90 of annual GHI, and so on (default: 50)",
    )
    add(
        "--format",
        type=str.lower,
        choices=("sam", "epw", "pvsyst"),
        help="its format (default: epw if its name ends in .epw, otherwise sam)",
    )
    add_weather_arguments(group)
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
    for key in ("exceedance", "format", "temp_air", "wind_speed", "name"):
        if getattr(arguments, key) is not None and not arguments.typical_year:
            raise DifusaError(
                f"{option(key)} is for a typical year (TMY). Add --typical-year FILE."
            )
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

    files.write(arguments.name)
    write_csv(arguments.output, found.totals.table.round(3))
    if arguments.summary:
        write_json(arguments.summary, found.summary())
    if arguments.filled:
        write_rows(arguments.filled, found.with_poa().data, record, digits=6)
    if arguments.found_horizon:
        write_text(arguments.found_horizon, found.horizon_text())
    if arguments.faults:
        write_csv(arguments.faults, fault_table(found.faults))
    months, years = len(found.totals.months), len(found.totals.years)
    periods = f"{pluralize(months, 'month')} and {pluralize(years, 'whole year')}"
    written = [f"Wrote {periods} to {arguments.output}."]
    written += [f"Wrote the site-adapted series to {path}." for path in files.adapted]
    for path, file in files.typical_years.items():
        tell(file.notices)
        written.append(f"Wrote the TMY to {path}. {file.year.about[0]}")
    _conclude(found, written)


def _conclude(found: "Resource", written: list[str]) -> None:
    from difusa.core.notices import texts
    from difusa.report.resource import findings

    section("What the figures rest on", texts(found.notices, "note"))
    if year := found.long_term or found.mean_year:
        table = year.readable().rename(columns=str.upper)
        text = table.to_string(float_format="{:,.1f}".format, na_rep="", col_space=8)
        section("Uncertainty budget", text.splitlines())
    result = [
        findings.irradiation(found),
        *findings.exceedance(found),
        f"Verdict: {found.verdict.rating}.",
        *(f"  warning: {text}" for text in texts(found.notices, "warning")),
    ]
    conclude([*result, *written], findings.next_steps(found))
