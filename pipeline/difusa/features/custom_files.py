"""Which files of a workspace's ``custom/`` folder a dotted name needs. No code is run here."""

import ast
from collections.abc import Iterable, Iterator
from contextlib import suppress
from hashlib import sha256
from importlib.util import resolve_name
from pathlib import Path

#: The folder of the user's code, and the package that it is imported as.
CUSTOM = "custom"
GIT_ADD = f"If this is a queued experiment, run `git add {CUSTOM}` before you queue it."


def is_custom(name: str) -> bool:
    """Whether a dotted name lies in the ``custom`` package."""
    return name.partition(".")[0] == CUSTOM


def module_file(module: str, root: Path = Path()) -> Path | None:
    """The source of a module of ``custom``, relative to the workspace ``root``; None if absent."""
    parts = module.split(".")
    if not is_custom(module) or not all(map(str.isidentifier, parts)):
        return None
    candidates = [
        Path(*parts, "__init__.py"),
        *[Path(*parts).with_suffix(".py")] * (len(parts) > 1),
    ]
    return next((file for file in candidates if (root / file).is_file()), None)


def missing_module(name: str) -> str:
    """The message for a dotted name whose module does not exist."""
    return f"There is no file {'/'.join(name.split('.')[:-1])}.py for {name}. {GIT_ADD}"


def needed_files(names: Iterable[str], root: Path = Path()) -> list[Path]:
    """The files behind dotted names such as ``custom.models.Stump``, relative to ``root``.

    They are each name's module and packages; all that these import from ``custom``, directly or
    not; and any other file of the folder whose name they hold in a string, such as a table.
    """
    modules: set[Path] = set()
    strings: set[str] = set()
    waiting = list(names)
    while waiting:
        parts = waiting.pop().split(".")
        for length in range(1, len(parts) + 1):
            file = module_file(".".join(parts[:length]), root)
            if file and file not in modules:
                modules.add(file)
                mentioned = set(_imports_and_strings(file, root))
                strings |= mentioned
                waiting += filter(is_custom, mentioned)
    file_names = {text.replace("\\", "/").rpartition("/")[2] for text in strings}
    found = (root / CUSTOM).rglob("*") if modules else ()
    data = (path for path in found if path.name in file_names and path.is_file())
    return sorted({*modules, *(path.relative_to(root) for path in data)})


def hashes(names: Iterable[str], root: Path = Path()) -> dict[str, str]:
    """The SHA-256 of each of the `needed_files`, by its path, for a stage to depend on."""
    files = needed_files(names, root)
    return {file.as_posix(): sha256((root / file).read_bytes()).hexdigest() for file in files}


def _imports_and_strings(file: Path, root: Path) -> Iterator[str]:
    try:
        tree = ast.parse((root / file).read_bytes())
    except (SyntaxError, ValueError):
        return  # The stage that imports it reports this, and the correction changes its hash.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):  # a relative import that leaves the package
                relative = "." * node.level + (node.module or "")
                module = resolve_name(relative, ".".join(file.parent.parts))
                yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value
