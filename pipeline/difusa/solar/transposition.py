"""Irradiance in the plane of an array."""

import numpy as np
import pandas as pd
from pvlib import atmosphere, iam, irradiance, tracking

from difusa.solar.geometry import Floats

ALBEDO = 0.2
#: The usual tracker: the degrees that it turns from horizontal, and pvlib's ground coverage ratio.
MAX_ANGLE, GCR = 60.0, 2 / 7


def track(
    sky: pd.DataFrame,
    *,
    max_angle: float = MAX_ANGLE,
    gcr: float = GCR,
    axis_azimuth: float = 180.0,
) -> tuple[Floats, Floats]:
    """Tilt and azimuth, for `transpose`, of a horizontal single-axis tracker that backtracks.

    ``sky`` has ``solar_zenith`` and ``solar_azimuth``. ``gcr`` is the ground coverage ratio, and 0
    turns backtracking off. The tracker lies flat at night.
    """
    sun = sky["solar_zenith"].to_numpy(), sky["solar_azimuth"].to_numpy()
    angles = tracking.singleaxis(
        *sun, axis_azimuth=axis_azimuth, max_angle=max_angle, backtrack=gcr > 0, gcr=gcr
    )
    return np.nan_to_num(angles["surface_tilt"]), np.nan_to_num(angles["surface_azimuth"])


def transpose(
    sky: pd.DataFrame, tilt: Floats | float, azimuth: Floats | float, *, glass: bool = False
) -> Floats:
    """Plane-of-array irradiance in W/m², by Perez et al. (1990).

    ``sky`` has ``ghi``, ``dhi``, ``dni``, ``dni_extra``, ``solar_zenith`` and ``solar_azimuth``.
    With ``glass``, the part of the beam that a module's cover reflects is taken off.
    """
    sun = sky["solar_zenith"].to_numpy(), sky["solar_azimuth"].to_numpy()
    ghi, dhi, dni, dni_extra = (sky[name].to_numpy() for name in ("ghi", "dhi", "dni", "dni_extra"))
    airmass = atmosphere.get_relative_airmass(sun[0])
    with np.errstate(invalid="ignore", divide="ignore"):
        plane = irradiance.get_total_irradiance(
            tilt, azimuth, *sun, dni, ghi, dhi, dni_extra, airmass, albedo=ALBEDO, model="perez"
        )
        passed = iam.physical(irradiance.aoi(tilt, azimuth, *sun)) if glass else 1
    beam = plane["poa_direct"] * passed
    return np.where(ghi == 0, 0, np.where(dhi == 0, beam, beam + plane["poa_diffuse"]))
