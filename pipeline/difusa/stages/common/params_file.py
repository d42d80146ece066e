"""Reading and validating ``params.yaml``."""

from copy import deepcopy
from functools import lru_cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from difusa.core.errors import DifusaError
from difusa.options.params import Params

PARAMS_FILE = "params.yaml"


def load_params(workspace: Path = Path()) -> Params:
    """The workspace's parameters, with every station's and plant's overrides checked too."""
    values = read_yaml(workspace / PARAMS_FILE)
    try:
        params = Params.parse(values)
        for group in ("stations", "plants"):
            for name in getattr(params, group):
                params.overridden(group, name)
    except DifusaError as error:
        raise DifusaError(f"{PARAMS_FILE}: {error}") from None
    return params


def read_yaml(path: Path) -> dict[str, Any]:
    """A YAML mapping, read as DVC reads it: PyYAML would take ``1e-3`` for text."""
    try:
        values = deepcopy(_parse_yaml(path.read_text(encoding="utf-8-sig")))
    except FileNotFoundError:
        raise DifusaError(
            f"There is no {path} here. Go to a workspace, or make one with `difusa init DIR`."
        ) from None
    except UnicodeDecodeError:
        raise DifusaError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except (YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        raise DifusaError(
            f"{path}{place}: {getattr(error, 'problem', error)}. Check the indentation, and put "
            'text in quotes if it holds any of * : # % @ [ or {, as in files: "*.csv".'
        ) from None
    if not isinstance(values, dict):
        raise DifusaError(f"{path} should hold keys and their values, such as `stations:`.")
    return values


@lru_cache(maxsize=2)
def _parse_yaml(text: str) -> Any:
    return YAML(typ="safe", pure=True).load(text)
