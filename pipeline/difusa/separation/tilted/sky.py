"""The clear sky over a tilted sensor, and the sun as that sensor sees it."""

import dataclasses

import numpy as np
import pandas as pd
from pvlib.irradiance import aoi_projection

from difusa.core.arrays import Bools, Floats
from difusa.separation.pretrained.atmosphere import MEASURED, Atmosphere
from difusa.solar.orientation import Orientation
from difusa.solar.transposition import track

_SUN = ["solar_zenith", "solar_azimuth", "cos_zenith", "dni_extra", "solar_day", "solar_time"]


def clear_sky(X: pd.DataFrame, rows: Bools, *, haze: float = 1.0) -> pd.DataFrame:
    """The sun, ``albedo``, and the cloudless ``ghi``, ``dhi`` and ``dni`` in W/m² of sunlit rows.

    ``X`` is a table of `difusa.features.table.predictors`. The atmosphere is the climatology's,
    with its aerosol optical depth multiplied by ``haze``.
    """
    air, day = Atmosphere.of(X.drop(columns=list(MEASURED), errors="ignore"), rows)
    air = dataclasses.replace(air, aod550=haze * air.aod550)
    sky = X.loc[rows, _SUN]
    cos_zenith, dni_extra = sky["cos_zenith"].to_numpy(), sky["dni_extra"].to_numpy()
    beam, diffuse = air.clear_sky(day, cos_zenith)
    return sky.assign(
        ghi=(beam + diffuse) * dni_extra * cos_zenith,
        dhi=diffuse * dni_extra * cos_zenith,
        dni=beam * dni_extra,
        albedo=air.albedo[day],
    )


def surface_angles(plane: Orientation, sun: pd.DataFrame) -> tuple[Floats, Floats]:
    """The sensor's tilt and azimuth in degrees in each row; on a tracker they follow the sun."""
    if plane.max_angle is not None and plane.gcr is not None:
        return track(sun, max_angle=plane.max_angle, gcr=plane.gcr, axis_azimuth=plane.azimuth)
    return np.full(len(sun), plane.tilt), np.full(len(sun), plane.azimuth)


def cos_incidence(tilt: Floats, azimuth: Floats, sun: pd.DataFrame) -> Floats:
    """The cosine of the beam's angle of incidence; negative with the sun behind the sensor."""
    angles = sun["solar_zenith"].to_numpy(), sun["solar_azimuth"].to_numpy()
    return np.asarray(aoi_projection(tilt, azimuth, *angles))
