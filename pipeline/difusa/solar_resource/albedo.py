"""The ground's albedo on each day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import ratio
from difusa.core.notices import Notice, note
from difusa.solar.transposition import ALBEDO
from difusa.solar_resource.grid import Grid

#: From dark water to fresh snow. A value outside is a fault, or a code for "missing".
_PLAUSIBLE = (0.03, 0.97)
#: W/m² of GHI under which the ratio of two pyranometers is mostly their offsets.
_MIN_GHI = 30.0
#: A day counts if this share of its values, weighted by GHI, is plausible.
_MIN_COVERAGE = 0.5
#: Days. Snow lies or stays away about this long, so a gap no longer is bridged by a line.
_SHORT_GAP = 7
#: Days that a calendar month needs for its mean to stand in for its gaps.
_MIN_MONTH_DAYS = 5


@dataclass(frozen=True, eq=False)
class Albedo:
    """A value for each of a grid's dates."""

    days: pd.Series
    #: Where they come from. Its code is ``albedo-stated``, ``-recorded`` or ``-assumed``.
    basis: Notice

    @property
    def assumed(self) -> bool:
        """Whether nothing is known of the ground."""
        return self.basis.code == "albedo-assumed"


def daily_albedo(grid: Grid, stated: float | Sequence[float] | None) -> Albedo:
    """The ``stated`` albedo, one or by month; else the record's; else `ALBEDO`.

    The record's is each day's Σ albedo × GHI / Σ GHI. A long gap gets its calendar month's mean,
    or else the median of all days.
    """
    if stated is not None:
        months = np.broadcast_to(np.asarray(stated, dtype=float), 12)
        size = f"{months.min():g}" + (f" to {months.max():g}, by month" if np.ptp(months) else "")
        basis = note("albedo-stated", f"Albedo is {size}, as given.", option="albedo")
        return Albedo(pd.Series(months[grid.dates.month - 1], grid.dates), basis)

    recorded = "albedo" in grid.record.data
    own = _recorded(grid) if recorded else pd.Series(np.nan, grid.dates)
    if not own.count():
        why = ", since the record's values are not plausible" * recorded
        basis = note("albedo-assumed", f"Albedo is taken as {ALBEDO:g}{why}.", option="albedo")
        return Albedo(own.fillna(ALBEDO), basis)
    gap = own.isna().groupby(own.notna().cumsum()).transform("sum")
    by_month = own.groupby(grid.dates.month)
    usual = by_month.transform("mean").where(by_month.transform("count") >= _MIN_MONTH_DAYS)
    days = own.fillna(own.interpolate(limit_direction="both").where(gap <= _SHORT_GAP))
    days = days.fillna(usual).fillna(own.median())
    weights = grid.daily(grid.record.data["ghi"].to_numpy(), grid.lit)
    text = (
        f"Albedo is from the record on {own.count():,} of {len(own):,} days, and is "
        f"{np.average(days, weights=weights):.2f} on average."
    )
    return Albedo(days, note("albedo-recorded", text, variables=["albedo"], option="albedo"))


def _recorded(grid: Grid) -> pd.Series:
    ghi, albedo = (grid.record.data[name].to_numpy() for name in ("ghi", "albedo"))
    bright = grid.lit & (ghi > _MIN_GHI)
    valid = bright & (albedo >= _PLAUSIBLE[0]) & (albedo <= _PLAUSIBLE[1])
    light = grid.daily(ghi, valid)
    covered = light >= _MIN_COVERAGE * grid.daily(ghi, bright & ~np.isnan(albedo))
    return pd.Series(ratio(grid.daily(albedo * ghi, valid), light), grid.dates).where(covered)
