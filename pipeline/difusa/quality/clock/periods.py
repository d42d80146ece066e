"""From segments of daily lags to the periods in which a clock is wrong."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.clock_shift import ClockShift
from difusa.quality.clock.daily_lag import EXCESS_DAYLIGHT, wrap_minutes
from difusa.quality.clock.evidence import Evidence
from difusa.quality.clock.segments import Segment, change_dates

#: Minutes of lag that mean nothing if they do not last: weather may favour mornings for weeks.
_SLACK_BRIEF = 21.0
#: Days that a small lag must last: in long means, which also see a season's sun meet an obstacle;
#: in finer rows; and in finer rows if it spans the record.
_LASTING_COARSE, _LASTING_FINE, _LASTING_THROUGHOUT = 50, 21, 5
#: With more segments of small lag than this, it is the light that wanders and not the clock.
_MAX_SMALL_SEGMENTS = 5
#: Minutes from which a step counts as long.
_COARSE_STEP = 30.0
#: Minutes. Errors are rounded to the first of these that the estimate allows.
_ROUND_SIZES = (60, 30, 15, 5)
#: Minutes. Whole hours are so common that a rough estimate is rounded to one from this far.
_HOUR_LEEWAY = 22.0
#: The share of all the days in a segment whose light must rule out a right clock.
_MIN_PROOF = 0.2
#: A segment with fewer days than this needs dawn and dusk on most of them.
_FEW_DAYS = 7
#: A lag must be this many margins, since some stations' twilight is brighter than the clear sky's.
_MARGIN_FACTOR = 1.35
#: Months in which daylight saving begins or ends somewhere.
CHANGE_MONTHS = (2, 3, 4, 9, 10, 11)
#: Days that contradict their period's lag belong to one spell if they are at most this far apart.
_SPELL_DAYS = 7
#: A spell needs this many such days, or one that is surer than so many minutes, and contradicts
#: by so many times the least contradiction.
_SPELL_COUNT, _SURE_DAY, _LONE_DAY = 3, 10.0, 1.4
_SUNDAY = 3  # of the days since 1970, modulo 7


@dataclass(frozen=True)
class Period:
    """From the date ``first``, in days since 1970, a clock is ``minutes`` ahead."""

    first: int
    minutes: float
    drift: float
    #: False if the clock is wrong, but ``minutes`` is only a guess.
    sized: bool
    #: The dates from and before which it is not known if this period or the last one holds.
    doubtful: tuple[int, int] | None = None


def find_periods(evidence: Evidence, label_minutes: float = 0.0) -> list[Period]:
    """The periods of one error each, which cover the record. The label's share is left out."""
    steady = _steady_offset(evidence, label_minutes)
    periods: list[Period] = []
    for at, segment in enumerate(evidence.segments):
        lag = float(wrap_minutes(segment.lag - label_minutes - (steady or 0.0)))
        period = _with_round_offset(evidence, segment, lag, azimuth_known=steady is not None)
        if not periods:
            periods.append(period)
        elif (
            dataclasses.replace(period, first=periods[-1].first, doubtful=periods[-1].doubtful)
            != periods[-1]
        ):
            dates = change_dates(evidence.days, evidence.segments[at - 1], segment)
            periods.append(_with_first_date(period, periods[-1], *dates))
    return periods


def _steady_offset(evidence: Evidence, label_minutes: float) -> float | None:
    """The lag that the sensor's azimuth gives while the clock is right, if it ever is."""
    lags = [(each.lag - label_minutes, each.error) for each in evidence.segments if not each.drift]
    near = [(lag, error) for lag, error in lags if abs(lag) < evidence.tolerance.azimuth]
    surest = min((error for _, error in near), default=0.0)
    return min((lag for lag, error in near if error < 3 * surest), key=abs, default=None)


def _with_round_offset(
    evidence: Evidence, segment: Segment, lag: float, *, azimuth_known: bool
) -> Period:
    """The segment with the roundest error that its estimate allows; zero if that is one of them."""
    first, step = int(evidence.days.index[segment.first]), evidence.step_minutes
    if segment.drift:
        return Period(first, round(lag), round(segment.drift), sized=True)
    slack, coarse = evidence.tolerance.slack, step >= _COARSE_STEP
    fine = _LASTING_THROUGHOUT if len(evidence.segments) == 1 else _LASTING_FINE
    wanders = sum(abs(each.lag) < _SLACK_BRIEF for each in evidence.segments) > _MAX_SMALL_SEGMENTS
    brief = wanders or len(segment) < (_LASTING_COARSE if coarse else fine)
    # Only light where the sun can give none proves an error. Darkness has many causes.
    proof = _MARGIN_FACTOR * segment.margin + slack / 2 + segment.error
    if abs(lag) < max(
        slack + step / 20 + 2 * segment.error, (_SLACK_BRIEF + step / 12) * brief, proof
    ):
        return Period(first, 0.0, 0.0, sized=True)
    if not _has_enough_days(evidence, segment, lag):
        return Period(first, 0.0, 0.0, sized=True)
    if segment.margin > evidence.tolerance.margin:
        whole = 60.0 * np.arange(-12, 13)
        allowed = whole[np.abs(whole - lag) <= segment.margin + evidence.bias]
        return Period(
            first, allowed[0] if len(allowed) == 1 else round(lag), 0.0, len(allowed) == 1
        )
    leeway = min(0.4 * slack + 2 * segment.error + step / 30, 15 if coarse else 9)
    loose = (coarse and brief) or (evidence.tolerance.azimuth and not azimuth_known)
    if loose and (hours := round(lag / 60)) and abs(lag - 60 * hours) <= _HOUR_LEEWAY:
        return Period(first, 60.0 * hours, 0.0, sized=True)
    for size in _ROUND_SIZES:
        nearest = size * round(lag / size)
        if nearest and abs(nearest - lag) <= min(leeway, size / 3):
            return Period(first, nearest, 0.0, sized=True)
    return Period(first, round(lag), 0.0, sized=True)


def _has_enough_days(evidence: Evidence, segment: Segment, lag: float) -> bool:
    """Whether enough days bear the segment out. A few with false light can feign a lag."""
    own = evidence.days.iloc[segment.first : segment.stop]
    if len(own) < _FEW_DAYS and not own["complete"].mean() > 0.5:
        return False
    if abs(lag) < 60 + _HOUR_LEEWAY:
        return True
    dates = evidence.days.index
    first = dates[segment.first] if segment.first else None
    last = dates[segment.stop - 1] if segment.stop < len(dates) else None
    days = evidence.all_days.loc[first:last]
    return bool((_outside_bounds(days, segment.lag - lag) > 0).mean() >= _MIN_PROOF)


def _outside_bounds(days: pd.DataFrame, lag: Floats | float) -> pd.Series:
    """The minutes by which each day's light rules out this lag; negative if it allows it."""
    return -days["width"].clip(lower=0) / 2 + np.abs(wrap_minutes(days["lag"] - lag))


def _with_first_date(period: Period, before: Period, earliest: int, latest: int) -> Period:
    """The period with its first date, which the sun puts from ``earliest`` to ``latest``."""
    jump = abs(period.minutes - before.minutes - before.drift)
    if earliest == latest or jump < _SLACK_BRIEF:
        return period
    sundays = [date for date in range(earliest, latest + 1) if date % 7 == _SUNDAY]
    if (
        jump == 60
        and len(sundays) == 1
        and pd.Timestamp(sundays[0], unit="D").month in CHANGE_MONTHS
    ):
        return dataclasses.replace(period, first=sundays[0])
    return dataclasses.replace(period, doubtful=(earliest, latest))


def _midnight(evidence: Evidence, date: int, lag: float) -> pd.Timestamp:
    """The whole hour at which a clock with this lag begins a solar date."""
    hours = round(24 * date - evidence.site.longitude / 15 + lag / 60)
    return pd.Timestamp(0, tz="UTC") + pd.Timedelta(hours=hours)


def known_shifts(
    evidence: Evidence,
    periods: list[Period],
    span: tuple[pd.Timestamp, pd.Timestamp],
    label_minutes: float = 0.0,
) -> list[ClockShift]:
    """A shift for each period whose error is known, within the record's ``span`` as stamped."""
    edges = [
        _midnight(
            evidence,
            period.first,
            label_minutes + (before.minutes + before.drift + period.minutes) / 2,
        )
        for before, period in pairwise(periods)
    ]
    edges = [span[0], *(min(max(edge, span[0]), span[1]) for edge in edges), span[1]]
    return [
        ClockShift(start, end, float(period.minutes), drift_minutes=float(period.drift))
        for period, start, end in zip(periods, edges, edges[1:], strict=False)
        if period.sized and (period.minutes or period.drift)
    ]


def unknown_shifts(
    evidence: Evidence, periods: list[Period], label_minutes: float = 0.0
) -> list[ClockShift]:
    """The spells in which the clock is wrong by an unknown amount, in the times after repair."""
    if evidence.all_days.empty:
        return []
    after = int(evidence.rows.dates[-1]) + 1
    periods = periods or [Period(0, 0.0, 0.0, sized=True)]
    firsts = [int(evidence.rows.dates[0]) - 1, *(period.first for period in periods[1:]), after + 1]
    spells = [period.doubtful for period in periods if period.doubtful]
    spells += [
        (firsts[at], firsts[at + 1]) for at, period in enumerate(periods) if not period.sized
    ]
    spells += _contradicted_periods(evidence, periods, np.array(firsts), label_minutes)
    merged: list[list[int]] = []
    for first, stop in sorted(spells):
        if merged and first <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], stop)
        else:
            merged.append([first, stop])
    return [
        ClockShift(_midnight(evidence, first, 0), _midnight(evidence, stop, 0), 0.0, "unknown")
        for first, stop in merged
    ]


def _contradicted_periods(
    evidence: Evidence, periods: list[Period], firsts: np.ndarray, label_minutes: float
) -> Iterator[tuple[int, int]]:
    """The spells with days of a possible length whose light rules out their period's error."""
    days = evidence.all_days
    dates = days.index.to_numpy()
    at = np.searchsorted(firsts, dates, side="right") - 1
    minutes, drift = np.array([(period.minutes, period.drift) for period in periods])[at].T
    expected = label_minutes + minutes + drift * (dates - firsts[at]) / np.diff(firsts)[at]
    limit = evidence.tolerance.contradiction + 2 * evidence.bias
    days = days.assign(outside=_outside_bounds(days, expected) / limit)
    days = days[(days["outside"] > 1) & (days["width"] > -EXCESS_DAYLIGHT)]
    spell = (days.index.to_series().diff() > _SPELL_DAYS).cumsum()
    for _, each in days.groupby(spell):
        sure = each["complete"] & (each["offset_uncertainty"] < _SURE_DAY)
        if len(each) >= _SPELL_COUNT or (sure & (each["outside"] > _LONE_DAY)).any():
            yield int(each.index[0]), int(each.index[-1]) + 1
