"""Regressors in skops's format which, unlike pickle, runs only the code that the reader trusts."""

import io
import json
import os
import zlib
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from zipfile import BadZipFile, ZipFile

import skops.io

from difusa.core.errors import DifusaError
from difusa.separation.archive import write_zip
from difusa.separation.estimators.trees import trees_are_sound

_FILE = "model.skops"
_DAMAGED = f"the {_FILE} beside it is missing or damaged."
_UNREADABLE = (
    OSError,
    EOFError,
    BadZipFile,
    zlib.error,
    AttributeError,
    LookupError,
    TypeError,
    ValueError,
)


def save_regressor(regressor: Any, folder: Path) -> None:
    """Write ``model.skops``, with serial numbers where skops puts memory addresses."""
    original = ZipFile(io.BytesIO(skops.io.dumps(regressor)))
    numbers: dict[int | str, int] = {}
    members: dict[str, str | bytes] = {}

    def renumbered(node: dict[str, Any]) -> dict[str, Any]:
        if "__loader__" in node and (address := node.pop("__id__", None)):
            if not node.get("is_json"):  # whether equal numbers or texts are one object is chance
                node["__id__"] = numbers.setdefault(address, len(numbers) + 1)
            if file := node.get("file"):
                node["file"] = f"{node['__id__']}{Path(file).suffix}"
                members[node["file"]] = original.read(file)
        return node

    schema = json.loads(original.read("schema.json"), object_hook=renumbered)
    write_zip(folder / _FILE, members | {"schema.json": json.dumps(schema)})


def load_regressor(folder: Path) -> Any:
    """Read ``model.skops``, if all in it is scikit-learn's, or is named in ``DIFUSA_TRUST``.

    Raises `DifusaError` for a file that is damaged, or holds a tree that is.
    """
    try:
        types = skops.io.get_untrusted_types(file=folder / _FILE)
    except _UNREADABLE:
        raise DifusaError(_DAMAGED) from None
    allowed = os.environ.get("DIFUSA_TRUST", "").split(",")
    if refused := [name for name in types if name not in allowed and not _is_sklearns(name)]:
        raise DifusaError(
            f"its {_FILE} would run code that is not scikit-learn's. If you trust the file, set "
            f"the environment variable DIFUSA_TRUST={','.join(refused)}"
        )
    try:
        regressor = skops.io.load(folder / _FILE, trusted=types)
        sound = trees_are_sound(regressor)
    except _UNREADABLE:
        raise DifusaError(_DAMAGED) from None
    if not sound:
        raise DifusaError(f"its {_FILE} is damaged: a tree in it has a bad index. Fit it again.")
    return regressor


def _is_sklearns(name: str) -> bool:
    """Whether it is a class that scikit-learn defines, and not one that it merely imports."""
    found = resolve_name(name) if name.startswith("sklearn.") else None
    return isinstance(found, type) and found.__module__.startswith("sklearn.")
