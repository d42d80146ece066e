"""The flags in words: what went wrong, when, and what to do about it."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.notices import Notice, warning
from difusa.quality.context import Flag, QCContext
from difusa.quality.declaration import QualityTest
from difusa.quality.flags import TESTS

#: A test that fails more than this share of its rows is named in a warning.
_NOTABLE_SHARE = 0.05


def findings(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[Notice]:
    """The warnings of a test that describes its own failures."""
    if test.describe and failed.any():
        for text in test.describe(rows, failed, test):
            yield warning("test-failed", text, variables=test.rejects or test.needs)


def common_failures(flags: Mapping[str, Flag], failed: Mapping[str, Bools]) -> Iterator[Notice]:
    """One warning for all the other tests that fail often."""
    names = [name for name in flags if not TESTS[name].describe and failed[name].any()]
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
