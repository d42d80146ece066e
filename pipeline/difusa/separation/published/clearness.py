"""Models of Kd from the clearness index alone.

As published, those that pvlib has are computed by pvlib. Their equations stand here so that the
coefficients can be fitted again; the break points between branches stay.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from pvlib import irradiance
from scipy.special import expit

from difusa.core.arrays import Floats
from difusa.separation.published.formula import Formula, Terms
from difusa.separation.published.sky import Sky


def share_of_ghi(part: Floats, sky: Sky) -> Floats:
    """``part`` over GHI, and zero where there is no light."""
    return np.divide(part, sky.ghi, out=np.zeros_like(part), where=sky.ghi > 0)


def _kd_from_pvlib(function: Callable[..., Any], *keywords: str) -> Callable[[Sky, Floats], Floats]:
    def kd(sky: Sky, coefficients: Floats) -> Floats:
        given = dict(zip(keywords, coefficients, strict=False))
        dhi = function(sky.ghi, sky.zenith, sky.day_of_year, **given)["dhi"]
        return 1 - share_of_ghi(sky.ghi - dhi, sky)

    return kd


def _kt(sky: Sky) -> Terms:
    dni_extra = irradiance.get_extra_radiation(sky.day_of_year)
    return irradiance.clearness_index(sky.ghi, sky.zenith, dni_extra, max_clearness_index=1)[None]


def _erbs(terms: Terms, b: Floats) -> Floats:
    """Kd by Erbs, fitted to hourly means in the United States.

    As published::

        Kd = 1 − 0.09 Kt                                              for Kt ≤ 0.22
        Kd = 0.9511 − 0.1604 Kt + 4.388 Kt² − 16.638 Kt³ + 12.336 Kt⁴  for 0.22 < Kt ≤ 0.8
        Kd = 0.165                                                    for Kt > 0.8

    Parameters
    ----------
    terms : array
        One row: the clearness index Kt, from 0 to 1.
    b : array
        The eight coefficients, in that order.

    Returns
    -------
    array
        Kd = DHI / GHI, not yet clipped to [0, 1].

    References
    ----------
    Erbs, Klein and Duffie (1982). Solar Energy 28, 293.
    """
    (kt,) = terms
    return np.select([kt <= 0.22, kt <= 0.8], [polyval(kt, b[:2]), polyval(kt, b[2:7])], b[7])


def _orgill_hollands(terms: Terms, b: Floats) -> Floats:
    """Kd by Orgill and Hollands, fitted to hourly means at Toronto.

    As published::

        Kd = 1 − 0.249 Kt     for Kt < 0.35
        Kd = 1.557 − 1.84 Kt  for 0.35 ≤ Kt ≤ 0.75
        Kd = 0.177            for Kt > 0.75

    Parameters
    ----------
    terms : array
        One row: the clearness index Kt, from 0 to 1.
    b : array
        The five coefficients, in that order.

    Returns
    -------
    array
        Kd = DHI / GHI, not yet clipped to [0, 1].

    References
    ----------
    Orgill and Hollands (1977). Solar Energy 19, 357.
    """
    (kt,) = terms
    return np.select([kt < 0.35, kt <= 0.75], [polyval(kt, b[:2]), polyval(kt, b[2:4])], b[4])


def _boland(terms: Terms, b: Floats) -> Floats:
    """Kd by Boland's logistic curve.

    ::

        Kd = 1 / (1 + exp(b0 (Kt − b1)))

    Parameters
    ----------
    terms : array
        One row: the clearness index Kt, from 0 to 1.
    b : array
        As published, (8.645, 0.613) for 15-minute means and (7.997, 0.586) for hourly ones.

    Returns
    -------
    array
        Kd = DHI / GHI, not yet clipped to [0, 1].

    References
    ----------
    Boland, Scott and Luther (2001). Environmetrics 12, 103.
    """
    return expit(-b[0] * (terms[0] - b[1]))


def _louche(terms: Terms, b: Floats) -> Floats:
    """Kd by Louche, whose polynomial gives the beam transmittance Kn = DNI / S.

    ::

        Kn = 0.002 − 0.059 Kt + 0.994 Kt² − 5.205 Kt³ + 15.307 Kt⁴ − 10.627 Kt⁵
        Kd = 1 − Kn / Kt

    Parameters
    ----------
    terms : array
        One row: the clearness index Kt, from 0 to 1.
    b : array
        The six coefficients, from the constant up.

    Returns
    -------
    array
        Kd = DHI / GHI, not yet clipped to [0, 1].

    References
    ----------
    Louche, Notton, Poggi and Simonnot (1991). Solar Energy 46, 261.
    """
    kt = np.maximum(terms[0], 1e-6)
    return 1 - polyval(kt, b) / kt


def _polynomial(terms: Terms, b: Floats) -> Floats:
    return polyval(terms[0], b)


ERBS = Formula(
    "Erbs",
    _kt,
    _erbs,
    {"60": (1, -0.09, 0.9511, -0.1604, 4.388, -16.638, 12.336, 0.165)},
    in_pvlib=_kd_from_pvlib(irradiance.erbs),
)

ORGILL_HOLLANDS = Formula(
    "Orgill-Hollands",
    _kt,
    _orgill_hollands,
    {"60": (1, -0.249, 1.557, -1.84, 0.177)},
    in_pvlib=_kd_from_pvlib(irradiance.orgill_hollands),
)

BOLAND = Formula(
    "Boland",
    _kt,
    _boland,
    {"15": (8.645, 0.613), "60": (7.997, 0.586)},
    in_pvlib=_kd_from_pvlib(irradiance.boland, "a_coeff", "b_coeff"),
)

LOUCHE = Formula(
    "Louche",
    _kt,
    _louche,
    {"60": (0.002, -0.059, 0.994, -5.205, 15.307, -10.627)},
    in_pvlib=_kd_from_pvlib(irradiance.louche),
)

#: Bassetto et al., Eq. 1: hourly means at Campo Mourão, Brazil.
BASSETTO = Formula("Bassetto", _kt, _polynomial, {"60": (0.8317, 1.1002, -3.5395, -1.1852, 3.1968)})
