"""A record of daily means to one of synthetic hours, and to each day's DHI and DNI."""

import dataclasses
from typing import Literal

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, ratio
from difusa.core.record import IRRADIANCES, Record, require_site
from difusa.separation.daily.hours import beam_hours, normal, synthetic_ghi
from difusa.separation.daily.model import DailyModel, shipped_model
from difusa.separation.daily.predictors import DailyGhi
from difusa.separation.daily.published import erbs_daily, with_mean
from difusa.separation.daily.weather import USUAL_INDEX, hourly_weather
from difusa.solar.days import HOUR, Days

#: Whose daily Kd is used. The hours and the interval are difusa's with either.
Method = Literal["difusa", "erbs"]


def split_days(clean: Record, method: Method = "difusa") -> pd.DataFrame:
    """``ghi, kd, dhi, dni, kd_low, kd_high`` of each day, from GHI alone, as means in W/m².

    DNI is the mean of the day's synthetic hours. A polar night has zero irradiance and no Kd.
    """
    days = Days.near(clean.times, require_site(clean))
    hours = sky_hours(clean.data[["ghi"]], days, shipped_model(), method)
    ghi, dhi, dni, low, high = (each.mean(axis=1) for each in hours.values())
    columns = {"ghi": ghi, "kd": ratio(dhi, ghi), "dhi": dhi, "dni": dni}
    return pd.DataFrame(columns, clean.times).assign(
        kd_low=ratio(low, ghi), kd_high=ratio(high, ghi)
    )


def synthetic_record(clean: Record, method: Method = "difusa") -> Record:
    """Local clock hours with the mean of each day, in every variable that the day has.

    Besides GHI, DHI and DNI, the hours have ``kd_low`` and ``kd_high``: their Kd if the day's were
    at an end of its interval. A day's own DHI and DNI are kept, unless they are derived.
    """
    site = require_site(clean)
    data = clean.data.drop(columns=[name for name in clean.derived if name != "ghi"])
    data = data[~Days.near(clean.times, site).starts.duplicated()]
    days = Days.near(pd.DatetimeIndex(data.index), site)
    hours = sky_hours(data, days, shipped_model(), method)
    for end in ("low", "high"):
        hours[f"kd_{end}"] = ratio(hours.pop(f"dhi_{end}"), hours["ghi"])
    light = np.where(np.isnan(hours["ghi"]), USUAL_INDEX * days.clear, hours["ghi"])
    hours |= hourly_weather(data.drop(columns=list(IRRADIANCES), errors="ignore"), light)
    return dataclasses.replace(
        clean,
        data=pd.DataFrame({name: each.ravel() for name, each in hours.items()}, days.hours),
        step=HOUR,
        origin={"ghi": "modelled"} if clean.modelled else {},
        sensors={},
        devices=None,
        annotations=None,
    )


def sky_hours(
    means: pd.DataFrame, days: Days, model: DailyModel, method: Method = "difusa"
) -> dict[str, Floats]:
    """``ghi, dhi, dni, dhi_low, dhi_high`` in W/m², as arrays of days by hours.

    ``means`` has each day's ``ghi``, and perhaps its ``dhi`` or ``dni``. Then there is no interval.
    With both, each keeps its mean, and the hours close only as well as the instruments agree.
    """
    ghi, dhi, dni = means.reindex(columns=["ghi", "dhi", "dni"]).clip(lower=0).to_numpy(float).T
    given = DailyGhi(ghi, days)
    modelled = np.nan_to_num(erbs_daily(ghi, days) if method == "erbs" else model.kd(given), nan=1)
    kd = np.where(np.isnan(dhi), modelled, np.fmin(ratio(dhi, ghi), 1))
    hourly = synthetic_ghi(given, kd, model)
    beam = beam_hours(hourly, given, kd, model, np.where(np.isnan(dhi), dni, np.nan))
    direct = normal(beam, days)
    both = ~np.isnan(dhi + dni) & (direct.mean(axis=1) > dni / 2)
    direct[both] = with_mean(direct[both], dni[both])
    hours = {"ghi": hourly, "dhi": hourly - beam, "dni": direct}
    own = ~np.isnan(np.fmax(dhi, dni))[:, None]
    for name, end in zip(("dhi_low", "dhi_high"), model.interval(modelled, given), strict=True):
        hours[name] = np.where(own, hours["dhi"], hourly - beam_hours(hourly, given, end, model))
    return hours
