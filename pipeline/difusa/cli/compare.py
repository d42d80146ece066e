"""Say whether experiments' Kd models are really better than those of a reference.

Each name is a DVC experiment, a git revision, or `workspace` for the files as they are now. Every
model is scored on the held-out rows that all of them share, and ranked by its validation RMSE. Its
test RMSE is compared with that of the same model in the reference, with a paired 95% interval from
resampling days. Nothing is trained or checked out.

The CSV has a row for each station, experiment and model. The LaTeX table and the figure show the
models that changed.
"""

import argparse
from pathlib import Path

from difusa import __version__
from difusa.cli.ending import conclude
from difusa.cli.inputs import add_workspace_argument
from difusa.cli.outputs import add_output, check_outputs
from difusa.core.console import say
from difusa.core.errors import DifusaError
from difusa.core.files import STANDARD_OUTPUT, atomic_write, write_text

EXAMPLE = "difusa compare HEAD small large -o sizes.tex"

#: The formats of the figure, and the key under which each names the program that made it.
_FIGURES = {".png": "Software", ".pdf": "Creator", ".svg": "Creator"}
_MORE_SEEDS = (
    "If the model's training is random, also compare a few runs that differ only in its seed. "
    "The intervals then allow for the seed's effect."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add = parser.add_argument
    add("reference", metavar="REFERENCE", help="what the others are compared with, such as HEAD")
    add("experiments", nargs="+", metavar="EXPERIMENT", help="what is compared with it")
    add_workspace_argument(parser, positional=False)
    add("--station", action="append", default=[], metavar="NAME", help="only this station")
    add(
        "--model",
        action="append",
        default=[],
        metavar="NAME",
        help="show only this, such as classifier, mlp_c1, mlp or an estimator's name",
    )
    add_output(parser, help="the table: LaTeX if it ends in .tex, and otherwise CSV")
    add_output(parser, "--figure", help="PNG, PDF or SVG (default: a PNG beside the table)")


def run(arguments: argparse.Namespace) -> None:
    """Write the table and the figure, and print the result."""
    workspace, output = arguments.workspace, arguments.output
    check_outputs(arguments, [*workspace.glob("*.yaml"), *workspace.glob("data/raw/**/*")])
    figure = _figure_path(arguments)

    from difusa.core.storage import write_csv
    from difusa.report.experiments.figure import differences
    from difusa.report.experiments.text import findings, lacks_seeds, latex, overview
    from difusa.workspace.compare import compare_runs

    names = [arguments.reference, *dict.fromkeys(arguments.experiments)]
    table = compare_runs(workspace, names, arguments.station, arguments.model)
    if output.suffix.lower() == ".tex":
        write_text(output, latex(table))
    else:
        write_csv(output, table)
    if figure:
        kind = figure.suffix.lower()
        with atomic_write(figure) as scratch:
            metadata = {_FIGURES[kind]: f"difusa {__version__}"}
            differences(table).savefig(scratch, format=kind[1:], dpi=180, metadata=metadata)
    say("\n".join(overview(table)))
    result = findings(table)
    if written := [str(path) for path in (output, figure) if path and path != STANDARD_OUTPUT]:
        result.append(f"Wrote {' and '.join(written)}.")
    conclude(result, [_MORE_SEEDS] if lacks_seeds(table) else [])


def _figure_path(arguments: argparse.Namespace) -> Path | None:
    """The figure that was asked for, or else one beside the table, unless that is no file."""
    output: Path = arguments.output
    if output.suffix.lower() in _FIGURES:
        raise DifusaError(f"{output} cannot hold the table. End it in .csv or .tex.")
    if arguments.figure:
        if arguments.figure.suffix.lower() not in _FIGURES:
            raise DifusaError(f"--figure must end in one of {', '.join(_FIGURES)}.")
        return Path(arguments.figure)
    if output == STANDARD_OUTPUT or (output.exists() and not output.is_file()):
        return None
    figure = output.with_suffix(".png")
    if figure.is_file() and not arguments.force and b"Software\0difusa" not in figure.read_bytes():
        raise DifusaError(
            f"{figure} exists, and is not one of these figures, so nothing was written. Name "
            "another with --figure, or replace it with --force."
        )
    return figure
