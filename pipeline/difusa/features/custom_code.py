"""Import the user's code from a workspace's ``custom/`` folder, and report its errors by line."""

import difflib
import random
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

from difusa.core.errors import CannotFit
from difusa.features.custom_files import CUSTOM, GIT_ADD, is_custom, missing_module, module_file


class CustomCodeError(CannotFit):
    """The user's code failed. Only the models that use it are lost."""


class _SourceLoader(SourceFileLoader):
    """Uses no bytecode, which would hide an edit that keeps the file's size and second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class _Finder:
    """Finds ``custom`` in one workspace, without putting that workspace on ``sys.path``."""

    root = Path()
    #: The source of each module that was imported from there.
    sources: dict[Path, bytes]

    def __init__(self) -> None:
        self.sources = {}

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if file := module_file(name, self.root):
            path = self.root / file
            self.sources[path] = path.read_bytes()
            return spec_from_file_location(name, path, loader=_SourceLoader(name, str(path)))
        if is_custom(name) and (folder := self.root.joinpath(*name.split("."))).is_dir():
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = [str(folder)]
            return spec
        return None

    def use(self, root: Path) -> None:
        """Import from ``root``. Drop any older modules that a worker or a notebook still holds."""
        edited = any(
            not path.is_file() or path.read_bytes() != source
            for path, source in self.sources.items()
        )
        if edited or root != self.root:
            for name in list(filter(is_custom, sys.modules)):
                del sys.modules[name]
            self.root, self.sources = root, {}
        if sys.meta_path[0] is not self:
            sys.meta_path[:] = [self, *(each for each in sys.meta_path if each is not self)]


_FINDER = _Finder()


def load_custom(name: str, root: Path = Path()) -> Any:
    """The function or class of a dotted name such as ``custom.models.Stump``.

    ``root`` is the folder that holds ``custom/``. Raises `CustomCodeError` if the module fails on
    import, or lacks that name.
    """
    module_name, _, attribute = name.rpartition(".")
    if not (file := module_file(module_name, root)):
        raise CustomCodeError(missing_module(name))
    _FINDER.use(root.resolve())
    with custom_errors():
        module = import_module(module_name)
    if not callable(found := getattr(module, attribute, None)):
        known = [key for key, value in vars(module).items() if callable(value)]
        close = difflib.get_close_matches(attribute, known, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise CustomCodeError(f"{file.as_posix()} has no function or class {attribute}.{hint}")
    return found


@contextmanager
def custom_errors(culprit: Any = None) -> Iterator[None]:
    """Turn an exception from the user's code into a `CustomCodeError` with its file and line.

    Any other exception passes, unless ``culprit`` is a function, class or object of the user's.
    Then the error is placed at its definition.
    """
    try:
        yield
    except CannotFit:
        raise
    except (Exception, SystemExit) as error:
        if not (place := _place_of_error(error) or place_of(culprit)):
            raise
        raise CustomCodeError(f"{place}: {_description(error)}") from error


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed Python's and NumPy's global generators for the block, so that a rerun gives the same."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


def place_of(thing: Any) -> str:
    """The file and line that define a function, class or object of the user's; else empty."""
    definition = thing if hasattr(thing, "__qualname__") else type(thing)
    file = module_file(getattr(definition, "__module__", None) or "", _FINDER.root)
    if not file:
        return ""
    code = getattr(definition, "__code__", None) or getattr(
        getattr(definition, "__func__", None), "__code__", None
    )
    line = f", line {code.co_firstlineno}" if code else ""
    return f"{file.as_posix()}{line}, {definition.__qualname__}"


def _place_of_error(error: BaseException) -> str:
    """The last line of the user's that the error passed through."""
    places = [(each.filename, each.lineno) for each in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno))
    for file, line in reversed(places):
        if Path(file).is_relative_to(_FINDER.root / CUSTOM):
            return f"{Path(file).relative_to(_FINDER.root).as_posix()}, line {line}"
    return ""


def _description(error: BaseException) -> str:
    message = error.msg if isinstance(error, SyntaxError) else str(error)
    first_paragraph = " ".join(message.strip().partition("\n\n")[0].split())
    text = f"{type(error).__name__}: {first_paragraph}".rstrip(":. ") + "."
    if isinstance(error, ImportError) and error.name:
        if module_file(f"{CUSTOM}.{error.name}", _FINDER.root):
            return f"{text} Import it as {CUSTOM}.{error.name}."
        if is_custom(error.name):
            return f"{text} {GIT_ADD}"
    return text
