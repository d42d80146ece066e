"""Bring a workspace's results and report up to date.

It checks params.yaml, and runs the out-of-date stages in parallel, with the same results as
`dvc repro`. It then shows the warnings that are new, and says which monthly totals changed.

A station or plant with bad files stops only its own stages. Its old results are removed, the
report says what failed, and the exit status is 1.
"""

import argparse
from pathlib import Path
from typing import Any

from difusa.cli.ending import conclude
from difusa.cli.inputs import add_workspace_argument
from difusa.core.console import say
from difusa.core.wording import join_names

EXAMPLE = "difusa run my-station"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_workspace_argument(parser, positional=True)
    parser.add_argument("--force", action="store_true", help="run every stage again")


def run(arguments: argparse.Namespace) -> int:
    """Validate, and reproduce."""
    from difusa.workspace.run.fork_server import start_method

    start_method()  # before the imports below, so that the two overlap

    from difusa.report.page.overview import result_lines
    from difusa.stages.common.logbook import remove_dead_links
    from difusa.stages.common.params_file import PARAMS_FILE, read_yaml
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
    for text in revisions.changes_since(workspace, before):
        say(text)
    if (report := workspace / "reports" / "index.html").exists():
        params = read_yaml(workspace / PARAMS_FILE)  # the workspace's own code may know more keys
        lines = list(result_lines(report.parent, params))
        steps = ["Fix the errors above, and run again."] if status else _unfitted(workspace, params)
        conclude(lines, [*steps, f"Open the report in a browser: {report}"])
    return status


def _unfitted(workspace: Path, params: dict[str, Any]) -> list[str]:
    """A next step for the estimators that are declared but have no model, if there are any."""
    from difusa.options.params import merged
    from difusa.stages.common import paths

    lacking = [
        f"{name} at {station}"
        for station, own in params["stations"].items()
        for name, options in merged(params["estimators"], own.get("estimators") or {}).items()
        if options and not (workspace / paths.model_folder(station, "estimators") / name).is_dir()
    ]
    text = f"No model was fitted for {join_names(lacking)}. The report's warnings say why."
    return [text] if lacking else []
