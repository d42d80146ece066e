"""From a folder or a pattern to the files that a user means."""

import glob
import re
from collections.abc import Sequence
from pathlib import Path, PurePath

from difusa.core.errors import DifusaError
from difusa.core.wording import join_names, quote


def visible(relative_path: str) -> bool:
    """False for hidden files, and those that spreadsheets and file managers leave behind."""
    left_behind = r"(?i)(^|/)(\.(?!/)|~\$|__macosx|(thumbs\.db|desktop\.ini)$)|~(/|$)"
    return not re.search(left_behind, relative_path)


def find_files(folder: Path, pattern: str) -> list[Path]:
    """The files in ``folder`` that match ``pattern``, in any case, without hidden or lock files."""
    if not folder.is_dir():
        raise DifusaError(f"The folder {folder} does not exist. Make it, and put the files there.")
    if not pattern or Path(pattern).anchor or ".." in Path(pattern).parts:
        raise DifusaError(f"files: {quote(pattern)} must be a pattern inside {folder}, like *.csv.")
    if (folder / pattern).is_file():
        return [folder / pattern]
    # File systems differ on case, and a workspace moves between them.
    caseless = re.sub(
        r"\[.*?\]|([a-zA-Z])", lambda m: f"[{m[0]}{m[0].swapcase()}]" if m[1] else m[0], pattern
    )
    found = glob.glob(caseless, root_dir=folder, recursive=True)  # noqa: PTH207
    files = [folder / name for name in sorted(found) if visible(Path(name).as_posix())]
    if files := [file for file in files if file.is_file() and file.suffix != ".dvc"]:
        return files
    present = sorted(each.name for each in folder.iterdir() if visible(each.name))
    holds = f"It holds {join_names(present, 8)}." if present else "It is empty."
    raise DifusaError(f"No file in {folder} matches {quote(pattern)}. {holds}")


def expand(arguments: Sequence[str | Path]) -> list[Path]:
    """The files that a user means: files, the files in folders, and the matches of patterns."""
    paths = []
    for argument in arguments:
        path = Path(argument).expanduser()
        if path.is_dir():
            paths += find_files(path, "*")
        elif path.exists() or not re.search(r"[*?\[]", str(path)):
            paths.append(path)
        else:
            fixed = next(each for each in path.parents if not re.search(r"[*?\[]", str(each)))
            paths += find_files(fixed, path.relative_to(fixed).as_posix())
    return paths


def is_named(label: str, pattern: str) -> bool:
    """Whether ``pattern`` matches the end of ``label``, a path with any member or sheet."""
    path, wanted = PurePath(str(Path(label).absolute()).casefold()), PurePath(pattern.casefold())
    if not wanted.parts:
        return False
    literal = path.parts[-len(wanted.parts) :] == wanted.parts
    return literal or path.match(str(wanted)) or Path(label).resolve() == Path(pattern).resolve()


def distinct_names(files: Sequence[Path]) -> dict[str, Path]:
    """A name for each file within one folder: its own, with a number in front if that is taken."""
    named: dict[str, Path] = {}
    taken = set()
    for number, file in enumerate(files, 1):
        name = file.name
        while name.casefold() in taken:
            name = f"{number}_{name}"
        taken.add(name.casefold())
        named[name] = file
    return named
