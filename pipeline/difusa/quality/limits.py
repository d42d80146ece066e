"""Limits on one variable at a time.

Shortwave and longwave limits are the BSRN's (Long & Dutton 2002; Long & Shi 2008).
"""

from functools import partial

import numpy as np

from difusa.core.arrays import Floats
from difusa.quality.context import MIN_IRRADIANCE, Flag, QCContext, flag
from difusa.quality.declaration import QualityTest
from difusa.solar.limits import UPPER_LIMITS

#: W/m². With little or no sun, a thermopile's own offset may take a valid reading this low.
NIGHT_FLOOR = -30.0

#: What each variable can be anywhere on Earth, in its canonical unit.
RANGES = {
    "lwd": (40, 700),
    "temp_air": (-90, 60),
    "relative_humidity": (0, 105),  # sensors overshoot in fog
    "wind_speed": (0, 115),
    "pressure": (30_000, 110_000),
    "albedo": (0, 1),
    "temp_module": (-90, 110),
    "precipitation": (0, 1900),
    "particulates": (0, 100_000),
}
#: W/m². The BSRN's extremely rare limits of downward longwave.
RARE_LONGWAVE = (60, 500)
#: The BSRN's limits of longwave against a black body at the air's temperature: the least share of
#: it, and the most W/m² above it.
_MIN_SKY_EMISSIVITY, _MAX_LONGWAVE_EXCESS = 0.4, 25.0
#: Cloud raises the share of PAR in sunlight by up to this factor.
_PAR_UNDER_CLOUD = 1.15
STEFAN_BOLTZMANN = 5.67e-8  # W/m²/K⁴
#: µmol of PAR per joule of sunlight: 4.57 µmol/J, in the 39% of it that lies at 400 to 700 nm.
PAR_EXTRA_PER_JOULE = 1.78
#: PAR over GHI at the ground is near 2 µmol/J, and more under cloud.
PAR_PER_JOULE = (1.2, 3.2)


def outside(values: Floats, lowest: Floats | float, highest: Floats | float) -> Flag:
    """Failed beyond the limits, and untested where a value or a limit is missing."""
    return flag((values < lowest) | (values > highest), ~np.isnan(values + highest))


CHECK_WIRING = "Check the sensor's cable and connector, and the logger's channel and unit."
_SHORTWAVE = (*UPPER_LIMITS, "par")
_limit = partial(QualityTest, rejects=("{}",), advice=CHECK_WIRING, scope="row")
_impossible = partial(
    _limit, "{} is physically impossible", name="impossible", fault="Physically impossible"
)
_rare = partial(
    _limit,
    "{} is beyond the extremely rare limit",
    name="rare",
    fault="Beyond the extremely rare limit",
)


@_impossible(each=tuple(RANGES), scope="source", needs_sun=False)
def out_of_range(rows: QCContext, name: str) -> Flag:
    """Flag a value outside `RANGES`, the limits that need no sun."""
    return outside(rows[name], *RANGES[name])


@_rare(each=tuple(RANGES), scope="source", needs_sun=False)
def rare_longwave(rows: QCContext, name: str) -> Flag | None:
    """Flag downward longwave outside 60 to 500 W/m².

    References
    ----------
    Long and Shi (2008). Open Atmospheric Science Journal 2, 23.
    """
    return outside(rows[name], *RARE_LONGWAVE) if name == "lwd" else None


@_impossible(each=_SHORTWAVE)
def impossible(rows: QCContext, name: str) -> Flag:
    """Flag a value outside the physically possible limits.

    The upper limit is a S cos(Z)^b + c, with the coefficients of `UPPER_LIMITS`; PAR follows GHI's.
    The lower one is ``min_irradiance`` in daylight, and `NIGHT_FLOOR` at other times.

    References
    ----------
    Long and Shi (2008). Open Atmospheric Science Journal 2, 23.
    """
    floor = np.where(rows.daylight, rows.options.min_irradiance, NIGHT_FLOOR)
    highest = rows.upper_limit("ghi" if name == "par" else name, "impossible")
    if name == "par":
        return outside(rows[name] / PAR_EXTRA_PER_JOULE, floor, _PAR_UNDER_CLOUD * highest)
    # A derived DNI dips below zero whenever DHI is a shade above GHI.
    return outside(rows[name], floor if name != "dni" or rows.measures(name) else -np.inf, highest)


@_rare(each=_SHORTWAVE)
def rare(rows: QCContext, name: str) -> Flag | None:
    """Flag a value above the extremely rare limit of `UPPER_LIMITS`.

    References
    ----------
    Long and Shi (2008). Open Atmospheric Science Journal 2, 23.
    """
    if "rare" not in UPPER_LIMITS.get(name, ()):
        return None
    return outside(rows[name], -np.inf, rows.upper_limit(name, "rare"))


@QualityTest(
    "Longwave does not suit the air's temperature",
    ("lwd",),
    "Check the pyrgeometer's case temperature and calibration.",
    needs=("lwd", "temp_air"),
    scope="row",
)
def lwd_against_air(rows: QCContext) -> Flag:
    """Flag longwave outside 0.4 σT⁴ to σT⁴ + 25 W/m², for air at T kelvin.

    References
    ----------
    Long and Shi (2008). Open Atmospheric Science Journal 2, 23.
    """
    celsius, (coldest, hottest) = rows["temp_air"], RANGES["temp_air"]
    kelvin = np.where((celsius >= coldest) & (celsius <= hottest), celsius + 273.15, np.nan)
    black_body = STEFAN_BOLTZMANN * np.square(np.square(kelvin))
    return outside(rows["lwd"], _MIN_SKY_EMISSIVITY * black_body, black_body + _MAX_LONGWAVE_EXCESS)


@_limit("PAR is out of proportion to GHI", rejects=("par",), needs=("par", "ghi"))
def par_against_ghi(rows: QCContext) -> Flag:
    """Flag PAR / GHI outside `PAR_PER_JOULE`, in daylight with GHI above 50 W/m²."""
    ghi = np.where(rows.daylight & (rows["ghi"] > MIN_IRRADIANCE), rows["ghi"], np.nan)
    return outside(rows["par"] / ghi, *PAR_PER_JOULE)
