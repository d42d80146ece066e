"""Regressors in skops's format which, unlike pickle, runs only the code that the reader trusts."""

import io
import json
import zlib
from collections.abc import Collection, Iterable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from zipfile import BadZipFile, ZipFile

import skops.io

from difusa.core.errors import DifusaError
from difusa.features.custom_code import custom_errors
from difusa.features.custom_files import is_custom
from difusa.separation.archive import write_zip
from difusa.separation.estimators.trees import trees_are_sound
from difusa.separation.saved_code import TrustedCode, trust_request, trusted_names

FILE = "model.skops"
_DAMAGED = f"the {FILE} beside it is missing or damaged."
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
    write_zip(folder / FILE, members | {"schema.json": json.dumps(schema)})


def load_regressor(
    folder: Path, code: TrustedCode | None = None, trusted: Collection[str] | None = None
) -> Any:
    """Read ``model.skops``, if each type in it is scikit-learn's, part of ``code``, or ``trusted``.

    Raises `DifusaError` for any other type, and for a file or a tree that is damaged.
    """
    try:
        types = skops.io.get_untrusted_types(file=folder / FILE)
    except _UNREADABLE:
        raise DifusaError(_DAMAGED) from None
    own = [name for name in types if code and code.covers(name)]
    require_trusted((name for name in types if name not in own), trusted)
    if code and not all(is_custom(code.load(name).__module__) for name in own):
        raise DifusaError(_DAMAGED)  # it names something that the user's module merely imports
    try:
        with custom_errors():
            regressor = skops.io.load(folder / FILE, trusted=types)
        sound = trees_are_sound(regressor)
    except _UNREADABLE:
        raise DifusaError(_DAMAGED) from None
    if not sound:
        raise DifusaError(f"its {FILE} is damaged: a tree in it has a bad index. Fit it again.")
    return regressor


def require_trusted(names: Iterable[str], trusted: Collection[str] | None = None) -> None:
    """Refuse a class that is neither scikit-learn's nor ``trusted`` (default: DIFUSA_TRUST)."""
    trusted = trusted_names() if trusted is None else trusted
    if refused := [name for name in names if name not in trusted and not _is_sklearns(name)]:
        raise DifusaError(
            "it would run code that is not scikit-learn's. If you trust the file, "
            f"{trust_request(refused)}"
        )


def _is_sklearns(name: str) -> bool:
    """Whether it is a class that scikit-learn defines, and not one that it merely imports."""
    found = resolve_name(name) if name.startswith("sklearn.") else None
    return isinstance(found, type) and found.__module__.startswith("sklearn.")
