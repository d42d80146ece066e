"""What the sensors read in the dark, and the offsets that this shows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats
from difusa.core.record import IRRADIANCES
from difusa.core.timeseries import run_bounds
from difusa.core.wording import option
from difusa.quality.context import MIN_IRRADIANCE, Flag, QCContext, flag
from difusa.quality.declaration import QualityTest
from difusa.quality.periods import bridge_gaps, extend_runs, fill_from_nearest, keep_long_runs

# All chosen on the catalogue. Its healthy thermopiles read down to −6 W/m² on clear nights, and
# those of Graz stay beyond −4 for up to ten nights in a row.
#: An offset is shown by so many nights in a row beyond this multiple of ``max_night_offset``.
_EVIDENCE = ((14, 1.0), (7, 1.2), (2, 2.0))
#: A thermopile's own reading is negative, so a positive one needs only this share of that size.
_POSITIVE_SHARE = 0.75
#: W/m². A larger reading is a failed sensor or cable, whose gain cannot be trusted either.
_MAX_OFFSET = 60.0
#: A night is steady if its quartiles differ by less than these W/m², and this share of its median.
_SPREAD_FLOOR, _SPREAD_SHARE = 4.0, 0.25
#: An offset goes on across so many nights that do not show it; or months, where there are none.
_GAP_NIGHTS, _WHITE_NIGHTS = 3, 200
#: A lamp shines by night alone. It is one if this share of the days have a twilight reading under
#: half the night's, and under it by `_SPREAD_FLOOR` at least.
_LAMP_SHARE = 0.25
#: A warning needs this share of the dark rows.
_NOTABLE_SHARE = 0.25
#: Minutes between the dark rows that are looked at.
_SAMPLE_MINUTES = 10


def _nights(rows: QCContext, name: str) -> "pd.api.typing.SeriesGroupBy":
    """The dark readings by their day's number, where the clock is right."""
    values = rows[name]
    used = np.flatnonzero(rows.dark & ~rows.shifted & ~np.isnan(values))
    used = used[:: max(int(_SAMPLE_MINUTES / rows.minutes), 1)]
    return pd.Series(values[used]).groupby(rows.day[used])


def night_readings(rows: QCContext, name: str) -> Floats:
    """Each day's median reading in the dark, in W/m²; NaN for days without one."""
    return _nights(rows, name).median().reindex(range(len(rows.dates))).to_numpy(dtype=float)


def _lasting_offsets(readings: Floats, limit: float) -> Bools:
    """Of consecutive nights' readings, those that belong to an offset."""
    core = np.zeros(len(readings), dtype=bool)
    for size in (-readings, readings / _POSITIVE_SHARE):
        for nights, multiple in _EVIDENCE:
            # A short record shows with all its nights what no healthy sensor reads for long.
            length = min(nights, len(readings)) if multiple > 1 else nights
            core |= keep_long_runs(size > multiple * limit, length)
    level = fill_from_nearest(np.where(core, readings, np.nan))
    return extend_runs(core, bridge_gaps(readings / level > 0.5, _GAP_NIGHTS))


def night_offsets(rows: QCContext, name: str) -> Floats:
    """The offset to subtract from each day's readings of a sensor, in W/m²; 0 where it has none.

    An offset is a night's median that lasts as `_EVIDENCE` asks, is steady through the night, and
    is no larger than 60 W/m². The sensor must respond by day, and twilight must not be darker than
    the night. A day without such a night takes the nearest one's offset.
    """
    offsets, nights = np.zeros(len(rows.dates)), _nights(rows, name)
    medians, limit = nights.median(), rows.options.max_night_offset
    if not _lasting_offsets(medians.to_numpy(), limit).any():
        return offsets
    spread = nights.quantile(0.75) - nights.quantile(0.25)
    steady = (spread < _SPREAD_FLOOR + _SPREAD_SHARE * medians.abs()) & (
        medians.abs() <= _MAX_OFFSET
    )
    days, readings = medians.index[steady].to_numpy(), medians[steady].to_numpy()
    shown = _lasting_offsets(readings, limit)

    by_day = pd.Series(rows[name][~rows.dark]).groupby(rows.day[~rows.dark])
    lowest, highest = (each.reindex(days).to_numpy() for each in (by_day.min(), by_day.max()))
    lamp = (readings > 0) & (lowest < np.minimum(readings / 2, readings - _SPREAD_FLOOR))
    responds = highest > readings + MIN_IRRADIANCE
    for period in map(slice, *run_bounds(shown)):
        shown[period] = responds[period].any() and lamp[period].mean() < _LAMP_SHARE

    offsets[:] = np.nan
    offsets[days] = np.where(shown, readings, 0)
    white = rows.daily_sum(rows.dark) == 0
    return np.nan_to_num(fill_from_nearest(offsets, np.where(white, _WHITE_NIGHTS, _GAP_NIGHTS)))


def _describe(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    name, nights = test.variable, rows.daily_sum(failed) > 0
    if failed.sum() <= _NOTABLE_SHARE * np.count_nonzero(rows.dark & ~np.isnan(rows[name])):
        return
    reason = (
        "The offset comes and goes, so it is not subtracted."
        if rows.options.subtract_night_offset
        else f"If that is the sensor's offset, {option('subtract_night_offset', True)} removes it."
    )
    level = np.median(night_readings(rows, name)[nights])
    yield f"{name} reads about {level:+.1f} W/m² on {nights.sum()} of the nights. {reason}"


@QualityTest("{} is not zero at night; nothing is removed", each=IRRADIANCES, describe=_describe)
def night_offset(rows: QCContext, name: str) -> Flag | None:
    """Flag the dark rows of nights whose median is still beyond ±``max_night_offset`` W/m²."""
    if not rows.measures(name):
        return None
    off = np.abs(night_readings(rows, name)) > rows.options.max_night_offset
    return flag(off[rows.day], rows.dark & ~np.isnan(rows[name]))
