"""DVC's files, and stages that are not difusa's, in a repository with no station."""

import errno
import json
import re
from pathlib import Path

import pytest

from difusa.core.errors import DifusaError
from difusa.stages.common.params_file import read_yaml
from difusa.workspace import tools
from difusa.workspace.create import SETTINGS_FILES
from difusa.workspace.params_text import yaml_text
from difusa.workspace.run import dvc_repo
from difusa.workspace.run.schedule import run_workspace
from tests.pipeline.test_dvc import dvc
from tools import ROOT

pytestmark = pytest.mark.slow

COPY = {
    "cmd": """python -c "import shutil; shutil.copyfile('in.txt', 'out.txt')" """.strip(),
    "deps": ["in.txt"],
    "outs": ["out.txt"],
}


@pytest.fixture
def workspace(tmp_path):
    folder = tmp_path / "workspace"
    (folder / ".dvc").mkdir(parents=True)
    tools.git(folder, "init", "--quiet")
    (folder / ".dvc/config").write_text(SETTINGS_FILES[".dvc/config"])
    (folder / "params.yaml").write_text("compute: {workers: 2}")
    (folder / "in.txt").write_text("first")
    declare(folder, copy=COPY)
    return folder


def declare(workspace, **stages):
    (workspace / "dvc.yaml").write_text(yaml_text({"stages": stages}))


def run(workspace):
    return run_workspace(workspace, force=False)


def test_a_changed_import_is_fetched_once_it_is_unfrozen(workspace, tmp_path):
    source = (workspace / "in.txt").rename(tmp_path / "source.txt")
    dvc(workspace, "import-url", str(source), "in.txt")
    source.write_text("corrected")
    assert run(workspace) and (workspace / "out.txt").read_text() == "first"

    dvc(workspace, "unfreeze", "in.txt.dvc")
    assert run(workspace) and (workspace / "out.txt").read_text() == "corrected"
    assert json.loads(dvc(workspace, "status", "--json")) == {}


def test_a_users_stage_may_call_dvc_and_sees_the_stages_before_it(workspace):
    command = "python -m dvc status copy --json > status.json"
    declare(workspace, copy=COPY, ask={"cmd": command, "deps": ["out.txt"]})
    assert run(workspace)
    assert json.loads((workspace / "status.json").read_text()) == {}
    assert set(read_yaml(workspace / "dvc.lock")["stages"]) == {"copy", "ask"}


def test_a_users_stage_that_fails_is_named_and_stops_those_after_it(workspace, capsys):
    declare(workspace, copy=COPY, make={"cmd": "exit 3", "outs": ["in.txt"]})
    assert not run(workspace)
    assert re.search(r"make failed\..*exited with 3", capsys.readouterr().err)
    assert not (workspace / "out.txt").exists()


@pytest.mark.parametrize("first_run", [True, False])
def test_a_full_disk_leaves_the_lock_file_as_it_was(workspace, monkeypatch, first_run):
    def full_disk(path):
        Path(path).write_text("")
        raise OSError(errno.ENOSPC, "No space left on device")

    assert first_run or run(workspace)
    before = {file.name: file.read_bytes() for file in workspace.glob("*dvc.lock")}
    (workspace / "in.txt").write_text("second")
    with monkeypatch.context() as patch, pytest.raises(DifusaError, match="No space"):
        patch.setattr(dvc_repo, "modify_yaml", full_disk)
        run(workspace)
    assert {file.name: file.read_bytes() for file in workspace.glob("*dvc.lock")} == before
    assert run(workspace) and (workspace / "out.txt").read_text() == "second"


def test_a_lock_file_that_was_cut_anywhere_is_written_again(workspace):
    assert run(workspace)
    whole, content = (workspace / "dvc.lock").read_bytes(), read_yaml(workspace / "dvc.lock")
    for length in range(0, len(whole) - 12, 7):  # DVC does not need the last line, a size
        (workspace / "dvc.lock").write_bytes(whole[:length])
        (workspace / ".dvc/tmp/rwlock").write_text("")
        assert run(workspace), whole[:length]
        outs = read_yaml(workspace / "dvc.lock")["stages"]["copy"]["outs"]
        assert outs[0]["md5"] == content["stages"]["copy"]["outs"][0]["md5"]


def test_one_module_imports_dvc():
    imports = re.compile(r"^\s*(from|import) dvc\b", re.MULTILINE)
    files = (ROOT / "pipeline").rglob("*.py")
    found = [file.name for file in files if imports.search(file.read_text(encoding="utf-8"))]
    assert found == ["dvc_repo.py"]
