"""Days on which GHI is scaled wrongly, though within every physical limit."""

from itertools import pairwise

import numpy as np
import pandas as pd

from difusa.core.arrays import ratio
from difusa.core.timeseries import nanoseconds, run_numbers
from difusa.quality.context import Flag, QCContext, failures, flag
from difusa.quality.declaration import QualityTest, dated
from difusa.solar.geometry import Floats

#: Hourly clear-sky indices: beyond what snow and clouds' edges give, and below any cloudless sky's.
_TOO_BRIGHT, _TOO_DIM = 1.22, 0.68
#: A day is cloudless if the index varies by less than this share over so many hours.
_FLAT, _FLAT_HOURS = 0.04, 5
_OVERCAST = 0.4
#: Bright days no further apart than this belong to one fault.
_LONGEST_GAP = 9
_USUAL_DAYS = 41


def _hourly_index(rows: QCContext) -> Floats:
    """GHI over a plain clear sky's, by day and hour, with the sun over 15° high."""
    (used,) = np.nonzero((rows.sun.zenith < 75) & ~np.isnan(rows["ghi"]))
    cos_zenith, pressure = rows.sun.cos_zenith[used], np.exp(-rows.site.altitude / 8434.5)
    clear_sky = rows.ghi_extra[used] * np.exp(-pressure * (0.18 + 0.065 / cos_zenith**0.9))
    hour = nanoseconds(rows.record.times).to_numpy()[used] // pd.Timedelta(hours=1).value % 24
    ghi, clear, count = (
        np.bincount(24 * rows.day[used] + hour, weights, 24 * len(rows.dates)).reshape(-1, 24)
        for weights in (rows["ghi"][used], clear_sky, None)
    )
    return ratio(ghi.astype(float), np.where(count * rows.minutes >= 30, clear, 0.0))


@QualityTest(
    "ghi is scaled up or down for days",
    rejects=("ghi",),
    advice="Check the calibration factor in the logger, and the sensor's level and dome.",
    group="Whole day",
    needs=("ghi",),
    longest_step=60,
    is_cause=True,
    describe=dated("GHI is too high or too low by a steady factor"),
)
def ghi_gain_shift(rows: QCContext) -> Flag:
    """Periods whose best hours outshine the weeks around them, or whose cloudless days are dim.

    Each needs two such days. Dull days between bright ones fail too, as do all the days of a dim
    period. A fault that spans only overcast days cannot be seen.
    """
    index = pd.DataFrame(_hourly_index(rows))
    top = -np.sort(-index.to_numpy())[:, 1]  # the second best hour
    judged = ~np.isnan(top)
    usual = pd.Series(top).rolling(_USUAL_DAYS, center=True, min_periods=1).quantile(0.7)
    (bright,) = np.nonzero(top > _TOO_BRIGHT * np.fmax(usual.to_numpy(), 1))
    failed = np.zeros(len(top), dtype=bool)
    for first, last in pairwise(bright):
        failed[first : last + 1] |= last - first <= _LONGEST_GAP

    level = index.mean(axis="columns")
    flat = (index.std(axis="columns") < _FLAT * level) & (index.count(axis=1) >= _FLAT_HOURS)
    # Modelled overcast has a clear sky's shape too.
    flat &= (level > _OVERCAST) & (not rows.record.modelled)
    dim = top[judged] < _TOO_DIM
    period = run_numbers(np.diff(dim, prepend=dim[:1]))
    failed[judged] |= dim & (np.bincount(period, flat.to_numpy()[judged])[period] >= 2)
    failed &= rows.daily_sum(failures(rows.results["ghi_scale"][1])) == 0  # one fault, one name
    return flag(
        failed[rows.day], (judged | failed)[rows.day] & rows.sunlit & ~np.isnan(rows["ghi"])
    )
