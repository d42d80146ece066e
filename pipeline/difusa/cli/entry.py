"""The arguments that describe a new station or plant, which `init` and `add` share."""

import argparse
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

from difusa.cli import inputs
from difusa.cli.array import add_array_arguments, array_options
from difusa.cli.quality_options import add_sensor_arguments, stated_sensor
from difusa.cli.station import add_constant_weather_arguments, add_station_arguments

if TYPE_CHECKING:
    from difusa.workspace.own_files import NewEntry

#: The options that are keys of a station's ``resource`` section.
_RESOURCE_KEYS = ("sensor_class", "temp_air", "wind_speed", "albedo")


def add_entry_arguments(parser: argparse.ArgumentParser, *, required: bool, name: str) -> None:
    """Add FILE and its options; ``name`` says what --name defaults to."""
    inputs.add_file_arguments(parser, required=required)
    parser.set_defaults(repair_clock=None)  # params.yaml decides, unless the option is given
    parser.add_argument("--name", help=f"the station's or plant's name (default: {name})")
    add_array_arguments(parser)
    group = parser.add_argument_group(
        "the station", "--tilt, --azimuth, --tracker, --max-angle and --gcr set its array plane."
    )
    add_station_arguments(group)
    add_constant_weather_arguments(group)
    group.add_argument(
        "--second-source",
        action="append",
        default=[],
        metavar="FILE",
        help="a satellite series or a nearby station, to fill gaps and to give P50, P90 and a TMY",
    )
    add_sensor_arguments(parser)
    parser.add_argument(
        "--maintenance", type=Path, metavar="FILE", help="its logbook, to be copied to logbooks/"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="any key of its entry in params.yaml, such as quality.max_kt=1.2 or 'models=[peers]'",
    )


def stated_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keys of the entry that the options give, apart from how to read its files."""
    from difusa.options.params import merged
    from difusa.options.resource import GroundOptions

    settings = array_options(arguments).model_dump(exclude_unset=True) | stated_sensor(arguments)
    if arguments.modelled:
        settings["modelled"] = True
    if stated := {
        key: value for key in _RESOURCE_KEYS if (value := vars(arguments)[key]) is not None
    }:
        settings["resource"] = stated
    if arguments.albedo:
        stated["albedo"] = inputs.parse_flags(GroundOptions, stated).albedo
    if arguments.horizon:
        settings = merged(settings, {"resource": {"horizon": str(arguments.horizon)}})
    if arguments.maintenance:
        settings["quality"] = {"maintenance": str(arguments.maintenance)}
    for key, text in inputs.key_values("--set", arguments.set, "quality.max_kt=1.2"):
        settings = merged(settings, _setting(key, text))
    return settings


def new_entry(
    arguments: argparse.Namespace, title: str, settings: dict[str, Any], *, repair_clock: bool
) -> "NewEntry":
    """Read the files, and say what was understood of them."""
    from difusa.readers.files.finding import expand
    from difusa.workspace.own_files import entry_for_files

    files, options = inputs.input_paths(arguments), inputs.read_options(arguments)
    second_source = expand(arguments.second_source)
    return entry_for_files(
        files, options, title, settings, second_source, repair_clock=repair_clock
    )


def first_steps(workspace: Path, entry: "NewEntry | None") -> list[str]:
    """What to settle in a workspace, and the command that runs it."""
    steps = []
    if entry:
        steps.append(f"In {workspace / 'params.yaml'}, confirm the columns, units and time zone.")
        if entry.group == "plants" and not getattr(entry.options, "baseline", None):
            steps.append(f"If you know when the plant was clean, set plants.{entry.name}.baseline.")
    place = "" if workspace == Path() else f" {shlex.quote(workspace.as_posix())}"
    return [*steps, f"Run `difusa run{place}`."]


def _setting(key: str, given: str) -> dict[str, Any]:
    """``a.b`` and ``1`` as ``{"a": {"b": 1}}``. A value that is not YAML is taken as text."""
    from ruamel.yaml import YAML, YAMLError

    from difusa.workspace.quotes import quoted

    try:
        value = YAML(typ="safe", pure=True).load(quoted(given)[0])
    except YAMLError:
        value = given
    for part in reversed(key.split(".")):
        value = {part: value}
    return dict(value)
