"""The activations that the studies' networks can have."""

from typing import Literal

#: Under Keras's names, and with Keras's default constants.
Activation = Literal[
    "tanh", "sigmoid", "relu", "leaky_relu", "elu", "selu", "gelu", "silu", "swish", "softplus"
]
