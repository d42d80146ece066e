"""Download an hourly satellite series for a place.

Writes one CSV file that every other command reads with no option, as modelled data. CAMS needs a
registered e-mail address, and the NSRDB a key too. Neither is stored. See docs/how-to/fetch.md.
"""

import argparse
import os

from difusa.cli.ending import conclude
from difusa.cli.inputs import parse_flags
from difusa.cli.outputs import add_output, check_outputs
from difusa.core.console import tell
from difusa.core.wording import pluralize

EXAMPLE = "difusa fetch pvgis --latitude 47.05 --longitude 15.44 -o satellite.csv"

#: The options that an environment variable may give, and its name.
_VARIABLES = {"api_key": "DIFUSA_API_KEY", "email": "DIFUSA_EMAIL", "url": "DIFUSA_FETCH_URL"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add = parser.add_argument
    add(
        "provider",
        type=str.lower,
        choices=("nasa-power", "pvgis", "cams", "nsrdb"),
        help="the service to ask",
    )
    add("--latitude", type=float, required=True, metavar="DEGREES", help="north is positive")
    add("--longitude", type=float, required=True, metavar="DEGREES", help="east is positive")
    add(
        "--altitude", type=float, metavar="METRES", help="above sea level (default: the provider's)"
    )
    add("--start", type=int, metavar="YEAR", help="the first year (default: the provider's first)")
    add("--end", type=int, metavar="YEAR", help="the last year (default: its latest whole one)")
    add("--api-key", metavar="KEY", help="for the NSRDB; better set DIFUSA_API_KEY")
    add("--email", metavar="ADDRESS", help="for CAMS and the NSRDB; or set DIFUSA_EMAIL")
    add("--url", help="another server, such as a mirror; or set DIFUSA_FETCH_URL")
    add_output(parser, help="the CSV file to write")


def run(arguments: argparse.Namespace) -> None:
    """Download and write."""
    from difusa.options.fetch import FetchOptions
    from difusa.readers.services.series import fetch, write_series

    check_outputs(arguments, [])
    given = vars(arguments)
    settled = {key: given[key] or os.environ.get(name) or None for key, name in _VARIABLES.items()}
    record = fetch(parse_flags(FetchOptions, given | settled))
    tell(record.notices)
    write_series(arguments.output, record, arguments.provider)
    hours, names = pluralize(len(record.data), "hour"), ", ".join(record.data)
    conclude(
        [f"Wrote {hours} of modelled {names} to {arguments.output}."],
        ["For site adaptation, P50 and P90, give it to `difusa resource` as --second-source."],
    )
