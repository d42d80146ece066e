"""The catalogue's plants whose files hold several plants, or need more than a reading option."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from difusa.studies.datasets import dataset_files


class Tables(NamedTuple):
    """What `difusa.losses` is given."""

    #: Each source's table, and where its timestamps lie in their intervals.
    sources: dict[str, tuple[pd.DataFrame, str]]
    #: Keys of a plant in ``params.yaml``.
    settings: dict[str, Any]
    #: The sources that come from a model.
    modelled: tuple[str, ...] = ()


def _file(dataset: str) -> Path:
    (path,) = dataset_files(dataset).values()
    return path


def _in_zone(table: pd.DataFrame, zone: str) -> pd.DataFrame:
    table = table.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    return table[table.index.notna() & ~table.index.duplicated()]


def _pvops(plant: str) -> Tables:
    rows = pd.read_csv(_file("pvops"), index_col="date", parse_dates=True)
    rows = rows[rows["randid"] == plant].assign(power=lambda each: 1000 * each["generated_kW"])
    names = {"irrad_poa_Wm2": "poa_global", "temp_amb_C": "temp_air", "power": "power"}
    names |= {"wind_speed_ms": "wind_speed", "temp_mod_C": "temp_module"}
    table = _in_zone(rows[list(names)].rename(columns=names), "America/Los_Angeles")
    return Tables({"plant": (table, "end")}, {"latitude": 35, "longitude": -118.5})


def _bonanza() -> Tables:
    rows = pd.read_csv(_file("bonanza"))
    rows = _in_zone(rows.set_index(pd.to_datetime(rows["DateHrGmt"])), "UTC")
    weather = rows[["ghi", "dhi"]].assign(temp_air=rows["SurfaceTemperatureCelsius"])
    power = rows["trina_meas"].to_frame("power")
    place = {"latitude": 42.07823, "longitude": -121.27869, "altitude": 1270}
    return Tables({"module": (power, "end"), "weather": (weather, "instant")}, place, ("weather",))


def _captest() -> Tables:
    rows = _in_zone(pd.read_csv(_file("captest"), index_col=0, parse_dates=True), "Etc/GMT+7")
    table = rows.filter(regex=r"inv\d").add_prefix("power:")
    table["poa_global"], table["temp_air"] = rows["met1_poa_pyranometer"], rows["met1_amb_temp"]
    return Tables({"plant": (table, "start")}, {"latitude": 37, "longitude": -104})


def _webberville() -> Tables:
    rows = pd.read_csv(_file("webberville"), index_col=0, parse_dates=True)
    table = _in_zone((1e6 * rows["MWH"]).to_frame("power"), "America/Chicago")
    return Tables({"meter": (table, "end")}, {"latitude": 30.24, "longitude": -97.51})


def _ausgrid12() -> Tables:
    rows = pd.read_csv(_file("ausgrid12"), index_col=0, parse_dates=True)
    table = _in_zone((1000 * rows["GG"]).to_frame("power"), "Australia/Sydney")
    place = {"latitude": -33.9, "longitude": 151.1, "capacity_kw": 1.04}
    return Tables({"meter": (table, "start")}, place)


def _rtc() -> Tables:
    import rdata  # an optional package

    (rows,) = rdata.read_rda(_file("rtc")).values()
    times = pd.to_datetime(
        rows["timestamp"], unit=None if rows["timestamp"].dtype != float else "s"
    )
    names = {"g_poa": "poa_global", "mod_temp": "temp_module", "power": "power"}
    table = rows.set_index(pd.DatetimeIndex(times))[list(names)].rename(columns=names)
    table = _in_zone(table.astype(float), "Etc/GMT+8")
    return Tables({"plant": (table, "start")}, {"latitude": 36.03, "longitude": -114.92})


TABLES: dict[str, Callable[[], Tables]] = {
    "pvops_r15": partial(_pvops, "R15"),
    "pvops_r10": partial(_pvops, "R10"),
    "bonanza": _bonanza,
    "captest": _captest,
    "webberville": _webberville,
    "ausgrid12": _ausgrid12,
    "rtc": _rtc,
}
