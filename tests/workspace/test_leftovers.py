from difusa.options.params import Params
from difusa.workspace.params_text import params_text
from difusa.workspace.preflight import check_workspace

LEFT = [
    "data/stations/gone",
    "reports/stations/gone",
    "models/gone",
    "data/plants/sold",
    "models/plants/sold",
    "models/expected/sold",
]
OTHERS = ["data/stations/kept", "models/kept", "models/my_own", "data/raw/gone", "logs"]


def test_a_removed_entrys_folders_are_named_and_left_alone(tmp_path, capsys):
    params = Params.parse({"stations": {"kept": {"folder": "logs"}}})
    (tmp_path / "params.yaml").write_text(params_text(params), encoding="utf-8")
    for folder in LEFT + OTHERS:
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "table.csv").write_text("time,ghi\n")
    (tmp_path / "data/stations/notes.txt").write_text("mine")

    check_workspace(tmp_path)
    lines = capsys.readouterr().err.splitlines()
    assert [name for line in lines for name in line.rpartition(": ")[2].split(", ")] == LEFT
    assert all((tmp_path / folder / "table.csv").exists() for folder in LEFT + OTHERS)
