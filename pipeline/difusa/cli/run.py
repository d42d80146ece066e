"""Check params.yaml, then run the stale stages side by side.

The results are those of `dvc repro`. A station or plant whose files are bad stops only its own
stages: its old results are removed, the report says what failed, and the exit status is 1.
The run ends by saying which months' totals it changed, and by how much.
"""

import argparse
from pathlib import Path

from difusa.core.console import say

EXAMPLE = "difusa run my-station"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument(
        "workspace", nargs="?", type=Path, default=Path(), metavar="DIR", help="default: here"
    )
    parser.add_argument("--force", action="store_true", help="run every stage again")


def run(arguments: argparse.Namespace) -> int:
    """Validate, and reproduce."""
    from difusa.workspace.run.fork_server import start_method

    start_method()  # before the imports below, so that the two overlap

    from difusa.stages.common.logbook import remove_dead_links
    from difusa.workspace import code, tools
    from difusa.workspace.preflight import check_workspace
    from difusa.workspace.run import revisions
    from difusa.workspace.run.schedule import run_workspace

    workspace = arguments.workspace
    code.require_current(workspace)
    check_workspace(workspace)
    remove_dead_links(workspace)
    if not any((folder / ".git").exists() for folder in (workspace, *workspace.resolve().parents)):
        tools.git(workspace, "init", "--quiet")  # unpacked from an archive; DVC needs git
    before = revisions.remember_totals(workspace)
    status = int(not run_workspace(workspace, force=arguments.force))
    for text in revisions.describe(before, revisions.read_totals(workspace)):
        say(text)
    if (report := workspace / "reports" / "index.html").exists():
        say(f"The report is {report}")
    return status
