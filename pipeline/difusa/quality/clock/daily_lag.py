"""How far each day's light lies from the sun's time, and how sure that is.

A reading proves that the sun was at least as high as a clear sky needs to give it. So each one
confines the clock's error to a window about its own hour angle, and a day's readings confine it
to the overlap of their windows. Cloud, obstacles and gaps only widen the overlap: its middle is
the day's lag, and its width the doubt. Only dim readings matter, for those of dawn and dusk are
diffuse light, which hardly depends on a sensor's tilt or an array's azimuth.

Beside ``lag`` and ``doubt``, each day has ``stray``: the chance that its lag means nothing.
"""

import dataclasses

import numpy as np
import pandas as pd

from difusa.core.arrays import Ints
from difusa.core.averaging import average
from difusa.core.record import Record
from difusa.core.timeseries import nanoseconds
from difusa.solar.geometry import Floats, sun_geometry
from difusa.solar.site import Site

DAY_MINUTES = 1440.0

#: GHI under a clear sky in W/m², against the sun's true elevation in degrees.
_ELEVATIONS = (-90, -5, -3, -2, -1, 0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 90)
_CLEAR_GHI = (0, 0, 0.6, 1.5, 3.5, 7, 13, 22, 34, 61, 93, 145, 235, 325, 500, 1100)
_FIRST_LIGHT = 4.0  # W/m² above the night's reading
_GRID = np.arange(0, 721, 4.0)  # minutes from solar noon
_FINEST = pd.Timedelta(minutes=5)


def wrapped(minutes: Floats) -> Floats:
    """The same time of day, from −12 to 12 hours."""
    return (minutes + DAY_MINUTES / 2) % DAY_MINUTES - DAY_MINUTES / 2


def downsample(record: Record, variable: str) -> Record:
    """That variable alone, without missing rows, and no finer than a clock check needs."""
    alone = dataclasses.replace(record, data=record.data[[variable]])
    if record.step <= _FINEST / 2:
        alone = average(alone, _FINEST, min_coverage=0.6)
    return dataclasses.replace(alone, data=alone.data.dropna())


def _clear_curves(site: Site, declination: Floats, span_minutes: float) -> Floats:
    """Clear-sky GHI for each day at `_GRID`, as a mean over the interval."""
    latitude, angle = np.radians(site.latitude), np.radians(declination)[:, None]
    level, swing = np.sin(latitude) * np.sin(angle), np.cos(latitude) * np.cos(angle)
    points = int(span_minutes // 6) + 1
    sines = np.sin(np.radians(_ELEVATIONS))
    total = np.zeros((len(declination), len(_GRID)))
    for offset in ((np.arange(points) + 0.5) / points - 0.5) * span_minutes:
        sine = level + swing * np.cos(2 * np.pi * (_GRID + offset) / DAY_MINUTES)
        total += np.interp(sine, sines, _CLEAR_GHI)
    return total / points


def _reach(curves: Floats, day: Ints, light: Floats) -> Floats:
    """The furthest from noon, in minutes, that a clear sky gives this much light on this day."""
    # Laid end to end, each above the last, the days' curves make one rising table.
    lift = 10_000.0
    table = curves[:, ::-1] + lift * np.arange(len(curves))[:, None]
    return np.interp(light + lift * day, table.ravel(), np.tile(_GRID[::-1], len(curves)))


def _light(record: Record, day: Ints, curves: Floats) -> Floats:
    """The readings in W/m² above the night's, cut off where they tell no more; NaN if dark."""
    values = record.data.iloc[:, 0].to_numpy()
    span = record.span / pd.Timedelta(minutes=1)
    # A long mean is already bright in its first lit interval.
    brightest = 30 + 5 * span
    if record.data.columns[0] != "ghi":
        peak = np.quantile(values, 0.99)
        values, brightest = values * (1000 / peak if peak > 0 else 0), 15 + span

    noon, midnight = curves[:, 0], curves[:, -1]
    by_day = pd.Series(values).groupby(day)
    whole = by_day.size().to_numpy() * (record.step / pd.Timedelta(hours=1)) > 22
    night = np.where(whole & (midnight < 1), by_day.quantile(0.1).clip(-30, 30), 0)
    # The clear curve is flat about noon, and about midnight where the sun does not set.
    ceiling = np.minimum(brightest + 2 * midnight, midnight + 0.6 * (noon - midnight))
    floor = np.maximum(_FIRST_LIGHT, 1.1 * midnight)
    light = np.minimum(values - night[day], ceiling[day])
    return np.where(light > floor[day], light, np.nan)


def lags_from_sun(record: Record, site: Site) -> pd.DataFrame:
    """``lag`` and its ``doubt`` in minutes, for each date on which a `downsample` record has light."""
    sun = sun_geometry(record.times, record.span, site)
    dates, first, day = np.unique(sun["solar_day"], return_index=True, return_inverse=True)
    span = record.span / pd.Timedelta(minutes=1)
    curves = _clear_curves(site, sun["declination"].to_numpy()[first], span)
    light = _light(record, day, curves)
    lit = ~np.isnan(light)
    day, light, minutes = day[lit], light[lit], 60 * (sun["solar_time"].to_numpy()[lit] - 12)

    # A clock that is hours out splits the daylight at midnight, so count from the light's centre.
    angle = 2 * np.pi * minutes / DAY_MINUTES
    east, north = (np.bincount(day, light * f(angle), len(dates)) for f in (np.sin, np.cos))
    centre = np.arctan2(east, north) * DAY_MINUTES / (2 * np.pi)
    minutes = centre[day] + wrapped(minutes - centre[day])

    reach = _reach(curves, day, light)
    bounds = pd.DataFrame({"least": minutes - reach, "most": minutes + reach}).groupby(dates[day])
    least, most = bounds["least"].max(), bounds["most"].min()
    width = most - least
    clear_width = np.clip(width.quantile(0.15), -10, 20 if "ghi" in record.data else 50)
    # A lag that hangs on where a day's few readings happen to fall is no surer than that.
    sparse = 0.2 * record.step / pd.Timedelta(minutes=1) if record.instant else 0.03 * span
    doubt = 2 + sparse + 0.2 * (width - clear_width).abs() + 0.3 * (-30 - width).clip(lower=0)
    days = pd.DataFrame({"lag": wrapped((least + most) / 2), "doubt": doubt, "stray": 0.01})
    return days[doubt < 40]


def _flicker(record: Record, site: Site, dates: Ints, step: pd.Timedelta) -> Floats:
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


def lags_from_reference(record: Record, reference: Record, site: Site) -> pd.DataFrame:
    """As `lags_from_sun`, against a neighbouring logger on the days that it has.

    The two are compared by their clouds where those are distinct, and else by dawn and dusk.
    """
    own = lags_from_sun(record, site)
    ours, theirs = own.align(lags_from_sun(reference, site), "inner", axis="index")
    if ours.empty:
        return own
    days = ours.assign(
        lag=wrapped(ours["lag"] - theirs["lag"]),
        doubt=np.hypot(np.maximum(ours["doubt"], theirs["doubt"]), 6),
    )
    if max(record.step, reference.step) <= pd.Timedelta(minutes=15):
        days = _matched_by_clouds(days, record, reference, site)
    return days.combine_first(own)


def _matched_by_clouds(
    days: pd.DataFrame, record: Record, reference: Record, site: Site
) -> pd.DataFrame:
    step = max(record.step, reference.step)
    a, b = (_flicker(each, site, days.index.to_numpy(), step) for each in (record, reference))
    size = 2 * a.shape[1]
    match = np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size).conj(), size)
    minutes = step / pd.Timedelta(minutes=1)
    lag = ((match.argmax(axis=1) + size // 2) % size - size // 2) * minutes
    agreed = np.abs(wrapped(lag - days["lag"])) < 4 * days["doubt"]
    sure = (match.max(axis=1) > 0.7) & agreed
    matched = pd.DataFrame({"lag": lag, "doubt": minutes / 3, "stray": 1e-5}, days.index)
    return days.mask(sure, matched, axis="index")
