"""The error of a sum of modelled DHI, DNI or tilted irradiance.

The errors of a sum's rows neither add up nor cancel, since part of them is the site's own bias.
The share that remains is measured at held-out sites by the ``benchmark`` stage.
"""

from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from difusa.core.storage import read_json

SUM_ERRORS_FILE = "sum_errors.json"


def sum_half_width(
    variable: Literal["dhi", "dni", "poa"], spread: ArrayLike, days: ArrayLike, minutes: float = 60
) -> Any:
    """The half-width of the 90% interval of a sum of modelled values.

    It is a share of ``spread`` that depends on the variable, the number of days and the step.

    Parameters
    ----------
    variable : str
        dhi, dni or poa.
    spread : array
        The difference between the sum made with ``kd_low`` and that made with ``kd_high``.
    days : array
        The number of days that the rows lie in.
    minutes : float
        The rows' step.

    Returns
    -------
    array
        In the unit of ``spread``.
    """
    nearest = min(_shipped()["steps"], key=lambda step: abs(np.log(step["minutes"] / minutes)))
    share = np.interp(np.log(np.maximum(days, 1)), np.log(nearest["days"]), nearest[variable])
    return np.abs(spread) * share


@cache
def _shipped() -> dict[str, Any]:
    return read_json(Path(__file__).with_name(SUM_ERRORS_FILE))
