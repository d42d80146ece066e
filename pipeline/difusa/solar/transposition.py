"""Irradiance in the plane of an array."""

import numpy as np
import pandas as pd
from pvlib import atmosphere, iam, irradiance, tracking
from pvlib.bifacial.utils import vf_row_ground_2d_integ, vf_row_sky_2d_integ

from difusa.core.arrays import Floats
from difusa.solar.horizon import Horizon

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
    """The orientation of a horizontal single-axis tracker that backtracks.

    Parameters
    ----------
    sky : DataFrame
        ``solar_zenith`` and ``solar_azimuth`` in degrees.
    max_angle : float
        The most degrees that it turns from horizontal.
    gcr : float
        The ground coverage ratio. 0 turns backtracking off.
    axis_azimuth : float
        Degrees east of north.

    Returns
    -------
    tilt, azimuth : array
        In degrees, for `transpose`. The tracker lies flat at night.
    """
    sun = sky["solar_zenith"].to_numpy(), sky["solar_azimuth"].to_numpy()
    angles = tracking.singleaxis(
        *sun, axis_azimuth=axis_azimuth, max_angle=max_angle, backtrack=gcr > 0, gcr=gcr
    )
    return np.nan_to_num(angles["surface_tilt"]), np.nan_to_num(angles["surface_azimuth"])


def transpose(
    sky: pd.DataFrame,
    tilt: Floats | float,
    azimuth: Floats | float,
    *,
    glass: bool = False,
    albedo: Floats | float = ALBEDO,
    gcr: float = 0.0,
    horizon: Horizon | None = None,
) -> Floats:
    """Plane-of-array irradiance, with the Perez model of the sky.

    ::

        POA = DNI cos θ + DHI R_sky + GHI albedo (1 − cos tilt) / 2

    θ is the angle of incidence, and R_sky the sum of Perez's isotropic, circumsolar and horizon
    terms.

    Parameters
    ----------
    sky : DataFrame
        ``ghi``, ``dhi``, ``dni`` and ``dni_extra`` in W/m²; ``solar_zenith`` and ``solar_azimuth``
        in degrees.
    tilt, azimuth : float or array
        Degrees from horizontal, and east of north.
    glass : bool
        Whether to subtract the beam that a module's cover reflects.
    albedo : float or array
        Of the ground, from 0 to 1.
    gcr : float
        The ground coverage ratio, if the plane is one of many rows. They hide a part of the sky and
        the ground, but not the sun.
    horizon : Horizon, optional
        A distant skyline. ``sky`` then also needs ``hidden``, the share of the beam that it hides.

    Returns
    -------
    array
        In W/m².

    References
    ----------
    Perez et al. (1990). Solar Energy 44, 271.
    """
    sun = sky["solar_zenith"].to_numpy(), sky["solar_azimuth"].to_numpy()
    ghi, dhi, dni, dni_extra = (sky[name].to_numpy() for name in ("ghi", "dhi", "dni", "dni_extra"))
    airmass = atmosphere.get_relative_airmass(sun[0])
    with np.errstate(invalid="ignore", divide="ignore"):
        direct = irradiance.beam_component(tilt, azimuth, *sun, dni)
        beam = direct * (iam.physical(irradiance.aoi(tilt, azimuth, *sun)) if glass else 1)
        parts = irradiance.perez(
            tilt, azimuth, dhi, dni, dni_extra, *sun, airmass, return_components=True
        )
    diffuse, ground = parts["poa_sky_diffuse"], irradiance.get_ground_diffuse(tilt, ghi, albedo)
    sky_left: Floats | float = 1.0
    if gcr:
        sky_left, ground_left = _between_rows(tilt, gcr)
        # The rows catch gcr × their own beam, which the ground between them does not get.
        shade = np.minimum(gcr * direct, np.maximum(ghi - dhi, 0))
        lit = np.maximum(1 - shade / np.maximum(ghi, 1e-9), 0)
        diffuse, ground = diffuse * sky_left, ground * ground_left * lit
    if horizon:
        hidden, (dome, band) = sky["hidden"].to_numpy(), horizon.hidden_sky(tilt, azimuth)
        # The next row and a low horizon hide the same part of the sky.
        shaded = parts["poa_isotropic"] * np.maximum(dome - (1 - sky_left), 0)
        shaded += (parts["poa_circumsolar"] * hidden + parts["poa_horizon"] * band) * sky_left
        beam, diffuse = beam * (1 - hidden), np.maximum(diffuse - shaded, 0)
        on_ground = hidden * np.maximum(ghi - dhi, 0) + horizon.hidden_sky(0, 0)[0] * dhi
        ground = ground * np.maximum(1 - on_ground / np.maximum(ghi, 1e-9), 0)
    # The Perez model has no value without diffuse light, which rounding may leave just below zero.
    return np.where(ghi == 0, 0, np.where(dhi <= 0, beam, beam + diffuse + ground))


def _between_rows(tilt: Floats | float, gcr: float) -> tuple[Floats, Floats]:
    """The shares of a lone plane's sky and ground that a row sees among endless others.

    They are view factors in two dimensions, averaged over the row's width (Mikofski et al. 2019).
    """
    tilt = np.maximum(tilt, 0.1)  # a level plane sees no ground
    cosine = np.cos(np.radians(tilt))
    return (
        vf_row_sky_2d_integ(tilt, gcr) / ((1 + cosine) / 2),
        vf_row_ground_2d_integ(tilt, gcr) / ((1 - cosine) / 2),
    )
