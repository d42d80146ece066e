"""A plant whose truth is known: weather from a seed, and power from pvlib's own model chain."""

import dataclasses
from functools import cache

import numpy as np
import pandas as pd
import pvlib

from difusa.analysis.plant import attribute
from difusa.core.record import Record
from difusa.options.losses import LossOptions
from difusa.options.plant import Array
from difusa.options.quality import QualityOptions
from difusa.plant.expected.plane_of_array import plane_of_array
from difusa.plant.logs.align import check_plant
from difusa.separation.registry import load_model
from difusa.solar.site import Site

SITE = Site(-25.0, -51.0, 500, -3)
ZONE = "Etc/GMT+3"
RATING, LIMIT, TILT, AZIMUTH = 6000, 5000, 30, 20
STEP = pd.Timedelta("10min")
BASELINE = "2021-03-01/2021-03-28"
DATES = pd.date_range("2021-03-01", periods=120)


@cache
def _table(seed, glass, mounting):
    rng = np.random.default_rng(seed)
    times = pd.date_range(DATES[0], periods=144 * len(DATES), freq=STEP, tz=ZONE)
    sun = pvlib.solarposition.ephemeris(times + STEP / 2, SITE.latitude, SITE.longitude)
    sun = sun.set_axis(times)
    cloudiness = np.repeat(rng.choice([0, 0, 0.25, 0.6], len(DATES)), 144)
    clouds = pd.Series(rng.random(len(times)), times).rolling(2, min_periods=1).mean()
    ghi = pvlib.clearsky.haurwitz(sun["apparent_zenith"])["ghi"] * (1 - cloudiness * clouds)
    parts = pvlib.irradiance.erbs(ghi, sun["zenith"], times)
    tilt, azimuth = mounting
    if tilt == "tracker":
        angles = pvlib.tracking.singleaxis(sun["zenith"], sun["azimuth"], max_angle=50, gcr=0.4)
        tilt, azimuth = angles["surface_tilt"].fillna(0), angles["surface_azimuth"].fillna(0)
    plane = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, sun["zenith"], sun["azimuth"], parts["dni"], ghi, parts["dhi"],
        dni_extra=1366, albedo=0.2, model="perez",
    ).fillna(0)  # fmt: skip
    poa, aoi = (
        plane["poa_global"],
        pvlib.irradiance.aoi(tilt, azimuth, sun["zenith"], sun["azimuth"]),
    )
    reflected = plane["poa_direct"] * (1 - pvlib.iam.ashrae(aoi)) * glass
    air = 18 + ghi / 100 + np.repeat(rng.normal(0, 3, len(DATES)), 144)
    air += rng.normal(0, 0.1, len(times))
    cell = pvlib.temperature.sapm_cell(poa, air, 1, -3.56, -0.075, 3)
    dc = pvlib.pvsystem.pvwatts_dc(poa - reflected, cell, RATING, -0.0037)
    dc *= np.repeat(rng.normal(1, 0.008, len(DATES)), 144) * rng.normal(1, 0.005, len(times))
    return pd.DataFrame({"dc": dc, "poa_global": poa, "ghi": ghi, "temp_air": air})


def table(share=None, seed=0, glass=False, mounting=(TILT, AZIMUTH)):
    """The logs in local time. ``share``, by date, is what is left of the power."""
    logs = _table(seed, glass, mounting).copy()
    dates = pd.Series(logs.index.tz_localize(None).normalize(), logs.index)
    left = 1 if share is None else dates.map(share).fillna(1)
    return logs.assign(power=(logs.pop("dc") * left).clip(upper=LIMIT))


def record(logs, step=STEP, **changes):
    data = logs.tz_convert("UTC").rename_axis("time").astype(float)
    record = Record.from_columns(data, step=pd.Timedelta(step), site=SITE)
    return dataclasses.replace(record, **changes)


def checked(logs, **others):
    return check_plant({"plant": record(logs), **others}, QualityOptions())


def analysed(log, **known):
    array = Array.parse({"baseline": BASELINE} | known)
    poa = plane_of_array(log, array, load_model("erbs")) if log.irradiance_name else None
    return attribute(log, poa, array, LossOptions())


def sawtooth(rate, cleaning_days, first="2021-03-29"):
    """A soiling ratio that falls ``rate`` percent a day from ``first``, until a cleaning."""
    starts = pd.Series(
        DATES.where(DATES.isin(pd.to_datetime([first, *cleaning_days]))), DATES
    ).ffill()
    return 1 - rate / 100 * (DATES.to_series() - starts).dt.days.fillna(0)
