"""The flags in words: what went wrong, when, and what to do about it."""

from collections.abc import Container, Iterator, Mapping

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.notices import Notice, warning
from difusa.quality.context import Flag, QCContext
from difusa.quality.declaration import QualityTest
from difusa.quality.flags import TESTS
from difusa.quality.periods import with_adjacent_days
from difusa.solar.closure import COMPONENTS

#: A test that fails more than this share of its rows is named in a warning.
_NOTABLE_SHARE = 0.05
#: A test only shows a symptom if this share of its failures are on the days of a named cause.
_EXPLAINED_SHARE = 0.9


def findings(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[Notice]:
    """The warnings of a test that describes its own failures."""
    if test.describe and failed.any():
        for text in test.describe(rows, failed, test):
            yield warning("test-failed", text, variables=test.rejects or test.needs)


def symptoms(rows: QCContext, failed: Mapping[str, Bools], warned: Container[str]) -> set[str]:
    """The tests that fail only on days for which another test has ``warned`` of the cause."""
    found: set[str] = set()
    explained = {name: np.zeros(len(rows.dates), dtype=bool) for name in COMPONENTS}
    for test in sorted((TESTS[name] for name in failed), key=lambda test: test.precedence):
        concerned = [name for name in COMPONENTS if test.compares or name in test.rejects]
        if not (concerned and failed[test.name].any()):
            continue
        counts = rows.daily_sum(failed[test.name])
        days = np.any([explained[name] for name in concerned], axis=0)
        if counts[days].sum() >= _EXPLAINED_SHARE * counts.sum():
            found.add(test.name)
        elif test.is_cause and test.name in warned and test.scope != "instrument":
            for name in explained.keys() & test.rejects:
                explained[name] |= with_adjacent_days(counts > 0)
    return found


def common_failures(flags: Mapping[str, Flag], failed: Mapping[str, Bools]) -> Iterator[Notice]:
    """One warning for those of the ``failed`` tests that fail often and have none of their own."""
    names = [name for name in failed if not TESTS[name].describe and failed[name].any()]
    counts = [np.count_nonzero(failed[n]) / np.count_nonzero(~flags[n].isna()) for n in names]
    shares = pd.Series(counts, names, dtype=float)
    shares = shares[shares > _NOTABLE_SHARE].sort_values(ascending=False, kind="stable")
    if len(shares):
        worst, others = str(shares.index[0]), shares.iloc[1:]
        listed = ", ".join(f"{name} {share:.0%}" for name, share in others.items())
        text = f"{TESTS[worst].meaning} in {shares.iloc[0]:.0%} of the rows tested ({worst})." + (
            f" Others that often fail: {listed}." if listed else ""
        )
        rejected = dict.fromkeys(each for name in shares.index for each in TESTS[name].rejects)
        yield warning("test-failed", text, variables=rejected)
