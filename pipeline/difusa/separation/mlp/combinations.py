"""Which sets of inputs a sweep trains."""

import itertools
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from difusa.options.network_inputs import INPUTS, STUDY_INPUTS

#: ``mlp.combinations``.
Request = str | Sequence[str | Sequence[str]]


@dataclass(frozen=True)
class Combination:
    """A set of inputs that the station has."""

    inputs: tuple[str, ...]
    #: The study's combinations that come down to these inputs here, such as "C5 without DNI".
    study: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """The name of its folder: ``c3``, ``c5_no_dni`` or ``kt-temp_air``."""
        if self.study:
            return self.study[0].lower().replace(" without ", "_no_")
        return "-".join(self.inputs)

    @property
    def label(self) -> str:
        """How tables call it."""
        return self.study[0] if self.study else " + ".join(self.inputs)


def requested_inputs(request: Request, variables: Sequence[str] = STUDY_INPUTS) -> list[str]:
    """Every variable that the request names. ``variables`` are those that "all" combines."""
    return list(in_order(name for _, inputs in _expand(request, variables) for name in inputs))


def combinations(
    request: Request, available: Collection[str], variables: Sequence[str] = STUDY_INPUTS
) -> list[Combination]:
    """The requested combinations without the variables that are lacking, duplicates merged."""
    labels: dict[tuple[str, ...], list[str]] = {}
    for label, wanted in _expand(request, variables):
        inputs = in_order(name for name in wanted if name in available)
        if not inputs or (label.endswith("without DNI") and "dni" not in available):
            continue
        merged = labels.setdefault(inputs, [])
        if label and label not in merged:
            merged.append(label)
    return [Combination(inputs, tuple(study)) for inputs, study in labels.items()]


def _expand(request: Request, variables: Sequence[str]) -> list[tuple[str, Sequence[str]]]:
    """Each combination's name in the study, if it has one, and its variables."""
    items = [f"C{size}" for size in range(1, 10)] if isinstance(request, str) else request
    listed = [
        (item, STUDY_INPUTS[: int(item[1:])]) if isinstance(item, str) else ("", item)
        for item in items
    ]
    listed += [
        (f"{label} without DNI", [name for name in inputs if name != "dni"])
        for label, inputs in listed
        if label and "dni" in inputs[:-1]
    ]
    if request == "all":
        listed = [(label, inputs) for label, inputs in listed if set(inputs) <= set(variables)]
        for size in range(1, len(variables) + 1):
            listed += [("", subset) for subset in itertools.combinations(variables, size)]
    return listed


def in_order(names: Iterable[str]) -> tuple[str, ...]:
    """Each name once: difusa's own in the order of `INPUTS`, then the user's alphabetically."""
    distinct = set(names)
    return (*(name for name in INPUTS if name in distinct), *sorted(distinct - set(INPUTS)))
