"""The sizes of the soiling and the faults in a history of events."""

import numpy as np
import pandas as pd
from scipy.linalg import cho_factor, cho_solve

from difusa.core.arrays import Floats
from difusa.core.results import Estimate
from difusa.core.robust import TAIL, Z_90, outlier_weight, reweighted
from difusa.plant.expected.physical import season_terms
from difusa.plant.losses.soiling_filter import (
    DUST,
    LEFT_BEHIND,
    LEFT_SPREAD,
    RATE_SPREAD,
    RECALIBRATION,
    REPAIRS,
    Event,
    History,
    Setting,
)

#: Days with an index, below which nothing is said of soiling.
LEAST_DAYS = 14
#: How far soiling may exceed the decline that the index shows, as a share.
UNSEEN = 0.02
_INTERVAL_ENDS = (Event.CLEANING, Event.WET_PERIOD)


class HistoryFit:
    """The sizes of a history's soiling intervals and faults, by robust generalised least squares.

    On day d of an interval that began with a cleaning on day c::

        soiling(d) = rate · (d − c) + falls of dust + share left · soiling(c − 1)

    The level is a random walk, and each size has a normal prior. All sizes are shares of the
    healthy plant's output; rates are per day.

    Parameters
    ----------
    days : pandas.DataFrame
        As for `find_soiling`.
    history : History
        The dates of the events.
    season : float
        The expected amplitude of the level's yearly swing.
    by_deposit : bool
        Also fit the loss for each g/m² of ``deposit``.
    rough_loss : numpy.ndarray, optional
        Each day's soiling by an earlier fit. Without it, every cleaning is taken to be complete.
    """

    def __init__(
        self,
        days: pd.DataFrame,
        history: History,
        season: float,
        *,
        by_deposit: bool = False,
        rough_loss: Floats | None = None,
    ) -> None:
        day, count = np.arange(len(days)), len(days)
        self.intervals = _spans(history, (Event.CLEANING, Event.ONSET), _INTERVAL_ENDS, count)
        self.faults = sorted(
            span
            for fault, repair in REPAIRS.items()
            for span in _spans(history, (fault,), (repair,), count)
        )
        self.rises = _spans(history, (Event.RISE,), (), count)

        def during(spans: list[tuple[int, int]]) -> Floats:
            first, stop = np.reshape(spans, (-1, 2)).T
            return ((day[:, None] >= first) & (day[:, None] < stop)).astype(float)

        firsts = np.array([first for first, _ in self.intervals], dtype=int)
        ages = during(self.intervals) * (day[:, None] - firsts)
        falls = during(_spans(history, (Event.DUST,), _INTERVAL_ENDS, count))
        changes = during([(int(at), count) for at in np.flatnonzero(days["recalibrated"])])
        rough_loss = np.zeros(count) if rough_loss is None else rough_loss
        blocks = [  # each with the standard deviation of its prior
            (-ages.sum(axis=1, keepdims=True), 1.0),
            (-ages, RATE_SPREAD * history.setting.rate + 1e-9),
            (-during(self.faults) * (1 - rough_loss[:, None]), 1.0),  # of what soiling leaves
            (during(self.rises), 1.0),
            (-falls, 2 * DUST[0]),
            (changes, RECALIBRATION),
            (np.ones((count, 1)), 1.0),
            (season_terms(pd.DatetimeIndex(days.index)), season),
        ]
        # What each unlogged cleaning found on the modules, over the interval that follows it.
        before = np.r_[0, rough_loss[:-1]]
        dirt = during(self.intervals) * (before.clip(0) * ~days["washed"].to_numpy())[firsts]
        carried = slice(start := sum(each.shape[1] for each, _ in blocks), start + 1 + len(firsts))
        blocks += [(-dirt.sum(axis=1, keepdims=True), LEFT_SPREAD), (-dirt, LEFT_SPREAD / 2)]
        usual_left = LEFT_BEHIND * dirt.sum(axis=1)
        if by_deposit:
            settled = days["deposit"].to_numpy()
            excess = settled - day * (settled[-1] - settled[0]) / (count - 1)
            gathered = during(self.intervals) * (excess[:, None] - excess[firsts])
            blocks.append((-gathered.sum(axis=1, keepdims=True), 100.0))
        design = np.hstack([columns for columns, _ in blocks])
        prior = np.concatenate([np.full(columns.shape[1], sd) for columns, sd in blocks])
        uneven = _uneven(self.intervals, history.setting, count)
        wander = history.setting.drift**2 * np.minimum.outer(day, day) + uneven
        cleaner = days.assign(index=days["index"] + usual_left)
        sizes, covariance, fitted, weights, precision = _solve(cleaner, design, prior, wander)
        self.fitted = fitted - usual_left
        left = np.maximum(usual_left - design[:, carried] @ sizes[carried], 0)

        rates = 1 + len(self.intervals)  # the mean rate, and each interval's departure from it
        # Losses are shares of the healthy plant, whose index is not 1 if the baseline was soiled.
        losing = rates + len(self.faults)
        dust = falls @ sizes[losing + len(self.rises) :][: falls.shape[1]] - uneven @ weights
        healthy = self.fitted + left + dust - design[:, :losing] @ sizes[:losing]
        level = max(float(np.median(healthy)), 0.1)
        sizes, covariance = sizes / level, covariance / level**2
        jumps = sizes[rates:][: len(self.faults) + len(self.rises)]
        self.depths, self.heights = np.split(jumps, [len(self.faults)])
        own_rate = np.column_stack([np.ones(rates - 1), np.eye(rates - 1)])
        self.rates = own_rate @ sizes[:rates]
        self.loss = ages @ self.rates + dust / level
        # Soiling is a decline that is seen, and not one that a rising level is thought to hide.
        # Nor is it more than the day lacks of the best one.
        seen = healthy / level - self.loss
        for first, stop in self.intervals:
            clean = max(seen[first], seen[min(stop, count - 1)]) + UNSEEN
            self.loss[first:stop] = np.minimum(self.loss[first:stop], clean - seen[first:stop])
        below_best = (self.fitted.max() - self.fitted) / level
        self.loss = np.minimum(self.loss + left / level, below_best + UNSEEN)
        lasts = np.array([stop - 1 for _, stop in self.intervals], dtype=int)
        lengths = np.maximum(lasts - firsts, 1)[:, None]
        self.rates = self.rates + dust[lasts] / level / lengths[:, 0]
        # An interval's mean rate is its steady one plus what gathered unevenly.
        unevenly = uneven[lasts] / lengths
        steady = np.pad(own_rate, ((0, 0), (0, len(prior) - rates))) + unevenly @ precision @ design
        unsure = unevenly[:, lasts] / lengths.T - unevenly @ precision @ unevenly.T
        self.rate_covariance = steady @ covariance @ steady.T + unsure / level**2
        self.per_deposit = in_percent(sizes[-1], covariance[-1, -1]) if by_deposit else None

    def mean_rate(self) -> Estimate | None:
        """Percent a day over the intervals, each weighing by its length; and its interval.

        Only a cleaning shows how much of a decline was soiling, so an open interval counts
        only if it is longer than the others together.
        """
        lengths = np.array([stop - first - 1 for first, stop in self.intervals])
        if lengths.sum() < LEAST_DAYS / 2:
            return None
        if self.intervals[-1][1] == len(self.fitted) and 2 * lengths[-1] <= lengths.sum():
            lengths[-1] = 0
        share = lengths / lengths.sum()
        return in_percent(share @ self.rates, share @ self.rate_covariance @ share)


def in_percent(share: float, variance: float) -> Estimate:
    """An estimate in percent, with the ends of its 90% interval."""
    margin = Z_90 * np.sqrt(variance)
    return 100 * float(share), 100 * float(share - margin), 100 * float(share + margin)


def _uneven(intervals: list[tuple[int, int]], setting: Setting, count: int) -> Floats:
    """The covariance of the days' soiling about a steady rate.

    From each cleaning on, soiling is a random walk plus the integral of one, which is its rate's.
    """
    covariance = np.zeros((count, count))
    for first, stop in intervals:
        age = np.arange(stop - first)
        less, more = np.minimum.outer(age, age), np.maximum.outer(age, age)
        bending = (setting.wander * setting.rate) ** 2 * less**2 * (3 * more - less) / 6
        covariance[first:stop, first:stop] = setting.uneven**2 * less + bending
    return covariance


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
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The coefficients, their covariance, each day's fitted value and weight, and the precision.

    ``wander`` is the covariance of the random walks. One's own, times the weights, is its estimate.
    The precision is the inverse of that covariance plus the noise's; 0 for days without an index.
    """
    (seen,) = np.nonzero(days["index"].notna().to_numpy())
    index, noise = (days[name].to_numpy()[seen] for name in ("index", "noise"))
    weights, precision = np.zeros(len(days)), np.zeros_like(wander)
    wander, scaled = wander[:, seen], design * prior
    error = index - pd.Series(index).rolling(5, center=True, min_periods=1).median().to_numpy()

    def solve(trust: Floats) -> tuple[tuple[Floats, Floats, Floats, Floats], Floats]:
        factor = cho_factor(wander[seen] + np.diag(noise**2 / trust))
        weighted = cho_solve(factor, scaled[seen])
        covariance = np.linalg.inv(scaled[seen].T @ weighted + np.eye(len(prior)))
        sizes = covariance @ (weighted.T @ index)
        weights[seen] = cho_solve(factor, index - scaled[seen] @ sizes)
        fitted = scaled @ sizes + wander @ weights[seen]
        return (sizes, covariance, fitted, factor), (index - fitted[seen]) / noise

    sizes, covariance, fitted, factor = reweighted(
        solve, outlier_weight, outlier_weight(error / noise), 4
    )
    precision[np.ix_(seen, seen)] = cho_solve(factor, np.eye(len(seen)))
    # Heavy tails tell less than their scale suggests.
    covariance *= (TAIL + 3) / (TAIL + 1) * np.outer(prior, prior)
    return sizes * prior, covariance, fitted, weights, precision
