"""A year of 1-minute CSV to checked hourly means, against pandas, pvlib and pvanalytics.

Our side makes all its tests, the clock, whole days and the horizon included. The peer makes those
of single rows and stale runs, and both sides remove rows by these alone, so that they can agree.
The peer is spared pvanalytics' test for interpolated runs, which calls Python for every row.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from pvanalytics.quality import gaps, irradiance

from benchmarks.contest import Contest
from difusa.analysis.station import check
from difusa.core.averaging import average
from difusa.core.record import UNITS
from difusa.options.quality import QualityOptions
from difusa.options.source import ReadOptions
from difusa.quality.limits import NIGHT_FLOOR
from difusa.readers.read import from_files
from difusa.studies.datasets import dataset_files

LATITUDE, LONGITUDE, ALTITUDE = 47.0472, 15.4364, 344.0
COLUMNS = {"ghi": "rd_ghi", "dni": "rd_dni"}
COMPONENTS = ["ghi", "dhi", "dni"]
MIN_COVERAGE = 0.8
SHARED_TESTS = [
    *(f"{name}_{level}" for name in COMPONENTS for level in ("impossible", "rare")),
    *("kt_high", "kt_low", "kn_above_kt", "kn_high", "kd_low", "ghi_stale", "dni_stale"),
]


def with_difusa(path: Path) -> pd.DataFrame:
    """Hourly means of the three components."""
    options = ReadOptions(
        latitude=LATITUDE,
        longitude=LONGITUDE,
        altitude=ALTITUDE,
        timezone="UTC",
        label="start",
        columns=dict.fromkeys(UNITS, "none") | COLUMNS,  # or it would find the weather too
    )
    checked = check(from_files([path], options), QualityOptions())
    clean = checked.model_copy(update={"flags": checked.flags[SHARED_TESTS]}).clean()
    return average(clean, pd.Timedelta(hours=1), MIN_COVERAGE).data[COMPONENTS]


def with_pvanalytics(path: Path) -> pd.DataFrame:
    """The same, as an analyst would write it."""
    time = "timestamps_UTC"
    data = pd.read_csv(path, sep=";", usecols=[time, *COLUMNS.values()], index_col=time)
    data.index = pd.to_datetime(data.index, format="ISO8601", utc=True)
    ghi, dni = data[COLUMNS["ghi"]], data[COLUMNS["dni"]]
    middles = data.index + pd.Timedelta(seconds=30)
    sun = pvlib.solarposition.get_solarposition(middles, LATITUDE, LONGITUDE, ALTITUDE)
    zenith = sun["zenith"].set_axis(data.index)
    extra = pvlib.irradiance.get_extra_radiation(data.index)
    cos_zenith = np.cos(np.radians(zenith)).clip(lower=0)
    dhi = ghi - dni * cos_zenith

    floor = np.where(zenith < 85, -4.0, NIGHT_FLOOR)
    good = [value >= floor for value in (ghi, dhi, dni)]
    for limits in (irradiance.QCRAD_LIMITS_PHYSICAL, irradiance.QCRAD_LIMITS_EXTREME):
        upper = limits | {f"{name}_lb": -np.inf for name in COMPONENTS}
        passed = irradiance.check_irradiance_limits_qcrad(zenith, extra, ghi, dhi, dni, upper)
        good = [so_far & now for so_far, now in zip(good, passed, strict=True)]
    good_ghi, good_dhi, good_dni = good

    kt, bright = ghi / (extra * cos_zenith), (ghi > 50) & (cos_zenith > 0)
    good_ghi &= ~(bright & (kt >= 1.35)) & ~((zenith < 80) & (kt < 0.002))
    good_ghi &= ~(gaps.stale_values_round(ghi, 20, mark="all") & ((ghi > 10) | (zenith < 80)))
    good_dni &= ~(gaps.stale_values_round(dni, 16, mark="all") & (dni > 10))
    good_dni &= ~(bright & (dni > 0) & ((dni >= kt * extra) | (dni >= 1100 + 0.03 * ALTITUDE)))
    good_dni &= ~(bright & (zenith < 85) & (dhi < 0.03 * ghi))

    clean = pd.DataFrame(
        {
            "ghi": ghi.where(good_ghi),
            "dhi": dhi.where(good_ghi & good_dhi & good_dni),
            "dni": dni.where(good_dni),
        }
    )
    hours = clean.resample("1h")
    return hours.mean().where(hours.count() >= 60 * MIN_COVERAGE)


def agree(ours: pd.DataFrame, theirs: pd.DataFrame) -> tuple[bool, str]:
    """A value right on a limit may fall to either side, so a few hours in 10,000 may differ."""
    ours, theirs = ours.align(theirs, axis="index")
    same = np.isclose(ours, theirs, rtol=0, atol=0.5, equal_nan=True).all(axis=1)
    return same.mean() >= 0.999, f"{same.sum():,} of {len(same):,} hours agree within 0.5 W/m²"


def contest() -> Contest:
    """Graz's year."""
    (path,) = dataset_files("graz").values()
    return Contest(
        work="A year of 1-minute CSV to checked hourly means",
        peer_name="pandas, pvlib and pvanalytics",
        ours=lambda: with_difusa(path),
        peer=lambda: with_pvanalytics(path),
        agree=agree,
        target=3,
    )
