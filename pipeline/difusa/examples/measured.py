"""The example station and plant, from the packages that hold them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.constants import zero_Celsius

from difusa.studies.datasets import dataset_files, unlike_tested_release

GRAZ: dict[str, Any] = {"latitude": 47.0472, "longitude": 15.4364, "altitude": 344}
SYSTEM_50: dict[str, Any] = {"latitude": 39.7406, "longitude": -105.1775, "altitude": 1795}

GRAZ_COLUMNS = {
    "timestamps_UTC": "time",
    "rd_ghi": "ghi",
    "rd_dni": "dni",
    "rd_gti": "poa_global",
    "te_amb": "temp_air",
    "rh_amb": "relative_humidity",
    "ve_wind": "wind_speed",
}
_MOUNTAIN_STANDARD_TIME = "Etc/GMT+7"


def graz() -> pd.DataFrame:
    """Graz's year as 10-minute means, in pvlib's names and units."""
    with _files("graz") as (file,):
        raw = pd.read_csv(file, sep=";", usecols=list(GRAZ_COLUMNS), engine="pyarrow")
        raw = raw.rename(columns=GRAZ_COLUMNS)
        table = raw.set_index(pd.to_datetime(raw.pop("time"), utc=True)).resample("10min").mean()
    table["temp_air"] -= zero_Celsius
    table["relative_humidity"] *= 100
    return table.round(2)


def system_50_logs() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The inverter's log and the weather. The log says UTC−7, but follows daylight saving time."""
    with _files("system_50") as (inverter_file, weather_file):
        inverter = pd.read_parquet(inverter_file).set_index("measured_on")[["ac_power_2"]]
        weather = pd.read_parquet(weather_file).set_index("index")[["ghi", "temp_air"]]
    inverter, weather = (
        table.astype(float).round(1).rename_axis("time").tz_convert(_MOUNTAIN_STANDARD_TIME)
        for table in (inverter.set_axis(["power"], axis="columns"), weather)
    )
    return inverter, weather.loc[inverter.index[0] :]


def system_50() -> pd.DataFrame:
    """The weather, with the power at the same true times."""
    inverter, weather = system_50_logs()
    local = inverter.tz_localize(None).tz_localize(
        "America/Denver", ambiguous="NaT", nonexistent="NaT"
    )
    return weather.join(local[local.index.notna()].tz_convert(_MOUNTAIN_STANDARD_TIME))


@contextmanager
def _files(dataset: str) -> Iterator[list[Path]]:
    """A data set's files. If they cannot be read as expected, the package's release is blamed."""
    files = list(dataset_files(dataset).values())
    try:
        yield files
    except (KeyError, TypeError, ValueError) as error:
        raise unlike_tested_release(dataset) from error
