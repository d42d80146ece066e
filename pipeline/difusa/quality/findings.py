"""The flags in words: what went wrong, when, and what to do about it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from difusa.core.notices import Notice, warning
from difusa.quality.clock.settle import WRONG_PLACE
from difusa.quality.context import QCContext, failures
from difusa.quality.flags import TESTS

#: A test that fails more than this share of its rows is named in a warning.
_NOTABLE_SHARE = 0.05


def dim_overcast_kd(rows: QCContext) -> float | None:
    """Kd under thick cloud, if it is so far below 1 that something hides a part of the sky."""
    if not rows.measures("ghi", "dhi"):
        return None
    overcast = (rows.kt < 0.2) & (rows["ghi"] > 50) & (rows.sun.zenith < 75) & (rows["dhi"] > 0)
    if np.count_nonzero(overcast) * rows.minutes < 600:
        return None
    kd = float(np.median(rows["dhi"][overcast] / rows["ghi"][overcast]))
    return kd if 0.6 < kd < 0.93 else None


def wrong_hemisphere(rows: QCContext) -> Iterator[str]:
    """Across the equator, the day is as long as the night is here."""
    hours = rows.minutes / 60
    whole = rows.daily_sum(~np.isnan(rows["ghi"])) * hours > 22
    seen = rows.daily_sum(rows["ghi"] > 5)[whole] * hours
    expected = rows.daily_sum(rows.sunlit)[whole] * hours
    if len(seen) >= 3 and hours <= 1:
        here, across = np.median(np.abs([seen - expected, seen - (24 - expected)]), axis=1)
        if here > 1 + hours and across < 0.4 * here:
            yield (
                f"The days are as long as at latitude {-rows.site.latitude:g}, not at "
                f"{rows.site.latitude:g}. South is negative."
            )


def _common_failures(flags: pd.DataFrame) -> Iterator[Notice]:
    """One warning for all the tests of single rows that fail often."""
    names = [name for name in flags if not TESTS[name].describe and flags[name].any()]
    shares = flags[names].mean().astype(float).sort_values(ascending=False, kind="stable")
    if len(shares := shares[shares > _NOTABLE_SHARE]):
        worst, others = str(shares.index[0]), shares.iloc[1:]
        listed = ", ".join(f"{name} {share:.0%}" for name, share in others.items())
        text = f"{TESTS[worst].meaning} in {shares.iloc[0]:.0%} of the rows tested ({worst})." + (
            f" Others that often fail: {listed}." if listed else ""
        )
        rejected = dict.fromkeys(each for name in shares.index for each in TESTS[name].rejects)
        yield warning("test-failed", text, variables=rejected)


def findings(rows: QCContext, flags: pd.DataFrame) -> Iterator[Notice]:
    """A warning for each fault that is long, common, or the user's to put right."""
    if rows.record.notice(WRONG_PLACE):  # every other finding would follow from that
        return
    yield from (warning(WRONG_PLACE, text) for text in wrong_hemisphere(rows))
    for name in rows.results:
        test, failed = TESTS[name], failures(rows.results[name][1])
        if test.describe and failed.any():
            for text in test.describe(rows, failed, test):
                yield warning("test-failed", text, variables=test.rejects or test.needs)
    yield from _common_failures(flags)
    if kd := dim_overcast_kd(rows):
        text = (
            f"Under thick cloud DHI is only {kd:.2f} of GHI. If it is measured under a ring and is "
            "not yet corrected, set shadow_ring."
        )
        yield warning("shadow-ring-suspected", text, variables=["dhi"], option="shadow_ring")
