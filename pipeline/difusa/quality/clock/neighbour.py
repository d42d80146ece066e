"""Each day's clock offset against a neighbouring logger, from the clouds that both see."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, Ints
from difusa.core.record import Record
from difusa.core.timeseries import nanoseconds
from difusa.quality.clock.daily_lag import MINUTE, lags_from_sun, wrap_minutes
from difusa.solar.site import Site

#: Longer means smooth the clouds away.
_COARSEST_STEP = pd.Timedelta(minutes=15)
#: The correlation from which two loggers have seen the same clouds; chosen on the UFMS logs.
_MIN_CORRELATION = 0.7
#: Minutes by which two sensors' dawns and dusks differ on one clock.
_SENSOR_DIFFERENCE = 6.0


def lags_from_reference(record: Record, reference: Record, site: Site) -> pd.DataFrame:
    """As `lags_from_sun`, against a neighbouring logger on the days that it has.

    The two are compared by their clouds where those are distinct, and else by dawn and dusk.
    """
    own = lags_from_sun(record, site)
    ours, theirs = own.align(lags_from_sun(reference, site), "inner", axis="index")
    if ours.empty:
        return own
    larger = np.maximum(ours["offset_uncertainty"], theirs["offset_uncertainty"])
    days = ours.assign(
        lag=wrap_minutes(ours["lag"] - theirs["lag"]),
        width=(ours["width"] - theirs["width"]).abs(),
        offset_uncertainty=np.hypot(larger, _SENSOR_DIFFERENCE),
    )
    if max(record.step, reference.step) <= _COARSEST_STEP:
        days = _matched_by_clouds(days, record, reference, site)
    return days.combine_first(own)


def _irradiance_variability(record: Record, site: Site, dates: Ints, step: pd.Timedelta) -> Floats:
    """A row for each date of the quick changes that passing clouds make, scaled to length 1."""
    per_day = round(pd.Timedelta(days=1) / step)
    days = (nanoseconds(record.times) + record.span.value / 2) / pd.Timedelta(days=1).value
    grid = dates[:, None] + (np.arange(per_day) + 0.5) / per_day - site.longitude / 360
    values = np.interp(grid, days, record.data.iloc[:, 0].to_numpy())
    changes = np.diff(values, n=2, axis=1)
    length = np.linalg.norm(changes, axis=1, keepdims=True)
    # One sharp edge, such as an outage's, would match any other.
    varied = np.abs(changes).sum(axis=1, keepdims=True) > 3.5 * length
    return changes / np.where(varied, length, np.inf)


def _matched_by_clouds(
    days: pd.DataFrame, record: Record, reference: Record, site: Site
) -> pd.DataFrame:
    step, dates = max(record.step, reference.step), days.index.to_numpy()
    a, b = (_irradiance_variability(each, site, dates, step) for each in (record, reference))
    size = 2 * a.shape[1]
    match = np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size).conj(), size)
    minutes = step / MINUTE
    lag = ((match.argmax(axis=1) + size // 2) % size - size // 2) * minutes
    agreed = np.abs(wrap_minutes(lag - days["lag"])) < 4 * days["offset_uncertainty"]
    sure = (match.max(axis=1) > _MIN_CORRELATION) & agreed
    matched = days.assign(
        lag=lag, width=0.0, offset_uncertainty=minutes / 3, outlier_probability=1e-5
    )
    return days.mask(sure, matched, axis="index")
