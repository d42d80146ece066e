import pandas as pd
import pytest

from difusa.cli import main
from difusa.core.errors import DifusaError
from difusa.options.source import ReadOptions
from difusa.readers.files.finding import find_files
from difusa.readers.read import from_files
from difusa.stages.common.params_file import load_params
from difusa.studies.datasets import dataset_files, pinned
from difusa.workspace import tools
from difusa.workspace.own_files import entry_for_files
from difusa.workspace.preflight import check_workspace


def sample(mirror, ending):
    return next(
        mirror / pin.path for name, pin in pinned()["formats"].items() if name.endswith(ending)
    )


@pytest.mark.slow
def test_init_writes_down_every_choice_and_leaves_the_raw_file_to_dvc(mirror, tmp_path):
    file, workspace = sample(mirror, "31-05-2026.CSV"), tmp_path / "estação 1"
    assert main(["init", str(workspace), str(file)]) == 0
    check_workspace(workspace)
    station = load_params(workspace).stations["estação_1"]
    assert (station.title, station.label) == ("estação 1", "end")
    assert (station.latitude, station.units["ghi"]) == (pytest.approx(-15.78944), "kJ/m2")
    (copy,) = find_files(workspace / station.folder, station.files)
    assert copy.read_bytes() == file.read_bytes()
    pd.testing.assert_frame_equal(
        from_files([copy], station).data, from_files([file], ReadOptions()).data
    )
    assert tools.git(workspace, "status", "--porcelain") == ""
    assert "INMET" not in tools.git(workspace, "ls-files")


@pytest.mark.parametrize(
    ("ending", "modelled"),
    [
        ("psm3.csv", True),
        ("2023.csv", True),
        ("verbose.csv", True),
        ("TYA.CSV", True),
        ("IWEC.epw", True),
        ("slv16001.dat", False),
    ],
)
def test_satellite_data_and_typical_years_are_never_called_measured(mirror, ending, modelled):
    entry = entry_for_files([sample(mirror, ending)], ReadOptions(), "s")
    assert entry.options.modelled is modelled


@pytest.mark.parametrize(("source", "modelled"), [("TMY3", True), ("PSM", True), ("Roof", False)])
def test_a_sam_file_is_as_modelled_as_its_source(tmp_path, source, modelled):
    file = tmp_path / "weather.csv"
    file.write_text(
        f"Source,Latitude,Longitude,Time Zone,Elevation\n{source},20,77,5.5,10\n"
        "Year,Month,Day,Hour,GHI\n2020,1,1,10,500\n2020,1,1,11,600\n"
    )
    entry = entry_for_files([file], ReadOptions(), "s")
    assert entry.options.modelled is modelled


def test_an_inverter_and_its_weather_make_a_plant():
    files = list(dataset_files("serf_east").values())
    options = ReadOptions(latitude=39.742, longitude=-105.1727)
    entry = entry_for_files(files, options, "Roof")
    plant, copies = entry.options, entry.copies
    assert (plant.latitude, plant.sources["inverter"].columns["power"]) == (39.742, "ac_power")
    assert list(copies) == [
        f"data/raw/Roof/inverter/{files[0].name}",
        f"data/raw/Roof/weather/{files[1].name}",
    ]


def test_no_copy_takes_the_place_of_another(tmp_path):
    files = [tmp_path / name for name in ("a/log.csv", "a/3_log.csv", "b/log.csv")]
    for day, file in enumerate(files, 1):
        file.parent.mkdir(exist_ok=True)
        rows = [f"2021-03-0{day}T{hour}:00Z,{20 * hour}" for hour in range(10, 14)]
        file.write_text("\n".join(["time,ghi", *rows]))
    options = ReadOptions(latitude=47, longitude=15)
    copies = entry_for_files(files, options, "s").copies
    assert list(copies.values()) == files


@pytest.mark.parametrize("place", [0, 1], ids=["plant", "station"])
def test_a_longitude_of_the_wrong_sign_is_refused(place):
    files = [list(dataset_files("serf_east").values())[place]]  # power alone, or weather alone
    entry_for_files(files, ReadOptions(latitude=39.742, longitude=-105.1727), "Roof")
    with pytest.raises(DifusaError, match="longitude"):
        entry_for_files(files, ReadOptions(latitude=39.742, longitude=105.1727), "Roof")


@pytest.mark.parametrize("layout", ["long", "wide", "a file each"])
def test_a_plants_inverters_are_read_again_from_its_entry(tmp_path, layout):
    times = pd.date_range("2016-07-01 09:00-07:00", periods=24, freq="15min", name="time")
    logs = {
        name: pd.DataFrame({"power": range(watts, watts + 24)}, times)
        for name, watts in (("east", 3000), ("west", 2000))
    }
    pd.DataFrame({"ghi": range(600, 624)}, times).to_csv(tmp_path / "weather.csv")
    if layout == "long":
        columns = {"device": "unit"}
        pd.concat(logs, names=["unit"]).to_csv(tmp_path / "all.csv")
    elif layout == "wide":
        columns = {"power": "*_AC"}
        wide = pd.DataFrame({f"{name}_AC": log["power"] for name, log in logs.items()})
        wide.to_csv(tmp_path / "all.csv")
    else:
        columns = {}
        for name, log in logs.items():
            log.to_csv(tmp_path / f"{name}.csv")
    options = ReadOptions(latitude=39.742, longitude=-105.1727, columns=columns)
    entry = entry_for_files(sorted(tmp_path.iterdir()), options, "p")
    inverters = [file for name, file in entry.copies.items() if "/inverter/" in name]
    record = from_files(inverters, entry.options.sources["inverter"])
    assert record.data["power"].iloc[0] == 5000
    assert sorted(record.devices.iloc[0]) == [2000, 3000]
