"""The arguments that every command which reads files shares."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from difusa.cli.outputs import check_outputs
from difusa.core.errors import DifusaError, OptionError
from difusa.core.wording import option

if TYPE_CHECKING:
    from difusa.core.record import Record
    from difusa.options.base import Options
    from difusa.options.source import ReadOptions

_Group = TypeVar("_Group", bound="Options")
_SINGLE = (
    "latitude", "longitude", "altitude", "timezone", "label", "step_minutes", "date_order",
    "decimal", "sheet", "encoding", "year", "missing", "prefer",
)  # fmt: skip
_PAIRS = {"column": "columns", "unit": "units", "filled_from": "filled_from", "where": "where"}
_EXAMPLES = {"unit": "ghi=kJ/m2", "where": "inverter=A1"}


def add_file_arguments(
    parser: argparse.ArgumentParser, *, required: bool = True, plant: bool = False
) -> None:
    """Add FILE, and the options for what the files do not say. A ``plant`` has several loggers."""
    parser.add_argument(
        "files",
        nargs="+" if required else "*",
        metavar="FILE",
        help=f"files of {'all loggers' if plant else 'one logger'}, a folder of them, or a pattern "
        "such as 'logs/*.dat'",
    )
    add = parser.add_argument_group(
        "reading the files", "Needed only where the files do not say."
    ).add_argument
    add("--latitude", type=float, metavar="DEGREES", help="north is positive")
    add("--longitude", type=float, metavar="DEGREES", help="east is positive")
    add("--altitude", type=float, metavar="METRES", help="above sea level (default: from a map)")
    add(
        "--timezone",
        metavar="ZONE",
        help="the logger's time zone: an offset such as UTC-03:00, or a name such as Europe/Vienna",
    )
    add(
        "--label",
        type=lambda word: "centre" if word == "center" else word,
        choices=("start", "end", "centre", "instant"),
        help="where a timestamp lies in its averaging interval (default: found from the sun)",
    )
    add(
        "--column",
        action="append",
        metavar="ghi=NAME",
        help="a variable's column, by name or as '#3' (repeatable). 'power=Inv*_AC' takes several "
        "columns; dhi=none ignores a variable; time=DATE+HOUR joins two columns; device=NAME "
        "names the column of inverter IDs",
    )
    add("--where", action="append", metavar="NAME=VALUE", help="read only the rows with this value")
    add(
        "--unit",
        action="append",
        metavar="ghi=UNIT",
        help="a variable's unit, such as kJ/m2 or 0.1C",
    )
    add("--step-minutes", type=float, metavar="MINUTES", help="the averaging interval")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="how to read dates such as 01/02/03")
    add("--decimal", choices=("point", "comma"), help="the decimal mark in 1.234 and 1,234")
    add("--missing", action="append", metavar="TEXT", help="a number or word that means no value")
    add("--year", type=int, help="the year, if the dates lack one; or a weather file's year")
    add("--encoding", metavar="NAME", help="such as cp1250 (default: Unicode, or else cp1252)")
    add("--prefer", action="append", metavar="FILE", help="the file that wins where files disagree")
    add("--sheet", metavar="NAME", help="the one sheet of a workbook to read")
    add(
        "--filled-from",
        action="append",
        metavar="ghi=NAME",
        help="a column that was used to fill gaps; values equal to it count as missing",
    )
    parser.add_argument(
        "--repair-clock",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="correct the timestamps where the clock disagrees with the sun (default: yes)",
    )


def add_workspace_argument(parser: argparse.ArgumentParser, *, positional: bool) -> None:
    """Add the workspace's folder, as DIR or as ``--workspace DIR``."""
    parser.add_argument(
        "workspace" if positional else "--workspace",
        nargs="?" if positional else None,
        type=Path,
        default=Path(),
        metavar="DIR",
        help="the workspace (default: the current folder)",
    )


def input_paths(arguments: argparse.Namespace) -> list[Path]:
    """The files that FILE stands for, of which none may be one of the command's outputs."""
    from difusa.readers.files.finding import expand

    paths = expand(arguments.files)
    check_outputs(arguments, paths)
    return paths


def read_options(arguments: argparse.Namespace) -> "ReadOptions":
    """The options as the readers take them."""
    from difusa.options.source import ReadOptions

    values = {key: getattr(arguments, key) for key in _SINGLE}
    values |= {key: _pairs(flag, getattr(arguments, flag) or []) for flag, key in _PAIRS.items()}
    return parse_flags(ReadOptions, values)


def parse_flags(group: type[_Group], values: Mapping[str, Any]) -> _Group:
    """Those of the group's options that are not None, with a fault named by its flag."""
    try:
        return group.parse(
            {key: values[key] for key in group.model_fields if values.get(key) is not None}
        )
    except OptionError as error:
        flag = f"{option(error.key.partition('.')[0])}: " if error.key else ""
        raise DifusaError(flag + error.reason) from None


def read_record(arguments: argparse.Namespace) -> "Record":
    """Read the files."""
    from difusa.readers.read import from_files

    record = from_files(input_paths(arguments), read_options(arguments))
    return record.as_modelled() if getattr(arguments, "modelled", False) else record


def key_values(flag: str, words: list[str], example: str) -> list[tuple[str, str]]:
    """The KEY=VALUE pairs that were given to an option, in their order."""
    pairs = []
    for word in words:
        key, equals, value = (part.strip() for part in word.partition("="))
        if not (key and equals):
            raise DifusaError(f"{flag} takes KEY=VALUE, as in {example}, not {word!r}.")
        pairs.append((key, value))
    return pairs


def _pairs(flag: str, arguments: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for argument in arguments:
        variable, equals, value = (part.strip() for part in argument.partition("="))
        key = variable if flag == "where" else variable.lower()
        if not equals or pairs.setdefault(key, value) != value:
            raise DifusaError(
                f"--{flag.replace('_', '-')} {argument}: give each name once, as in "
                f"--{flag.replace('_', '-')} {_EXAMPLES.get(flag, 'ghi=NAME')}."
            )
    return pairs
