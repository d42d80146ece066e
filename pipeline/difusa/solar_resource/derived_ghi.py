"""The error in sums whose GHI was derived from a tilted sensor."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.solar.sensor_plane import SensorPlane
from difusa.solar_resource.grid import Grid

#: Standard errors of a month's GHI: a share of it, for the sky model and the albedo; and a share of
#: what the tilt gains or loses, for the unknown part of that which is the beam's.
_SKY_ERROR, _GAIN_OF_TILT_ERROR = 0.012, 0.12
#: How far each variable moves with GHI. Light that GHI wrongly has is mostly put down to the beam.
_FACTORS = pd.Series({"ghi": 1.0, "dhi": 1.0, "dni": 1.5, "poa": 1.0})


def sensor_plane_sums(grid: Grid) -> dict[str, Floats]:
    """Daily kWh/m² on the sensor's plane, and on that tilted by its standard error; if any."""
    if (plane := grid.record.sensor_plane) is None:
        return {}
    sky = grid.sun.set_axis(grid.record.times).join(grid.record.data[["ghi", "dhi", "dni"]])
    planes = {"on_sensor": plane, "on_turned": plane.changed({"tilt": plane.tilt + plane.error})}
    sums = {}
    for name, each in planes.items():
        values = np.zeros(len(sky))
        values[grid.lit] = each.irradiance(sky[grid.lit], glass=False)
        sums[name] = grid.daily(values, grid.lit)
    return sums


def derivation_errors(sums: pd.DataFrame, plane: SensorPlane) -> pd.DataFrame:
    """Standard errors of GHI, DHI, DNI and POA in kWh/m², from each period's ``sums``."""
    terms = (
        _SKY_ERROR,
        _GAIN_OF_TILT_ERROR * (1 - sums["ghi"] / sums["on_sensor"]),
        sums["on_turned"] / sums["on_sensor"] - 1,
        plane.gain_error,
    )
    relative = np.sqrt(sum(np.square(term) for term in terms))
    return (sums[_FACTORS.index] * _FACTORS).mul(relative, axis="index").fillna(0)
