import shutil

import pandas as pd
import pytest

from difusa.cli import main
from difusa.core.errors import DifusaError
from difusa.readers.files.finding import find_files
from difusa.stages.common.params_file import load_params
from difusa.workspace import tools
from difusa.workspace.preflight import check_workspace
from difusa.workspace.quotes import add_quotes

PLACE = ["--latitude", "39.742", "--longitude", "-105.1727"]


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    times = pd.date_range("2016-07-01 09:00-07:00", periods=24, freq="15min", name="time")
    logs = pd.DataFrame({"ghi": range(600, 624), "power": range(3000, 3024)}, times)
    (folder / "Roof 2").mkdir()
    logs[["ghi"]].to_csv(folder / "Roof 2" / "july.csv")
    logs[["ghi"]].to_csv(folder / "2016.csv")
    logs[["power"]].to_csv(folder / "inverter.csv")
    assert main(["init", str(folder / "w")]) == 0
    return folder


@pytest.fixture
def workspace(template, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(template, tmp_path / "desk") / "w")
    return tmp_path / "desk" / "w"


@pytest.fixture
def without_dvc(monkeypatch):
    monkeypatch.setattr(tools, "dvc", lambda *_: None)


def contents(workspace):
    found = [*workspace.glob("*.yaml"), *workspace.glob("data/**/*")]
    return {path: path.is_file() and path.read_bytes() for path in found}


@pytest.mark.slow
def test_a_station_is_added_under_dvc_and_every_line_stays(workspace):
    before = (workspace / "params.yaml").read_text(encoding="utf-8")
    settings = ["--set", "split.seed=3", "--set", "models=[peers]", "--no-repair-clock"]
    assert main(["add", "../Roof 2", *PLACE, *settings]) == 0
    check_workspace(workspace)
    params = load_params(workspace)
    own, station = params.overridden("stations", "Roof_2"), params.stations["Roof_2"]
    assert (station.title, station.models, own.split.seed) == ("Roof 2", ["peers"], 3)
    assert params.quality.repair_clock and not own.quality.repair_clock
    head, tail = before.split("\n# PV plants")
    after = (workspace / "params.yaml").read_text(encoding="utf-8")
    assert after.startswith(f"{head}  Roof_2:\n") and after.endswith(f"\n\n# PV plants{tail}")
    changed = tools.git(workspace, "status", "--porcelain").splitlines()
    assert changed == [" M params.yaml", "?? data/raw/Roof_2.dvc"]


def test_a_plant_and_a_station_named_like_a_number(workspace, without_dvc):
    assert main(["add", "../inverter.csv", "../2016.csv", "--name", "pv", *PLACE]) == 0
    assert main(["add", "../2016.csv", *PLACE]) == 0
    params = load_params(workspace)
    assert list(params.plants["pv"].sources) == ["inverter", "weather"]
    assert list(params.stations) == ["graz", "2016"]
    copy = workspace / "data/raw/pv/inverter/inverter.csv"
    assert copy.read_bytes() == (workspace.parent / "inverter.csv").read_bytes()


def test_the_flags_reach_the_keys_of_a_station_and_of_a_plant(workspace, without_dvc):
    plant = "../inverter.csv ../2016.csv --name pv --tracker --modelled --cleanings 2016-07-01"
    station = "../2016.csv --name s --tilt 30 --sensor-class b --set second_source.label=end"
    assert main(["add", *plant.split(), *PLACE]) == 0
    assert main(["add", *station.split(), "--second-source", "../Roof 2", *PLACE]) == 0
    assert add_quotes(workspace / "params.yaml") == []
    params = load_params(workspace)
    pv, totals = params.plants["pv"], params.overridden("stations", "s").resource
    assert pv.tracker and str(pv.cleanings[0]) == "2016-07-01"
    assert [source.modelled for source in pv.sources.values()] == [False, True]
    assert (totals.tilt, totals.sensor_class) == (30, "B")
    own = params.stations["s"]
    assert own.second_source.label == "end" != own.label
    for source, name in ((own, "2016.csv"), (own.second_source, "july.csv")):
        assert [file.name for file in find_files(workspace / own.folder, source.files)] == [name]


def test_what_nobody_stated_is_not_written_down(workspace, without_dvc):
    assert main(["add", "../2016.csv", "--name", "s", *PLACE]) == 0
    assert main(["add", "../inverter.csv", "../2016.csv", "--name", "pv", *PLACE]) == 0
    params = load_params(workspace)
    station, plant = params.stations["s"], params.plants["pv"]
    assert station.altitude is plant.altitude is None
    assert {each.label for each in (station, *plant.sources.values())} == {None}
    assert not station.quality and params.overridden("stations", "s").resource.sensor_class is None


def test_temperature_and_wind_for_the_weather_files(workspace, without_dvc):
    assert main(["add", "../2016.csv", "--temp-air", "0", "--wind-speed", "2.5", *PLACE]) == 0
    resource = load_params(workspace).overridden("stations", "2016").resource
    assert (resource.temp_air, resource.wind_speed) == (0, 2.5)


@pytest.mark.parametrize(("flags", "repaired"), [([], True), (["--no-repair-clock"], False)])
def test_init_repairs_clocks_unless_told_not_to(workspace, without_dvc, flags, repaired):
    assert main(["init", "../new", "../2016.csv", *PLACE, *flags]) == 0
    assert load_params(workspace.parent / "new").quality.repair_clock is repaired


def test_files_that_lie_in_their_place_stay_there(workspace, without_dvc):
    shutil.copytree("../Roof 2", "data/raw/roof")
    assert main(["add", "data/raw/roof", *PLACE]) == 0
    assert load_params(workspace).stations["roof"].folder == "data/raw/roof"
    assert [file.name for file in workspace.glob("data/raw/roof/*")] == ["july.csv"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--name", "GRAZ", *PLACE], "has GRAZ already"),
        (["--name", "used", *PLACE], "other.csv is in the way"),
        (["--set", "quality.max_ktt=1", *PLACE], "Did you mean max_kt?"),
        (["--set", "tilt", *PLACE], "--set takes KEY=VALUE"),
        (["--capacity", "5", *PLACE], "capacity_kw is for a plant"),
        (["../inverter.csv", "--name", "p", "--second-source", "../2016.csv"], "is for a station"),
        (["--second-source", "../inverter.csv", *PLACE], "--second-source: "),
        (["--workspace", "..", *PLACE], "Go to a workspace"),
        ([], "Give --latitude"),
        (PLACE, "dvc add failed"),
    ],
)
def test_a_failure_changes_nothing(workspace, monkeypatch, capsys, words, message):
    def fail(*_):
        raise DifusaError("dvc add failed")

    monkeypatch.setattr(tools, "dvc", fail)
    (workspace / "data/raw/used").mkdir()
    (workspace / "data/raw/used/other.csv").write_text("mine")
    before = contents(workspace)
    assert main(["add", "../2016.csv", *words]) == 1
    assert message in capsys.readouterr().err
    assert contents(workspace) == before


def test_an_older_workspace_must_be_upgraded_first(workspace, capsys):
    (workspace / "pipeline/difusa/options/station.py").unlink()
    assert main(["add", "../2016.csv", *PLACE]) == 1
    assert "difusa upgrade" in capsys.readouterr().err
