"""A second source's diffuse fraction on a station's rows: the input ``satellite_kd``."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, ratio
from difusa.core.record import Record
from difusa.separation.satellite.series import direct_horizontal
from difusa.separation.satellite.windows import Windows, middles


def second_source_kd(second: Record, X: pd.DataFrame) -> Floats:
    """The diffuse fraction of a satellite series or a nearby station, for each row of ``X``.

    Parameters
    ----------
    second : Record
        Clean, of one step, with GHI and either DNI or DHI in W/m².
    X : DataFrame
        The station's table of `difusa.features.table.predictors`.

    Returns
    -------
    ndarray
        Kd = Σ DHI / Σ GHI over each row's interval, in [0, 1]. A row that is shorter than the
        second source's step gets the value of a window of that step around it. NaN where the
        second source has no light or no values.
    """
    if X.empty or second.data.empty:
        return np.full(len(X), np.nan)
    minute = pd.Timedelta(minutes=1)
    ghi = second.data.reindex(columns=["ghi"])["ghi"].to_numpy(float)
    kd = 1 - ratio(direct_horizontal(second), ghi)
    step = second.step / minute
    windows = Windows(middles(second.times, second.span / minute), step, ghi, {"kd": kd})
    span = 0.0 if X["instant"].iloc[0] else float(X["step_minutes"].iloc[0])
    return windows.means(middles(X.index, span), max(span, step))["kd"].clip(0, 1)
