"""Write the pages of docs/reference/generated/, or with ``--check`` fail if one is out of date."""

import argparse
import sys
from importlib import import_module

from difusa.core.storage import write_text
from tools import ROOT

FOLDER = ROOT / "docs" / "reference" / "generated"
#: Each page is written by the module of its name.
PAGES = (
    "api", "commands", "parameters", "quality-tests", "formats",
    "methods", "leaderboard", "errata", "timings",
)  # fmt: skip


def main() -> None:
    """Bring each page up to date, or name those that are not."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check, stale = parser.parse_args().check, []
    for name in PAGES:
        module = import_module(f"tools.reference.{name.replace('-', '_')}")
        source = module.__name__.replace(".", "/")
        text = f"<!-- Written by {source}.py; run `make docs` after a change. -->\n\n"
        text += module.page().rstrip() + "\n"
        path = FOLDER / f"{name}.md"
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            stale.append(path.name)
            if not check:
                write_text(path, text)
    if check and stale:
        sys.exit(f"Out of date: {', '.join(stale)}. Run `make docs`, and commit them.")


main()
