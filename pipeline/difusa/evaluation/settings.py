"""How the parameters and files of two experiments differ."""

from collections.abc import Iterator, Mapping
from typing import Any, Protocol

#: Keys whose value only chooses random numbers.
_SEEDS = ("seed", "random_state")
#: More changed files of difusa's own than this are counted, and not named.
_MOST_FILES = 3


class Settings(Protocol):
    """What an experiment ran with."""

    @property
    def parameters(self) -> Mapping[str, Any]:
        """As in ``params.yaml``."""

    @property
    def files(self) -> Mapping[str, str]:
        """The hash of each file of code or data, by its path."""


def changes(reference: Settings, other: Settings) -> list[str]:
    """A phrase for each difference, such as ``mlp.hidden_units = 10 (was 25)``."""
    edited = [path for path, old in reference.files.items() if other.files.get(path, old) != old]
    if len(source := [path for path in edited if path.startswith("pipeline/")]) > _MOST_FILES:
        edited = [*(path for path in edited if path not in source), "the code in pipeline/"]
    parameters = _changed(reference.parameters, other.parameters, "")
    return [*parameters, *(f"{path} differs" for path in sorted(edited))]


def without_seeds(parameters: Any) -> Any:
    """The parameters without the models' seeds. That of ``split`` stays, since it moves rows."""
    if isinstance(parameters, list):
        return list(map(without_seeds, parameters))
    if not isinstance(parameters, Mapping):
        return parameters
    kept = {
        key: value if key == "split" else without_seeds(value)
        for key, value in parameters.items()
        if key not in _SEEDS
    }
    return {key: value for key, value in kept.items() if value != {}}


def _changed(old: Mapping[str, Any], new: Mapping[str, Any], prefix: str) -> Iterator[str]:
    for key in {**old, **new}:
        before, after = old.get(key), new.get(key)
        if isinstance(before, Mapping) and isinstance(after, Mapping):
            yield from _changed(before, after, f"{prefix}{key}.")
        elif before != after:
            was = f" (was {_as_yaml(before)})" if key in old else ""
            yield f"{prefix}{key} = {_as_yaml(after) if key in new else 'unset'}{was}"


def _as_yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_as_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_as_yaml, value)) + "]"
    return (
        "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    )
