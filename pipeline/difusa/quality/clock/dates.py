"""The label and the place of daily totals, which have no dawn or dusk to tell them by."""

import dataclasses

import numpy as np
import pandas as pd

from difusa.core.notices import note, warning
from difusa.core.record import Record, require_site
from difusa.core.wording import option
from difusa.quality.clock.settle import WRONG_PLACE
from difusa.quality.clock.shifts import repair_clock
from difusa.quality.daily_scale import too_dim
from difusa.solar.days import DAY, HOUR, Days

#: Few days have this many times a clear sky's GHI, and so many W/m² more.
_BRIGHT, _TWILIGHT = 1.12, 5.0
#: The hemisphere is wrong if the first share of the days is so bright, and the other hemisphere
#: leaves no more than the second share of those.
_MANY_BRIGHT, _FEW_BRIGHT = 0.08, 0.25
#: A season's clearest days have at least this clear-sky index.
_CLEAR = 0.8
_FEWEST_DAYS = 20
#: Hours of local time from which a timestamp lies in the date whose total it is.
_FROM_NOON = pd.Timedelta(hours=10.5)


def settle_dates(record: Record, *, repair: bool, evidence: Record) -> Record:
    """As `settle_clock`, for daily totals."""
    if record.site is None or record.data.empty:
        return record
    if mistake := _wrong_hemisphere(evidence):
        return record.with_notices(warning(WRONG_PLACE, mistake))
    return _at_day_starts(record) if repair else record


def _at_day_starts(record: Record) -> Record:
    """Daily totals that are stamped at noon or in the evening, moved to the start of that date.

    Midnight in local time or in UTC is taken as the start of a day, and so is any morning hour.
    """
    if not record.label_assumed:
        return record
    site, stamp = require_site(record), record.times[len(record.data) // 2]
    local = stamp + site.standard_offset
    since_utc, since = stamp - stamp.floor("D"), local - local.floor("D")
    if since_utc >= DAY - HOUR / 6:  # 23:59 in UTC
        since = since_utc
    elif not since_utc or since < _FROM_NOON or (since >= DAY - 2 * HOUR and not local.minute % 15):
        return record
    text = "Each total is taken as that of the date of its timestamp, from midnight to midnight."
    moved = repair_clock(record, [], since / pd.Timedelta(minutes=1))
    moved = dataclasses.replace(moved, label_assumed=False)
    return moved.with_notices(note("label-chosen", text, option="label"))


def _wrong_hemisphere(record: Record) -> str | None:
    """What to tell the user, if the daily GHI fits the seasons across the equator and not here."""
    if "ghi" not in record.data or record.data["ghi"].count() < _FEWEST_DAYS:
        return None
    site, given = require_site(record), record.data["ghi"].dropna()
    ghi, times = given.to_numpy(), pd.DatetimeIndex(given.index)
    mirrored = dataclasses.replace(site, latitude=-site.latitude)
    here, there = (Days.near(times, each) for each in (site, mirrored))
    clear_here, clear_there = (each.clear.mean(axis=1) for each in (here, there))
    bright_here, bright_there = (
        np.mean(ghi > _BRIGHT * clear + _TWILIGHT) for clear in (clear_here, clear_there)
    )
    # A factor cannot make the seasons fit; and there, the days that are too bright here are clear.
    unfit = bright_here > _MANY_BRIGHT or too_dim(ghi, here)
    fits = bright_there <= _FEW_BRIGHT * bright_here and (ghi > _CLEAR * clear_there).any()
    if not (unfit and fits):
        return None
    return (
        f"The daily GHI does not fit the sun at latitude {site.latitude:g}, but fits the other "
        f"hemisphere. Check the sign of {option('latitude')}: north is positive. If it is right, "
        "check the unit."
    )
