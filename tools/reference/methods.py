"""The equations and sources in the package's docstrings: all that have a References section."""

import ast
from pathlib import Path
from types import SimpleNamespace

import difusa
from difusa.quality.flags import DECLARED
from tools.reference.markdown import docstring, join

#: The folders that hold methods, and their headings.
_FOLDERS = {
    "solar": "The sun and the sky",
    "quality": "Quality control",
    "separation": "Kd models",
    "evaluation": "Scores",
    "solar_resource": "Solar resource",
    "plant": "Plants",
    "core": "Statistics",
}
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)


def _is_test(module: str, node: ast.AST) -> bool:
    """Whether this is a quality test, which has its own page."""
    name = f"difusa.{module}.{getattr(node, 'name', '')}"
    return any(name == f"{test.function.__module__}.{test.function.__name__}" for test in DECLARED)


def _methods(file: Path, package: Path) -> list[str]:
    module = ".".join(file.relative_to(package).with_suffix("").parts)
    tree = ast.parse(file.read_text(encoding="utf-8"))
    found = []
    for node in (tree, *tree.body):
        text = ast.get_docstring(node) if isinstance(node, _DOCUMENTED) else None
        if text and "\nReferences\n---" in text and not _is_test(module, node):
            name = module if node is tree else f"{module}.{node.name}"
            found.append(join(f"### `{name}`", docstring(SimpleNamespace(__doc__=text))))
    return found


def page() -> str:
    """The page."""
    package = Path(difusa.__file__).parent
    parts = [
        "# Equations and sources",
        "These are the docstrings of the functions that follow a published method. The functions "
        "are private; the [Python API](api.md) has the public ones.",
    ]
    for folder, title in _FOLDERS.items():
        files = sorted((package / folder).rglob("*.py"), key=Path.as_posix)
        if methods := [method for file in files for method in _methods(file, package)]:
            parts += [f"## {title}", *methods]
    return join(*parts)
