"""A diffuse sensor that does not see the whole sky, as under an uncorrected shadow ring."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.timeseries import run_bounds
from difusa.core.wording import option
from difusa.quality.components import component_sum
from difusa.quality.context import HIGH_SUN, MIN_IRRADIANCE, Flag, QCContext, flag
from difusa.quality.declaration import QualityTest, warning_with_dates
from difusa.quality.derived import update_derived_component
from difusa.quality.periods import extend_runs, keep_long_runs, on_every_day
from difusa.solar.closure import COMPONENTS

# All chosen on the catalogue, whose healthy stations have an overcast Kd of 0.96 to 1.02.
#: Below this Kt there is next to no beam.
_OVERCAST_KT = 0.25
#: Minutes of overcast that give a day its Kd, and that a record needs in all.
_MIN_DAY_MINUTES, _MIN_MINUTES = 30, 240
#: Shade is shown by so many overcast days in a row, or by all of a record with at least the second.
_SHADED_DAYS, _MIN_DAYS = 10, 2
#: A ring hides less in winter. Adjoining days go with it while five days' median Kd is below this.
_LIGHT_SHADE_KD, _SMOOTHED_DAYS = 0.97, 5
#: No ring leaves a lower Kd, so such a DHI is not scaled up for the comparisons.
_DEEPEST_SHADE_KD = 0.6
#: Below this Kd the sky is clear. Shade then costs the components' sum less than this share of
#: what it costs under cloud, whereas a GHI that is too high costs both the same.
_CLEAR_KD, _CLEAR_SHARE = 0.3, 0.7

_shading_test = partial(
    QualityTest, group="Comparisons", needs=("ghi", "dhi"), scope="instrument", longest_step=180
)


def _overcast(rows: QCContext) -> Bools:
    high_sun = (rows.sun.zenith < HIGH_SUN) & ~rows.shifted
    return high_sun & (rows.kt < _OVERCAST_KT) & (rows["ghi"] > MIN_IRRADIANCE) & (rows["dhi"] > 0)


def overcast_kd(rows: QCContext) -> pd.Series:
    """The median DHI / GHI under thick cloud, for each number of ``rows.day`` that has some.

    It is empty if the record has too little overcast to judge.
    """
    (used,) = np.nonzero(_overcast(rows))
    days = pd.Series(rows["dhi"][used] / rows["ghi"][used]).groupby(rows.day[used])
    kd = days.median()[days.size() * rows.minutes >= _MIN_DAY_MINUTES]
    return kd if len(used) * rows.minutes >= _MIN_MINUTES and len(kd) >= _MIN_DAYS else kd[:0]


def _smoothed(kd: pd.Series) -> Floats:
    return kd.rolling(_SMOOTHED_DAYS, 1, center=True).median().to_numpy()


def _is_ghi_high(rows: QCContext, days: Bools, kd: float) -> bool:
    """Whether three instruments miss closure on these days as much in sunshine as under cloud."""
    if not rows.measures(*COMPONENTS):
        return False
    closes = ratio(component_sum(rows), rows["ghi"])
    clear = (rows.sun.zenith < HIGH_SUN) & (rows["dhi"] < _CLEAR_KD * rows["ghi"])
    closes = closes[clear & days[rows.day] & ~np.isnan(closes)]
    return len(closes) > 0 and bool(1 - np.median(closes) > _CLEAR_SHARE * (1 - kd))


def _describe(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    kd = overcast_kd(rows)
    level = kd[(rows.daily_sum(failed) > 0)[kd.index]].median()
    remedy = (
        "Check the size of the shadow ring, and the calibrations."
        if rows.options.shadow_ring
        else f"If it is measured under a ring, give the ring's size with {option('shadow_ring')}."
    )
    yield (
        f"Under thick cloud DHI is only {level:.2f} of GHI, so it is not used "
        f"{rows.when(failed)}. {remedy}"
    )


@_shading_test(
    "DHI is too low under thick cloud, as under a shadow ring",
    rejects=("dhi",),
    advice="Set shadow_ring if DHI is measured under a ring, or else recalibrate the sensor.",
    describe=_describe,
    is_cause=True,
    fault="Too low under thick cloud",
)
def shading(rows: QCContext, *, min_overcast_kd: float = 0.93) -> Flag | None:
    """Flag periods in which a measured DHI stays below ``min_overcast_kd`` of GHI under cloud.

    Thick cloud leaves no beam, so a sensor that sees the whole sky reads GHI there. The flag needs
    ten overcast days in a row, or the record's median. Sunny days go with the nearest overcast one.
    What a ring hides of a sunny sky cannot be told from this, so DHI is not corrected.
    """
    if not rows.measures("ghi", "dhi") or rows.record.modelled:
        return None
    kd = overcast_kd(rows)
    low = kd.to_numpy() < min_overcast_kd
    core = low if kd.median() < min_overcast_kd else keep_long_runs(low, _SHADED_DAYS)
    shaded = extend_runs(core, _smoothed(kd) < _LIGHT_SHADE_KD)
    for first, last in zip(*run_bounds(shaded), strict=True):
        inside = np.isin(np.arange(len(kd)), range(first, last))
        days = on_every_day(len(rows.dates), kd.index, inside) == 1
        shaded[first:last] = last - first >= _MIN_DAYS and not _is_ghi_high(
            rows, days, kd[inside].median()
        )
    days = on_every_day(len(rows.dates), kd.index, shaded)
    return rows.whole_days(days == 1, ~np.isnan(days), ~np.isnan(rows["dhi"]))


@_shading_test(
    "DNI was computed from a DHI that is too low",
    rejects=("dni",),
    reads=("shading",),
    describe=warning_with_dates(
        "DNI makes up for what DHI lacks, so it is no measurement, and is not used"
    ),
)
def dni_from_shading(rows: QCContext) -> Flag | None:
    """Flag a DNI that is given as measured, if it fills most of a shaded DHI's deficit under cloud.

    A pyrheliometer reads zero there, so the provider computed this DNI from GHI and DHI.
    """
    shaded = rows.failed_test("shading")
    if not (shaded.any() and rows.measures("dni")):
        return None
    known = ~np.isnan(rows["dni"])
    used = shaded & _overcast(rows) & known
    beam, deficit = (rows["dni"] * rows.sun.cos_zenith)[used], (rows["ghi"] - rows["dhi"])[used]
    return flag(shaded & (np.count_nonzero(beam > deficit / 2) > len(beam) / 2), known)


def without_shade(rows: QCContext, shaded: Bools | None) -> QCContext:
    """The context with the ``shaded`` DHI divided by its overcast Kd.

    That is near enough to the truth for the comparisons to tell a good DNI from a bad one.
    """
    if shaded is None or not shaded.any():
        return rows
    kd = overcast_kd(rows)
    share = on_every_day(len(rows.dates), kd.index, _smoothed(kd))[rows.day]
    dhi = rows["dhi"] / np.where(shaded & (share > _DEEPEST_SHADE_KD), share, 1)
    return rows.with_values(
        update_derived_component(rows.record.with_data(rows.record.data.assign(dhi=dhi)))
    )
