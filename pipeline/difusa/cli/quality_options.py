"""The corrections and thresholds of the commands that run quality control."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from difusa.cli.inputs import key_values
from difusa.cli.outputs import check_outputs

if TYPE_CHECKING:
    from difusa.options.quality import QualityOptions


def add_quality_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    repairs = parser.add_argument_group("corrections and thresholds")
    repairs.add_argument(
        "--subtract-night-offset",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="subtract a lasting zero offset that is seen at night (default: yes)",
    )
    repairs.add_argument(
        "--shadow-ring",
        nargs=2,
        type=float,
        metavar=("WIDTH", "RADIUS"),
        help="correct DHI for a shadow ring of this size, in metres",
    )
    repairs.add_argument(
        "--maintenance",
        type=Path,
        metavar="FILE",
        help="the logbook: periods to exclude, keep or correct; see docs/how-to/logbook.md",
    )
    repairs.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a quality threshold, such as closure_tolerance=0.05 (repeatable)",
    )


def add_sensor_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of a tilted sensor."""
    add = parser.add_argument_group(
        "a tilted sensor", "If the files have no GHI, it is derived from poa_global."
    ).add_argument
    for flag, meaning in (("tilt", "from horizontal"), ("azimuth", "east of north; south is 180")):
        add(
            f"--sensor-{flag}",
            type=float,
            metavar="DEGREES",
            help=f"{meaning} (default: estimated)",
        )
    add(
        "--sensor-tracker",
        action="store_true",
        default=None,
        help="the sensor is on a horizontal single-axis tracker",
    )


def stated_sensor(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those of its options that were given, by their keys."""
    keys = ("sensor_tilt", "sensor_azimuth", "sensor_tracker")
    return {key: value for key in keys if (value := vars(arguments).get(key)) is not None}


def quality_options(arguments: argparse.Namespace) -> "QualityOptions":
    """The options as quality control takes them."""
    from difusa.analysis.station import parse_options

    values: dict[str, Any] = {
        "repair_clock": arguments.repair_clock,
        "subtract_night_offset": arguments.subtract_night_offset,
        **stated_sensor(arguments),
    }
    if arguments.shadow_ring:
        values["shadow_ring"] = dict(zip(("width", "radius"), arguments.shadow_ring, strict=True))
    if arguments.maintenance:
        check_outputs(arguments, [arguments.maintenance])
        values["maintenance"] = arguments.maintenance
    for key, value in key_values("--set", arguments.set, "max_kt=1.2"):
        values[key.removeprefix("quality.")] = value
    return parse_options(values)
