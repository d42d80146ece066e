"""Every station of the catalogue loads, and the plants' files too."""

from fnmatch import fnmatch
from importlib.resources import files

import pandas as pd
import pytest
from ruamel.yaml import YAML

from difusa.options.source import ReadOptions, Source
from difusa.quality.derived import with_third_component
from difusa.readers.read import from_files, read_plain_table
from difusa.studies.datasets import dataset_files

CATALOGUE = YAML(typ="safe").load((files("difusa.studies") / "catalogue.yaml").read_text("utf-8"))
#: Minutes, and the component that is derived.
EXPECTED = {
    "graz": (1, "dhi"),
    **dict.fromkeys(["cachoeira", "brasilia", "qiqihar", "lyngby"], (1, None)),
    "temixco": (10, None),
    **dict.fromkeys(
        ["bondville", "desertrock", "fortpeck", "pennstate", "tablemountain"], (15, "dhi")
    ),
    **dict.fromkeys(["golden", "graaffreinet", "stellenbosch", "richland_nsrdb"], (60, None)),
    "potsdam": (60, "dni"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPECTED)
def test_a_station_loads_with_its_noon_where_the_sun_has_it(name, mirror):
    source, found = Source.parse(CATALOGUE[name]), dataset_files(name)
    assert all(fnmatch(file, source.files) for file in found)
    record = from_files(list(found.values())[-2:], source)
    assert record.warnings == ()
    record = with_third_component(record)
    minutes, derived = EXPECTED[name]
    assert record.step == pd.Timedelta(minutes=minutes)
    assert record.derived == ((derived,) if derived else ())
    assert {"ghi", "dhi", "dni"} <= set(record.data)
    solar = record.times + record.span / 2 + pd.Timedelta(hours=source.longitude / 15)
    light = record.data["ghi"].clip(0, 1400)
    noon = (light * (solar.hour + solar.minute / 60)).sum() / light.sum()
    assert noon == pytest.approx(12, abs=0.45)


def test_filled_surfrad_rows_are_gone(mirror):
    (path,) = dataset_files("bondville").values()
    raw = pd.read_csv(path)
    ghi = from_files([path], Source.parse(CATALOGUE["bondville"])).data["ghi"].to_numpy()
    filled = (raw["measured_GHI"] == raw["modeled_GHI"]) & (raw["measured_GHI"] > 0)
    assert filled.sum() > 3000
    assert pd.isna(ghi[filled]).all()
    assert pd.notna(ghi[(raw["measured_GHI"] - raw["modeled_GHI"]).abs() > 0]).all()


@pytest.mark.parametrize(("name", "rows"), [("serf_east", 10_000), ("system_50", 95_232)])
def test_a_packaged_plant(name, rows):
    power, weather = (from_files([path], ReadOptions()) for path in dataset_files(name).values())
    assert (list(power.data), len(power.data)) == (["power"], rows)
    assert list(weather.data) == ["ghi", "temp_air"]


def test_the_power_curve_studys_files(mirror):
    found = dataset_files("ufms")
    rain = from_files([path for name, path in found.items() if "INMET" in name], ReadOptions())
    assert rain.data["precipitation"].count() > 5000
    logs = [path for name, path in found.items() if "ambientais-ufms-201912" in name][:8]
    station = from_files(logs, ReadOptions(timezone="UTC-04:00", label="start"))
    assert station.step == pd.Timedelta(minutes=1)
    assert any("line 993: '20191204 307800'" in warning for warning in station.warnings)
    assert read_plain_table(dataset_files("ufms_paper")["df_Outubro19.ods"]).shape == (1627, 6)
