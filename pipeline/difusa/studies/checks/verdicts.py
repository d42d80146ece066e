"""One published number, our own, and what to make of the two."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

import pandas as pd

from difusa.report.page.blocks import Table

REPRODUCED, REPLICATED, NOT_REPLICATED = "reproduced", "replicated", "not replicated"
ERRATUM, FAILED = "erratum", "failed"
VERDICTS = (REPRODUCED, REPLICATED, NOT_REPLICATED, ERRATUM, FAILED)


@dataclass(frozen=True)
class Check:
    """A row of ``checks.csv``, less its study."""

    table: str
    item: str
    published: float
    ours: float
    #: The largest difference that passes; for a one-sided claim, the bound on ``ours``.
    tolerance: float
    verdict: str
    evidence: str = ""


def exact(
    table: str, item: str, published: float, ours: float, tolerance: float, evidence: str = ""
) -> Check:
    """On the original data: reproduced, or failed."""
    verdict = REPRODUCED if _near(ours, published, tolerance) else FAILED
    return Check(table, item, published, ours, tolerance, verdict, evidence)


def erratum(
    table: str,
    item: str,
    *,
    published: float,
    corrected: float,
    ours: float,
    tolerance: float,
    evidence: str,
) -> Check:
    """The paper is wrong if we get the corrected value and not the printed one."""
    if _near(ours, published, tolerance):
        return exact(table, item, published, ours, tolerance)
    verdict = ERRATUM if _near(ours, corrected, tolerance) else FAILED
    evidence = f"Should be {corrected:g}. {evidence}"
    return Check(table, item, published, ours, tolerance, verdict, evidence)


def to_the_digit(table: str, item: str, entry: str | Mapping[str, Any], ours: float) -> Check:
    """Within 0.1% or one unit of the last printed digit. ``entry`` may carry a correction."""
    printed = entry if isinstance(entry, str) else entry["printed"]
    unit = 10.0 ** int(Decimal(printed).as_tuple().exponent)
    tolerance = max(unit, 0.001 * abs(float(printed))) if unit < 1 else 0.0  # counts are exact
    if isinstance(entry, str):
        return exact(table, item, float(printed), ours, tolerance)
    return erratum(
        table,
        item,
        published=float(printed),
        corrected=entry["corrected"],
        ours=ours,
        tolerance=tolerance,
        evidence=entry["evidence"],
    )


def replica(
    table: str, item: str, published: float, ours: float, tolerance: float, evidence: str = ""
) -> Check:
    """On other data: replicated if we come within ``tolerance``."""
    holds = _near(ours, published, tolerance)
    return Check(table, item, published, ours, tolerance, _on_other_data(ours, holds), evidence)


def claim(
    table: str,
    item: str,
    published: float,
    ours: float,
    *,
    at_most: float = math.inf,
    at_least: float = -math.inf,
    evidence: str = "",
) -> Check:
    """On other data: replicated if ``ours`` keeps to the one bound that is given."""
    bound = at_most if math.isfinite(at_most) else at_least
    verdict = _on_other_data(ours, at_least <= ours <= at_most)
    return Check(table, item, published, ours, bound, verdict, evidence)


def as_frame(checks: Sequence[Check]) -> pd.DataFrame:
    """The checks as a table."""
    return pd.DataFrame(map(asdict, checks))


def tally(checks: Sequence[Check]) -> str:
    """How many checks got each verdict, as a sentence."""
    counts = Counter(check.verdict for check in checks)
    words = {each: each for each in VERDICTS} | ({ERRATUM: "errata"} if counts[ERRATUM] > 1 else {})
    parts = ", ".join(f"{counts[each]} {word}" for each, word in words.items() if counts[each])
    return f"Of {len(checks)} checks: {parts}."


def checks_table(name: str, caption: str, checks: Sequence[Check], folded: bool = False) -> Table:
    """Checks as a block of the page."""
    frame = as_frame(checks).rename(columns=str.capitalize)
    for column in ("Published", "Ours", "Tolerance"):
        frame[column] = [float(f"{x:.3f}" if abs(x) >= 10 else f"{x:.4g}") for x in frame[column]]
    if not frame["Evidence"].any():
        frame = frame.drop(columns="Evidence")
    return Table(name, caption, frame, {"Published": ".8g", "Ours": ".8g"}, folded)


def _near(ours: float, value: float, tolerance: float) -> bool:
    return bool(abs(ours - value) <= tolerance * (1 + 1e-9))


def _on_other_data(ours: float, holds: bool) -> str:
    # Having no result at all is our failure, and says nothing of the study.
    return FAILED if math.isnan(ours) else REPLICATED if holds else NOT_REPLICATED
