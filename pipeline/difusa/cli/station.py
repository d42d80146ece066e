"""The arguments that describe a station, its surroundings and its weather files."""

import argparse
from pathlib import Path


def add_albedo_argument(group: argparse._ActionsContainer) -> None:
    """Add ``--albedo``."""
    group.add_argument(
        "--albedo",
        nargs="+",
        metavar="RATIO",
        help="one number, or twelve from January on (default: the files' own, or else 0.2)",
    )


def add_station_arguments(group: argparse._ActionsContainer) -> None:
    """Add ``--albedo``, ``--horizon`` and ``--sensor-class``."""
    add_albedo_argument(group)
    group.add_argument(
        "--horizon",
        type=Path,
        metavar="FILE",
        help="the array's horizon: from PVsyst or PVGIS, or a table of azimuth and elevation",
    )
    group.add_argument(
        "--sensor-class",
        type=str.upper,
        choices=("A", "B", "C"),
        help="the radiometers' ISO 9060 class (default: C, or better if closure shows it)",
    )


def add_model_argument(group: argparse._ActionsContainer) -> None:
    """Add ``--model``."""
    group.add_argument(
        "--model",
        default="difusa",
        metavar="NAME_OR_PATH",
        help="the model that splits GHI: difusa (the default), a published one such as erbs, "
        "dirint or engerer2, or a saved model's folder such as models/STATION/site_model",
    )


def add_modelled_argument(group: argparse._ActionsContainer) -> None:
    """Add ``--modelled``."""
    group.add_argument(
        "--modelled",
        action="store_true",
        help="the files hold modelled data, such as satellite data",
    )


def add_constant_weather_arguments(group: argparse._ActionsContainer) -> None:
    """Add ``--temp-air`` and ``--wind-speed``."""
    for flag, unit, what in (
        ("--temp-air", "CELSIUS", "air temperature"),
        ("--wind-speed", "M/S", "wind speed"),
    ):
        text = f"a constant {what} for weather files, if the data have none"
        group.add_argument(flag, type=float, metavar=unit, help=text)


def add_weather_arguments(group: argparse._ActionsContainer) -> None:
    """Add what a weather file needs, and the files that are read may not say."""
    group.add_argument("--name", help="the site's name in the header (default: the file's name)")
    group.add_argument(
        "--utc-offset",
        type=float,
        metavar="HOURS",
        help="local standard time minus UTC, for the weather file (default: that of the files)",
    )
    add_constant_weather_arguments(group)
