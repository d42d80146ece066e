"""The daily method's error in the sum of a month or a year, from held-out stations."""

import numpy as np
import pandas as pd

#: For sums over these numbers of days, the 90% half-width over the spread of the days' intervals.
_DAYS, _SHARES = (7, 30, 365), (0.4, 0.31, 0.24)
#: Standard errors that remain with the true daily Kd, since the hours are not the real ones. That
#: of DNI is a share of it. A plane's are shares of its irradiation times the sine of its tilt; and
#: times the part of that sine which points east or west, where a day's clouds matter most.
_DNI_ERROR, _TILT_ERROR, _SIDEWAYS_ERROR = 0.03, 0.012, 0.07
#: A tracker faces both ways, so cloudy mornings and afternoons partly cancel.
_TRACKER_SIDEWAYS = 0.45


def daily_half_width(spread: np.ndarray, days: np.ndarray) -> np.ndarray:
    """As `sum_half_width`, for the error in the days' Kd."""
    return np.abs(spread) * np.interp(np.log(np.maximum(days, 1)), np.log(_DAYS), _SHARES)


def course_errors(dni: pd.Series, tilted: pd.Series, azimuth: float | None) -> pd.DataFrame:
    """The standard errors of ``dhi``, ``dni`` and ``poa`` that the synthetic hours add to sums.

    ``tilted`` is the irradiation of the plane, each hour's times the sine of its tilt. A tracker
    has no ``azimuth``.
    """
    sideways = _TRACKER_SIDEWAYS if azimuth is None else np.sin(np.radians(azimuth))
    share = np.hypot(_TILT_ERROR, _SIDEWAYS_ERROR * sideways)
    return pd.DataFrame({"dhi": 0.0, "dni": _DNI_ERROR * dni, "poa": share * tilted})
