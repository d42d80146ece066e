"""The daily method at stations that it was not fitted to, beside the published one.

Each station's hours are summed to days. Its real hours, transposed in the same way, are the truth.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.record import Record
from difusa.core.robust import Z_90
from difusa.separation.daily.converter import sky_hours
from difusa.separation.daily.fitting import MeasuredDays, fit_daily_model, measured_days
from difusa.separation.daily.hours import most_beam, normal
from difusa.separation.daily.model import DailyModel
from difusa.separation.daily.published import erbs_daily, mean_profiles
from difusa.separation.daily.sum_errors import course_errors, daily_half_width
from difusa.separation.pretrained.model import Pretrained
from difusa.solar.days import HOUR, Days
from difusa.solar.transposition import track, transpose

PEER = "Erbs's daily Kd, with mean hourly profiles"
#: Days with GHI and DHI, without which a month is not summed and a record is not a whole year.
_FEWEST_DAYS_A_MONTH, _FEWEST_DAYS_A_YEAR = 15, 280
_SCORES = {
    "kd": "Daily Kd RMSE",
    "latitude_tilt": "Monthly irradiation at latitude tilt, RMS error (%)",
    "tracker": "Monthly irradiation on a tracker, RMS error (%)",
    "dni": "Monthly DNI, RMS error (%)",
}


def input_rows(records: Mapping[str, Record], models: Mapping[str, Pretrained]) -> pd.DataFrame:
    """The model card's rows. A station's model is fitted to the stations of its ``models``."""
    training = {
        name: [each.name for each in model.training_stations] for name, model in models.items()
    }
    scored = set().union(*training.values())
    errors = held_out_errors(records, {name: training[name] for name in training if name in scored})
    rows = []
    for quantity, score in _SCORES.items():
        if len(own := errors[errors["quantity"] == quantity]):
            rows.append({"input": "Daily totals", "score": score, "peer": PEER} | summary(own))
    return pd.DataFrame(rows)


def summary(errors: pd.DataFrame) -> dict[str, Any]:
    """The scores of one quantity's `held_out_errors`, in all and at the worst whole year."""
    years = errors[errors["station_days"] >= _FEWEST_DAYS_A_YEAR]
    return {
        "stations": errors["station"].nunique(),
        "difusa": np.sqrt(np.square(errors["difusa"]).mean()),
        "peer_score": np.sqrt(np.square(errors["peer"]).mean()),
        "coverage": 100 * errors["covered"].mean(),
        "lowest_coverage": 100 * years.groupby("station")["covered"].mean().min(),
    }


def held_out_errors(
    records: Mapping[str, Record], training: Mapping[str, Collection[str]]
) -> pd.DataFrame:
    """The `station_errors` of each station in ``training``, by a model of the stations it lists."""
    stations = usable_stations(records)
    tables = [
        station_errors(stations[name], fit_daily_model(others)).assign(station=name)
        for name, names in training.items()
        if name in stations and (others := [stations[each] for each in names if each in stations])
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=["quantity"])


def usable_stations(records: Mapping[str, Record]) -> dict[str, MeasuredDays]:
    """The days of those clean records that have any whole day of measured GHI and DHI."""
    found = {
        name: measured_days(record)
        for name, record in records.items()
        if {"ghi", "dhi"} <= set(record.data) and record.step <= HOUR and not record.modelled
    }
    return {name: each for name, each in found.items() if each.known.any()}


def station_errors(station: MeasuredDays, model: DailyModel) -> pd.DataFrame:
    """A row for each day's Kd, and for each month's sum of each other ``quantity``.

    ``difusa`` and ``peer`` are the errors, in percent for sums. ``covered`` is whether difusa's 90%
    interval holds the truth; for a sum, that of the daily method alone, without a sensor's error.
    """
    given, days, known = station.given, station.given.days, station.known
    ours = sky_hours(pd.DataFrame({"ghi": given.ghi}), days, model)
    erbs = erbs_daily(given.ghi, days)
    peer_ghi, peer_dhi = mean_profiles(given.ghi, erbs, days)
    skies = {
        "real": (station.ghi, station.dhi),
        "peer": (peer_ghi, np.maximum(peer_dhi, peer_ghi - most_beam(peer_ghi, days))),
        **{name: (ours["ghi"], ours[name]) for name in ("dhi", "dhi_low", "dhi_high")},
    }
    months = days.site.local_time(days.starts).to_period("M")[known]
    count = months.value_counts().sort_index()
    sums = {
        name: _daily_means(*sky, days)[known].groupby(months).sum()[count >= _FEWEST_DAYS_A_MONTH]
        for name, sky in skies.items()
    }
    kd, low, high = (
        ours[name].mean(axis=1)[known] / given.ghi[known] for name in ("dhi", "dhi_low", "dhi_high")
    )
    real = station.kd[known]
    daily = {
        "difusa": kd - real,
        "peer": erbs[known] - real,
        "covered": (low <= real) & (real <= high),
    }
    tables = [pd.DataFrame(daily).assign(quantity="kd")]
    for name, azimuth in {"dhi": 0, "dni": 0, **_azimuths(days)}.items():
        own, truth = sums["dhi"], sums["real"][name]
        spread = (sums["dhi_low"][name] - sums["dhi_high"][name]).to_numpy()
        course = course_errors(own["dni"], own.get(f"{name}_tilted", 0), azimuth)
        half_width = np.hypot(
            daily_half_width(spread, count[own.index].to_numpy()),
            Z_90 * course[name if name in course else "poa"],
        )
        errors = {
            "difusa": 100 * (own[name] / truth - 1),
            "peer": 100 * (sums["peer"][name] / truth - 1),
            "covered": (own[name] - truth).abs() <= half_width,
        }
        tables.append(pd.DataFrame(errors).assign(quantity=name))
    return pd.concat(tables, ignore_index=True).assign(station_days=known.sum())


def _azimuths(days: Days) -> dict[str, float | None]:
    equator = 180.0 * (days.site.latitude >= 0)
    return {"latitude_tilt": equator, "tracker": None, "east_30": 90.0, "facade": equator}


def _daily_means(ghi: Floats, dhi: Floats, days: Days) -> pd.DataFrame:
    """DHI, DNI, and each plane's irradiance: as it is, and times the sine of the tilt."""
    hours = {"dhi": dhi.ravel(), "dni": normal(ghi - dhi, days).ravel()}
    sky = days.sun.assign(ghi=ghi.ravel(), **hours)
    tilts = {"latitude_tilt": abs(days.site.latitude), "east_30": 30.0, "facade": 90.0}
    for name, azimuth in _azimuths(days).items():
        tilt, facing = track(sky) if azimuth is None else (tilts[name], azimuth)
        hours[name] = np.nan_to_num(transpose(sky, tilt, facing))
        hours[f"{name}_tilted"] = hours[name] * np.sin(np.radians(tilt))
    return pd.DataFrame({name: each.reshape(-1, 24).mean(axis=1) for name, each in hours.items()})
