"""A plain clear sky, for comparing one hour's GHI with another's."""

import numpy as np

from difusa.core.arrays import Floats

SCALE_HEIGHT = 8434.5  # m: pressure falls by a factor of e over it


def clearsky_ghi(cos_zenith: Floats, dni_extra: Floats, altitude: float) -> Floats:
    """GHI under a cloudless sky of ordinary turbidity, in W/m²; 0 with the sun down.

    GHI = S cos Z exp(−p (0.18 + 0.065 m^0.9)), where m = 1 / cos Z and p = exp(−h / 8434.5 m).

    The coefficients are difusa's own, those of the pretrained model's reference sky. With the sun
    over 30° high, up to 1,000 m, it is within 10% of Ineichen and Perez (2002) at a Linke turbidity
    of 3; at 15° it is a fifth brighter. It needs no turbidity map, and estimates no resource.

    Parameters
    ----------
    cos_zenith : array
        Each interval's mean of max(cos Z, 0).
    dni_extra : array
        S, the extraterrestrial normal irradiance in W/m².
    altitude : float
        h, in metres.
    """
    air_mass = 1 / np.maximum(cos_zenith, 1e-3)
    pressure = np.exp(-altitude / SCALE_HEIGHT)
    return dni_extra * cos_zenith * np.exp(-pressure * (0.18 + 0.065 * air_mass**0.9))
