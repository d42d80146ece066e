"""DISC and DIRINT, which model DNI. Kd follows by closure."""

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval
from pvlib import atmosphere, irradiance

from difusa.core.arrays import Floats
from difusa.separation.published.clearness import share_of_ghi
from difusa.separation.published.formula import Formula, Terms
from difusa.separation.published.sky import Sky, mean_of_present

#: DISC's clear-sky beam transmittance, as a polynomial in air mass.
_CLEAR_BEAM = (0.866, -0.122, 0.0121, -0.000653, 0.000014)
#: DISC's a, b and c as polynomials in kt: up to kt = 0.6, then above it.
_DISC = (
    *(0.512, -1.56, 2.286, -2.222),
    *(0.37, 0.962),
    *(-0.28, 0.932, -2.048),
    *(-5.743, 21.77, -27.49, 11.56),
    *(41.4, -118.5, 66.05, 31.9),
    *(-47.01, 184.2, -222.0, 73.81),
)

#: The edges between DIRINT's bins. ΔKt' has a seventh bin, for a row without neighbours.
_KT_PRIME_EDGES = (0.24, 0.4, 0.56, 0.7, 0.8)
_ZENITH_EDGES = (25, 40, 55, 70, 80)
_CHANGE_EDGES = (0.015, 0.035, 0.07, 0.15, 0.3, np.inf)
_BINS = (6, 6, 7)


def _pressure(sky: Sky) -> Floats:
    return atmosphere.alt2pres(sky.column("altitude"))


def _pvlib_disc(sky: Sky) -> dict[str, Floats]:
    return irradiance.disc(sky.ghi, sky.zenith, sky.day_of_year, _pressure(sky))


def _disc_as_published(sky: Sky, coefficients: Floats) -> Floats:
    return 1 - share_of_ghi(_pvlib_disc(sky)["dni"] * sky.cos_zenith, sky)


def _disc_terms(sky: Sky) -> Terms:
    disc = _pvlib_disc(sky)
    return np.stack([disc["kt"], disc["airmass"], polyval(disc["airmass"], _CLEAR_BEAM)])


def _disc(terms: Terms, coefficients: Floats) -> Floats:
    """Kd by DISC, which models the beam transmittance Kn = DNI / S of hourly means.

    ::

        Kn = Kn_clear(m) − a − b exp(c m)
        Kd = 1 − Kn / Kt

    m is the air mass at the site's pressure. a, b and c are polynomials in Kt, with one set of
    coefficients up to Kt = 0.6 and another above.

    Parameters
    ----------
    terms : array
        Rows of Kt, m and Kn_clear.
    coefficients : array
        Those of a, b and c, in the order of `_DISC`.

    Returns
    -------
    array
        Kd = DHI / GHI, not yet clipped to [0, 1].

    References
    ----------
    Maxwell (1987). Report SERI/TR-215-3087.
    """
    kt, airmass, clear = terms
    parts = np.split(coefficients, [4, 6, 9, 13, 17])
    a, b, c = (
        np.where(kt <= 0.6, polyval(kt, cloudy), polyval(kt, clear_sky))
        for cloudy, clear_sky in zip(parts[:3], parts[3:], strict=True)
    )
    beam = clear - a - b * np.exp(np.minimum(c * airmass, 50))
    return 1 - beam / np.maximum(kt, 1e-6)


def _pvlib_dirint(sky: Sky) -> Floats:
    """DNI from pvlib, which takes adjacent rows for neighbours whatever their timestamps.

    An empty row is therefore put between any two that are not. A row with no neighbour gets the
    coefficients that the model has for an unknown ΔKt'.
    """
    count = len(sky.ghi)
    places = np.arange(count) + np.concatenate([[0], np.cumsum(~sky.follows)])
    source = np.searchsorted(places, np.arange(places[-1] + 1))
    ghi = np.full(len(source), np.nan)
    ghi[places] = sky.ghi
    # pvlib needs unique timestamps, and reads only their date.
    times = sky.times.as_unit("ns")[source] - pd.to_timedelta(np.isnan(ghi).astype(int), "ns")
    inputs = pd.DataFrame(
        {"ghi": ghi, "zenith": sky.zenith[source], "pressure": _pressure(sky)[source]}, times
    )

    def dirint(rows: pd.DataFrame, *, neighbours: bool) -> pd.Series:
        return irradiance.dirint(
            rows["ghi"], rows["zenith"], rows.index, rows["pressure"], use_delta_kt_prime=neighbours
        )

    dni = dirint(inputs, neighbours=True).to_numpy()[places]
    alone = np.isnan(mean_of_present(*sky.around(sky.ghi)))
    if alone.any():
        dni[alone] = dirint(inputs.iloc[places[alone]], neighbours=False)
    return dni


def _dirint_terms(sky: Sky) -> Terms:
    """The beam's share of GHI as published, and the bin of the look-up table that gave it."""
    disc = _pvlib_disc(sky)
    kt_prime = irradiance.clearness_index_zenith_independent(disc["kt"], disc["airmass"], 1)
    change = mean_of_present(*(np.abs(kt_prime - other) for other in sky.around(kt_prime)))
    bins = (
        np.digitize(kt_prime, _KT_PRIME_EDGES),
        np.digitize(sky.zenith, _ZENITH_EDGES),
        np.digitize(change, _CHANGE_EDGES),  # NaN sorts last
    )
    share = share_of_ghi(_pvlib_dirint(sky) * sky.cos_zenith, sky)
    return np.stack([share, np.ravel_multi_index(bins, _BINS)])


def _dirint(terms: Terms, factors: Floats) -> Floats:
    """Kd by DIRINT, which multiplies DISC's DNI by a factor from a look-up table.

    ::

        Kd = 1 − f DNI cos Z / GHI

    The table's bins are of the zenith, of the zenith-independent clearness index Kt′, and of its
    change ΔKt′ to the rows before and after. DNI is pvlib's, and f is 1 as published.

    Parameters
    ----------
    terms : array
        Rows of DNI cos Z / GHI, and of each value's bin.
    factors : array
        f for each bin.

    Returns
    -------
    array
        Kd = DHI / GHI, not yet clipped to [0, 1].

    References
    ----------
    Perez, Ineichen, Maxwell, Seals and Zelenka (1992). ASHRAE Transactions 98(1), 354.
    """
    share, bins = terms
    return 1 - share * factors[bins.astype(int)]


def _dirint_factors(terms: Terms, observed: Floats) -> Floats:
    """A least-squares factor on each bin's coefficient, drawn to 1 as by one row of full sun."""
    share, bins, size = terms[0], terms[1].astype(int), np.prod(_BINS)
    agreement = np.bincount(bins, share * (1 - observed), size)
    return (agreement + 1) / (np.bincount(bins, share**2, size) + 1)


DISC = Formula("DISC", _disc_terms, _disc, {"60": _DISC}, in_pvlib=_disc_as_published)

DIRINT = Formula(
    "DIRINT", _dirint_terms, _dirint, {"60": [1.0] * int(np.prod(_BINS))}, solve=_dirint_factors
)
