"""The files that a command writes, and the rules that keep it from destroying any."""

import argparse
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from difusa.core.errors import DifusaError
from difusa.core.files import STANDARD_OUTPUT, all_or_none

#: Other programs would not open text under such a name.
_NOT_TEXT = (".xlsx", ".xls", ".ods", ".parquet", ".gz", ".zip")
#: Bytes that are compared of an old file and the new one.
_BEGINNING = 8192
#: What may differ within one kind of header: columns, words after difusa's version, and the
#: site's name in an EPW file.
_OPTIONAL = re.compile(
    r",(modelled|instant|poa|\w+_derived)\b|(?<=difusa) \d[^,]*|(?<=^LOCATION,)[^,]*"
)
_NUMBER = re.compile(r"-?\d[\d.]*")


class _MainOutput(argparse.Action):
    """Stores ``-o``, and has the command write all of its outputs or none."""

    def __call__(self, _: Any, arguments: argparse.Namespace, path: Any, flag: Any = None) -> None:
        if getattr(arguments, self.dest) is None:
            arguments.run = partial(_run_with_outputs_held, arguments.run)
        setattr(arguments, self.dest, path)


def add_output(parser: argparse.ArgumentParser, *flags: str, **settings: Any) -> None:
    """Add an option that names a file to write. Without ``flags`` it is ``-o``, and required."""
    known = parser.get_default("outputs") or ()
    if not flags:
        flags, settings = ("-o", "--output"), settings | {"required": True, "action": _MainOutput}
        settings["help"] += "; - is standard output"
    settings.setdefault("metavar", "FILE")
    added = parser.add_argument(*flags, type=Path, **settings)
    parser.set_defaults(outputs=(*known, added.dest))
    if not known:
        parser.add_argument(
            "--force",
            action="store_true",
            help="overwrite a file even if it is not an earlier output of the same kind",
        )


def check_outputs(arguments: argparse.Namespace, inputs: Sequence[Path]) -> None:
    """Refuse outputs that would replace an input or one another, or that cannot hold text."""
    taken: dict[Path, str] = {}
    for key, output in _outputs(arguments).items():
        if (other := taken.setdefault(output.resolve(), key)) != key:
            raise DifusaError(
                f"--{other} and --{key} name the same file. Each must name a file of its own."
            )
        if output != STANDARD_OUTPUT:
            _check(output, inputs)


def _outputs(arguments: argparse.Namespace) -> dict[str, Path]:
    keys = getattr(arguments, "outputs", ())
    return {key: path for key in keys if (path := getattr(arguments, key)) is not None}


def _check(output: Path, inputs: Sequence[Path]) -> None:
    if output.is_dir():
        raise DifusaError(f"{output} is a folder. Name a file to write.")
    if output.suffix.lower() in _NOT_TEXT:
        raise DifusaError(f"difusa writes plain text, so {output} cannot end in {output.suffix}.")
    if output.is_file() and any(path.exists() and output.samefile(path) for path in inputs):
        raise DifusaError(f"{output} is one of the files to read. Write to another file.")


def _run_with_outputs_held(
    run: Callable[[argparse.Namespace], int | None], arguments: argparse.Namespace
) -> int | None:
    def approve(path: Path, new: Path) -> None:
        if arguments.force or path == STANDARD_OUTPUT or not path.is_file():
            return
        if not begins_alike(_beginning(path), _beginning(new)):
            raise DifusaError(
                f"{path} exists, and does not begin as the new file would, so nothing was written. "
                "Write to another file, or replace it with --force."
            )

    with all_or_none(list(_outputs(arguments).values()), approve):
        return run(arguments)


def _beginning(path: Path) -> str:
    with path.open("rb") as file:
        return file.read(_BEGINNING).decode(errors="replace")


def begins_alike(old: str, new: str) -> bool:
    """Whether ``old`` is empty, or has the header of ``new`` and is spelled as it is.

    Numbers may differ. So may the variables of two tables that start at the same time, since
    other options read other variables from the same files.
    """
    same_start = _first_time(old) == _first_time(new) != ""
    headers = {_header(text, with_variables=not same_start) for text in (old, new)}
    return not old or (len(headers) == 1 and _spelling(old) == _spelling(new))


def _header(text: str, *, with_variables: bool) -> str:
    """The first line, or the first key of JSON, with 0 for every number."""
    from difusa.core.record import ANNOTATIONS, UNITS  # pandas takes a while to import

    first, _, rest = text.partition("\n")
    header = _OPTIONAL.sub("", rest.partition(":")[0] if first == "{" else first)
    if not with_variables:
        header = re.sub(rf',"?({"|".join([*UNITS, *ANNOTATIONS])})\b(:[^,]*)?', "", header)
    return _NUMBER.sub("0", header)


def _first_time(text: str) -> str:
    found = re.match(r".*\n(\d{4}-\d\d[^,\n]*)", text)
    return found[1] if found else ""


def _spelling(text: str) -> tuple[str, bool, bool]:
    """The form of the first time, and whether numbers are padded and difusa names itself."""
    padded = re.search(r"(?m)^\d.*,-?\d+\.\d*0[,\n]", text)
    return _NUMBER.sub("0", _first_time(text)), bool(padded), bool(re.search(r"difusa \d", text))
