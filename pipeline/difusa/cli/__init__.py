"""The ``difusa`` command.

Each command is a module with ``EXAMPLE``, ``add_arguments(parser)`` and ``run(arguments)``, whose
docstring is its help. It imports the science inside ``run``, so that ``--help`` answers at once.
"""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Any

from difusa import __version__
from difusa.core.console import guarded
from difusa.core.threads import ONE_THREAD, one_thread

COMMANDS = (
    "example", "init", "add", "run", "report", "compare", "upgrade", "fetch",
    "convert", "check", "separate", "resource", "losses",
)  # fmt: skip


class _Help(argparse.RawDescriptionHelpFormatter):
    """Names only the required arguments in the usage line, which every usage error repeats."""

    def add_usage(
        self, usage: str | None, actions: Iterable[argparse.Action], groups: Any, prefix: Any = None
    ) -> None:
        required = [each for each in actions if each.required or not each.option_strings]
        others = argparse.Action(["options"], "options", nargs=0)
        super().add_usage(usage, [others, *required], [], prefix)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and give its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="difusa",
        description="Diffuse irradiance and PV plant losses from raw station files.",
        epilog="`difusa COMMAND --help` gives each command's options and an example. To start, "
        "`difusa example data` writes files to try them on.",
    )
    parser.add_argument("--version", action="version", version=f"difusa {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name in words[:1] if words and words[0] in COMMANDS else COMMANDS:
        module = import_module(f"difusa.cli.{name}")
        description = module.__doc__ or ""
        command = commands.add_parser(
            name,
            help=description.partition("\n")[0],
            description=description,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=_Help,
            allow_abbrev=False,  # or a new option would break scripts that shorten an old one
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    os.environ.update(ONE_THREAD)
    if argv is None:  # the process is ours
        gc.set_threshold(50_000)  # searching the libraries for garbage takes a tenth of a short run
        atexit.register(gc.freeze)
    with one_thread():  # for a program that has loaded NumPy before it calls this
        return guarded(lambda: arguments.run(arguments))
