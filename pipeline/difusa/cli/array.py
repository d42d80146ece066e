"""The arguments that describe a plant."""

import argparse
from typing import TYPE_CHECKING

from difusa.cli.inputs import parse_flags

if TYPE_CHECKING:
    from difusa.options.plant import Array


def add_array_arguments(parser: argparse.ArgumentParser) -> None:
    """Add an option for each key of `Array`, and ``--modelled``."""
    add = parser.add_argument_group("the plant").add_argument
    add(
        "--baseline",
        metavar="START/END",
        help="clean, healthy days, such as 2020-01-01/2020-01-31 (default: the best periods)",
    )
    add("--tilt", type=float, metavar="DEGREES", help="from horizontal (default: estimated)")
    add("--azimuth", type=float, metavar="DEGREES", help="east of north (default: estimated)")
    add(
        "--orientation",
        dest="orientations",
        action="append",
        metavar="TILT/AZIMUTH[/KW]",
        help="for arrays that face several ways: once for each, instead of --tilt and --azimuth",
    )
    add("--tracker", action="store_true", default=None, help="horizontal single-axis trackers")
    add("--max-angle", type=float, metavar="DEGREES", help="tracker limit (default: estimated)")
    add(
        "--gcr",
        type=float,
        metavar="RATIO",
        help="a tracker's ground coverage ratio; 0 if it does not backtrack (default: estimated)",
    )
    add(
        "--capacity",
        dest="capacity_kw",
        type=float,
        metavar="KW",
        help="the modules' rated power, for the performance ratio and the specific yield",
    )
    add(
        "--inverter-kw",
        action="append",
        metavar="NAME=KW",
        help="the modules' rated power at an inverter (default: estimated)",
    )
    add(
        "--cleanings",
        action="append",
        metavar="DATE,DATE",
        help="days on which the modules were cleaned, such as 2020-03-01,2020-05-12",
    )
    add("--modelled", action="store_true", help="the irradiance is from a satellite or a model")


def array_options(arguments: argparse.Namespace) -> "Array":
    """The options that were given; ``model_fields_set`` names them."""
    from difusa.options.plant import Array

    days = [day for text in arguments.cleanings or () for day in text.split(",") if day.strip()]
    sizes = dict(text.rpartition("=")[::2] for text in arguments.inverter_kw or ())
    return parse_flags(
        Array, vars(arguments) | {"cleanings": days or None, "inverter_kw": sizes or None}
    )
