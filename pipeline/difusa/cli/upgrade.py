"""Bring a workspace's code and params.yaml up to the installed difusa.

Your parameters and data stay. Where a default has changed, it names the line to edit. The next
`difusa run` reruns the stages whose code changed.
"""

import argparse

from difusa.cli.inputs import add_workspace_argument
from difusa.core.console import say

EXAMPLE = "difusa upgrade my-station"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_workspace_argument(parser, positional=True)
    parser.add_argument(
        "--force",
        action="store_true",
        help="replace pipeline files that you edited, keeping yours as NAME.mine",
    )


def run(arguments: argparse.Namespace) -> None:
    """Upgrade, and say what changed."""
    from difusa.workspace.upgrade import former_defaults, upgrade_workspace

    done = upgrade_workspace(arguments.workspace, force=arguments.force)
    say("\n".join(done) or "The workspace is up to date.")
    if lines := former_defaults(arguments.workspace):
        heading = (
            "params.yaml keeps these values, which an earlier difusa wrote as its defaults. "
            "For today's defaults, edit them:"
        )
        say("\n  ".join([heading, *lines]))
    if done:
        say("Now run `difusa run`.")
