"""Training one member of the pretrained ensemble, so that it does not learn its stations."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from difusa.options.benchmark import Benchmark
from difusa.separation.pretrained.network import Floats, Network, new_network

_BATCH = 512
_RATE, _DECAY = 0.004, 0.15
_NOISE_ROWS = 60_000

_PLACE = ("altitude", "warm_season", "noon")
_LEVEL = ("envelope", "envelope_seen", "site_level", "site_slope")
_CLIMATOLOGY = ("log_aod", "albedo")
_CLEAR_SKY = ("clear_sky_kd", "envelope_over_aerosol_free", "over_clear_sky", "over_aerosol_free")
#: Each station has an input of this size that names it, in this share of its rows. The input takes
#: up the bias of its instruments, and is dropped after training.
_STATION_INPUT, _NAMED_SHARE = 3.0, 0.7


class Examples(NamedTuple):
    """All stations' training rows."""

    x: Floats
    names: list[str]
    kd: Floats
    station: NDArray[np.intp]
    #: False where the row is augmented.
    real: NDArray[np.bool_]


def trained_member(
    examples: Examples, weights: np.ndarray, options: Benchmark, number: int
) -> Network:
    """A network trained on rows drawn by their ``weights``.

    Two in three learn the atmosphere, from augmented rows too. The third sees neither those nor the
    climatology, and so tempers the others where the climatology is wrong.
    """
    from difusa.separation.pretrained.training import train  # only this needs TensorFlow

    generator, plain = np.random.default_rng([options.seed, number]), number % 3 == 1
    x, names, kd, station, real = examples
    used = ~(np.isin(names, [*_CLIMATOLOGY, *_CLEAR_SKY]) & plain)
    spreads = np.array([_noise(name, plain) for name in names], np.float32)
    noise = spreads * generator.standard_normal((_NOISE_ROWS, len(names)), np.float32)
    order = systematic_sample(
        weights * real if plain else weights, options.updates * _BATCH, generator
    )
    width, done = len(names) + station.max() + 1, 0

    def draw(count: int) -> tuple[Floats, Floats]:
        nonlocal done
        rows = order.take(np.arange(done, done + count), mode="wrap")
        first, done = generator.integers(_NOISE_ROWS - count), done + count
        inputs = np.zeros((count, width), np.float32)
        np.add(x.take(rows, axis=0), noise[first : first + count], out=inputs[:, : len(names)])
        inputs[:, np.flatnonzero(~used)] = 0
        (named,) = np.nonzero(generator.random(count) < _NAMED_SHARE)
        inputs[named, len(names) + station[rows[named]]] = _STATION_INPUT
        return inputs, kd[rows]

    network = new_network(width, options.hidden_units, generator)
    first_layer, *rest = train(
        network, draw, updates=options.updates, batch=_BATCH, rate=_RATE, decay=_DECAY
    )
    return [first_layer[: len(names)] * used[:, None], *rest]


def _noise(name: str, plain: bool) -> float:
    """In standard deviations. A predictor that changes slowly gives its station away."""
    if name in _PLACE:
        return 0.8
    if plain:
        return 0.0
    if name in (*_LEVEL, *_CLEAR_SKY[:2]):
        return 0.8
    return 0.35 if name in _CLIMATOLOGY or name.startswith(("near_", "next_", "day_")) else 0.06


def systematic_sample(
    weights: np.ndarray, count: int, generator: np.random.Generator
) -> np.ndarray:
    """Positions in random order, each as often as its weight calls for."""
    total = np.cumsum(weights)
    marks = (np.arange(count) + generator.random()) * (total[-1] / count)
    return generator.permutation(np.searchsorted(total, marks))
