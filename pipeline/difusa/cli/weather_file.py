"""The weather files of `difusa separate`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from difusa.cli.ending import conclude
from difusa.cli.inputs import parse_flags, read_record
from difusa.cli.second_source import read_second_source
from difusa.cli.station import add_albedo_argument, add_weather_arguments
from difusa.core.console import tell
from difusa.core.errors import DifusaError
from difusa.core.wording import option

if TYPE_CHECKING:
    from difusa.options.quality import QualityOptions
    from difusa.separation.base import KdModel

_ONLY_FOR_WEATHER = ("fill_gaps", "utc_offset", "temp_air", "wind_speed", "albedo", "name")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of weather files."""
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=("csv", "sam", "epw", "pvsyst"),
        help="csv writes the table, the others a weather file (default: csv; epw for NAME.epw)",
    )
    group = parser.add_argument_group("weather files")
    group.add_argument(
        "--fill-gaps",
        action="store_true",
        default=None,
        help="fill gaps and mark them; without this, a year with gaps is refused",
    )
    add_weather_arguments(group)
    add_albedo_argument(group)


def output_format(arguments: argparse.Namespace) -> str:
    """``csv``, or the format of the weather file."""
    form = arguments.format or ("epw" if arguments.output.suffix.lower() == ".epw" else "csv")
    offset = arguments.utc_offset
    given = [key for key in _ONLY_FOR_WEATHER if getattr(arguments, key) is not None]
    if form == "csv" and given:
        raise DifusaError(
            f"{option(given[0])} is for weather files. Add --format sam, epw or pvsyst. The table "
            "keeps the files' own rows, gaps included."
        )
    if offset is not None and not (-12 <= offset <= 14 and (4 * offset).is_integer()):
        raise DifusaError(f"--utc-offset is in hours, such as -3 or 5.5, and cannot be {offset:g}.")
    return form


def export(
    arguments: argparse.Namespace, quality: "QualityOptions", model: "KdModel", form: str
) -> None:
    """Read the files, and write one year of them."""
    from difusa.analysis.resource import NamedModel, weather_file
    from difusa.options.resource import WeatherOptions

    options, output = parse_flags(WeatherOptions, vars(arguments)), arguments.output
    file, notices = weather_file(
        read_record(arguments),
        quality,
        options,
        NamedModel(model, Path(arguments.model).as_posix()),
        read_second_source(arguments),
        form=form,
        year=arguments.year,
        fill_gaps=bool(arguments.fill_gaps),
    )
    tell(notices)
    file.write(output, arguments.name)
    year = file.year
    written = f"Wrote {year.times[0].year} in UTC{year.utc_offset_hours:+g} to {output}."
    conclude([f"{written} {year.summary()}"])
