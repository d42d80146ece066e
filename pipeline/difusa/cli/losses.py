"""What a PV plant lost each day, and to what.

Give the files of the inverters, the weather station and the rain gauge together. Each logger may
have its own time step, and a wrong clock is corrected. With irradiance (poa_global or ghi), every
cause is found. Power alone shows outages, drops in capacity, shade, clipping and degradation.

The table has a row for each local day: energy_kwh, expected_kwh with its 90% interval, and
loss_kwh. The loss is the sum of outage_kwh, curtailment_kwh, snow_kwh, fault_kwh, soiling_kwh and
unexplained_kwh. A day with too little data gets a flag, and its loss is left empty.
"""

import argparse
from typing import TYPE_CHECKING

from difusa.cli.array import add_array_arguments, array_options
from difusa.cli.ending import conclude, section
from difusa.cli.inputs import add_file_arguments, input_paths, parse_flags, read_options
from difusa.cli.outputs import add_output
from difusa.cli.quality_options import add_quality_arguments, quality_options
from difusa.cli.station import add_model_argument
from difusa.core.console import say, tell, warn
from difusa.core.wording import pluralize

if TYPE_CHECKING:
    from difusa.report.losses.findings import Logged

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
    add_output(
        parser, "--summary", metavar="JSON", help="also write the totals and all other results"
    )
    add_output(parser, "--report", metavar="HTML", help="also write the plant's page, with figures")
    add_array_arguments(parser)
    add_quality_arguments(parser)
    group = parser.add_argument_group("the analysis")
    add = group.add_argument
    add_model_argument(group)
    add(
        "--cleaning-rain-mm",
        type=float,
        metavar="MM",
        help="daily rain that can clean (default: 2)",
    )
    add(
        "--min-fault-percent",
        type=float,
        metavar="PERCENT",
        help="the smallest sudden drop that is a fault (default: 5)",
    )
    add("--price", type=float, metavar="MONEY", help="the value of a kWh, in any currency")
    add("--cleaning-cost", type=float, metavar="MONEY", help="the cost of one cleaning")


def run(arguments: argparse.Namespace) -> None:
    """Read, analyse and write."""
    from difusa.analysis import plant
    from difusa.core.storage import write_csv, write_json
    from difusa.options.losses import LossOptions
    from difusa.readers.loggers import read_loggers
    from difusa.report.losses.cautions import cautions
    from difusa.report.losses.findings import details
    from difusa.report.losses.next_steps import next_steps
    from difusa.report.losses.plant_model import plant_model
    from difusa.separation.registry import load_model

    array, quality = array_options(arguments), quality_options(arguments)
    options, model = parse_flags(LossOptions, vars(arguments)), load_model(arguments.model)

    sources = read_loggers(input_paths(arguments), read_options(arguments))
    tell(each for record in sources.values() for each in record.notices if each.level == "note")
    if arguments.modelled:
        sources = {name: record.as_modelled() for name, record in sources.items()}
    losses = plant.losses(sources, array, options, quality, model)
    for text in (*losses.notes, *plant_model(losses)):
        say(text)
    for text in cautions(losses):
        warn(text)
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
    written = [f"Wrote {pluralize(len(losses.daily), 'day')} to {arguments.output}."]
    steps = next_steps(losses)
    if arguments.report:
        steps.append(f"Open {arguments.report} in a browser for the figures.")
    else:
        steps.append("For a page with figures, add --report plant.html.")
    section("Findings", [f"- {text}" for text in details(losses)])
    conclude([*_balance(losses), *written], steps)


def _balance(losses: "Logged") -> list[str]:
    """The whole period's loss, and a line for each cause."""
    from difusa.report.losses.findings import balance, notable_causes
    from difusa.report.losses.wording import energy, energy_range

    if not losses.totals.days:
        return ["No day could be assessed."]
    sums, intervals = dict(losses.totals), losses.cause_intervals
    lines = [
        f"  {cause:<12}{kwh / sums['expected_kwh']:>7.1%}  "
        + (energy_range(kwh, *intervals[cause][1:]) if cause in intervals else energy(kwh))
        for cause, kwh in notable_causes(sums).items()
    ]
    heading = ["By cause, with 90% intervals:"] if lines else []
    return [f"Over {pluralize(losses.totals.days, 'day')} {balance(sums)}", *heading, *lines]
