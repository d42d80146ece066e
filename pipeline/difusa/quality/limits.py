"""Limits on one variable at a time.

Shortwave and longwave limits are the BSRN's (Long & Dutton 2002; Long & Shi 2008).
"""

from functools import partial

import numpy as np

from difusa.core.record import IRRADIANCES, UNITS
from difusa.quality.clock.settle import WRONG_PLACE
from difusa.quality.context import Flag, QCContext, flag, rows_of_shifts
from difusa.quality.declaration import QualityTest, silent
from difusa.quality.maintenance import excluded
from difusa.solar.geometry import Floats
from difusa.solar.limits import UPPER_LIMITS

#: A row is missing if it lacks the first of these that the record has.
MAIN = ("ghi", "power", "poa_global", "dni", "dhi")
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
STEFAN_BOLTZMANN = 5.67e-8  # W/m²/K⁴
#: µmol of PAR per joule of sunlight: 4.57 µmol/J, in the 39% of it that lies at 400 to 700 nm.
PAR_EXTRA_PER_JOULE = 1.78
#: PAR over GHI at the ground is near 2 µmol/J, and more under cloud.
PAR_PER_JOULE = (1.2, 3.2)


def outside(values: Floats, lowest: Floats | float, highest: Floats | float) -> Flag:
    """Failed beyond the limits, and untested where a value or a limit is missing."""
    return flag((values < lowest) | (values > highest), ~np.isnan(values + highest))


_CHECK_WIRING = "Check the sensor's cable and connector, and the logger's channel and unit."
_SHORTWAVE = (*UPPER_LIMITS, "par")
_impossible = partial(
    QualityTest, "{} is physically impossible", ("{}",), _CHECK_WIRING, name="impossible"
)
_rare = partial(
    QualityTest, "{} is beyond the extremely rare limit", ("{}",), _CHECK_WIRING, name="rare"
)


@QualityTest("The row has no value of its main variable", needs_sun=False, describe=silent)
def missing(rows: QCContext) -> Flag:
    """Without any of the `MAIN` variables, a row is missing if it has no value at all."""
    data = rows.record.data
    main = next((name for name in MAIN if name in data and data[name].count()), None)
    empty = (data[[main]] if main else data).isna().all(axis="columns").to_numpy()
    return flag(empty, np.ones_like(empty))


@_impossible(each=tuple(RANGES), needs_sun=False)
def out_of_range(rows: QCContext, name: str) -> Flag:
    """The limits that need no sun."""
    return outside(rows[name], *RANGES[name])


@_rare(each=tuple(RANGES), needs_sun=False)
def rare_longwave(rows: QCContext, name: str) -> Flag | None:
    """The BSRN's extremely rare limits of downward longwave."""
    return outside(rows[name], 60, 500) if name == "lwd" else None


@QualityTest(
    "{} is excluded by the maintenance log",
    ("{}",),
    "Nothing, if the maintenance log is right.",
    "Maintenance",
    each=tuple(UNITS),
    is_cause=True,
    needs_sun=False,
    describe=silent,
)
def maintenance(rows: QCContext, name: str) -> Flag | None:
    """The values that the user's own log excludes."""
    inside = excluded(rows.record, rows.options.maintenance, name)
    return None if inside is None else flag(inside, ~np.isnan(rows[name]))


@QualityTest(
    "The data mark the row as not ok",
    tuple(UNITS),
    "Nothing, if the mark is right.",
    "Maintenance",
    is_cause=True,
    needs_sun=False,
    describe=silent,
)
def marked(rows: QCContext) -> None:
    """No test of its own: `flag_record` sets it from the columns ``ok`` and ``reasons``."""


@QualityTest(
    "The clock is wrong by an unknown amount", tuple(UNITS), group="Whole day", describe=silent
)
def clock_unknown(rows: QCContext) -> Flag | None:
    """The rows of periods in which the sun shows an error of the clock, but not its size."""
    unknown = rows_of_shifts(rows.record, "rejected")
    return flag(unknown, np.ones_like(unknown)) if unknown.any() else None


@QualityTest("The place does not fit the sun", IRRADIANCES, group="Whole day", describe=silent)
def wrong_place(rows: QCContext) -> Flag | None:
    """Every row, if the latitude and longitude cannot be the record's."""
    everywhere = np.ones(len(rows.record.data), dtype=bool)
    return flag(everywhere, everywhere) if rows.record.notice(WRONG_PLACE) else None


@QualityTest("The sun is low or down; nothing is removed", describe=silent)
def low_sun(rows: QCContext) -> Flag:
    """The rows that are not daylight."""
    return flag(~rows.daylight, np.ones_like(rows.daylight))


@_impossible(each=_SHORTWAVE)
def impossible(rows: QCContext, name: str) -> Flag:
    """The BSRN's physically possible limits. PAR follows those of GHI."""
    floor = np.where(rows.daylight, rows.options.min_irradiance, NIGHT_FLOOR)
    highest = rows.upper_limit("ghi" if name == "par" else name, "impossible")
    if name == "par":
        return outside(rows[name] / PAR_EXTRA_PER_JOULE, floor, 1.15 * highest)
    # A derived DNI dips below zero whenever DHI is a shade above GHI.
    return outside(rows[name], floor if name != "dni" or rows.measures(name) else -np.inf, highest)


@_rare(each=_SHORTWAVE)
def rare(rows: QCContext, name: str) -> Flag | None:
    """The BSRN's extremely rare upper limits."""
    if "rare" not in UPPER_LIMITS.get(name, ()):
        return None
    return outside(rows[name], -np.inf, rows.upper_limit(name, "rare"))


@QualityTest(
    "Longwave does not suit the air's temperature",
    ("lwd",),
    "Check the pyrgeometer's case temperature and calibration.",
    needs=("lwd", "temp_air"),
)
def lwd_against_air(rows: QCContext) -> Flag:
    """Longwave lies between that of a very clear sky and a black body's."""
    celsius, (coldest, hottest) = rows["temp_air"], RANGES["temp_air"]
    kelvin = np.where((celsius >= coldest) & (celsius <= hottest), celsius + 273.15, np.nan)
    black_body = STEFAN_BOLTZMANN * np.square(np.square(kelvin))
    return outside(rows["lwd"], 0.4 * black_body, black_body + 25)


@QualityTest("PAR is out of proportion to GHI", ("par",), _CHECK_WIRING, needs=("par", "ghi"))
def par_against_ghi(rows: QCContext) -> Flag:
    """PAR is a nearly constant share of GHI."""
    ghi = np.where(rows.daylight & (rows["ghi"] > 50), rows["ghi"], np.nan)
    return outside(rows["par"] / ghi, *PAR_PER_JOULE)
