"""Split GHI into DHI and DNI, as a table or as a weather file.

The table has a row for each input row: time, ghi, the diffuse fraction kd, dhi, dni, kd's 90%
interval kd_low to kd_high, and flag. With --format, it writes a weather file for SAM, EnergyPlus or
PVsyst instead: the hours of one year, in local standard time.
"""

import argparse

from difusa.cli import weather_file
from difusa.cli.ending import conclude
from difusa.cli.inputs import add_file_arguments, read_record
from difusa.cli.outputs import add_output
from difusa.cli.quality_options import add_quality_arguments, add_sensor_arguments, quality_options
from difusa.cli.second_source import add_second_source_arguments, read_second_source
from difusa.cli.station import add_model_argument, add_modelled_argument
from difusa.core.console import tell
from difusa.core.wording import pluralize

EXAMPLE = "difusa separate ghi.csv --latitude 47.05 --longitude 15.44 -o split.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_file_arguments(parser)
    add_output(parser, help="the file to write")
    add_model_argument(parser)
    add_modelled_argument(parser)
    weather_file.add_arguments(parser)
    add_second_source_arguments(
        parser, "to improve the split with its DNI or DHI, and to fill a weather file's gaps"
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
    scores = [each for each in found.record.notices if each.code == "separation-error"]
    tell(each for each in found.record.notices if each not in scores)
    table = found.table.loc[:, :"flag"]
    write_rows(arguments.output, table, found.record)
    empty = table.loc[table["dhi"].isna(), "flag"].value_counts()
    gaps = ", ".join(f"{count:,} {flag}" for flag, count in empty.items())
    gaps = f" Rows without DHI and DNI: {gaps}." if gaps else ""
    written = f"Wrote {pluralize(len(table), 'row')} to {arguments.output}.{gaps}"
    filling = "Do not sum across those gaps: `difusa resource` fills them and gives the totals."
    conclude([*(each.text for each in scores), written], [filling] if gaps else [])
