"""What every group of options shares: no unknown keys, and errors that name the key and the fix."""

import difflib
from collections.abc import Callable, Mapping
from typing import Any, Self, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    create_model,
    field_validator,
)
from pydantic_core import ErrorDetails

from difusa.core.errors import OptionError


class Options(BaseModel):
    """A frozen group of choices. The docstring under a field is its comment in ``params.yaml``."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @field_validator("*", mode="before")
    @classmethod
    def _no_truth_value_for_a_number(cls, value: Any, field: ValidationInfo) -> Any:
        wanted = cls.model_fields[field.field_name or ""].annotation
        if isinstance(value, bool) and wanted in (int, float, int | None, float | None):
            raise ValueError(f"should be a number, not {str(value).lower()}.")
        return value

    @classmethod
    def parse(cls, values: Mapping[str, Any], where: str = "") -> Self:
        """Validate ``values``; ``where`` is the dotted path to them, for the message."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise _explain(cls, error.errors(), where) from None


def with_fields(fields: Mapping[str, Any]) -> Callable[[type[Options]], type[Options]]:
    """A class decorator that appends ``fields``, each a pair of type and default."""
    return lambda base: create_model(
        base.__name__, __base__=base, __module__=base.__module__, __doc__=base.__doc__, **fields
    )


def _explain(root: type[Options], errors: list[ErrorDetails], where: str) -> OptionError:
    # A misspelt key also makes the right one missing; the misspelling is the cause.
    error = min(errors, key=lambda each: each["type"] != "extra_forbidden")
    path = [str(part) for part in error["loc"] if part != "[key]"]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, OptionError):  # a group's own validator names one of its keys
        return OptionError(".".join(filter(None, [where, *path, cause.key])), cause.reason)
    return OptionError(".".join(filter(None, [where, *path])), _reason(root, error, path))


def _reason(root: type[Options], error: ErrorDetails, path: list[str]) -> str:
    if error["type"] == "extra_forbidden":
        return f"unknown key. {_advice_on_key(root, _group_at(root, path[:-1]), path[-1])}"
    if error["type"] == "missing":
        return "this key is missing. Add it."
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    if error["type"] == "string_type" and not isinstance(error["input"], list | dict):
        return 'should be text. Put it in quotes, or write "" for none.'
    if error["type"] in ("model_type", "dict_type"):
        return f"should hold keys and their values, or {{}}, not {error['input']!r}."
    wanted = error["msg"].replace("Input should", "should").partition(", unable to")[0]
    return f"{wanted}, not {error['input']!r}."


def _advice_on_key(root: type[Options], group: type[Options], key: str) -> str:
    known = list(group.model_fields)
    for name in known:  # a station's or plant's sections take the keys of those at the top
        section = root.model_fields[name].annotation if name in root.model_fields else None
        if key in getattr(section, "model_fields", ()):
            return f"It belongs under {name}."
    if close := difflib.get_close_matches(key, known, n=1):
        return f"Did you mean {close[0]}?"
    return f"The keys here are {', '.join(known)}."


def _group_at(options: type[Options], path: list[str]) -> type[Options]:
    for part in path:
        if part in options.model_fields:
            options = _options_in(options.model_fields[part].annotation) or options
    return options


def _options_in(annotation: Any) -> type[Options] | None:
    if isinstance(annotation, type) and issubclass(annotation, Options):
        return annotation
    return next(filter(None, map(_options_in, get_args(annotation))), None)
