"""Make a workspace, ready for `difusa run` or `dvc repro`.

With files, it copies them in and records how to read them in params.yaml, which you can
edit. Files with a power column make a plant, and others a station. With no files, the
workspace holds the example station and plant. `difusa add` adds more.
"""

import argparse
from pathlib import Path

from difusa.cli.ending import conclude
from difusa.cli.entry import add_entry_arguments, first_steps, new_entry, stated_settings
from difusa.core.errors import DifusaError

EXAMPLE = "difusa init my-station logs/*.csv --latitude -15.6 --longitude -47.7 --timezone UTC"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument("workspace", type=Path, metavar="DIR", help="a new or empty folder")
    add_entry_arguments(parser, required=False, name="the folder's name")
    parser.add_argument(
        "--study",
        choices=("papers", "benchmark"),
        help="instead of files: reproduce the three papers, or retrain the pretrained model",
    )


def run(arguments: argparse.Namespace) -> None:
    """Create the workspace."""
    from difusa.options.params import Params
    from difusa.workspace.create import create_workspace, require_empty
    from difusa.workspace.presets import preset

    folder, entry = arguments.workspace, None
    if arguments.study and arguments.files:
        raise DifusaError("--study brings its own data. Give either files or --study.")
    settings, repair_clock = stated_settings(arguments), arguments.repair_clock is not False
    described = settings or arguments.second_source or not repair_clock
    if described and not arguments.files:
        raise DifusaError("Those options describe your own station or plant. Give its files too.")
    require_empty(folder)
    if arguments.files:
        title = arguments.name or folder.resolve().name
        entry = new_entry(arguments, title, settings, repair_clock=repair_clock)
        quality = {"repair_clock": repair_clock}
        params = Params.parse({entry.group: {entry.name: entry.options}, "quality": quality})
    else:
        params = preset(arguments.study or "example")
    create_workspace(folder, params, entry.copies if entry else {})
    conclude([f"Made the workspace {folder}."], first_steps(folder, entry))
