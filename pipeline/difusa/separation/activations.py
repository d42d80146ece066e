"""Keras's activations and their derivatives in NumPy, for training and predicting without Keras."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

#: Keras's slope of ``leaky_relu`` below zero.
_LEAK = 0.2
#: The constants of ``selu``, as Keras has them.
_SELU_SCALE, _SELU_ALPHA = 1.0507009873554805, 1.6732632423543772


class ActivationFunction(NamedTuple):
    """h = f(z), and the derivative f′ from z and h."""

    value: Callable[[NDArray], NDArray]
    slope: Callable[[NDArray, NDArray], NDArray]


def _sigmoid(z: NDArray) -> NDArray:
    return (1 + np.tanh(z / 2)) / 2


def _normal_cdf(z: NDArray) -> NDArray:
    from scipy.special import ndtr  # most commands never need SciPy's special functions

    return ndtr(z)


def _elu(scale: float, alpha: float) -> ActivationFunction:
    return ActivationFunction(
        lambda z: scale * np.where(z > 0, z, alpha * np.expm1(np.minimum(z, 0))),
        lambda z, h: np.where(z > 0, scale, h + scale * alpha),
    )


_SILU = ActivationFunction(lambda z: z * _sigmoid(z), lambda z, h: h + _sigmoid(z) * (1 - h))

#: For each `difusa.options.activations.Activation`.
ACTIVATIONS = {
    "tanh": ActivationFunction(np.tanh, lambda z, h: 1 - h * h),
    "sigmoid": ActivationFunction(_sigmoid, lambda z, h: h * (1 - h)),
    "relu": ActivationFunction(lambda z: np.maximum(z, 0), lambda z, h: z > 0),
    "leaky_relu": ActivationFunction(
        lambda z: np.maximum(z, _LEAK * z), lambda z, h: np.where(z > 0, 1, _LEAK)
    ),
    "elu": _elu(1.0, 1.0),
    "selu": _elu(_SELU_SCALE, _SELU_ALPHA),
    "gelu": ActivationFunction(
        lambda z: z * _normal_cdf(z),
        lambda z, h: _normal_cdf(z) + z * np.exp(-z * z / 2) / (2 * np.pi) ** 0.5,
    ),
    "silu": _SILU,
    "swish": _SILU,
    "softplus": ActivationFunction(lambda z: np.logaddexp(z, 0), lambda z, h: _sigmoid(z)),
}
