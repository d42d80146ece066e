"""Hours in which the sun is stronger than the logger can record."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from difusa.core.arrays import Bools, Floats
from difusa.quality.context import Flag, QCContext, flag
from difusa.quality.declaration import QualityTest
from difusa.quality.hourly import HourlyGhi
from difusa.solar.clearsky import clearsky_ghi
from difusa.solar.geometry import sun_geometry

# All chosen on the catalogue's stations, at whose healthy ones they raise no alarm.
#: A ceiling is sought in each period of so many days, if the second number of them have values.
_DAYS, _MIN_DAYS = 15, 10
#: A sunny hour's clear-sky index would take noon to this many times the ceiling.
_MARGIN = 1.05
#: Of the hours whose clear sky is below the ceiling, this share and this many must be sunny.
_SUNNY_SHARE, _SUNNY_HOURS = 0.12, 4


def _ceilings(rows: QCContext) -> Floats:
    """For each day, the W/m² that GHI cannot pass; NaN if there is no such limit."""
    hours = HourlyGhi.of(rows)
    days = min(_DAYS, len(rows.dates))
    index, clearsky = (
        sliding_window_view(each, days, axis=0) for each in (hours.index, hours.clearsky)
    )
    best_hour = pd.Series(np.fmax.reduce(hours.ghi, axis=1))
    highest = best_hour.rolling(days, _MIN_DAYS).max().to_numpy()[days - 1 :]
    clear_noon = pd.Series(_clear_noons(rows))
    noon = clear_noon.rolling(days).min().to_numpy()[days - 1 :]

    below = clearsky < highest[:, None, None]
    sunny = below & (index > (_MARGIN * highest / noon)[:, None, None])
    # By period, and by morning and afternoon: a wrong clock or a lean brightens only one of them.
    below, sunny = (each.reshape(len(noon), 2, -1).sum(axis=2) for each in (below, sunny))
    capped = (sunny >= np.maximum(_SUNNY_HOURS, _SUNNY_SHARE * below)).all(axis=1)
    from_first_day = np.pad(
        np.where(capped, highest, np.nan), (0, days - 1), constant_values=np.nan
    )
    return pd.Series(from_first_day).rolling(days, 1).max().to_numpy()


def _clear_noons(rows: QCContext) -> Floats:
    """A clear sky's GHI under each day's highest sun, also where those rows are absent."""
    sun = sun_geometry(rows.dates.tz_localize("UTC"), pd.Timedelta(days=1), rows.site)
    cos_zenith = np.cos(np.radians(rows.site.latitude - sun["declination"].to_numpy())).clip(0)
    return clearsky_ghi(cos_zenith, sun["dni_extra"].to_numpy(), rows.site.altitude)


def _describe(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    yield (
        f"GHI never passes about {np.nanmedian(_ceilings(rows)):.0f} W/m² {rows.when(failed)}, "
        "although the mornings and afternoons are sunny. The hours around noon are rejected."
    )


@QualityTest(
    "ghi stays below a ceiling in sunny weather",
    rejects=("ghi",),
    advice="Widen the range of the logger's channel, and look for a shadow at noon.",
    needs=("ghi",),
    longest_step=60,
    fault="Never passes a ceiling",
    is_cause=True,
    describe=_describe,
)
def ghi_saturated(rows: QCContext) -> Flag | None:
    """Flag the high sun of 15-day periods in which sunny mornings never lead to a sunny noon.

    Beyond its range, a logger holds its limit, wraps round to zero, or writes nothing. So every row
    fails whose clear sky comes within 5% of the period's highest hour, whatever it reads. Keeping
    the cloudy ones would bias the filling.
    """
    # A plant's sensor may be on a tracker, whose day has a flat top.
    if not rows.measures("ghi") or rows.record.modelled or rows.has("power"):
        return None
    if len(rows.dates) < _MIN_DAYS:
        return None
    ceilings, sun = _ceilings(rows), rows.sun
    failed = np.isfinite(ceilings)[rows.day]
    clearsky = clearsky_ghi(sun.cos_zenith[failed], sun.dni_extra[failed], rows.site.altitude)
    failed[failed] = _MARGIN * clearsky > ceilings[rows.day[failed]]
    return flag(failed, rows.sunlit & ~np.isnan(rows["ghi"]))
