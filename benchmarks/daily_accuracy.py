"""The figures of docs/methods/daily.md, from a workspace in which the benchmark study has run.

    python -m benchmarks.daily_accuracy WORKSPACE [--write]

With ``--write``, the coefficients that difusa ships are fitted again.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from PySAM import Pvwattsv8

from difusa.core import storage
from difusa.core.averaging import average
from difusa.core.record import Record
from difusa.evaluation.daily_totals import station_errors, summary, usable_stations
from difusa.separation.daily import model as daily_model
from difusa.separation.daily.converter import sky_hours
from difusa.separation.daily.fitting import MeasuredDays, fit_daily_model
from difusa.separation.daily.hours import normal
from difusa.separation.daily.published import erbs_daily, mean_profiles
from difusa.separation.daily.weather import hourly_weather
from difusa.separation.pretrained.model import Pretrained
from difusa.separation.pretrained.pretraining import sites_of
from difusa.solar.days import HOUR, Days

#: The least cos Z of the hours whose clearness index is compared: the sun is 10° high.
HIGH_SUN = 0.17


def variability(station: MeasuredDays, ghi: np.ndarray) -> dict[str, float]:
    """These hours against the real ones: Kt's spread, its ramps, and the Kolmogorov distance."""
    days = station.given.days
    used = (days["cos_zenith"] > HIGH_SUN) & ~np.isnan(station.ghi)
    made, real = (np.where(used, each, np.nan) / days["ghi_extra"] for each in (ghi, station.ghi))
    below = [np.mean(kt[used, None] < np.linspace(0, 1, 101), axis=0) for kt in (made, real)]
    return {
        "spread": np.nanstd(made) / np.nanstd(real),
        "ramps": np.nanmean(np.abs(np.diff(made))) / np.nanmean(np.abs(np.diff(real))),
        "distance": np.abs(below[0] - below[1]).max(),
    }


def pvwatts(days: Days, hours: dict[str, np.ndarray], *, tracker: bool) -> np.ndarray:
    """Each day's AC energy by PVWatts, at a DC to AC ratio of 1.3, in the first 365 days."""
    site, times = days.site, days.site.local_time(days.hours[:8760])
    dni = normal(hours["ghi"] - hours["dhi"], days)
    columns = {
        "dn": dni,
        "df": hours["dhi"],
        "tdry": hours["temp_air"],
        "wspd": hours["wind_speed"],
    }
    weather = {name: np.nan_to_num(each).ravel()[:8760].tolist() for name, each in columns.items()}
    weather |= {name: getattr(times, name).tolist() for name in ("year", "month", "day", "hour")}
    plant = Pvwattsv8.default("PVWattsNone")
    plant.SolarResource.solar_resource_data = weather | {
        "minute": [30] * len(times),
        "lat": site.latitude,
        "lon": site.longitude,
        "tz": site.standard_offset / HOUR,
        "elev": site.altitude,
    }
    design = {"array_type": 3 * tracker, "tilt": 0 if tracker else abs(site.latitude)}
    plant.SystemDesign.assign(design | {"azimuth": 180 * (site.latitude > 0), "dc_ac_ratio": 1.3})
    plant.execute()
    return np.reshape(plant.Outputs.ac, (-1, 24)).sum(axis=1)


def yield_errors(
    record: Record, station: MeasuredDays, hours: dict[str, np.ndarray], peer: dict[str, np.ndarray]
) -> dict[str, float]:
    """The percent error of a year's yield, at a station that logs temperature and wind."""
    days, names = station.given.days, ["temp_air", "wind_speed"]
    if not set(names) <= set(record.data) or len(days.starts) < 300:
        return {}
    logged = average(record, HOUR, 0.7).data[names].reindex(days.hours).interpolate(limit=3)
    real = {name: logged[name].to_numpy().reshape(-1, 24) for name in names}
    means = pd.DataFrame({name: each.mean(axis=1) for name, each in real.items()})
    used = (station.known & means.notna().all(axis="columns").to_numpy())[:365]
    weather = hourly_weather(means, np.nan_to_num(hours["ghi"]))
    real |= {"ghi": station.ghi, "dhi": station.dhi}
    errors = {}
    for plane in ("fixed", "tracker"):
        truth, *made = (
            pvwatts(days, each, tracker=plane == "tracker")[used].sum()
            for each in (real, hours | weather, peer | weather)
        )
        errors |= {plane: 100 * (made[0] / truth - 1), f"{plane}_peer": 100 * (made[1] / truth - 1)}
    return errors


def report(records: dict[str, Record], *, write: bool) -> None:
    """Print the scores at the pretrained model's stations, each held out, and at the others."""
    stations, trained = usable_stations(records), Pretrained.shipped().training_stations
    names = [each.name for each in trained if each.name in stations]
    whole = fit_daily_model([stations[name] for name in names])
    if write:
        path = Path(daily_model.__file__).with_name(daily_model.COEFFICIENTS_FILE)
        storage.write_json(path, whole.state())
    models = dict.fromkeys(stations, whole)
    for site in sites_of(trained, 100):
        models |= dict.fromkeys(
            site, fit_daily_model([stations[n] for n in names if n not in site])
        )
    errors, hourly = [], {}
    for name, station in stations.items():
        given = station.given
        errors.append(station_errors(station, models[name]).assign(station=name))
        hours = sky_hours(pd.DataFrame({"ghi": given.ghi}), given.days, models[name])
        profiles = mean_profiles(given.ghi, erbs_daily(given.ghi, given.days), given.days)
        peer = dict(zip(("ghi", "dhi"), profiles, strict=True))
        hourly[name] = variability(station, hours["ghi"])
        hourly[name] |= {f"{k}_peer": each for k, each in variability(station, peer["ghi"]).items()}
        hourly[name] |= yield_errors(records[name], station, hours, peer)
    table = pd.concat(errors, ignore_index=True)
    groups = table.groupby([table["station"].isin(names).rename("held_out"), "quantity"])
    print(pd.DataFrame({key: summary(each) for key, each in groups}).T.round(3).to_string())
    print(table.pivot_table("covered", "station", "quantity").round(2).to_string())
    print(pd.DataFrame(hourly).T.round(2).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workspace", type=Path)
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    files = sorted(arguments.workspace.glob("data/stations/*/quality/clean.parquet"))
    report({file.parts[-3]: storage.read_record(file) for file in files}, write=arguments.write)
