"""The likeliest history of cleanings and faults behind a daily performance index.

    index = level + season − soiling − fault + noise

The level wanders, for sensors and models drift. Soiling grows, steadily or unevenly, until a
cleaning removes it; a fault comes and goes at once. Given the days of these events the model is
linear, so a Kalman filter scores each history. The best few dozen are carried from day to day,
under each `Setting` side by side. Their summed likelihood also says whether there is any soiling.
"""

from dataclasses import dataclass
from enum import IntEnum
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from difusa.core.arrays import Floats
from difusa.core.robust import TAIL
from difusa.plant.expected.physical import season_terms

#: The soiling rates that are tried, as shares a day.
RATES = (0.0004, 0.0007, 0.0011, 0.0017, 0.0026, 0.004, 0.007, 0.012)
#: How much the rate differs from one interval to the next, as a share of itself.
RATE_SPREAD = 0.45
#: The standard deviations of the level's daily wander that are tried.
DRIFTS = (0.0004, 0.0012, 0.0035)
#: In dusty places, the standard deviation of a day's soiling.
UNEVEN = 0.005
#: The mean and the standard deviation of the share that a sudden fall of dust takes.
DUST = 0.04, 0.02
#: The share of the soiling that an unlogged cleaning leaves: its prior mean and standard deviation.
#: The record's own cleanings outweigh the mean, which was chosen on the development plants.
LEFT_BEHIND, LEFT_SPREAD = 0.08, 0.08
#: The standard deviation of the step that is left where a change of the sensor was corrected.
RECALIBRATION = 0.03

_HISTORIES = 44
_STATES = 7
_LEVEL, _COS, _SIN, _RATE, _SOILING, _FAULT, _DEEP = range(_STATES)


class Event(IntEnum):
    """What may happen at the start of a day."""

    CLEANING = 0  # and soiling gathers again
    WET_PERIOD = 1  # a cleaning, after which the modules stay clean
    ONSET = 2  # soiling begins to gather
    FAULT = 3
    DEEP_FAULT = 4
    REPAIR = 5
    DEEP_REPAIR = 6  # its own event, so that melting snow does not end a fault under it
    RISE = 7  # of the level, as when a sensor is changed
    DUST = 8  # a sudden fall of it, which the next cleaning removes


#: The state that an event moves, by a mean and a standard deviation.
_JUMPS = {
    Event.FAULT: (_FAULT, 0.11, 0.04),
    Event.DEEP_FAULT: (_DEEP, 0.5, 0.3),
    Event.RISE: (_LEVEL, 0.05, 0.05),
    Event.DUST: (_SOILING, *DUST),
}
#: Each kind of fault, and the event that ends it.
REPAIRS = {Event.FAULT: Event.REPAIR, Event.DEEP_FAULT: Event.DEEP_REPAIR}
#: The chance of an event on a day of which nothing is known.
_CLEANING, _ONSET, _BREAKDOWN, _RISE = 1 / 60, 1 / 200, 3e-3, 1e-3
#: The chance of each kind of fault on the logs' first day.
_BEGINS_FAULTY = 0.03
#: The share of the cleanings after which the modules stay clean.
_STAYS_CLEAN = 0.1
#: The chance of a cleaning on a day of rain that cleans, and on a day with a logged one.
_BY_RAIN, _BY_LOG = 0.6, 0.999
#: The chance that soiling begins after a stated baseline, and after a logged cleaning.
_AFTER_BASELINE, _AFTER_WASH = 0.5, 0.2
#: The standard deviation of the healthy level about 1 on the first day.
_FIRST_LEVEL = 0.04
#: A fault takes power and gives none. The log-likelihood that a history pays for each day on
#: which one of its faults is a gain of more than this share.
_GAINING_FAULT, _GAIN = 5.0, 0.02
#: The chance of a fall of dust, where soiling is uneven.
_DUST = 0.02


@dataclass(frozen=True)
class Setting:
    """One account of the plant: its soiling rate, its drift, and whether rain cleans it."""

    rate: float
    drift: float
    rain_cleans: bool
    #: The standard deviation of a day's soiling about the rate.
    uneven: float = 0.0
    #: That of the rate's daily change, as a share of the rate.
    wander: float = 0.0


@dataclass(frozen=True)
class History:
    """The events under a setting, each with its day's position."""

    setting: Setting
    events: tuple[tuple[int, Event], ...]


@dataclass(frozen=True)
class SoilingEvidence:
    """The likeliest history with soiling and without, and how the evidence weighs between them."""

    soiled: History
    clean: History
    #: The logarithm of the Bayes factor for soiling.
    log_bayes_factor: float


def likeliest_history(days: pd.DataFrame, season: float, wander: float) -> SoilingEvidence:
    """Date the cleanings and faults that explain the index best, with soiling and without.

    This is multiple-hypothesis tracking (Reid 1979): each day, every kind of event branches off
    from its likeliest parent history, and replaces one of the least likely histories.

    Parameters
    ----------
    days : pandas.DataFrame
        On consecutive dates: ``index`` and ``noise``, NaN where unknown. The masks ``washed``,
        ``rained``, ``restart`` and ``recalibrated`` say where a cleaning is certain, where rain may
        have been one, where soiling may begin, and where the sensor was corrected.
    season : float
        The expected amplitude of the level's yearly swing, as a share.
    wander : float
        The standard deviation of the soiling rate's daily change, as a share of the rate.

    Returns
    -------
    SoilingEvidence
        The two histories, and the Bayes factor between their models.

    References
    ----------
    Reid, D. B. (1979). An algorithm for tracking multiple targets. IEEE Transactions on Automatic
    Control 24(6), 843–854.
    """
    rains = (False, True) if days["rained"].any() else (False,)
    settings = [Setting(0, drift, False) for drift in DRIFTS]
    settings += [Setting(*each, 0, wander) for each in product(RATES, DRIFTS, rains)]
    settings += [Setting(*each, UNEVEN, wander) for each in product(RATES[2:6], DRIFTS[:2], rains)]
    filters = _Filters(settings, season)
    seasons = season_terms(pd.DatetimeIndex(days.index))
    columns = days[["index", "noise", "washed", "rained", "restart"]]
    for day, (index, noise, washed, rained, restart) in enumerate(columns.to_numpy(dtype=float)):
        filters.advance(days["recalibrated"].iloc[day])
        filters.branch(day, filters.chances(day, washed, rained, restart or not day), washed)
        if np.isfinite(index):
            filters.observe(index, noise, np.array([1, *seasons[day], 0, -1, -1, -1]))

    likelihood = logsumexp(filters.weight, axis=1)
    clean, soiled = likelihood[: len(DRIFTS)], likelihood[len(DRIFTS) :]
    return SoilingEvidence(
        soiled=filters.history(len(DRIFTS) + int(soiled.argmax())),
        clean=filters.history(int(clean.argmax())),
        log_bayes_factor=float(
            logsumexp(soiled, b=1 / len(soiled)) - logsumexp(clean, b=1 / len(clean))
        ),
    )


class _Filters:
    """A Kalman filter for each setting and history, which are the last two axes of every array."""

    def __init__(self, settings: list[Setting], season: float) -> None:
        self.settings = settings
        self.rate, self.drift, self.rain_cleans, self.uneven, self.wander = (
            np.array([[getattr(each, name)] for each in settings])
            for name in ("rate", "drift", "rain_cleans", "uneven", "wander")
        )
        shape = (len(settings), _HISTORIES)
        self.mean = np.zeros((_STATES, *shape))
        self.mean[_LEVEL] = 1
        first_sd = np.array([_FIRST_LEVEL, season, season, 0, 0, 0, 0])
        self.covariance = np.diag(first_sd**2)[..., None, None] * np.ones(shape)
        self.weight = np.full(shape, -np.inf)  # logarithms
        self.weight[:, 0] = 0
        self.soiled = np.zeros(shape, dtype=bool)
        self.faulty_since = np.full((len(REPAIRS), *shape), -1)
        #: Each history's last event, as day × len(Event) + event, and each event's predecessor.
        self.last = np.full(shape, -1)
        self.predecessors: list[np.ndarray] = []

    def advance(self, recalibrated: bool) -> None:
        """Let a day pass."""
        self.mean[_SOILING] += self.mean[_RATE]
        self.covariance[_SOILING] += self.covariance[_RATE]
        self.covariance[:, _SOILING] += self.covariance[:, _RATE]
        self.covariance[_SOILING, _SOILING] += self.uneven**2 * self.soiled
        self.covariance[_RATE, _RATE] += (self.wander * self.rate) ** 2 * self.soiled
        self.covariance[_LEVEL, _LEVEL] += self.drift**2 + recalibrated * RECALIBRATION**2

    def chances(self, day: int, washed: float, rained: float, restart: float) -> Floats:
        """The chance of each event (first axis) in each history."""
        cleaning = np.where(self.rain_cleans & bool(rained), _BY_RAIN, _CLEANING)
        cleaning = np.where(washed, _BY_LOG, cleaning) * self.soiled
        onset = _AFTER_BASELINE if restart else _AFTER_WASH if washed else _ONSET
        chance = np.empty((len(Event), *self.weight.shape))
        chance[Event.CLEANING] = cleaning * (1 - _STAYS_CLEAN * (_CLEANING / _BY_RAIN) ** rained)
        chance[Event.WET_PERIOD] = cleaning - chance[Event.CLEANING]
        chance[Event.ONSET] = onset * (~self.soiled & (self.rate > 0))
        chance[list(REPAIRS)] = _BREAKDOWN if day else _BEGINS_FAULTY
        chance[Event.RISE] = _RISE
        chance[Event.DUST] = _DUST * (self.uneven > 0) * self.soiled
        # The longer a fault has lasted, the less likely it is to end today.
        ending = (self.faulty_since >= 0) / (day - self.faulty_since + 4)
        chance[list(REPAIRS.values())] = ending
        return chance / np.maximum(chance.sum(axis=0) + 1e-4, 1)

    def branch(self, day: int, chance: Floats, washed: float) -> None:
        """Replace the worst histories by one for each event, grown from its likeliest parent."""
        best = self.weight.max(axis=1, keepdims=True)
        share = np.exp(self.weight - best) * chance
        self.weight += np.log1p(-chance.sum(axis=0))
        setting = np.arange(len(self.settings))[:, None]
        parent = ..., setting, share.argmax(axis=2).T
        mean, covariance = self.mean[parent], self.covariance[parent]
        soiled, faulty_since = self.soiled[parent], self.faulty_since[parent]
        self.predecessors.append(self.last[parent])

        def reset(event: Event, state: int, value: Floats | float = 0.0, sd: float = 0.0) -> None:
            covariance[state, :, :, event] = covariance[:, state, :, event] = 0
            mean[state, :, event], covariance[state, state, :, event] = value, (sd * value) ** 2

        dirt = np.maximum(mean[_SOILING, :, Event.CLEANING], 0) * (not washed)
        for event in (Event.CLEANING, Event.WET_PERIOD, Event.ONSET):
            soiled[:, event] = gathers = event != Event.WET_PERIOD
            reset(event, _SOILING)
            reset(event, _RATE, self.rate[:, 0] * gathers, RATE_SPREAD)
        reset(Event.CLEANING, _SOILING, LEFT_BEHIND * dirt, LEFT_SPREAD / LEFT_BEHIND)
        for event, (state, size, sd) in _JUMPS.items():
            mean[state, :, event] += size
            covariance[state, state, :, event] += sd**2
        for kind, (fault, repair) in enumerate(REPAIRS.items()):
            reset(repair, _JUMPS[fault][0])
            faulty_since[kind, :, fault], faulty_since[kind, :, repair] = day, -1

        place = ..., setting, np.argsort(self.weight, axis=1, kind="stable")[:, : len(Event)]
        with np.errstate(divide="ignore"):
            self.weight[place] = best + np.log(share.sum(axis=2).T)
        self.mean[place], self.covariance[place] = mean, covariance
        self.soiled[place], self.faulty_since[place] = soiled, faulty_since
        self.last[place] = day * len(Event) + np.arange(len(Event))

    def observe(self, index: float, noise: float, reading: Floats) -> None:
        """Weigh and correct each history by the day's index. An outlier corrects little."""

        def read(states: Floats) -> Floats:
            return (reading @ states.reshape(_STATES, -1)).reshape(states.shape[1:])

        link = read(self.covariance)
        variance = read(link) + noise**2
        error = index - read(self.mean)
        z2 = error**2 / variance
        self.weight -= (np.log(variance) + (TAIL + 1) * np.log1p(z2 / TAIL)) / 2
        gain = link / (variance * np.maximum((TAIL + z2) / (TAIL + 1), 1))
        self.mean += gain * error
        self.covariance -= gain[:, None] * link
        self.weight -= _GAINING_FAULT * (self.mean[_FAULT:] < -_GAIN).any(axis=0)

    def history(self, setting: int) -> History:
        """The likeliest history under a setting."""
        events = []
        node = int(self.last[setting, self.weight[setting].argmax()])
        while node >= 0:
            day, event = divmod(node, len(Event))
            events.append((day, Event(event)))
            node = int(self.predecessors[day][setting, event])
        return History(self.settings[setting], tuple(reversed(events)))
