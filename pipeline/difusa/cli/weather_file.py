"""The weather files of `difusa separate`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from difusa.core.console import say, tell
from difusa.core.errors import DifusaError

if TYPE_CHECKING:
    from difusa.core.record import Record
    from difusa.options.quality import QualityOptions
    from difusa.separation.base import KdModel


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of weather files."""
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=("csv", "sam", "epw", "pvsyst"),
        help="csv is the table, and the default unless the output ends in .epw",
    )
    weather = parser.add_argument_group("weather files")
    weather.add_argument(
        "--fill-gaps", action="store_true", help="fill and mark gaps instead of refusing them"
    )
    weather.add_argument(
        "--utc-offset",
        type=float,
        metavar="HOURS",
        help="local standard time minus UTC, for the weather file (default: that of the files)",
    )


def output_format(arguments: argparse.Namespace) -> str:
    """``csv``, or the format of the weather file."""
    form = arguments.format or ("epw" if arguments.output.suffix.lower() == ".epw" else "csv")
    offset = arguments.utc_offset
    if form == "csv" and (arguments.fill_gaps or offset is not None):
        raise DifusaError(
            "--fill-gaps and --utc-offset are for weather files. Add --format sam, epw or "
            "pvsyst. The table keeps the files' own rows, gaps included."
        )
    if offset is not None and not (-12 <= offset <= 14 and (4 * offset).is_integer()):
        raise DifusaError(f"--utc-offset is in hours, such as -3 or 5.5, and cannot be {offset:g}.")
    return form


def export(
    record: "Record",
    quality: "QualityOptions",
    model: "KdModel",
    form: str,
    arguments: argparse.Namespace,
) -> None:
    """Write one year of a record.

    What the files lack is filled only with --fill-gaps. What quality control rejects always is.
    """
    from difusa.analysis.resource import weather_file
    from difusa.solar_resource.weather_files.formats import FORMATS, write_weather

    choices = {key: getattr(arguments, key) for key in ("year", "utc_offset", "fill_gaps")}
    year, record = weather_file(record, quality, model, form, **choices)
    tell(record.notices)
    output, name = arguments.output, Path(arguments.model).as_posix()
    write_weather(output, year, FORMATS[form], name=output.stem, model=name)
    say(
        f"Wrote {year.times[0].year} in UTC{year.utc_offset_hours:+g} to {output}. {year.summary()}"
    )
