"""The step of a record, from the spacing of its timestamps. All times are nanoseconds."""

import numpy as np

from difusa.core.arrays import Floats, Ints

MINUTE = 60 * 10**9
#: From a timestamp with this label back to the start of its interval.
HALF_STEPS_TO_START = {"start": 0, "instant": 0, "centre": 1, "end": 2}

_USUAL = np.array([1, 2, 5, 10, 15, 20, 30]) * 10**9
_USUAL = np.concatenate([_USUAL, _USUAL * 60, [3 * MINUTE, 6 * MINUTE, 60 * MINUTE]])
#: Rows. This many equal spacings in succession are a new step; fewer are taken as gaps.
_SHORTEST_RUN = 20


def usual_step(times: Ints) -> tuple[int, bool]:
    """The step that these times suggest, and whether there are enough of them to rely on it."""
    gaps = np.diff(times)
    gaps = np.diff(np.sort(times)) if (gaps < 0).any() else gaps
    gaps = gaps[gaps > 0]
    if not len(gaps):
        return 0, False
    values, counts = np.unique(gaps, return_counts=True)
    step = int(values[counts.argmax()])
    if counts.max() < 0.9 * len(gaps):  # gaps, or a clock that wavers by some seconds
        lower = np.percentile(gaps, 40, method="lower")
        nearest = int(_USUAL[np.abs(np.log(_USUAL / lower)).argmin()])
        if abs(lower - nearest) <= 0.1 * nearest:
            step = nearest
        if len(gaps) < _SHORTEST_RUN and not (values % values[0]).any():
            step = int(values[0])
    near = int((np.abs(gaps - step) <= 0.1 * step).sum())
    return step, near >= 3 and near >= len(gaps) / 3


def stated_steps(times: Ints, minutes: Floats | None, *, ends: bool) -> Ints | None:
    """Each row's step as a column gives it in ``minutes``; None if it does not fit the ``times``.

    It does not fit if the table was resampled after the column was written.
    """
    if minutes is None or not ((minutes > 0) & (minutes <= 1440)).all():
        return None
    stated = (minutes * MINUTE).round(-6).astype(np.int64)
    times, first = np.unique(times, return_index=True)
    (usual, reliable), gaps = usual_step(times), np.diff(times)
    overlapping = (stated[first][1:] if ends else stated[first][:-1]) > 1.1 * gaps
    # Where the step changes, or a clock was repaired, a row may be cut short.
    fits = overlapping.sum() <= 0.01 * len(gaps) and (usual in stated or not reliable)
    return stated if fits else None


def steps_by_row(times: Ints, step: int, *, ends: bool) -> Ints | None:
    """Each row's step, if the logger was set to another than ``step`` for a while; else None."""
    gaps = np.diff(times)
    if len(gaps) < 2 * _SHORTEST_RUN:
        return None
    starts = np.concatenate([[0], np.flatnonzero(np.diff(gaps)) + 1])
    lengths = np.diff(starts, append=len(gaps))
    starts = starts[(lengths >= _SHORTEST_RUN) & (gaps[starts] > 0) & (gaps[starts] <= 60 * MINUTE)]
    if (np.abs(gaps[starts] - step) <= 0.1 * step).all():
        return None
    # A timestamp that ends its interval shows the new step one row after one that starts it.
    run = np.searchsorted(starts + ends, np.arange(len(times)), side="right") - 1
    steps = gaps[starts][np.maximum(run, 0)]
    own = np.concatenate([[0], gaps] if ends else [gaps, [0]])
    return np.where((own < steps) & np.isin(own, gaps[starts]), own, steps)


def are_dates(clock: Ints) -> bool:
    """Whether these local times are all midnights, each once, and mostly a day apart."""
    day, gaps = 1440 * MINUTE, np.diff(np.sort(clock))
    bare = len(gaps) > 1 and not (clock % day).any()
    return bool(bare and gaps.all() and np.median(gaps) == day)
