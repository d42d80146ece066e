"""``difusa compare`` on a real workspace's commits, experiments and working tree."""

import shutil

import pandas as pd
import pytest

import difusa
from difusa.cli import main
from difusa.workspace import tools

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """A polynomial of degree 4 at HEAD, and one of degree 1 in the experiment ``=line``."""
    folder = tmp_path_factory.mktemp("compare")
    station = difusa.examples.station().loc["2017-05":"2017-09", ["ghi", "dni"]]
    station.resample("h").mean().to_csv(folder / "graz.csv")
    site = ["--latitude", "47.0472", "--longitude", "15.4364", "--name", "graz"]
    workspace = folder / "w"
    assert main(["init", str(workspace), str(folder / "graz.csv"), *site]) == 0
    tools.dvc(workspace, "repro", "polynomial@graz")
    tools.commit_all(workspace, "Run")
    changes = ["--name", "=line", "-S", "polynomial.degree=1"]
    tools.dvc(workspace, "exp", "run", *changes, "polynomial@graz")
    return workspace


def compare(workspace, *words):
    return main(["compare", "--workspace", str(workspace), *map(str, words)])


def test_a_commit_an_experiment_and_the_working_tree_are_compared(workspace, tmp_path):
    before = tools.git(workspace, "status", "--short")
    for _ in range(2):  # the second replaces the first one's files
        assert compare(workspace, "HEAD", "=line", "workspace", "-o", tmp_path / "out.csv") == 0
    table = pd.read_csv(tmp_path / "out.csv").set_index("experiment")
    assert table["rank"].to_dict() == {"HEAD": 1, "'=line": 2, "workspace": 2}
    assert table["difference"]["'=line"] == table["difference"]["workspace"] > 0
    assert table["changes"]["'=line"] == "polynomial.degree = 1 (was 4)"

    data = workspace / "data" / "stations" / "graz"
    rows = pd.read_parquet(data / "features" / "table.parquet").query(
        "daylight and split == 'test'"
    )
    errors = pd.read_parquet(data / "polynomial" / "predictions.parquet")["polynomial"] - rows["kd"]
    assert table["test_rmse"]["workspace"] == pytest.approx(errors.pow(2).mean() ** 0.5)
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert tools.git(workspace, "status", "--short") == before


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["HEAD", "lime"], "=line"),
        (["HEAD~1", "HEAD"], "no dvc.lock"),
        (["HEAD", "=line", "--station", "linz"], "Use graz"),
        (["HEAD", "=line", "--model", "mlp"], "Use polynomial"),
    ],
)
def test_what_cannot_be_compared_is_refused(workspace, tmp_path, capsys, words, cause):
    assert compare(workspace, *words, "-o", tmp_path / "out.tex") == 1
    assert cause in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_a_picture_of_the_users_is_not_replaced(workspace, tmp_path):
    (tmp_path / "out.png").write_bytes(b"\x89PNG\r\n")
    assert compare(workspace, "HEAD", "=line", "-o", tmp_path / "out.csv") == 1
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"\x89PNG\r\n"]


def test_results_that_are_older_than_their_parameters_are_refused(workspace, tmp_path, capsys):
    copy = shutil.copytree(workspace, tmp_path / "copy", symlinks=True)
    params = copy / "params.yaml"
    params.write_bytes(params.read_bytes().replace(b"degree: 1", b"degree: 2"))
    tools.commit_all(copy, "Change the degree, and do not run")
    for name in ("HEAD", "workspace"):
        assert compare(copy, "HEAD~1", name, "-o", tmp_path / "out.csv") == 1
        assert f"{name} are missing or out of date" in capsys.readouterr().err
