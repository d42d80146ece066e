"""The logistic models that pvlib lacks: BRL, Engerer2, Starke, Yang2, Yang4 and Yang5.

With L(x) = 1 / (1 + exp(x)), and the predictors of `difusa.separation.published.sky.Sky`. Angles
are in degrees, solar time in hours and clear-sky GHI in W/m².
"""

import numpy as np
from scipy.special import expit

from difusa.separation.published import coefficients
from difusa.separation.published.formula import Formula, Terms
from difusa.separation.published.sky import Sky, group_mean
from difusa.solar.geometry import Floats


def _ridley_terms(sky: Sky, kt: Floats) -> list[Floats]:
    elevation = 90 - sky.zenith
    return [np.ones_like(kt), kt, sky.solar_time, elevation, sky.daily_kt, sky.persistence(kt)]


def _brl_terms(sky: Sky) -> Terms:
    return np.stack(_ridley_terms(sky, np.minimum(sky.kt, 1)))


def _brl(terms: Terms, b: Floats) -> Floats:
    """Kd = L(b0 + b1·kt + b2·AST + b3·elevation + b4·daily kt + b5·persistence)."""
    return expit(-b @ terms)


def _starke_terms(sky: Sky) -> Terms:
    enhanced = (sky.ghi >= 1.05 * sky.clear_ghi) & (sky.kt > 0.75)
    return np.stack([*_ridley_terms(sky, sky.kt), sky.clear_ghi, sky.hourly_kt, enhanced])


def _starke(terms: Terms, b: Floats) -> Floats:
    """BRL with clear-sky GHI and hourly kt, and coefficients apart for cloud enhancement."""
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
    """Kd = C + (1 − C)·L(b0 + b1·kt + b2·AST + b3·Z + b4·Δkt + b6·k60) + b5·kde.

    Δkt is clear-sky kt minus kt, and kde the share of GHI above the clear sky's. Only Yang's
    models have k60: Engerer2's Kd for the clock hour, or in Yang2 a satellite's Kd.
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
