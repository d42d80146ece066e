"""The error of a network of one hidden layer and one linear output, and its normal equations.

Weights are one vector: each hidden unit's input weights and bias, then the output's weights v and
bias. Sums over rows are in single precision, which halves their cost, and go a block of rows at a
time, so memory does not grow with rows × weights.
"""

from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from difusa.core.arrays import Floats
from difusa.separation.activations import ACTIVATIONS

_BLOCK_ROWS = 384  # few enough for a block's products to stay in the processor's cache
_BLOCKS_AT_ONCE = 8  # for the error alone, which needs less room


class Batch:
    """Scaled inputs and their targets in equal blocks, for a network with this ``activation``.

    ``x`` is indexed by block, input and row, and its last input is 1, for the biases. The last
    block is padded with rows of zeros, that 1 included, which add nothing to any sum.
    """

    def __init__(self, inputs: Floats, targets: Floats, activation: str = "tanh") -> None:
        self.activation = activation
        self.count, self.inputs = inputs.shape
        blocks = -(-self.count // _BLOCK_ROWS)
        table = np.column_stack([inputs, np.ones(self.count), targets]).astype(np.float32)
        table = np.pad(table, [(0, -self.count % blocks), (0, 0)])
        table = table.reshape(blocks, -1, self.inputs + 2).transpose(0, 2, 1).copy()
        self.x, self.y = table[:, :-1], table[:, -1]

    @cached_property
    def input_pairs(self) -> NDArray[np.float32]:
        """The product of each pair of inputs, in the order of `_pairs`."""
        first, second, _ = _pairs(self.inputs + 1)
        return np.ascontiguousarray(self.x[:, first] * self.x[:, second])


def split_weights(weights: NDArray, inputs: int) -> tuple[NDArray, NDArray]:
    """The hidden layer (a row for each unit) and the output layer, each with its bias last."""
    units = (len(weights) - 1) // (inputs + 2)
    return weights[: -units - 1].reshape(units, inputs + 1), weights[-units - 1 :]


def mean_squared_error(weights: Floats, rows: Batch) -> float:
    """The network's error on ``rows``."""
    hidden, output = split_weights(weights.astype(np.float32), rows.inputs)
    total = 0.0
    for first in range(0, len(rows.x), _BLOCKS_AT_ONCE):
        x, y = (each[first : first + _BLOCKS_AT_ONCE] for each in (rows.x, rows.y))
        z = hidden @ x
        error = y - output[:-1] @ _activate(rows.activation, z, x, out=z) - output[-1] * x[:, -1]
        total += float(np.square(error, dtype=float).sum())
    return total / rows.count


def normal_equations(weights: Floats, rows: Batch) -> tuple[Floats, Floats]:
    """JᵀJ and Jᵀe, where J is the output's Jacobian and e the errors.

    With unit j's activity hⱼ and slope sⱼ (1 − hⱼ² for tanh), the derivative by its weight on
    input a is vⱼ sⱼ xₐ. So most of JᵀJ is vⱼ vₖ Σ (sⱼ sₖ)(xₐ x_b), which is symmetric in j and k,
    and also in a and b. Multiplying pairs of slopes by pairs of inputs uses both symmetries,
    where multiplying J by itself uses one: with 8 inputs it saves a third of the arithmetic.
    """
    hidden, output = split_weights(weights, rows.inputs)
    units, size = len(hidden), hidden.size
    by_pairs, mixed, of_output = _accumulate_products(weights.astype(np.float32), rows)
    unit_pair, input_pair = _pairs(units).place, _pairs(rows.inputs + 1).place
    v = output[:-1]

    whole = np.empty((len(weights) + 1, len(weights) + 1))  # J with e as one more column
    of_hidden = (by_pairs[unit_pair] * np.outer(v, v)[:, :, None]).take(input_pair, axis=2)
    whole[:size, :size] = of_hidden.transpose(0, 2, 1, 3).reshape(size, size)
    whole[:size, size:] = mixed * v.repeat(rows.inputs + 1)[:, None]
    whole[size:, :size] = whole[:size, size:].T
    whole[size:, size:] = of_output
    return whole[:-1, :-1], whole[-1, :-1]


def _accumulate_products(weights: NDArray[np.float32], rows: Batch) -> list[NDArray[np.float32]]:
    """Σ (sⱼ sₖ)(xₐ x_b), Σ sⱼ xₐ t and Σ t t, where t is the activities, 1 and the error."""
    hidden, output = split_weights(weights, rows.inputs)
    units, width = len(hidden), rows.y.shape[1]
    tail = np.empty((units + 2, width), np.float32)
    twice = np.empty((2 * units, width), np.float32)  # the slopes, repeated to wrap round
    activity, slopes = tail[:units], twice[:units]
    partners = sliding_window_view(twice, units, axis=0)[: units // 2 + 1].transpose(0, 2, 1)
    # Made once: arrays this large would otherwise come from the system anew for every block.
    slope_pairs = np.empty(partners.shape, np.float32)
    by_input = np.empty((units, rows.inputs + 1, width), np.float32)

    sums: list[Any] = [0, 0, 0]
    slope = ACTIVATIONS[rows.activation].slope
    for x, y, input_pairs in zip(rows.x, rows.y, rows.input_pairs, strict=True):
        _activate(rows.activation, z := hidden @ x, x, out=activity)
        tail[-2] = x[-1]
        tail[-1] = y - output @ tail[:-1]
        twice[units:] = slopes[:] = slope(z, activity)
        sums[0] += np.multiply(partners, slopes, out=slope_pairs).reshape(-1, width) @ input_pairs.T
        sums[1] += np.multiply(slopes[:, None], x, out=by_input).reshape(-1, width) @ tail.T
        sums[2] += tail @ tail.T
    return sums


def _activate(activation: str, z: NDArray, x: NDArray, *, out: NDArray) -> NDArray:
    """The hidden units' activities, which are 0 on the rows that pad ``x``."""
    if activation == "tanh":  # tanh 0 = 0, and the default is worth computing in place
        return np.tanh(z, out=out)
    return np.multiply(ACTIVATIONS[activation].value(z), x[..., -1:, :], out=out)


class _Pairs(NamedTuple):
    #: The two members of each pair.
    first: NDArray[np.intp]
    second: NDArray[np.intp]
    #: A pair's position in that order, indexed by its members.
    place: NDArray[np.intp]


@cache
def _pairs(count: int) -> _Pairs:
    """Every unordered pair of ``count`` things in a ring: those 0 apart, then 1 apart, and on."""
    places = np.arange(count * (count + 1) // 2)
    apart, first = np.divmod(places, count)
    second = (first + apart) % count
    table = np.empty((count, count), np.intp)
    table[first, second] = table[second, first] = places
    return _Pairs(first, second, table)
