"""The second source of `difusa separate` and `difusa resource`."""

import argparse
from typing import TYPE_CHECKING, Any

from difusa.cli.inputs import key_values
from difusa.cli.outputs import check_outputs
from difusa.core.errors import DifusaError

if TYPE_CHECKING:
    from difusa.core.record import Record


def add_second_source_arguments(parser: argparse.ArgumentParser, purpose: str) -> None:
    """Declare the options. ``purpose`` says what the command takes from it."""
    add = parser.add_argument_group("a second source").add_argument
    add(
        "--second-source",
        action="append",
        metavar="FILE",
        help=f"a satellite series or a nearby station, {purpose}; a file, folder or pattern "
        "(repeatable)",
    )
    add(
        "--second-source-set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="how to read its files, such as timezone=UTC-08:00 or columns.ghi=NAME (repeatable)",
    )


def read_second_source(arguments: argparse.Namespace) -> "Record | None":
    """Read its files, if any are given."""
    from difusa.options.source import ReadOptions
    from difusa.readers.files.finding import expand
    from difusa.readers.read import from_files

    if not arguments.second_source:
        return None
    paths = expand(arguments.second_source)
    check_outputs(arguments, paths)
    values: dict[str, Any] = {}
    for key, value in key_values("--second-source-set", arguments.second_source_set, "label=end"):
        section, dot, variable = key.partition(".")
        values[section] = {**values.get(section, {}), variable: value} if dot else value
    try:
        return from_files(paths, ReadOptions.parse(values))
    except DifusaError as error:
        raise DifusaError(
            f"--second-source: {error} Give its options with --second-source-set."
        ) from None
