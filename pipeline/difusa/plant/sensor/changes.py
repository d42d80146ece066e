"""Steps and drift of the irradiance sensor.

When power over irradiance changes, either the plant or the sensor did. The sensor did if its
readings changed too, by as much the other way, against the clear sky or against a second sensor.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from difusa.core.robust import MAD_TO_SD
from difusa.plant.sensor.reference import ReferenceSeries

#: The smallest and the largest change that are looked for, as logarithms. The clear sky itself
#: varies by the first.
_LEAST, _GREATEST = 0.04, 0.7
#: Days with a value on either side of a step, and days within which a cleaning's gain is gone.
_SIDE, _LASTING = 8, pd.Timedelta(days=50)
#: Log prior odds that a jump of power over irradiance is the sensor's: for a lasting gain, a
#: lasting loss, a gain that undoes a loss, and a change that passes. A plant seldom gains for good,
#: except by a repair.
_GAIN, _LOSS, _REPAIR, _PASSING = 1.0, -1.0, -3.0, -4.0
#: A sensor is taken to have been soiled only from this jump on. Hazy weeks can feign a smaller one.
_LEAST_SOILED = 0.1
#: The standard error of a jump's size, as a share of it.
_SIZE_ERROR = 0.15
#: A jump exceeds this many standard deviations of the usual change between `_SIDE` days.
_BEYOND_CHANCE = 2.5
#: Two jumps undo each other if their sum is below this share of one.
_UNDONE = 0.4
#: A jump lasts if this quantile of the days, which are the best, moves by this share of it.
_BEST_DAYS, _BEST_FOLLOW = 0.8, 0.55
#: A reference must know a change this many times better than its size.
_TELLING = 1.5
#: A drift: the least that power and the references must show, and the latter's standard errors.
_LEAST_TREND, _LEAST_DRIFT, _SURE = 0.6 * _LEAST, 0.75 * _LEAST, 3
#: A step replaces a drift unless it fits worse by this factor.
_STEP_PREFERRED = 1.1
_COLUMNS = ["start", "percent", "kind"]


@dataclass(frozen=True)
class _Jump:
    """A sudden change of power over irradiance, as a logarithm."""

    date: pd.Timestamp
    size: float
    #: Whether the best days moved with it, as they do not at a cleaning.
    lasting: bool

    def since(self, dates: pd.Index) -> pd.Series:
        """1 from the jump on, and 0 before."""
        return pd.Series(1.0 * (dates >= self.date), dates)

    def reading(self, poa_sensitivity: pd.Series) -> float:
        """The change of the sensor's reading that would have caused it."""
        near = poa_sensitivity[self.date - _LASTING / 4 : self.date + _LASTING / 4]
        return -self.size / float(near.median())


def find_changes(
    index: pd.Series, references: list[ReferenceSeries], poa_sensitivity: pd.Series
) -> pd.DataFrame:
    """Find the steps and the drift of the irradiance sensor.

    A jump of power over irradiance is the sensor's if::

        ln(prior odds) + Σ (s² − (s − δ)²) / (2σ²) > 0

    δ is the change of the reading that would explain the jump. The sum is over the references, of
    which each shows the change s with the standard error σ.

    Parameters
    ----------
    index : pandas.Series
        By date, the logarithm of power over plane-of-array irradiance.
    references : list of ReferenceSeries
        The clear sky first, and then any other sensors.
    poa_sensitivity : pandas.Series
        By date, the percent by which that irradiance moves for each percent of the reading.

    Returns
    -------
    pandas.DataFrame
        ``start``, ``percent`` and ``kind`` (step or drift) of each change. A drift starts with the
        logs, and its percent is what it reaches by their end.
    """
    dates, jumps = pd.DatetimeIndex(index.index), _jumps(index.dropna())
    found = _sensor_steps(jumps, references, poa_sensitivity)
    steps, rows = [jump.since(dates) * jump.size for jump in found], []
    rest = index - sum(steps)
    if drift := _drift(rest, references, poa_sensitivity.median(), steps):
        # A step that soiling hid looks like a drift to the references.
        ramp = -drift * poa_sensitivity.median() * np.linspace(0, 1, len(dates))
        misfits = {
            jump: _pinball_loss(rest - jump.since(dates) * jump.size)
            for jump in jumps
            if jump not in found and 0.5 < jump.reading(poa_sensitivity) / drift < 2
        }
        if min(misfits.values(), default=np.inf) < _STEP_PREFERRED * _pinball_loss(rest - ramp):
            found.append(min(misfits, key=misfits.__getitem__))
        else:
            rows.append((dates[0], drift, "drift"))
    for jump in found:
        size = jump.reading(poa_sensitivity)
        if len(found) == 1:
            seen = [each.effect(jump.since(dates)) for each in references if not each.averaged]
            size, _ = _pooled([(size, _SIZE_ERROR * abs(size)), *seen])
        rows.append((jump.date, size, "step"))
    table = pd.DataFrame(sorted(rows), columns=_COLUMNS)
    return table.assign(percent=100 * np.expm1(table["percent"].astype(float)))


def _sensor_steps(
    jumps: list[_Jump], references: list[ReferenceSeries], poa_sensitivity: pd.Series
) -> list[_Jump]:
    """The jumps that are the sensor's: lasting ones, and pairs of which one undoes the other."""
    dates = poa_sensitivity.index
    lasting, found = [jump for jump in jumps if jump.lasting], []
    for jump in lasting:
        others = [other.since(dates) * other.size for other in lasting if other != jump]
        repair = any(_undoes(jump, other) and other not in found for other in lasting)
        odds = _LOSS if jump.size < 0 else _REPAIR if repair else _GAIN
        if any(_undoes(other, jump) and other.lasting and _near(jump, other) for other in jumps):
            odds += _PASSING / 2
        size = jump.reading(poa_sensitivity)
        if odds + _evidence(references, size, jump.since(dates), *others) > 0:
            found.append(jump)
    others = [jump.since(dates) * jump.size for jump in found]
    for first, second in combinations(jumps, 2):
        if _near(first, second) and _undoes(second, first) and not {first, second} & {*found}:
            during = first.since(dates) - second.since(dates)
            size = first.reading(poa_sensitivity)
            if _PASSING + _evidence(references, size, during, *others) > 0:
                found += [first, _Jump(second.date, -first.size, lasting=False)]
    for jump in lasting:
        if jump.size > _LEAST_SOILED and not any(_near(jump, other) for other in found):
            found += _soiled_sensor(jump, references, poa_sensitivity, others)
    return found


def _soiled_sensor(
    jump: _Jump,
    references: list[ReferenceSeries],
    poa_sensitivity: pd.Series,
    others: list[pd.Series],
) -> list[_Jump]:
    """The jump and its end, if the sensor read low for some weeks from then on; else nothing.

    The rain that cleans a sensor cleans the array too, so power over irradiance need not jump back.
    Only the references then show the end.
    """
    dates, size = poa_sensitivity.index, jump.reading(poa_sensitivity)
    ends = references[0].values.dropna()[jump.date + _LASTING / 2 : jump.date + 2 * _LASTING].index
    ends = ends[ends < dates[-1] - _LASTING / 2]
    evidence = pd.Series(
        [_evidence(references, size, jump.since(dates) * (dates < end), *others) for end in ends],
        ends,
    )
    if ends.empty or _GAIN + _PASSING / 2 + logsumexp(evidence, b=1 / len(ends)) <= 0:
        return []
    return [jump, _Jump(evidence[::-1].idxmax(), -jump.size, lasting=False)]


def gain(changes: pd.DataFrame, dates: pd.DatetimeIndex) -> pd.Series:
    """For each date, the sensor's reading over what it would have read on the first."""
    total = pd.Series(1.0, dates)
    for start, percent, kind in changes.reindex(columns=_COLUMNS).to_numpy():
        reached = np.linspace(0, 1, len(dates)) if kind == "drift" else dates >= start
        total *= (1 + percent / 100) ** reached
    return total


def _pooled(estimates: list[tuple[float, float]]) -> tuple[float, float]:
    """The mean of values that have standard errors, and its own."""
    values, errors = np.transpose([*estimates, (0.0, 1e3)])
    return float(np.average(values, weights=errors**-2)), float(np.sum(errors**-2) ** -0.5)


def _pinball_loss(index: pd.Series) -> float:
    """The pinball loss about the 85% quantile: small if the best days share one level."""
    over = index - index.quantile(0.85)
    return float(np.maximum(0.85 * over, -0.15 * over).sum())


def _near(one: _Jump, other: _Jump) -> bool:
    return abs(one.date - other.date) < 2 * _LASTING


def _undoes(later: _Jump, earlier: _Jump) -> bool:
    return later.date > earlier.date and abs(later.size + earlier.size) < _UNDONE * abs(later.size)


def _evidence(
    references: list[ReferenceSeries], size: float, shape: pd.Series, *others: pd.Series
) -> float:
    """The logarithm of the likelihood that the reading changed by ``size``, over that of none."""
    apart, averaged, least_error = 0.0, [], np.inf
    for reference in references:
        seen, error = reference.effect(shape, *others)
        error = np.hypot(error, _SIZE_ERROR * size)
        ratio = (seen**2 - (seen - size) ** 2) / (2 * error**2)
        least_error = min(least_error, error)
        if reference.averaged:
            averaged.append(ratio)
        else:
            apart += ratio
    return apart + max(averaged, default=0) if least_error < abs(size) / _TELLING else -np.inf


def _jumps(index: pd.Series) -> list[_Jump]:
    if len(index) < 4 * _SIDE:
        return []
    before = index.rolling(_SIDE).median().shift(1)
    change = index[::-1].rolling(_SIDE).median()[::-1] - before
    least = max(_LEAST, _BEYOND_CHANCE * MAD_TO_SD * change.abs().median())
    y, left, found = index.to_numpy(), change.abs().fillna(0).to_numpy(copy=True), []
    while left.max() > least:
        peak = int(left.argmax())
        low, size = before.iloc[peak], change.iloc[peak]
        near = y[peak - _SIDE : peak + _SIDE]
        cost = np.cumsum(abs(near - low) - abs(near - low - size))[:-1]
        at = peak - _SIDE + 1 + int(cost.argmin())
        left[max(peak - _SIDE + 1, 0) : peak + _SIDE] = 0
        date = (index.index[at] - (index.index[at] - index.index[at - 1]) / 2).ceil("D")
        earlier, later = index.iloc[:at][date - _LASTING :], index.iloc[at:][: date + _LASTING]
        top = later.quantile(_BEST_DAYS) - earlier.quantile(_BEST_DAYS)
        lasting = bool(top / size > _BEST_FOLLOW) and min(at, len(y) - at) >= 1.5 * _SIDE
        if abs(size) < _GREATEST:
            size *= min(1 + top / size, 2.2) / 2 if lasting else 1
            found.append(_Jump(date, float(size), lasting))

    def misfit(jump: _Jump, rival: _Jump) -> float:
        span = index[min(jump.date, rival.date) - _LASTING : max(jump.date, rival.date) + _LASTING]
        return _pinball_loss(span - jump.size * (span.index >= jump.date))

    # A cleaning near a lasting step looks lasting too.
    for one, other in combinations([jump for jump in found if jump.lasting], 2):
        if one.size * other.size > 0 and abs(one.date - other.date) < _LASTING:
            worse = one if misfit(one, other) > misfit(other, one) else other
            found = [
                _Jump(each.date, each.size, False) if each == worse else each for each in found
            ]
    return sorted(found, key=lambda jump: jump.date)


def _drift(
    index: pd.Series,
    references: list[ReferenceSeries],
    poa_sensitivity: float,
    steps: list[pd.Series],
) -> float | None:
    """The reading's slow change over the logs, if both power and a reference show it."""
    ramp = pd.Series(np.linspace(0, 1, len(index)), index.index)
    trend, trend_error = ReferenceSeries(index, ceiling=True).effect(ramp)
    by_power = -trend / poa_sensitivity
    if abs(trend) < max(_LEAST_TREND, trend_error):
        return None
    seen = [(reference.effect(ramp, *steps), reference.averaged) for reference in references]
    size, error = _pooled(
        [each for each, averaged in seen if not averaged or each[0] * by_power > 0]
    )
    sure = abs(size) > max(_LEAST_DRIFT, _SURE * error)
    return size if sure and by_power / size > 0.5 else None
