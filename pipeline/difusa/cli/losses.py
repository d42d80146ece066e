"""What a PV plant lost each day, and to what.

The files need power. With poa_global or ghi they show every cause; power alone shows outages,
drops of capacity, shade, clipping and degradation.
Give the inverters', the weather station's and the rain gauge's files together: each logger may have
its own step, and its clock is repaired. The table has a row for each local day, with energy_kwh,
expected_kwh and its 90% interval, and loss_kwh. That is the sum of outage_kwh, curtailment_kwh,
snow_kwh, fault_kwh, soiling_kwh and unexplained_kwh. A day with too little data has a flag and no
loss.
"""

import argparse

from difusa.cli.array import add_array_arguments, array_options
from difusa.cli.inputs import add_file_arguments, input_paths, parse_flags, read_options
from difusa.cli.outputs import add_output
from difusa.cli.quality_options import add_quality_arguments, quality_options
from difusa.core.console import say, tell, warn

EXAMPLE = (
    "difusa losses inverter.csv weather.csv --latitude 39.74 --longitude -105.17 \\\n"
    "    --baseline 2016-07-01/2016-07-31 -o losses.csv"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_file_arguments(parser, plant=True)
    add_output(parser, help="the CSV file to write, with a row for each day")
    add_output(parser, "--monthly", help="also write each month's losses and performance ratio")
    add_output(parser, "--inverters", help="also write each inverter's yield and availability")
    add_output(parser, "--summary", metavar="JSON", help="also write all but the daily table")
    add_output(parser, "--report", metavar="HTML", help="also write the plant's page, with figures")
    add_array_arguments(parser)
    add_quality_arguments(parser)
    add = parser.add_argument_group("the analysis").add_argument
    add(
        "--model",
        default="difusa",
        metavar="NAME_OR_PATH",
        help="the Kd model that splits ghi, as in `difusa separate` (default: difusa)",
    )
    add("--cleaning-rain-mm", type=float, metavar="MM", help="a day's rain that may clean (2)")
    add("--min-fault-percent", type=float, metavar="PERCENT", help="the least sudden drop (5)")
    add("--price", type=float, metavar="MONEY", help="of a kWh, in any currency")
    add("--cleaning-cost", type=float, metavar="MONEY", help="of cleaning the whole plant once")


def run(arguments: argparse.Namespace) -> None:
    """Read, fit, judge and write."""
    from difusa.analysis import plant
    from difusa.core.storage import write_csv, write_json
    from difusa.options.losses import LossOptions
    from difusa.readers.loggers import read_loggers
    from difusa.report.losses.cautions import cautions
    from difusa.report.losses.findings import findings
    from difusa.report.losses.plant_model import plant_model
    from difusa.separation.registry import load_model

    array, quality = array_options(arguments), quality_options(arguments)
    options, model = parse_flags(LossOptions, vars(arguments)), load_model(arguments.model)

    sources = read_loggers(input_paths(arguments), read_options(arguments))
    tell(each for record in sources.values() for each in record.notices if each.level == "note")
    if arguments.modelled:
        sources = {name: record.as_modelled() for name, record in sources.items()}
    losses = plant.losses(sources, array, options, quality, model)
    for text in cautions(losses):
        warn(text)
    for text in (*losses.notes, *plant_model(losses), *findings(losses)):
        say(text)
    write_csv(arguments.output, losses.daily, digits=8)
    for path, table in (
        (arguments.monthly, losses.monthly),
        (arguments.inverters, losses.inverters),
    ):
        if path:
            write_csv(path, table)
    if arguments.summary:
        write_json(arguments.summary, losses.model_dump())
    if arguments.report:
        from difusa.report.losses.page import write_page  # matplotlib takes a while to import

        write_page(arguments.report, losses, arguments.report.stem)
    say(f"Wrote {len(losses.daily)} days to {arguments.output}.")
