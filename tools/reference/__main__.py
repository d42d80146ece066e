"""Write the pages of docs/reference/generated/, or with ``--check`` fail if one is out of date."""

import argparse
import sys

from difusa.core.storage import write_text
from tools import ROOT
from tools.reference import api, commands, formats, leaderboard, methods, parameters, quality, speed

FOLDER = ROOT / "docs" / "reference" / "generated"
PAGES = {
    "api.md": api,
    "commands.md": commands,
    "parameters.md": parameters,
    "quality-tests.md": quality,
    "formats.md": formats,
    "methods.md": methods,
    "leaderboard.md": leaderboard,
    "timings.md": speed,
}


def main() -> None:
    """Bring each page up to date, or name those that are not."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check, stale = parser.parse_args().check, []
    for name, module in PAGES.items():
        source = module.__name__.replace(".", "/")
        text = f"<!-- Written by {source}.py; run `make docs` after a change. -->\n\n"
        text += module.page().rstrip() + "\n"
        path = FOLDER / name
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            stale.append(name)
            if not check:
                write_text(path, text)
    if check and stale:
        sys.exit(f"Out of date: {', '.join(stale)}. Run `make docs`, and commit them.")


main()
