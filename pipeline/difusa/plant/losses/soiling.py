"""Soiling and faults: how much, from when to when, and how sure."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import cho_factor, cho_solve

from difusa.core.results import Estimate, Number, RecordsTable, Result
from difusa.options.losses import LossOptions
from difusa.plant.expected.error_spread import outlier_weight
from difusa.plant.losses.soiling_filter import (
    DUST,
    RATE_SPREAD,
    RECALIBRATION,
    REPAIRS,
    Event,
    History,
    Setting,
    likeliest_history,
    season_terms,
)
from difusa.solar.geometry import Floats

#: Soiling is reported when it explains the days this many times better than none does.
LEAST_ODDS = 20.0
#: Days with an index, below which nothing is said of soiling.
LEAST_DAYS = 14
Z_90 = 1.645

_LEAST_LOSS, _UNSURE = 0.02, 0.05
_UNSEEN = 0.02
_LEAST_RISE = 2.0  # percent
_INTERVAL = ["start", "end", "rate", "rate_low", "rate_high", "loss_percent", "ended_by"]
_FAULT = ["start", "end", "depth_percent", "kind", "ended_by"]
_INTERVAL_ENDS = (Event.CLEANING, Event.WET_PERIOD)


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
        """No verdict."""
        unknown, soiling = pd.Series(np.nan, dates), Soiling()
        return cls(soiling, unknown, unknown, pd.DataFrame(columns=_FAULT), unknown[:0])

    def left_by_faults(self) -> pd.Series:
        """For each date, the share of the plant that no fault takes."""
        left = pd.Series(1.0, self.ratio.index)
        for start, end, depth in self.faults[["start", "end", "depth_percent"]].to_numpy():
            left[start:end] -= depth / 100
        return left.clip(lower=0)


def find_soiling(days: pd.DataFrame, season: float, options: LossOptions) -> Decomposition:
    """Tell soiling from faults and drift.

    ``days`` has consecutive dates, ``index`` and ``noise`` from `performance_index`, the masks
    ``washed``, ``restart`` and ``recalibrated`` of `find_events`, the mask ``snow``, and
    ``precipitation`` and ``deposit`` (g/m², accumulated), which may be NaN.
    """
    wet = days["precipitation"] >= options.cleaning_rain_mm
    wet |= days["snow"]
    days = days.assign(rained=wet | wet.shift(1, fill_value=False))  # it may fall after dusk
    if days["index"].count() < LEAST_DAYS:
        return Decomposition.undecided(days.index)

    verdict = likeliest_history(days, season)
    fit = _Fit(days, verdict.soiled, season)
    rate = fit.mean_rate()
    detected = verdict.evidence > np.log(LEAST_ODDS) and rate is not None and rate[1] > 0
    gathering = verdict.soiled if detected else _cleaned_as_known(days, verdict.clean)
    if not detected:
        fit = _Fit(days, verdict.clean, season)
        rate = _Fit(days, gathering, season).mean_rate()
    dusty = rate is not None and days["deposit"].notna().all()
    faults = _faults(days, fit)
    soiling = Soiling(
        detected=bool(detected),
        log_bayes_factor=verdict.evidence,
        rate=rate,
        per_deposit=_Fit(days, gathering, season, by_deposit=True).per_deposit if dusty else None,
        spells=_spells(days, fit),
    )
    return Decomposition(
        soiling,
        ratio=pd.Series(np.clip(1 - fit.loss, 0, 1), days.index),
        fitted=pd.Series(fit.fitted, days.index),
        faults=faults[faults["depth_percent"] >= options.min_fault_percent].reset_index(drop=True),
        rises=_rises(days, fit),
    )


def _cleaned_as_known(days: pd.DataFrame, history: History) -> History:
    """The history with soiling that gathers between all rains and logged cleanings."""
    (known,) = np.nonzero((days["washed"] | days["rained"]).to_numpy())
    events = sorted([*history.events, *((int(day), Event.CLEANING) for day in known)])
    return History(Setting(0, history.setting.drift, True), tuple(events))


class _Fit:
    """The sizes of a history's intervals and faults, by robust generalised least squares."""

    def __init__(
        self, days: pd.DataFrame, history: History, season: float, *, by_deposit: bool = False
    ) -> None:
        day, count = np.arange(len(days)), len(days)
        self.spells = _spans(history, (Event.CLEANING, Event.ONSET), _INTERVAL_ENDS, count)
        self.faults = sorted(
            span
            for fault, repair in REPAIRS.items()
            for span in _spans(history, (fault,), (repair,), count)
        )
        self.rises = _spans(history, (Event.RISE,), (), count)

        def during(spans: list[tuple[int, int]]) -> Floats:
            first, stop = np.reshape(spans, (-1, 2)).T
            return ((day[:, None] >= first) & (day[:, None] < stop)).astype(float)

        firsts = np.array([first for first, _ in self.spells], dtype=int)
        ages = during(self.spells) * (day[:, None] - firsts)
        falls = during(_spans(history, (Event.DUST,), _INTERVAL_ENDS, count))
        changes = during([(int(at), count) for at in np.flatnonzero(days["recalibrated"])])
        blocks = [  # each with the standard deviation of its prior
            (-ages.sum(axis=1, keepdims=True), 1.0),
            (-ages, RATE_SPREAD * history.setting.rate + 1e-9),
            (-during(self.faults), 1.0),
            (during(self.rises), 1.0),
            (-falls, 2 * DUST[0]),
            (changes, RECALIBRATION),
            (np.ones((count, 1)), 1.0),
            (season_terms(pd.DatetimeIndex(days.index)), season),
        ]
        if by_deposit:
            settled = days["deposit"].to_numpy()
            excess = settled - day * (settled[-1] - settled[0]) / (count - 1)
            gathered = during(self.spells) * (excess[:, None] - excess[firsts])
            blocks.append((-gathered.sum(axis=1, keepdims=True), 100.0))
        design = np.hstack([columns for columns, _ in blocks])
        prior = np.concatenate([np.full(columns.shape[1], sd) for columns, sd in blocks])
        inside, age = during(self.spells), ages.sum(axis=1)
        uneven = history.setting.uneven**2 * (inside @ inside.T) * np.minimum.outer(age, age)
        wander = history.setting.drift**2 * np.minimum.outer(day, day) + uneven
        sizes, covariance, self.fitted, weights = _solve(days, design, prior, wander)

        intervals = len(self.spells)
        # Losses are shares of the healthy plant, whose index is not 1 if the baseline was soiled.
        losing = 1 + intervals + len(self.faults)
        dust = falls @ sizes[losing + len(self.rises) :][: falls.shape[1]] - uneven @ weights
        healthy = self.fitted + dust - design[:, :losing] @ sizes[:losing]
        level = max(float(np.median(healthy)), 0.1)
        sizes, covariance = sizes / level, covariance / level**2
        jumps = sizes[1 + intervals :][: len(self.faults) + len(self.rises)]
        self.depths, self.heights = np.split(jumps, [len(self.faults)])
        own_rate = np.column_stack([np.ones(intervals), np.eye(intervals)])
        self.rates = own_rate @ sizes[: 1 + intervals]
        self.rate_covariance = own_rate @ covariance[: 1 + intervals, : 1 + intervals] @ own_rate.T
        self.loss = ages @ self.rates + dust / level
        # Soiling is a decline that is seen, and not one that a rising level is thought to hide.
        seen = (healthy - during(self.rises) @ self.heights * level) / level - self.loss
        for first, stop in self.spells:
            clean = max(seen[first], seen[min(stop, count - 1)]) + _UNSEEN
            self.loss[first:stop] = np.minimum(self.loss[first:stop], clean - seen[first:stop])
        lasts = np.array([stop - 1 for _, stop in self.spells], dtype=int)
        self.rates = self.rates + dust[lasts] / level / np.maximum(lasts - firsts, 1)
        self.per_deposit = _percent(sizes[-1], covariance[-1, -1]) if by_deposit else None

    def mean_rate(self) -> Estimate | None:
        """Percent a day over the intervals, each weighing by its length; and its interval.

        Only a cleaning shows how much of a decline was soiling, so an open interval counts
        only if it is longer than the others together.
        """
        lengths = np.array([stop - first - 1 for first, stop in self.spells])
        if lengths.sum() < LEAST_DAYS / 2:
            return None
        if self.spells[-1][1] == len(self.fitted) and 2 * lengths[-1] <= lengths.sum():
            lengths[-1] = 0
        share = lengths / lengths.sum()
        return _percent(share @ self.rates, share @ self.rate_covariance @ share)


def _percent(share: float, variance: float) -> Estimate:
    """An estimate in percent, with the ends of its 90% interval."""
    doubt = Z_90 * np.sqrt(variance)
    return 100 * float(share), 100 * float(share - doubt), 100 * float(share + doubt)


def _spans(
    history: History, starts: tuple[Event, ...], ends: tuple[Event, ...], count: int
) -> list[tuple[int, int]]:
    """From each event in ``starts`` up to the next in ``ends``, or to the last day."""
    stops = [day for day, event in history.events if event in ends]
    return [
        (first, next((stop for stop in stops if stop > first), count))
        for first, event in history.events
        if event in starts
    ]


def _solve(
    days: pd.DataFrame, design: Floats, prior: Floats, wander: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The coefficients, their covariance, and each day's fitted value and weight.

    ``wander`` is the covariance of the random walks. One's own, times the weights, is its estimate.
    """
    (seen,) = np.nonzero(days["index"].notna().to_numpy())
    index, noise = (days[name].to_numpy()[seen] for name in ("index", "noise"))
    wander, weights = wander[:, seen], np.zeros(len(days))
    scaled = design * prior
    error = index - pd.Series(index).rolling(5, center=True, min_periods=1).median().to_numpy()
    for _ in range(4):
        factor = cho_factor(wander[seen] + np.diag(noise**2 / outlier_weight(error / noise)))
        weighted = cho_solve(factor, scaled[seen])
        covariance = np.linalg.inv(scaled[seen].T @ weighted + np.eye(len(prior)))
        sizes = covariance @ (weighted.T @ index)
        weights[seen] = cho_solve(factor, index - scaled[seen] @ sizes)
        fitted = scaled @ sizes + wander @ weights[seen]
        error = index - fitted[seen]
    # Heavy tails tell less than their scale suggests: (ν + 3) / (ν + 1) for Student's t.
    return sizes * prior, 1.4 * covariance * np.outer(prior, prior), fitted, weights


def _ended_by(days: pd.DataFrame, stop: int) -> str:
    if stop == len(days):
        return ""
    return "log" if days["washed"].iloc[stop] else "rain" if days["rained"].iloc[stop] else "data"


def _spells(days: pd.DataFrame, fit: _Fit) -> pd.DataFrame:
    rows = []
    for at, (first, stop) in enumerate(fit.spells):
        rate = _percent(fit.rates[at], fit.rate_covariance[at, at])
        if stop - first > 2:
            sizes = *rate, 100 * fit.loss[stop - 1]
            rows.append((days.index[first], days.index[stop - 1], *sizes, _ended_by(days, stop)))
    return pd.DataFrame(rows, columns=_INTERVAL)


def _rises(days: pd.DataFrame, fit: _Fit) -> pd.Series:
    """The rises with a week's index on either side."""
    firsts = [first for first, _ in fit.rises]
    heights = pd.Series(100 * fit.heights, days.index[firsts], dtype=float)
    before = days["index"].notna().cumsum()
    sure = np.minimum(before, before.iloc[-1] - before).iloc[firsts] >= 7
    return heights[sure & (heights >= _LEAST_RISE)]


def _faults(days: pd.DataFrame, fit: _Fit) -> pd.DataFrame:
    """The drops that were seen on two days or more, below a level that was seen on five."""
    rows = []
    for (first, stop), depth in zip(fit.faults, fit.depths, strict=True):
        (seen,) = np.nonzero(days["index"].iloc[first:stop].notna().to_numpy())
        if len(seen) < 2 or days["index"].count() - len(seen) < 5:
            continue
        if len(seen) < 4 and days["noise"].iloc[first:stop].median() > _UNSURE:
            continue  # a few dark days, which a satellite may have misjudged
        if days["index"].iloc[first:stop].median() > 1 - _LEAST_LOSS:
            continue  # a return to the baseline from above it
        first += seen[0]
        dates = days.index[first], days.index[stop - 1]
        rows.append((*dates, 100 * min(depth, 1), "fault", _ended_by(days, stop)))
    return pd.DataFrame(rows, columns=_FAULT)
