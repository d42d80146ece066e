"""The logistic models that pvlib lacks: BRL, Engerer2, Starke, Yang2, Yang4 and Yang5."""

import numpy as np
from scipy.special import expit

from difusa.core.arrays import Floats
from difusa.separation.published import coefficients
from difusa.separation.published.formula import Formula, Terms
from difusa.separation.published.sky import Sky, group_mean


def _ridley_terms(sky: Sky, kt: Floats) -> list[Floats]:
    elevation = 90 - sky.zenith
    return [np.ones_like(kt), kt, sky.solar_time, elevation, sky.daily_kt, sky.persistence(kt)]


def _brl_terms(sky: Sky) -> Terms:
    return np.stack(_ridley_terms(sky, np.minimum(sky.kt, 1)))


def _brl(terms: Terms, b: Floats) -> Floats:
    """Kd by the BRL model, fitted to hourly means.

    ::

        Kd = 1 / (1 + exp(b0 + b1 Kt + b2 AST + b3 α + b4 Kt_day + b5 ψ))

    AST is apparent solar time in hours, α the sun's elevation in degrees, Kt_day the day's
    clearness index, and the persistence ψ the mean Kt of the rows before and after.

    Parameters
    ----------
    terms : array
        A row for each term, from the constant to ψ.
    b : array
        b0 to b5.

    Returns
    -------
    array
        Kd = DHI / GHI, not yet clipped to [0, 1].

    References
    ----------
    Ridley, Boland and Lauret (2010). Renewable Energy 35, 478.
    """
    return expit(-b @ terms)


def _starke_terms(sky: Sky) -> Terms:
    enhanced = (sky.ghi >= 1.05 * sky.clear_ghi) & (sky.kt > 0.75)
    return np.stack([*_ridley_terms(sky, sky.kt), sky.clear_ghi, sky.hourly_kt, enhanced])


def _starke(terms: Terms, b: Floats) -> Floats:
    """Kd by Starke's extension of BRL, fitted to 1-minute means for each Köppen class.

    ::

        Kd = 1 / (1 + exp(BRL's terms + b6 GHI_clear + b7 Kt_hour))

    GHI_clear is in W/m². Rows under cloud enhancement, where GHI ≥ 1.05 GHI_clear and Kt > 0.75,
    have coefficients of their own.

    Parameters
    ----------
    terms : array
        A row for each of the eight terms, and a last one that is 1 under cloud enhancement.
    b : array
        b0 to b7 under cloud enhancement, then b0 to b7 for the other rows.

    Returns
    -------
    array
        Kd = DHI / GHI, not yet clipped to [0, 1].

    References
    ----------
    Starke et al. (2021). Renewable Energy 177, 700.
    """
    enhanced, otherwise = b.reshape(2, -1) @ terms[:-1]
    return expit(-np.where(terms[-1], enhanced, otherwise))


def _engerer_predictors(
    ghi: Floats, ghi_extra: Floats, clear_ghi: Floats, solar_time: Floats, cos_zenith: Floats
) -> Terms:
    kt = ghi / ghi_extra
    zenith = np.degrees(np.arccos(np.minimum(cos_zenith, 1)))
    enhancement = np.divide(ghi - clear_ghi, ghi, out=np.zeros_like(ghi), where=ghi > clear_ghi)
    shortfall = clear_ghi / ghi_extra - kt
    return np.stack([np.ones_like(kt), kt, solar_time, zenith, shortfall, enhancement])


def _engerer_inputs(sky: Sky) -> list[Floats]:
    return [sky.ghi, sky.ghi_extra, sky.clear_ghi, sky.solar_time, sky.cos_zenith]


def _engerer_terms(sky: Sky) -> Terms:
    return _engerer_predictors(*_engerer_inputs(sky))


def _engerer(terms: Terms, b: Floats) -> Floats:
    """Kd by Engerer2, and by Yang's models, which add one term to it.

    ::

        Kd = C + (1 − C) / (1 + exp(b0 + b1 Kt + b2 AST + b3 Z + b4 ΔKt + b6 K60)) + b5 Kde

    AST is apparent solar time in hours, Z the zenith in degrees, ΔKt the clear sky's Kt minus Kt,
    and Kde the share of GHI above the clear sky's. Only Yang's models have K60: Engerer2's Kd for
    the clock hour, or in Yang2 a satellite's Kd.

    Parameters
    ----------
    terms : array
        Rows of 1, Kt, AST, Z, ΔKt and Kde; then K60, if the model has it.
    b : array
        C, then b0 to b5 or b6.

    Returns
    -------
    array
        Kd = DHI / GHI, not yet clipped to [0, 1].

    References
    ----------
    Bright and Engerer (2019). J. Renew. Sustain. Energy 11, 033701.

    Yang (2021). J. Renew. Sustain. Energy 13(5).

    Yang et al. (2024). Renew. Sustain. Energy Rev. 189, 113992.
    """
    floor, b = b[0], b[1:]
    inside = b[:5] @ terms[:5] + b[6:] @ terms[6:]
    return floor + (1 - floor) * expit(-inside) + b[5] * terms[5]


def _yang_terms(sky: Sky) -> Terms:
    hourly = _engerer_predictors(*(group_mean(each, sky.hours) for each in _engerer_inputs(sky)))
    return np.vstack([_engerer_terms(sky), ENGERER2.kd(hourly, ENGERER2.published(60))])


def _yang2_terms(sky: Sky) -> Terms:
    return np.vstack([_engerer_terms(sky), sky.column("satellite_kd")])


BRL = Formula("BRL", _brl_terms, _brl, coefficients.BRL)
ENGERER2 = Formula("Engerer2", _engerer_terms, _engerer, coefficients.ENGERER2)
STARKE = Formula("Starke", _starke_terms, _starke, coefficients.STARKE, default_climate="c")
#: The second stage's peer in the benchmark. Its ``X`` needs the column ``satellite_kd``.
YANG2 = Formula("Yang2", _yang2_terms, _engerer, coefficients.YANG2)
YANG4 = Formula("Yang4", _yang_terms, _engerer, coefficients.YANG4)
YANG5 = Formula("Yang5", _yang_terms, _engerer, coefficients.YANG5, default_climate="4")
