"""The types of plain arrays, and a division that leaves an undefined ratio missing."""

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Ints = NDArray[np.integer]
Floats = NDArray[np.float64]


def ratio(top: Floats, bottom: Floats) -> Floats:
    """``top / bottom``, and NaN where ``bottom`` is not positive."""
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)
