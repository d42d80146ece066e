"""A satellite series beside a station's GHI, and the days on which the two saw the same sky."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.record import Record, require_site
from difusa.separation.satellite.agreement import cloud_agreement, has_sound_beam, total
from difusa.separation.satellite.windows import Windows, middles
from difusa.solar.clearsky import clearsky_ghi

#: W/m² of clear-sky GHI. Dimmer hours say more about the horizon than about the sky; and the sun
#: counts as low up to the second.
_MIN_REFERENCE, _LOW_SUN_REFERENCE = 120.0, 450.0
#: A clear sky's level at an hour of the day is this quantile of so many days.
_CLEAR_QUANTILE, _CLEAR_DAYS = 0.9, 31
_MAX_INDEX = 2.0
_MINUTE = pd.Timedelta(minutes=1)


@dataclass(frozen=True, eq=False)
class SatelliteSeries:
    """What the second stage knows of a satellite series."""

    #: Its ``index`` and ``beam``, which are GHI and its direct part over the clear sky's GHI; the
    #: ``square`` of the index; and ``bend``, the size of the beam's second difference.
    windows: Windows
    #: What changes slowly, by the middle of each hour of the station's days, in minutes.
    hours: pd.DataFrame
    #: By the start of each solar day that both have, in minutes: whether it can be used.
    agrees: pd.Series
    #: The days on which it saw the station's clouds, but has a beam that does not fit its own GHI.
    unsound_days: int

    def serves(self, moments: Floats) -> Bools:
        """Whether each moment, in minutes, lies in a day that `agrees`."""
        starts = np.append(-np.inf, self.agrees.index[self.agrees])
        return moments - starts[np.searchsorted(starts, moments, side="right") - 1] < 1440


def satellite_series(station: Record, satellite: Record) -> SatelliteSeries:
    """Compare two clean records. ``satellite`` has GHI, and DNI or DHI."""
    step, longitude = station.step / _MINUTE, require_site(station).longitude
    moments, reference = _middles(station), _reference(station)
    index = clearsky_index(station.data["ghi"].to_numpy(), reference)
    ground = Windows(moments, step, reference, {"index": index})
    windows = _satellite_windows(satellite)

    # Hours begin where the station's rows do, and days within half an hour of solar midnight.
    first = moments[0] - step / 2
    first -= 60 * np.rint((first + 4 * longitude) % 1440 / 60)
    hours = first + 30 + 60 * np.arange(24 * ((moments[-1] - first) // 1440 + 1))
    ours, theirs = ground.means(hours, 60), windows.means(hours, 60)
    both = np.minimum(ours["weight"], theirs["weight"]) > np.maximum(
        _MIN_REFERENCE, 0.5 * np.maximum(ours["weight"], theirs["weight"])
    )
    own, other, beam = (
        np.where(both, each, np.nan).reshape(-1, 24)
        for each in (ours["index"], theirs["index"], theirs["beam"])
    )
    shared = both.reshape(-1, 24).any(axis=1)
    correlation, mismatch, alike = cloud_agreement(own, other)
    agrees = alike & has_sound_beam(
        other, beam, theirs["weight"].reshape(-1, 24) < _LOW_SUN_REFERENCE
    )
    for each in (own, other, beam):
        each[~agrees] = np.nan
    gain = ratio(total(other, _CLEAR_DAYS), total(own, _CLEAR_DAYS))
    daily = {"correlation": correlation, "mismatch": mismatch, "gain": gain}
    slow = {name: each.repeat(24) for name, each in daily.items()}
    slow |= {"own_clear": _clear(own), "clear": _clear(other), "clear_beam": _clear(beam)}
    days = pd.Series(agrees, hours[::24] - 30)[shared]
    return SatelliteSeries(
        windows, pd.DataFrame(slow, hours).dropna(), days, int((alike & ~agrees).sum())
    )


def clearsky_index(irradiance: Floats, reference: Floats) -> Floats:
    """An irradiance over the clear sky's GHI; NaN at night."""
    return np.clip(ratio(irradiance, reference), 0, _MAX_INDEX)


def direct_horizontal(satellite: Record) -> Floats:
    """The direct part of GHI in W/m², from DNI or else from DHI."""
    ghi, dhi, dni = satellite.data.reindex(columns=["ghi", "dhi", "dni"]).to_numpy(float).T
    beam = np.where(np.isnan(dni), ghi - dhi, dni * satellite.sun.cos_zenith)
    return np.clip(beam, 0, np.maximum(ghi, 0))


def _middles(record: Record) -> Floats:
    return middles(record.times, record.span / _MINUTE)


def _reference(record: Record) -> Floats:
    return clearsky_ghi(record.sun.cos_zenith, record.sun.dni_extra, require_site(record).altitude)


def _satellite_windows(satellite: Record) -> Windows:
    moments, reference, step = _middles(satellite), _reference(satellite), satellite.step / _MINUTE
    index = clearsky_index(satellite.data["ghi"].to_numpy(), reference)
    beam = clearsky_index(direct_horizontal(satellite), reference)
    slope = np.where(np.diff(moments) < 1.5 * step, np.diff(beam), np.nan)
    bend = np.nan_to_num(np.abs(np.diff(slope, prepend=np.nan, append=np.nan)))
    columns = {"index": index, "beam": beam, "square": index**2, "bend": bend}
    return Windows(moments, step, reference, columns)


def _clear(values: Floats) -> Floats:
    """For each hour of each day, the level of the clear days around it."""
    lit, levels = ~np.isnan(values).all(axis=0), np.full(values.shape, np.nan)
    days = pd.DataFrame(values[:, lit]).rolling(_CLEAR_DAYS, 1, center=True)
    levels[:, lit] = days.quantile(_CLEAR_QUANTILE)
    return levels.ravel()
