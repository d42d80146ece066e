"""All quality tests by name, and what their flags reject."""

from collections.abc import Iterable, Mapping
from graphlib import TopologicalSorter
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.errors import OptionError
from difusa.options.quality import QualityOptions
from difusa.quality import (
    beam,
    brightness,
    components,
    daily,
    days,
    gain,
    horizon,
    limits,
    night,
    plant_sensors,
    runs,
    saturation,
    shading,
    sources,
    swaps,
    tracking,
    weather,
)
from difusa.quality.context import failures
from difusa.quality.declaration import QualityTest, Scope
from difusa.readers.maintenance import with_logbook_read
from difusa.solar.closure import COMPONENTS

DECLARED = [
    test
    for module in (
        sources,
        shading,
        limits,
        components,
        brightness,
        days,
        swaps,
        tracking,
        beam,
        gain,
        saturation,
        runs,
        weather,
        night,
        horizon,
        daily,
        plant_sensors,
    )
    for test in vars(module).values()
    if isinstance(test, QualityTest)
]


def _by_flag() -> dict[str, QualityTest]:
    tests: list[QualityTest] = []
    for variables, (*alike,) in groupby(DECLARED, lambda test: test.each):
        tests += [test.of(name) for name in variables for test in alike] or alike
    return {test.name: test for test in tests}


#: Each test by its flag, in the order of the columns and of ``reasons``.
TESTS = _by_flag()
#: What ``quality.thresholds`` may hold.
THRESHOLDS = {key: value for test in DECLARED for key, value in test.settings.items()}


def is_read_by(name: str, test: QualityTest) -> bool:
    """Whether ``test`` declares that it reads the result of the test ``name``."""
    return name in test.reads or TESTS[name].scope in test.reads


def in_order(names: Iterable[str], scope: Scope) -> list[QualityTest]:
    """Those of these tests that have this scope, each after all that it reads."""
    tests = {name: TESTS[name] for name in names if TESTS[name].scope == scope}
    before = {name: tests.keys() & test.reads for name, test in tests.items()}
    return [tests[name] for name in TopologicalSorter(before).static_order()]


def require_known_thresholds(options: QualityOptions) -> None:
    """Refuse a key of ``thresholds`` that no quality test declares."""
    if unknown := options.thresholds.keys() - THRESHOLDS:
        reason = f"unknown key. The keys here are {', '.join(THRESHOLDS)}."
        raise OptionError(f"thresholds.{min(unknown)}", reason)


def parse_options(values: Mapping[str, Any]) -> QualityOptions:
    """The options, from values in which a test's own setting may stand beside the other keys."""
    own = {key: value for key, value in values.items() if key in THRESHOLDS}
    others = {key: value for key, value in values.items() if key not in own}
    return with_logbook_read(QualityOptions.parse({"thresholds": own} | others))


def any_failed(flags: pd.DataFrame, names: Iterable[str]) -> Bools:
    """True where any of these tests failed."""
    failed = np.zeros(len(flags), dtype=bool)
    for name in names:
        failed |= failures(flags[name])
    return failed


def rejecting(flags: Iterable[str], variable: str, derived: tuple[str, ...] = ()) -> list[str]:
    """The flags that reject a value of ``variable``.

    DHI is the target, and is only as good as all three components. A derived DNI is no better.
    """
    follows_all = variable == "dhi" or (variable == "dni" and variable in derived)
    sources = set(COMPONENTS) if follows_all else {variable}
    return [flag for flag in flags if sources.intersection(TESTS[flag].rejects)]


def faults(flags: Iterable[str]) -> list[str]:
    """The flags that make a row not ok: all but low sun."""
    return [flag for flag in flags if flag != "low_sun"]
