"""Split GHI into DHI and DNI, as a table or as a weather file.

The table has time, ghi, kd, dhi, dni, the 90% interval kd_low to kd_high, and flag: one row for
each input row. A weather file for SAM, EnergyPlus or PVsyst holds the hours of one year in local
standard time.
"""

import argparse

from difusa.cli import weather_file
from difusa.cli.inputs import add_file_arguments, read_record
from difusa.cli.outputs import add_output
from difusa.cli.quality_options import add_quality_arguments, add_sensor_arguments, quality_options
from difusa.cli.second_source import add_second_source_arguments, read_second_source
from difusa.core.console import say, tell
from difusa.core.wording import pluralize

EXAMPLE = "difusa separate ghi.csv --latitude 47.05 --longitude 15.44 -o split.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_file_arguments(parser)
    add_output(parser, help="the file to write")
    parser.add_argument(
        "--model",
        default="difusa",
        metavar="NAME_OR_PATH",
        help="difusa (the default), a published model such as erbs, dirint or engerer2, or a "
        "saved model's folder such as models/STATION/site_model",
    )
    parser.add_argument(
        "--modelled", action="store_true", help="the files hold modelled values, as a satellite's"
    )
    weather_file.add_arguments(parser)
    add_second_source_arguments(
        parser, "whose DNI or DHI improves Kd, and which fills a weather file's gaps and weather"
    )
    add_sensor_arguments(parser)
    add_quality_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Read, separate and write."""
    from difusa.analysis.separation import separate
    from difusa.core.storage import write_rows
    from difusa.separation.registry import load_model

    form = weather_file.output_format(arguments)
    options, model = quality_options(arguments), load_model(arguments.model)
    if form != "csv":
        weather_file.export(arguments, options, model, form)
        return
    found = separate(read_record(arguments), options, model, read_second_source(arguments))
    tell(found.record.notices)
    table = found.table.loc[:, :"flag"]
    write_rows(arguments.output, table, found.record)
    empty = table.loc[table["dhi"].isna(), "flag"].value_counts()
    gaps = ", ".join(f"{count:,} {flag}" for flag, count in empty.items())
    gaps = f" Without DHI and DNI: {gaps}." if gaps else ""
    say(f"Wrote {pluralize(len(table), 'row')} to {arguments.output}.{gaps}")
