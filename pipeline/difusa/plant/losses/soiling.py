"""Soiling and faults: how much, from when to when, and how sure."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.results import Estimate, Number, RecordsTable, Result
from difusa.options.losses import LossOptions
from difusa.plant.losses.faults import Drop, confirmed, repaired
from difusa.plant.losses.soiling_filter import (
    Event,
    History,
    Setting,
    likeliest_history,
)
from difusa.plant.losses.soiling_fit import LEAST_DAYS, UNSEEN, HistoryFit, in_percent

#: Soiling is reported when it explains the days this many times better than none does.
LEAST_ODDS = 20.0

#: How much the soiling rate changes in a day, as a share of itself: winds turn, and dirt levels
#: off. Chosen on the development plants.
_RATE_WANDER = 0.06
#: An index whose median change from day to day is above this shows the weather data's errors, and
#: not the plant. At the catalogue's plants it is 0.04 with a satellite, and 0.1 with a forecast.
_NOISIEST = 0.07
#: A rise is reported from this many percent on, with this many days of index on either side.
_LEAST_RISE, _RISE_SIDE = 2.0, 7
_INTERVAL = ["start", "end", "rate", "rate_low", "rate_high", "loss_percent", "ended_by"]
_FAULT = ["start", "end", "depth_percent", "kind", "ended_by"]
_DATES = dict.fromkeys(("start", "end"), "datetime64[us]")


class Soiling(Result):
    """The verdict on soiling. Rates are in percent a day; intervals are 90%."""

    detected: bool = False
    #: The logarithm of the Bayes factor for soiling; NaN with too few days to tell.
    log_bayes_factor: Number = np.nan
    #: The mean rate between cleanings, its low and its high. If no soiling is detected, that
    #: between rains and logged cleanings, if there are any.
    rate: Estimate | None = None
    #: Percent lost for each g/m² of particulates beyond the usual daily amount, low and high.
    per_deposit: Estimate | None = None
    #: Percent. The most that pvlib's HSU model loses to the measured particulates.
    hsu_greatest_percent: float | None = None
    #: ``start``, ``end``, ``rate``, ``rate_low``, ``rate_high``, the ``loss_percent`` reached, and
    #: ``ended_by``: log, rain, data (a cleaning that only the data show), or nothing yet.
    spells: RecordsTable = pd.DataFrame(columns=_INTERVAL)


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The daily performance index, taken apart."""

    soiling: Soiling
    #: For each date: 1 is clean.
    ratio: pd.Series
    #: For each date, the index as the level, season, soiling and faults explain it.
    fitted: pd.Series
    #: ``start``, ``end``, ``depth_percent``, ``kind`` (fault), and ``ended_by`` as above.
    faults: pd.DataFrame
    #: For each date on which output rose at once and for good, with no known cleaning: percent.
    rises: pd.Series

    @classmethod
    def undecided(cls, dates: pd.Index) -> "Decomposition":
        """No evidence."""
        unknown, soiling = pd.Series(np.nan, dates), Soiling()
        return cls(
            soiling, unknown, unknown, pd.DataFrame(columns=_FAULT).astype(_DATES), unknown[:0]
        )

    def left_by_faults(self) -> pd.Series:
        """For each date, the share of the plant that no fault takes."""
        left = pd.Series(1.0, self.ratio.index)
        for start, end, depth in self.faults[["start", "end", "depth_percent"]].to_numpy():
            left[start:end] *= 1 - depth / 100
        return left.clip(lower=0)


def find_soiling(
    days: pd.DataFrame,
    season: float,
    options: LossOptions,
    *,
    from_start: bool = True,
    modelled: bool = False,
) -> Decomposition:
    """Split the daily performance index into soiling, faults and drift.

    ::

        index = wandering level + season − soiling − fault + noise

    `likeliest_history` dates the cleanings and the faults, and `HistoryFit` gives their sizes.
    Soiling is reported if its Bayes factor exceeds `LEAST_ODDS`, which Kass and Raftery (1995) call
    strong evidence.

    Parameters
    ----------
    days : pandas.DataFrame
        On consecutive dates: ``index`` and ``noise`` from `performance_index`, with 1 for the
        healthy plant; the masks ``washed``, ``restart``, ``recalibrated`` and ``snow``; and
        ``precipitation`` (mm) and the accumulated ``deposit`` (g/m²), which may be NaN.
    season : float
        The expected amplitude of the index's yearly swing, as a share.
    options : LossOptions
        The rain that cleans, and the smallest fault to report.
    from_start : bool
        False if the logs are known to begin without a fault.
    modelled : bool
        True for a satellite's weather. The rate is then steady between cleanings, or it would
        follow that weather's slow errors.

    Returns
    -------
    Decomposition
        It has no verdict if fewer than 14 days have an index, or if that is too noisy.

    References
    ----------
    Kass, R. E. and Raftery, A. E. (1995). Bayes factors. Journal of the American Statistical
    Association 90(430), 773–795.
    """
    wet = days["precipitation"] >= options.cleaning_rain_mm
    wet |= days["snow"]
    days = days.assign(rained=wet | wet.shift(1, fill_value=False))  # it may fall after dusk
    seen = days["index"].dropna()
    if len(seen) < LEAST_DAYS or seen.diff().abs().median() > _NOISIEST:
        return Decomposition.undecided(days.index)

    evidence = likeliest_history(days, season, 0 if modelled else _RATE_WANDER)
    fit = HistoryFit(days, evidence.soiled, season)
    rate = fit.mean_rate()
    detected = evidence.log_bayes_factor > np.log(LEAST_ODDS) and rate is not None and rate[1] > 0
    gathering = evidence.soiled if detected else _cleaned_as_known(days, evidence.clean)
    if detected:
        fit = HistoryFit(days, evidence.soiled, season, rough_loss=fit.loss)
    else:
        fit = HistoryFit(days, evidence.clean, season)
        rate = HistoryFit(days, gathering, season).mean_rate()
    dusty = rate is not None and days["deposit"].notna().all()
    faults = _faults(days, fit, from_start=from_start)
    soiling = Soiling(
        detected=bool(detected),
        log_bayes_factor=evidence.log_bayes_factor,
        rate=rate,
        per_deposit=HistoryFit(days, gathering, season, by_deposit=True).per_deposit
        if dusty
        else None,
        spells=_intervals(days, fit),
    )
    return Decomposition(
        soiling,
        ratio=pd.Series(np.clip(1 - fit.loss, 0, 1), days.index),
        fitted=pd.Series(fit.fitted, days.index),
        faults=faults[faults["depth_percent"] >= options.min_fault_percent].reset_index(drop=True),
        rises=_rises(days, fit).drop(faults["end"] + pd.Timedelta(days=1), errors="ignore"),
    )


def _cleaned_as_known(days: pd.DataFrame, history: History) -> History:
    """The history with soiling that gathers between all rains and logged cleanings."""
    (known,) = np.nonzero((days["washed"] | days["rained"]).to_numpy())
    events = sorted([*history.events, *((int(day), Event.CLEANING) for day in known)])
    return History(Setting(0, history.setting.drift, True), tuple(events))


def _ended_by(days: pd.DataFrame, stop: int) -> str:
    if stop == len(days):
        return ""
    return "log" if days["washed"].iloc[stop] else "rain" if days["rained"].iloc[stop] else "data"


def _intervals(days: pd.DataFrame, fit: HistoryFit) -> pd.DataFrame:
    rows = []
    for at, (first, stop) in enumerate(fit.intervals):
        rate = in_percent(fit.rates[at], fit.rate_covariance[at, at])
        if stop - first > 2:
            sizes = *rate, 100 * fit.loss[stop - 1]
            rows.append((days.index[first], days.index[stop - 1], *sizes, _ended_by(days, stop)))
    return pd.DataFrame(rows, columns=_INTERVAL)


def _rises(days: pd.DataFrame, fit: HistoryFit) -> pd.Series:
    """The rises with a week's index on either side."""
    firsts = [first for first, _ in fit.rises]
    heights = pd.Series(100 * fit.heights, days.index[firsts], dtype=float)
    before = days["index"].notna().cumsum()
    sure = np.minimum(before, before.iloc[-1] - before).iloc[firsts] >= _RISE_SIDE
    return heights[sure & (heights >= _LEAST_RISE)]


def _faults(days: pd.DataFrame, fit: HistoryFit, *, from_start: bool) -> pd.DataFrame:
    """Each depth is a share of what the faults before it left."""
    days = days.assign(index=days["index"] / np.clip(1 - fit.loss, UNSEEN, 1))
    left, drops = np.ones(len(days)), []
    for (first, stop), depth in zip(fit.faults, fit.depths, strict=True):
        drops.append(Drop(first, stop, min(depth / max(left[first], UNSEEN), 1)))
        left[first:stop] -= depth
    rises = {first: height for (first, _), height in zip(fit.rises, fit.heights, strict=True)}
    drops = confirmed(days, drops)
    for drop in repaired(days["index"] / np.maximum(left, UNSEEN), rises) if from_start else ():
        drops += confirmed(days, [drop])
    rows = [
        (days.index[first], days.index[stop - 1], 100 * depth, "fault", _ended_by(days, stop))
        for first, stop, depth in sorted(drops)
    ]
    return pd.DataFrame(rows, columns=_FAULT).astype(_DATES)
