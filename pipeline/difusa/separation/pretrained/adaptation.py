"""Training pretrained networks further on one station's rows."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from difusa.separation.pretrained.ensemble import Ensemble, Scaler
from difusa.separation.pretrained.network import Floats
from difusa.separation.pretrained.predictors.series import Columns
from difusa.separation.pretrained.training import train

_BATCH = 128
_RATE = 0.001
_DECAY = 4.0  # towards the pretrained weights
_NOISE = 0.1  # on the inputs, in standard deviations
#: Updates for a year of hourly rows. They grow slowly with the rows, since neighbours are alike.
_UPDATES, _YEAR_OF_HOURS, _GROWTH = 200, 2500, 0.35
#: Chance that a training row has all of its weather hidden, and else each variable.
_HIDE_ALL, _HIDE_ONE = 0.2, 0.1
_PATTERNS = 8192


def adapt_ensemble(
    ensemble: Ensemble, columns: Columns, kd: Floats, weather: Sequence[str], seed: int
) -> Ensemble:
    """The ensemble after learning from the rows of ``columns`` whose ``kd`` is known.

    Predictors that are new to it start with no weight. Those made from the ``weather`` variables
    are hidden at random, so that it also learns to do without them.
    """
    generator = np.random.default_rng(seed)
    rows = np.flatnonzero(np.isfinite(kd))
    new = {name: columns[name][rows] for name in columns if name not in ensemble.scaler.names}
    new = {name: values for name, values in new.items() if np.isfinite(values).any()}
    scaler = ensemble.scaler.joined(Scaler.of(new))
    x, target = np.ascontiguousarray(scaler.inputs(columns, rows)), kd[rows]
    shown = _input_masks(scaler.names, weather, generator)
    noise = _NOISE * generator.standard_normal(shown.shape, np.float32)

    def draw(count: int) -> tuple[Floats, Floats]:
        batch = generator.integers(len(x), size=count)
        first = generator.integers(_PATTERNS - count)
        pattern = slice(first, first + count)
        return (x.take(batch, axis=0) + noise[pattern]) * shown[pattern], target[batch]

    updates = round(_UPDATES * (len(x) / _YEAR_OF_HOURS) ** _GROWTH)
    members = []
    for first_layer, *rest in ensemble.members:
        start = [np.pad(first_layer, ((0, len(new)), (0, 0))), *rest]
        members.append(
            train(
                start, draw, updates=updates, batch=_BATCH, rate=_RATE, decay=_DECAY, anchored=True
            )
        )
    return Ensemble(scaler, members, ensemble.fine_members)


def _input_masks(
    names: list[str], weather: Sequence[str], generator: np.random.Generator
) -> NDArray[np.float32]:
    """Random patterns of the inputs, with 0 where one is hidden and 1 elsewhere."""
    shown = np.ones((_PATTERNS, len(names)), np.float32)
    bare = generator.random(_PATTERNS) < _HIDE_ALL
    for variable in weather:
        hidden = bare | (generator.random(_PATTERNS) < _HIDE_ONE)
        needs_it = np.array([variable in name.split() for name in names])
        shown[np.ix_(hidden, needs_it)] = 0
    return shown
