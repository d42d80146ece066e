"""Two components in each other's columns."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.timeseries import run_sums
from difusa.core.wording import option
from difusa.quality.context import CLEAR_OF_HORIZON, Flag, QCContext, flag
from difusa.quality.days import day_test
from difusa.quality.declaration import QualityTest
from difusa.quality.periods import fill_from_nearest
from difusa.solar.closure import COMPONENTS

# All chosen on swaps planted in the catalogue's stations.
#: Components fit within this share of GHI, and these W/m².
_SLACK, _SLACK_FLOOR = 0.12, 10.0
#: GHI fits up to this Kt, and these W/m² more. DHI fits down to this Kd.
_MAX_KT, _MAX_KT_FLOOR, _MIN_KD = 1.1, 30.0, 0.03
#: A day does not fit if more than the first share of its rows do not. It fits below the second.
_UNFIT_SHARE, _FIT_SHARE = 0.25, 0.05
#: The days that must show a swap, with closure and without it; or a third of a shorter record's.
_MIN_DAYS, _MIN_DAYS_OF_TWO = 2, 5
#: They must also be this share of the days that fit in neither way.
_MENDED_SHARE = 0.25
#: A day must reach the first Kt, since dead sensors fit in any order. Without DNI it must reach the
#: second, since an overcast day with one gain wrong fits too.
_DARK_KT, _SUNNY_KT = 0.05, 0.5
#: Minutes between the rows that are looked at.
_SAMPLE_MINUTES = 10


class Swap(NamedTuple):
    """A pair of components, and the days on which each is in the other's column."""

    pair: tuple[str, str]
    days: Bools


def _misfits(parts: dict[str, Floats], cos_zenith: Floats, ghi_extra: Floats) -> Bools:
    """True where these cannot be the three components. One of them may be all NaN."""
    ghi, dhi, beam = parts["ghi"], parts["dhi"], parts["dni"] * cos_zenith
    slack = _SLACK * ghi + _SLACK_FLOOR
    return (
        (ghi > _MAX_KT * ghi_extra + _MAX_KT_FLOOR)
        | (np.fmax(dhi, beam) > ghi + slack)
        | (dhi < _MIN_KD * ghi)
        | (np.abs(ghi - dhi - beam) > slack)
    )


def find_swap(rows: QCContext) -> Swap | None:
    """The exchange of two measured components that makes most days fit, if there is one.

    A day shows the swap if it fits only with the exchange, and refutes it if it fits better
    without. Any other day, such as an overcast one, goes with the nearest day that tells.
    """
    names = list(filter(rows.measures, COMPONENTS))
    if len(names) < 2 or "ghi" not in names:
        return None
    stride = max(int(_SAMPLE_MINUTES / rows.minutes), 1)
    used = np.flatnonzero((rows.sun.zenith < CLEAR_OF_HORIZON) & ~rows.shifted)[::stride]
    used = used[~np.isnan(sum(rows[name][used] for name in names))]
    absent = np.full(len(used), np.nan)
    given = {name: rows[name][used] if name in names else absent for name in COMPONENTS}
    cos_zenith = rows.sun.cos_zenith[used]
    ghi_extra = rows.sun.dni_extra[used] * cos_zenith

    def daily(values: Floats | Bools) -> Floats:
        return np.bincount(rows.day[used], values, len(rows.dates)).astype(float)

    count = daily(np.ones(len(used)))
    count[count < max(120 / (stride * rows.minutes), 3)] = 0
    unfit = ratio(daily(_misfits(given, cos_zenith, ghi_extra)), count)
    if not np.any(unfit > _UNFIT_SHARE):
        return None
    least = min(_MIN_DAYS if names[2:] else _MIN_DAYS_OF_TWO, np.count_nonzero(count) / 3)
    least_kt = _DARK_KT if "dni" in names else _SUNNY_KT
    alive = daily(given["ghi"]) > _DARK_KT * daily(ghi_extra)
    best, most = None, 0
    for first, second in combinations(names, 2):
        parts = given | {first: given[second], second: given[first]}
        unfit_after = ratio(daily(_misfits(parts, cos_zenith, ghi_extra)), count)
        shows = alive & (unfit > _UNFIT_SHARE) & (unfit_after < _FIT_SHARE)
        shows &= daily(parts["ghi"]) > least_kt * daily(ghi_extra)
        refutes = unfit_after > unfit + _FIT_SHARE
        days = fill_from_nearest(np.select([shows, refutes], [1.0, 0.0], np.nan)) == 1
        unmended = run_sums(days, unfit_after > _UNFIT_SHARE)
        days &= run_sums(days, shows) >= np.maximum(least, _MENDED_SHARE * unmended)
        if (shown := int(np.sum(days & shows))) > most:
            best, most = Swap((first, second), days), shown
    return best


def _describe(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    if swap := find_swap(rows):
        first, second = swap.pair
        yield (
            f"{first.upper()} and {second.upper()} seem to have changed places "
            f"{rows.when(failed)}, and neither is used there. Name the right columns with "
            f"{option(f'columns.{first}', 'NAME')} and {option(f'columns.{second}', 'NAME')}."
        )


@day_test(
    "The components fit only if two of them change places",
    rejects=COMPONENTS,
    advice="Name the right columns, or exchange the logger's channels.",
    needs=("ghi",),
    is_cause=True,
    describe=_describe,
)
def swapped_columns(rows: QCContext) -> Flag | None:
    """Flag the days of `find_swap`, for all components: the column of GHI may hold another.

    Where three instruments confirm a swap by closure, `correct` has undone it before the tests.
    """
    if not (rows.has("dhi") or rows.has("dni")):
        return None
    swap = find_swap(rows)
    tested = rows.sunlit & ~np.isnan(rows["ghi"])
    return flag(swap.days[rows.day] if swap else np.zeros_like(tested), tested)
