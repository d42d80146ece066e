"""BSRN's upper limits of irradiance (Long & Dutton 2002; Long & Shi 2008)."""

from typing import Literal

from difusa.core.arrays import Floats

Level = Literal["impossible", "rare"]

#: The limit is a·S·cos(Z)^b + c, with S the extraterrestrial normal irradiance.
UPPER_LIMITS: dict[str, dict[Level, tuple[float, float, float]]] = {
    "ghi": {"impossible": (1.5, 1.2, 100), "rare": (1.2, 1.2, 50)},
    "dhi": {"impossible": (0.95, 1.2, 50), "rare": (0.75, 1.2, 30)},
    "dni": {"impossible": (1.0, 0.0, 0), "rare": (0.95, 0.2, 10)},
    # No standard covers a tilted plane. It may face a low sun, so this follows the limit of DNI.
    "poa_global": {"impossible": (1.5, 0.2, 100)},
}


def upper_limit(variable: str, level: Level, dni_extra: Floats, cos_zenith: Floats) -> Floats:
    """The BSRN's upper limit of an irradiance.

    ::

        limit = a S cos(Z)^b + c

    a, b and c are in `UPPER_LIMITS`.

    Parameters
    ----------
    variable : str
        ghi, dhi, dni or poa_global.
    level : str
        "impossible" for the physically possible limit, or "rare" for the extremely rare one.
    dni_extra : array
        S, the extraterrestrial normal irradiance in W/m².
    cos_zenith : array
        max(cos Z, 0).

    Returns
    -------
    array
        The limit in W/m².

    References
    ----------
    Long and Shi (2008). Open Atmospheric Science Journal 2, 23.
    """
    factor, exponent, offset = UPPER_LIMITS[variable][level]
    return factor * dni_extra * cos_zenith**exponent + offset
