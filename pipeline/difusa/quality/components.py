"""Tests that compare GHI, DHI and DNI with each other and with the top of the atmosphere.

Closure and the diffuse ratio are the BSRN's (Long & Shi 2008). The K-tests are those of IEA PVPS
Task 16 (Forstinger et al. 2021), on Kt = GHI/(S·cos Z), Kn = DNI/S and Kd = DHI/GHI.
"""

from functools import partial

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.timeseries import nanoseconds
from difusa.quality.context import Flag, QCContext, flag
from difusa.quality.declaration import DHI_AND_DNI, QualityTest
from difusa.solar.closure import COMPONENTS
from difusa.solar.geometry import Floats

MIN_IRRADIANCE = 50.0  # W/m²; below it, ratios are mostly noise
LOW_SUN, LAST_SUN = 75.0, 93.0  # zeniths between which wider tolerances hold

CHECK_ALL = "Clean and level the sensors, align the tracker, and compare their calibrations."
_comparison = partial(QualityTest, rejects=DHI_AND_DNI, advice=CHECK_ALL, group="Comparisons")
_kt_limit = partial(
    QualityTest,
    rejects=("ghi",),
    advice="Check the pyranometer's dome, level and calibration factor.",
    needs=("ghi",),
)


def _bright(rows: QCContext) -> Bools:
    return (rows["ghi"] > MIN_IRRADIANCE) & rows.sunlit


def component_sum(rows: QCContext) -> Floats:
    """DHI + DNI·cos Z, which is GHI if all is well."""
    return rows["dhi"] + rows["dni"] * rows.sun.cos_zenith


@_comparison("GHI differs from DHI + DNI cos Z", needs=COMPONENTS)
def closure(rows: QCContext) -> Flag:
    """GHI is the sum of its parts. That proves nothing if one of the three is derived."""
    ghi, total, zenith = rows["ghi"], component_sum(rows), rows.sun.zenith
    options = rows.options
    tolerance = np.where(
        zenith < LOW_SUN, options.closure_tolerance, options.closure_tolerance_low_sun
    )
    # Over a long interval at low sun, the mean of DNI·cos Z is not the product of their means.
    # Beyond an hour that holds at any height, and the test cannot be made.
    hours = rows.record.span / pd.Timedelta(hours=1)
    slack = 0.06 * hours * np.abs(rows["dni"]) * (zenith >= LOW_SUN) * (hours > 0.25)
    # Either side may open the test, or dead DHI and DNI sensors would go untested.
    tested = (np.maximum(ghi, total) > MIN_IRRADIANCE) & (zenith < LAST_SUN) & (hours <= 1)
    return flag(
        np.abs(ghi - total) > tolerance * total + slack, tested & rows.measures(*COMPONENTS)
    )


@_comparison("DHI exceeds GHI", needs=("ghi", "dhi"))
def diffuse_ratio(rows: QCContext) -> Flag:
    """DHI is no more than GHI."""
    ghi, dhi, zenith = rows["ghi"], rows["dhi"], rows.sun.zenith
    limit = rows.options.max_kd + 0.05 * (zenith >= LOW_SUN)
    tested = (ghi > MIN_IRRADIANCE) & (zenith < LAST_SUN) & ~np.isnan(dhi)
    return flag(dhi >= limit * ghi, tested & rows.measures("ghi", "dhi"))


@_kt_limit("The clearness index is too high")
def kt_high(rows: QCContext) -> Flag:
    """Kt is below what the edges of clouds can give."""
    return flag(rows.kt >= rows.options.max_kt, _bright(rows))


@_kt_limit("An hour is brighter than any sky (frost or dew, perhaps)")
def kt_sustained(rows: QCContext) -> Flag:
    """An hour's clearness beyond what clouds' edges can keep up, and the hour on either side.

    Frost or dew on the dome gathers light in this way, and stays within the limits of a single row.
    """
    limit = rows.options.max_hourly_kt + 0.06 * rows.site.altitude / 1000
    judged = (rows.sun.zenith < 85) & ~np.isnan(rows["ghi"])
    if not judged.any() or (rows.record.instant and rows.minutes > 15):
        return flag(judged, np.zeros_like(judged))
    quarter = nanoseconds(rows.record.times).to_numpy()[judged] // pd.Timedelta(minutes=15).value
    quarter -= quarter[0]
    ghi, extra, count = (
        np.convolve(np.bincount(quarter, weights), np.ones(4))  # the hour up to each quarter
        for weights in (rows["ghi"][judged], rows.ghi_extra[judged], None)
    )
    too_bright = (ghi > limit * extra) & (count * rows.minutes >= 50)
    near = np.convolve(too_bright, np.ones(12))[7:] > 0 if rows.minutes < 60 else too_bright
    failed = np.zeros_like(judged)
    failed[judged] = near[quarter]
    return flag(failed, judged)


@_kt_limit("GHI is next to nothing under a high sun")
def kt_low(rows: QCContext, *, min_kt: float = 0.002) -> Flag:
    """Under the darkest storm, some thousandths of the sun's light still come through."""
    return flag(rows.kt < min_kt, (rows.sun.zenith < 80) & ~np.isnan(rows["ghi"]))


@_comparison("The beam alone exceeds GHI", needs=("ghi", "dni"))
def kn_above_kt(rows: QCContext) -> Flag:
    """Kn is below Kt."""
    tested = _bright(rows) & (rows["dni"] > 0) & rows.measures("ghi", "dni")
    return flag(rows["dni"] >= rows.kt * rows.sun.dni_extra, tested)


@_comparison("DNI is too high for the altitude", needs=("ghi", "dni"), group="Limits")
def kn_high(rows: QCContext) -> Flag:
    """DNI is below that of the cleanest air."""
    limit = 1100 + 0.03 * rows.site.altitude
    return flag(rows["dni"] >= limit, _bright(rows) & (rows["dni"] > 0))


@_comparison("Nearly all light is diffuse under a bright sky", needs=("ghi", "dhi"))
def kd_high(rows: QCContext) -> Flag:
    """A bright sky has some beam."""
    ghi, dhi = rows["ghi"], rows["dhi"]
    clear = (rows.kt > 0.6) & (ghi > 150) & (rows.sun.zenith < 85) & (dhi > 0)
    return flag(dhi >= 0.96 * ghi, clear & rows.measures("ghi", "dhi"))


@_comparison("Less light is diffuse than clean air scatters", needs=("ghi", "dhi"))
def kd_low(rows: QCContext, *, min_kd: float = 0.03) -> Flag:
    """Air alone scatters more than this, even on a high mountain."""
    tested = _bright(rows) & rows.daylight & ~np.isnan(rows["dhi"])
    return flag(rows["dhi"] < min_kd * rows["ghi"], tested)
