from functools import cache

import pandas as pd
import pytest

from difusa.studies.datasets import dataset_files


@cache
def graz_hours():
    names = {"rd_ghi": "ghi", "rd_dni": "dni", "rd_gti": "poa_global", "te_amb": "temp_air"}
    (path,) = dataset_files("graz").values()
    table = pd.read_csv(path, sep=";", usecols=["timestamps_UTC", *names], engine="pyarrow")
    times = pd.to_datetime(table.pop("timestamps_UTC"), utc=True).rename("time")
    table = table.rename(columns=names).set_index(times).resample("1h").mean()
    return table.assign(temp_air=table["temp_air"] - 273.15).round(2)


@pytest.fixture
def graz():
    """Graz's hours of 2017. Its tilted sensor faces south at 30°, and nothing was trained on it."""
    return graz_hours().copy()
