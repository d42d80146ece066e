"""Tests that compare a row's GHI, DHI and DNI with each other and with the top of the atmosphere.

They use Kt = GHI / (S cos Z), Kn = DNI / S and Kd = DHI / GHI, where Z is the zenith and S the
extraterrestrial normal irradiance. Irradiances are in W/m².
"""

from functools import partial

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats
from difusa.quality.context import (
    CLEAR_OF_HORIZON,
    HIGH_SUN,
    MIN_IRRADIANCE,
    Flag,
    QCContext,
    flag,
)
from difusa.quality.declaration import DHI_AND_DNI, QualityTest
from difusa.solar.closure import COMPONENTS

#: Degrees of zenith between which wider tolerances hold (Long & Shi 2008).
LOW_SUN, LAST_SUN = HIGH_SUN, 93.0
#: What Kd may be in addition at low sun (Long & Shi 2008).
_LOW_SUN_KD = 0.05
#: At low sun, the mean of DNI cos Z is not the product of their means. Closure then gets this share
#: of DNI for each hour of the step, at steps over so many hours. Chosen on averaged 1-minute data.
_SLACK_PER_HOUR, _SLACK_FROM_HOURS = 0.06, 0.25
#: The highest DNI at sea level in W/m², and its rise for each metre (Forstinger et al. 2021).
_MAX_DNI, _DNI_PER_METRE = 1100.0, 0.03
#: Above this Kt and this GHI in W/m², Kd is below the third (Forstinger et al. 2021).
_BRIGHT_KT, _BRIGHT_GHI, _MAX_BRIGHT_KD = 0.6, 150.0, 0.96

CHECK_ALL = "Clean and level the sensors, align the tracker, and compare their calibrations."
CHECK_PYRANOMETER = "Check the pyranometer's dome, level and calibration factor."
_comparison = partial(
    QualityTest, rejects=DHI_AND_DNI, advice=CHECK_ALL, group="Comparisons", scope="row"
)
_kt_limit = partial(
    QualityTest, rejects=("ghi",), advice=CHECK_PYRANOMETER, needs=("ghi",), scope="row"
)


def _bright(rows: QCContext) -> Bools:
    return (rows["ghi"] > MIN_IRRADIANCE) & rows.sunlit


def component_sum(rows: QCContext) -> Floats:
    """DHI + DNI cos Z in W/m², which is GHI if all is well."""
    return rows["dhi"] + rows["dni"] * rows.sun.cos_zenith


@_comparison("GHI differs from DHI + DNI cos Z", needs=COMPONENTS)
def closure(rows: QCContext) -> Flag:
    """Flag abs(GHI / (DHI + DNI cos Z) − 1) > ``closure_tolerance``.

    From Z = 75°, ``closure_tolerance_low_sun`` holds. Untested are rows in which both sides are
    under 50 W/m², means over more than an hour, and records with a derived component.

    References
    ----------
    Long and Shi (2008). Open Atmospheric Science Journal 2, 23.
    """
    hours, options = rows.record.span / pd.Timedelta(hours=1), rows.options
    if hours > 1 or not rows.measures(*COMPONENTS):
        return flag(*np.zeros((2, len(rows.record.data)), dtype=bool))
    ghi, total, low = rows["ghi"], component_sum(rows), rows.sun.zenith >= LOW_SUN
    allowed = total * np.where(low, options.closure_tolerance_low_sun, options.closure_tolerance)
    if hours > _SLACK_FROM_HOURS:
        allowed += _SLACK_PER_HOUR * hours * np.abs(rows["dni"]) * low
    # Either side may open the test, or dead DHI and DNI sensors would go untested.
    tested = (np.maximum(ghi, total) > MIN_IRRADIANCE) & (rows.sun.zenith < LAST_SUN)
    return flag(np.abs(ghi - total) > allowed, tested)


@_comparison("DHI exceeds GHI", needs=("ghi", "dhi"))
def diffuse_ratio(rows: QCContext) -> Flag:
    """Flag Kd ≥ ``max_kd``, or 0.05 more from Z = 75°, where GHI > 50 W/m².

    References
    ----------
    Long and Shi (2008). Open Atmospheric Science Journal 2, 23.
    """
    ghi, dhi, zenith = rows["ghi"], rows["dhi"], rows.sun.zenith
    limit = rows.options.max_kd + _LOW_SUN_KD * (zenith >= LOW_SUN)
    tested = (ghi > MIN_IRRADIANCE) & (zenith < LAST_SUN) & ~np.isnan(dhi)
    return flag(dhi >= limit * ghi, tested & rows.measures("ghi", "dhi"))


@_kt_limit("The clearness index is too high")
def kt_high(rows: QCContext) -> Flag:
    """Flag Kt ≥ ``max_kt`` where GHI > 50 W/m². Even cloud enhancement stays below that.

    References
    ----------
    Forstinger et al. (2021). Expert quality control of solar radiation ground data sets. ISES Solar
    World Congress.
    """
    return flag(rows.kt >= rows.options.max_kt, _bright(rows))


@_kt_limit("GHI is next to nothing under a high sun")
def kt_low(rows: QCContext, *, min_kt: float = 0.002) -> Flag:
    """Flag Kt < ``min_kt`` where Z < 80°.

    The default lies below the darkest storms at the catalogue's stations.
    """
    return flag(rows.kt < min_kt, (rows.sun.zenith < CLEAR_OF_HORIZON) & ~np.isnan(rows["ghi"]))


@_comparison("The beam alone exceeds GHI", needs=("ghi", "dni"))
def kn_above_kt(rows: QCContext) -> Flag:
    """Flag Kn ≥ Kt where GHI > 50 W/m² and DNI > 0, if both are measured.

    References
    ----------
    Forstinger et al. (2021). Expert quality control of solar radiation ground data sets. ISES Solar
    World Congress.
    """
    tested = _bright(rows) & (rows["dni"] > 0) & rows.measures("ghi", "dni")
    return flag(rows["dni"] >= rows.kt * rows.sun.dni_extra, tested)


@_comparison("DNI is too high for the altitude", needs=("ghi", "dni"), group="Limits")
def kn_high(rows: QCContext) -> Flag:
    """Flag DNI ≥ 1100 W/m² + 0.03 W/m² for each metre of altitude, where GHI > 50 W/m².

    References
    ----------
    Forstinger et al. (2021). Expert quality control of solar radiation ground data sets. ISES Solar
    World Congress.
    """
    limit = _MAX_DNI + _DNI_PER_METRE * rows.site.altitude
    return flag(rows["dni"] >= limit, _bright(rows) & (rows["dni"] > 0))


@_comparison("Nearly all light is diffuse under a bright sky", needs=("ghi", "dhi"))
def kd_high(rows: QCContext) -> Flag:
    """Flag Kd ≥ 0.96 in daylight with Kt > 0.6 and GHI > 150 W/m².

    References
    ----------
    Forstinger et al. (2021). Expert quality control of solar radiation ground data sets. ISES Solar
    World Congress.
    """
    ghi, dhi = rows["ghi"], rows["dhi"]
    bright = (rows.kt > _BRIGHT_KT) & (ghi > _BRIGHT_GHI) & rows.daylight & (dhi > 0)
    return flag(dhi >= _MAX_BRIGHT_KD * ghi, bright & rows.measures("ghi", "dhi"))


@_comparison("DHI is lower than under the cleanest sky", needs=("ghi", "dhi"))
def kd_low(rows: QCContext, *, min_kd: float = 0.03) -> Flag:
    """Flag Kd < ``min_kd`` in daylight with GHI > 50 W/m².

    Clean air scatters more than that, even on a mountain.
    """
    tested = _bright(rows) & rows.daylight & ~np.isnan(rows["dhi"])
    return flag(rows["dhi"] < min_kd * rows["ghi"], tested)
