"""The third component from the other two: GHI = DHI + DNI cos Z."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

COMPONENTS = ("ghi", "dhi", "dni")
#: Degrees. With a lower sun, dividing by cos Z would mostly magnify the instruments' errors.
MAX_ZENITH_FOR_DNI = 85.0


def missing_component(data: pd.DataFrame) -> str | None:
    """The component that closure can give, if just one is absent."""
    absent = [name for name in COMPONENTS if name not in data]
    return absent[0] if len(absent) == 1 else None


def by_closure(data: pd.DataFrame, component: str, cos_zenith: NDArray[np.float64]) -> pd.Series:
    """Compute one component from the other two, by GHI = DHI + DNI cos Z.

    Nothing is clipped, so that quality control still sees a fault.

    Parameters
    ----------
    data : DataFrame
        The other two of ``ghi``, ``dhi`` and ``dni``, in W/m².
    component : str
        The one to compute.
    cos_zenith : array
        Each row's mean of max(cos Z, 0).

    Returns
    -------
    Series
        In W/m². DNI is 0 at night, and NaN with the sun up but beyond `MAX_ZENITH_FOR_DNI`.
    """
    if component == "ghi":
        return data["dhi"] + data["dni"] * cos_zenith
    if component == "dhi":
        return data["ghi"] - data["dni"] * cos_zenith
    beam = data["ghi"] - data["dhi"]
    high = cos_zenith >= np.cos(np.radians(MAX_ZENITH_FOR_DNI))
    return (beam / np.where(high, cos_zenith, np.nan)).mask((cos_zenith == 0) & beam.notna(), 0.0)
