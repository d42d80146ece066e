"""Kd models by name, and saved ones by path."""

import difflib
import os
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from difusa.core.errors import DifusaError
from difusa.core.results import skip_reason
from difusa.core.storage import read_json
from difusa.separation.base import MODEL_FILE, KdModel
from difusa.separation.builtin import BUILTIN_NAMES as BUILTIN_NAMES
from difusa.separation.builtin import DEFAULT as DEFAULT
from difusa.separation.builtin import REFERENCE, builtin_model
from difusa.separation.extra_inputs import WithExtraInputs
from difusa.separation.families import MODEL_CLASSES
from difusa.separation.published.catalogue import NAMES, REFIT, REFIT_NAMES
from difusa.separation.saved_code import trusted_code


def load_model(name_or_path: Any = DEFAULT) -> KdModel:
    """One of `BUILTIN_NAMES` in any case, or the model saved in a folder or its ``model.json``.

    A name wins over a folder of that name, which ``./erbs`` or a `Path` reaches. A `KdModel` comes
    back as it is, and a fitted scikit-learn regressor as one. A model that names the user's code is
    refused, unless `difusa.separation.saved_code.trusted_code` allows that code.
    """
    if isinstance(name_or_path, KdModel):
        return name_or_path
    if not isinstance(name_or_path, str | os.PathLike):
        from difusa.separation.estimators.model import Estimator

        return Estimator.from_fitted(name_or_path)
    if isinstance(name_or_path, str):
        name = name_or_path.strip().lower().replace("-", "_")
        if name in BUILTIN_NAMES:
            return builtin_model(name)
        if not name or not Path(name_or_path).expanduser().exists():
            raise DifusaError(_unknown_name_message(name_or_path, name))
    return _load_saved(Path(name_or_path).expanduser())


def _unknown_name_message(given: str, name: str) -> str:
    if name in REFIT_NAMES:
        return (
            f"{name} is fitted to a station by the peers stage. Give its folder, "
            f"models/STATION/peers/{name}, or {name.removesuffix(REFIT)} for the published model."
        )
    close = difflib.get_close_matches(name, BUILTIN_NAMES, n=1)
    guess = f" Did you mean {close[0]}?" if close else ""
    return (
        f"{given!r} is neither a model's name nor a saved model's folder.{guess} "
        f"The names are {', '.join([DEFAULT, *NAMES])}."
    )


def _load_saved(path: Path) -> KdModel:
    file = path / MODEL_FILE if path.is_dir() else path
    if path.is_dir() and not file.exists():
        raise DifusaError(_no_model_message(path))
    content = read_json(file)
    if not {"kind", "state"} <= content.keys():
        raise DifusaError(f"{file} is not a saved model. Give a {MODEL_FILE}, or its folder.")
    try:
        if content["kind"] == REFERENCE:
            return builtin_model(content["state"]["name"])
        code = trusted_code(content.get("code", []), file.parent)
        state = content["state"] | {"folder": file.parent, "code": code}
        model = _model_class(content["kind"]).from_state(state)
        extra = content.get("extra_inputs")
        return WithExtraInputs.around(model, extra, code) if extra else model
    except DifusaError as error:
        raise DifusaError(f"{file}: {error}") from None
    except (AttributeError, LookupError, TypeError, ValueError):
        raise DifusaError(f"{file} is damaged. Run `dvc repro --force` to fit it again.") from None


def _no_model_message(folder: Path) -> str:
    if reason := skip_reason(folder):
        return f"{folder} holds no model, because its stage was skipped. {reason}"
    inside = sorted(str(file.parent) for file in folder.glob(f"*/{MODEL_FILE}"))
    hint = f" Give one of {', '.join(inside)}." if inside else ""
    return f"{folder} holds no {MODEL_FILE}.{hint}"


def _model_class(kind: str) -> type[KdModel]:
    if kind not in MODEL_CLASSES:
        raise DifusaError(f"this difusa knows no model of kind {kind!r}. Install a newer difusa.")
    model_class: type[KdModel] = resolve_name(MODEL_CLASSES[kind])
    return model_class
