"""Run a page of the manual as a reader would, and check the output that it shows.

CONTRIBUTING.md gives the conventions. This file imports nothing of the checkout's, so that the
tests can run it with an installed difusa.
"""

import argparse
import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

#: Of a shown number, unless its block states another, as ``output 10%`` does.
TOLERANCE = 0.01

_FENCE = re.compile(r"^```(\w*)(?: (\d+)%)?\n(.*?)^```", re.MULTILINE | re.DOTALL)
_FIGURE = re.compile(r"!\[[^]]*\]\(([^)]+)\)")
_YEAR = re.compile(r"20[0-3]\d")
_NUMBER = re.compile(r"(?:(?<![\w)])[-−])?\d+(?:,\d{3}(?!\d|\.\d+,))*(?:\.\d+)?")


class Block(NamedTuple):
    """A fenced block of a page."""

    language: str
    text: str
    tolerance: float


def blocks(page: Path) -> list[Block]:
    """The blocks that are run, and those that show their output."""
    return [
        Block(language, text, int(percent) / 100 if percent else TOLERANCE)
        for language, percent, text in _FENCE.findall(page.read_text(encoding="utf-8"))
        if language in ("sh", "python", "output")
    ]


def run_shell(script: str) -> str:
    """What ``script`` prints. This process then moves to the folder in which it ended."""
    done = subprocess.run(
        ["sh", "-ec", f"{script}\necho; pwd"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    if done.returncode or "Traceback" in done.stdout:
        sys.exit(f"{script}\nfailed:\n{done.stdout[-4000:]}")
    printed, _, folder = done.stdout.rstrip("\n").rpartition("\n")
    os.chdir(folder)
    return printed


def run_python(code: str, names: dict[str, Any]) -> str:
    """What ``code`` prints, its warnings included."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        exec(code, names)
    return printed.getvalue()


def _numbers(line: str) -> list[str]:
    return [text.replace(",", "").replace("−", "-") for text in _NUMBER.findall(line)]


def _agrees(shown: str, real: str, tolerance: float) -> bool:
    """Whether a number is within ``tolerance`` of the real one, or within its last decimal."""
    if _YEAR.fullmatch(shown):
        return shown == real
    decimals = len(shown.partition(".")[2])
    last_decimal = 1.001 * 10**-decimals if decimals else 0
    return abs(float(shown) - float(real)) <= max(tolerance * abs(float(real)), last_decimal)


def _holds_numbers(real: str, shown: str, tolerance: float) -> bool:
    left = iter(_numbers(real))
    return all(any(_agrees(number, each, tolerance) for each in left) for number in _numbers(shown))


def untrue_lines(shown: str, printed: str, tolerance: float = TOLERANCE) -> Iterator[str]:
    """The shown lines whose numbers no printed line has, in the same order."""
    lines = printed.splitlines()
    for line in filter(_numbers, shown.splitlines()):
        found = (at for at, real in enumerate(lines) if _holds_numbers(real, line, tolerance))
        if (at := next(found, None)) is None:
            yield line
        else:
            del lines[: at + 1]


def follow(page: Path) -> list[str]:
    """Run the blocks in the current folder, and give the lines of output that are not true."""
    names: dict[str, Any] = {"__name__": "__main__"}
    printed, untrue = "", []
    for block in blocks(page):
        if block.language == "output":
            untrue += untrue_lines(block.text, printed, block.tolerance)
        else:
            is_shell = block.language == "sh"
            printed = run_shell(block.text) if is_shell else run_python(block.text, names)
            print(f"```{block.language}\n{block.text}```\n{printed}", flush=True)
    return untrue


def copy_figures(page: Path, folder: Path) -> None:
    """Replace each figure of the page with the file of that name that its examples wrote."""
    for link in _FIGURE.findall(page.read_text(encoding="utf-8")):
        if made := next(folder.rglob(Path(link).name), None):
            shutil.copyfile(made, page.parent / link)


def main() -> None:
    """Follow one page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=lambda text: Path(text).resolve())
    parser.add_argument("--here", action="store_true", help="run in this folder, as it is")
    parser.add_argument("--figures", action="store_true", help="also replace the page's figures")
    arguments = parser.parse_args()
    page = arguments.page
    os.environ["MPLBACKEND"] = "agg"
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path.cwd() if arguments.here else Path(temporary)
        with contextlib.chdir(folder):
            if not arguments.here and not starts_empty(page):
                run_shell("difusa example .")
            untrue = follow(page)
        if arguments.figures:
            copy_figures(page, folder)
    if untrue:
        sys.exit("\n".join([f"{page.name} shows numbers that were not printed:", *untrue]))


def starts_empty(page: Path) -> bool:
    """Whether the page makes its own example files. The others find them in their folder."""
    return page.parent.name == "tutorials" or page.name == "README.md"


if __name__ == "__main__":
    main()
