"""Lifetime and daily totals, with their resets and dropouts, as values per step."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, Ints

_HOUR = 3600 * 10**9
#: The rows that are examined to tell whether a column is a counter.
_FIRST_ROWS = 40_000
#: A daily counter that stays low for longer than the first was reset for the night.
_LONGEST_DROPOUT, _SHORTEST_NIGHT = 8 * _HOUR, 4 * _HOUR
#: A jump undoes a fall if it has this share of its size; the counter may have run on meanwhile.
_UNDONE = 0.8


def differenced(
    columns: list[Floats], rows: pd.DataFrame, *, energy: bool, rain: bool
) -> list[Floats] | None:
    """Each column's gain per step, device by device; None unless most of them are counters."""
    times, steps = rows["time"].to_numpy(), rows["step"].to_numpy()
    codes = rows["device"].cat.codes.to_numpy()
    devices = [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]
    series = [(n, own[~np.isnan(each[own])]) for n, each in enumerate(columns) for own in devices]
    found = [
        _is_counter(times[some], columns[number][some], energy=energy, rain=rain)
        for number, own in series
        if (started := columns[number][own] > 0).any()
        for some in [own[started.argmax() :][:_FIRST_ROWS]]
    ]
    if 2 * sum(found) < max(len(found), 1):
        return None
    gains = [np.full(len(column), np.nan) for column in columns]
    for number, own in series:
        unique, first, back = np.unique(times[own], return_index=True, return_inverse=True)
        readings = columns[number][own][first]
        gains[number][own] = _per_step(unique, steps[own][first], readings, rain=rain)[back]
    return gains


def _is_counter(times: Ints, values: Floats, *, energy: bool, rain: bool) -> bool:
    """Whether values only rise, at a pace that varies, apart from resets.

    Irradiance rises all morning too, so less than a day is enough only for an ``energy``. A shower
    may grow too, so ``rain`` must also keep its value between showers.
    """
    times, first = np.unique(times, return_index=True)
    readings = values[first]
    changes = np.diff(readings)
    rises = changes[changes > 0]
    if len(rises) < 4 or np.ptp(rises) < 0.02 * rises.max() * (len(rises) == len(changes)):
        return False
    if rain and ((changes == 0) & (readings[1:] > 0)).sum() < len(rises):
        return False
    falls = changes < -(0.03 if energy else 1e-3) * np.median(rises)  # more than standby power
    resets = falls & (readings[1:] < 0.5 * readings[:-1])
    if len(rises) < 2.5 * falls.sum() or (falls & ~resets).sum() > 0.1 * len(rises):
        return False
    if energy and np.median(readings) > 30 * np.median(rises) and not falls.any():
        return True  # a lifetime's total
    slow, fast = np.percentile(changes[~falls], [10, 99])
    rising = np.ptp(times[1:][changes > 0])
    long_enough = np.ptp(times) >= 20 * _HOUR or (energy and rising > 8 * _HOUR)
    return bool(slow < 0.3 * fast and long_enough)


def _per_step(times: Ints, steps: Ints, readings: Floats, *, rain: bool) -> Floats:
    """What a counter gained at each time since the one before; NaN where that is not known."""
    gains = np.diff(readings, prepend=np.nan)
    if not (gains > 0).any():
        return np.where(gains == 0, 0, np.nan)
    most, rising = 10 * np.percentile(gains[gains > 0], 90), gains > 0
    gains[(gains < 0) & (gains > -2e-3 * most)] = 0  # rounding, or an inverter's standby power
    steady = gains[rising & np.roll(rising, 1) & (gains < most)]
    full_power = 1.3 * np.percentile(steady, 99) if len(steady) > 10 and not rain else most
    gains = _without_faults(times, readings, gains, full_power)
    # What was gained over a gap belongs to no one row, unless it is the first light after a night.
    gaps = np.diff(times, prepend=times[0])
    dawn = (gaps > _SHORTEST_NIGHT) & (gains <= np.roll(gains, -1))
    gains[(gaps > 1.5 * steps) & (gains != 0) & ~dawn] = np.nan
    gains[0] = 0 if readings[0] == 0 else np.nan
    return np.where((gains >= 0) & (gains <= most), gains, np.nan)


def _without_faults(times: Ints, readings: Floats, gains: Floats, most: float) -> Floats:
    """The gains, with each reset undone, and NaN for a dropout, a spike or a frozen reading.

    ``most`` is the largest gain that one step can have.
    """
    changes, result = np.flatnonzero(np.nan_to_num(gains)), gains.copy()
    for place in np.flatnonzero(gains[changes] < 0):
        row, later = changes[place], changes[place + 1 : place + 1000]
        fall, before = -gains[row], readings[row - 1]
        returns = later[(gains[later] > _UNDONE * fall) & (readings[later] >= before)]
        end = returns[0] if len(returns) else row  # where it comes back in one jump, unlike a reset
        lasted, missed = times[end] - times[row], readings[end] - before
        if gains[row - 1] > _UNDONE * fall and readings[row] > 0:  # the reading before was a spike
            result[row - 1 : row + 1] = np.nan
        elif 0 < lasted < _LONGEST_DROPOUT or (lasted and before > 30 * most):
            idle = missed == 0 or (lasted > _SHORTEST_NIGHT and missed <= most)
            result[row:end], result[end] = (0, missed) if idle else (np.nan, np.nan)
        elif readings[row] < 0.5 * before and result[row] < 0:
            result[row] = readings[row] if readings[row] <= most else np.nan
    # A counter that stood still, and then caught up.
    for place in np.flatnonzero((result[changes] > most) & (gains[changes - 1] == 0)):
        row, since = changes[place], changes[max(int(place) - 1, 0)]
        by_day = 0 < times[row] - times[since] < _LONGEST_DROPOUT
        result[since + 1 if by_day else row : row + 1] = np.nan
    return result
