"""A satellite series beside a station's GHI, and the days on which the two saw the same sky."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, ratio
from difusa.core.record import Record, require_site
from difusa.separation.satellite.windows import Windows, middles
from difusa.solar.clearsky import clearsky_ghi

#: Days over which the two are compared, and over which their clear skies are found.
_COMPARED_DAYS, _CLEAR_DAYS = 15, 31
#: Hours that the two must share in the compared days: about three days' worth.
_MIN_HOURS = 20
#: Of the hourly clear-sky indices, less their mean daily course. At the SURFRAD stations the NSRDB
#: has 0.8 to 0.9 in the median, and that of another year or place stays under 0.55 on 96% of days.
_MIN_CORRELATION = 0.55
#: If no more than this share of the days reach it, that is chance.
_CHANCE_SHARE = 0.1
#: Cloudless weeks have nothing to correlate. They pass if the indices differ by less than this
#: (RMS), and this share of the other days passes by its correlation.
_CLOUDLESS_MISMATCH, _MIN_AGREEING_SHARE = 0.05, 0.5
#: W/m² of clear-sky GHI. Dimmer hours say more about the horizon than about the sky.
_MIN_REFERENCE = 120.0
_CLEAR_QUANTILE = 0.9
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
    #: By the start of each solar day that both have, in minutes: whether they saw the same sky.
    agrees: pd.Series

    def serves(self, moments: Floats) -> np.ndarray:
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
        pd.DataFrame(np.where(both, each, np.nan).reshape(-1, 24))
        for each in (ours["index"], theirs["index"], theirs["beam"])
    )
    daily = _agreement(own, other)
    agrees, shared = daily.pop("agrees"), own.notna().any(axis="columns")
    own, other, beam = (each.where(agrees, axis="index") for each in (own, other, beam))
    daily["gain"] = _total(other, _CLEAR_DAYS) / _total(own, _CLEAR_DAYS)
    slow = {name: daily[name].to_numpy().repeat(24) for name in daily}
    for name, each in {"own_clear": own, "clear": other, "clear_beam": beam}.items():
        clear = each.rolling(_CLEAR_DAYS, 1, center=True).quantile(_CLEAR_QUANTILE)
        slow[name] = clear.to_numpy().ravel()
    agrees = agrees.set_axis(hours[::24] - 30)[shared.to_numpy()]
    return SatelliteSeries(windows, pd.DataFrame(slow, hours).dropna(), agrees)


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


def _total(table: pd.DataFrame, days: int = _COMPARED_DAYS) -> pd.Series:
    return table.sum(axis="columns").rolling(days, 1, center=True).sum().clip(lower=1e-9)


def _agreement(own: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """Each day's ``correlation``, ``mismatch`` and verdict, from indices by day and hour."""
    ours, theirs = (
        each - each.rolling(_COMPARED_DAYS, 1, center=True).mean() for each in (own, other)
    )
    hours = _total(own.notna())
    correlation = _total(ours * theirs) / np.sqrt(_total(ours**2) * _total(theirs**2))
    mismatch = np.sqrt(_total((ours - theirs) ** 2) / hours)
    judged = (hours >= _MIN_HOURS) & own.notna().any(axis="columns")
    agrees = judged & (correlation >= _MIN_CORRELATION)
    cloudless = judged & ~agrees & (mismatch < _CLOUDLESS_MISMATCH)
    share = agrees.sum() / max((judged & ~cloudless).sum(), 1)
    agrees = (agrees & (share > _CHANCE_SHARE)) | (cloudless & (share > _MIN_AGREEING_SHARE))
    return pd.DataFrame({"correlation": correlation, "mismatch": mismatch, "agrees": agrees})
