"""Add a station or plant to a workspace.

It copies the files into data/raw/NAME, and records how to read them in params.yaml,
which you can edit. Files with a power column make a plant, and others a station.
"""

import argparse
from pathlib import Path

from difusa.cli import inputs
from difusa.cli.ending import conclude
from difusa.cli.entry import add_entry_arguments, first_steps, new_entry, stated_settings

EXAMPLE = "difusa add ../roof/*.csv --name roof --latitude -15.6 --longitude -47.7 --timezone UTC"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_entry_arguments(parser, required=True, name="that of the file, or of the files' folder")
    inputs.add_workspace_argument(parser, positional=False)


def run(arguments: argparse.Namespace) -> None:
    """Add the entry, and say what to do next."""
    from difusa.options.params import merged
    from difusa.stages.common.params_file import load_params
    from difusa.workspace.add import add_entry, require_room
    from difusa.workspace.own_files import entry_name

    title = arguments.name or _title(arguments)
    require_room(arguments.workspace, entry_name(title))
    settings, repair_clock = stated_settings(arguments), arguments.repair_clock
    if repair_clock is None:
        repair_clock = load_params(arguments.workspace).quality.repair_clock
    else:
        settings = merged({"quality": {"repair_clock": repair_clock}}, settings)
    entry = new_entry(arguments, title, settings, repair_clock=repair_clock)
    add_entry(arguments.workspace, entry)
    added = f"Added {entry.group}.{entry.name} to params.yaml."
    conclude([added], first_steps(arguments.workspace, entry))


def _title(arguments: argparse.Namespace) -> str:
    first, *others = inputs.input_paths(arguments)
    folder = first.resolve().parent
    named = Path(arguments.files[0]).is_dir() or (others and folder != Path.cwd())
    return folder.name if named else first.name.partition(".")[0]
