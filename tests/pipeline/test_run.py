"""`difusa run` on local workers. Each test works in its own copy of a finished workspace."""

import json
import re
import shutil
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest

from difusa.options.params import Params
from difusa.stages.common.params_file import read_yaml
from difusa.workspace.create import create_workspace
from difusa.workspace.run.schedule import LOG
from tests.dask_cluster import dask_cluster, listening_hosts, wait_until
from tests.pipeline.test_dvc import PLACE, dvc, set_key

pytestmark = pytest.mark.slow

COMMAND = [sys.executable, "-m", "difusa", "run"]
OWN_STAGE = """stages:
  mine:
    cmd: python -c "open('mine.txt', 'w').write('done')"
    deps: [data/stations/roof/ingest]
    outs: [mine.txt]
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory, graz):
    root = tmp_path_factory.mktemp("run")
    graz.loc["2017-06-01":"2017-06-20"].tz_localize(None).to_csv(root / "june.csv")
    station = PLACE | {"models": ["polynomial"], "timezone": "UTC"}
    stations = {name: station | {"folder": f"data/raw/{name}"} for name in ("field", "roof")}
    files = {f"data/raw/{name}/june.csv": root / "june.csv" for name in stations}
    create_workspace(root / "network", Params.parse({"stations": stations}), files)
    graph = root / "network" / "dvc.yaml"
    graph.write_text(graph.read_text().replace("stages:\n", OWN_STAGE, 1))
    status, stages, console = run(root / "network")
    assert status == 0 and {"mine", "report"} <= stages
    assert re.search(r"^roof\n  warning: ", console, re.MULTILINE)  # it has no whole year
    return root / "network"


@pytest.fixture
def workspace(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "network", ignore=shutil.ignore_patterns(LOG.name))


def run(workspace):
    """The exit status, the stages that ran, and the console."""
    done = subprocess.run([*COMMAND, workspace], capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    return done.returncode, ran(workspace), done.stderr


def ran(workspace):
    log = (workspace / LOG).read_text(encoding="utf-8") if (workspace / LOG).exists() else ""
    return set(re.findall(r"^\[[\d.]+ s] (.+)", log, re.MULTILINE))


def owners(stages):
    return {name.partition("@")[2] or name for name in stages}


def outputs(workspace, station):
    folders = (workspace / parent for parent in ("data/stations", "models", "reports/stations"))
    return {
        file.relative_to(workspace).as_posix()
        for folder in folders
        for file in (folder / station).rglob("*")
        if file.is_file() and "settings" not in file.parts
    }


def test_a_run_listens_on_loopback_alone_and_keeps_its_stages_if_interrupted(workspace):
    (workspace / "dvc.lock").unlink()
    with subprocess.Popen([*COMMAND, workspace, "--force"], stderr=subprocess.PIPE) as process:
        wait_until(lambda: "ingest@roof" in ran(workspace))
        parent = psutil.Process(process.pid)
        hosts = listening_hosts([parent, *parent.children(recursive=True)])
        process.send_signal(signal.SIGTERM)
        assert b"Traceback" not in process.communicate()[1]
    assert hosts == {"127.0.0.1"}
    assert process.returncode == 130
    locked = read_yaml(workspace / "dvc.lock")["stages"]
    assert "ingest@roof" in locked and "report" not in locked


def test_a_station_that_fails_loses_its_old_results_until_it_is_mended(workspace):
    before = {station: outputs(workspace, station) for station in ("field", "roof")}
    assert "data/stations/roof/resource/totals.csv" in before["roof"]
    (workspace / "data/stations/roof/notes.txt").write_text("mine")
    set_key(workspace, "stations.roof.timezone", None)  # its files do not say it

    status, stages, console = run(workspace)
    assert (status, stages) == (1, {"settings@roof", "ingest@roof", "report"})
    assert re.search(r"^roof\n  error: ingest failed\. .*zone", console, re.MULTILINE)
    assert outputs(workspace, "roof") == {"data/stations/roof/notes.txt"}
    assert outputs(workspace, "field") == before["field"]
    assert (workspace / "data/raw/roof/june.csv").exists() and (workspace / "mine.txt").exists()
    overview = workspace / "reports/overview"
    assert set(pd.read_csv(overview / "totals.csv")["station"]) == {"field"}
    assert "timezone" in (overview / "findings.csv").read_text(encoding="utf-8")
    assert "roof" not in json.loads((workspace / "reports/metrics.json").read_text())

    set_key(workspace, "stations.roof.timezone", "UTC")
    status, stages, _ = run(workspace)
    assert status == 0 and owners(stages) <= {"report"}  # the rest is in the run cache
    assert outputs(workspace, "roof") > before["roof"]
    assert json.loads(dvc(workspace, "status", "--json")) == {}


def test_new_files_at_one_station_rerun_it_and_the_overview_alone(workspace, graz):
    july = graz.loc["2017-07-01":"2017-07-10"].tz_localize(None)
    july.to_csv(workspace / "data/raw/roof/july.csv")
    status, stages, _ = run(workspace)
    assert (status, owners(stages)) == (0, {"roof", "mine", "report"})
    assert json.loads(dvc(workspace, "status", "--json")) == {}


def test_lost_outputs_and_an_empty_lock_file_come_back_from_the_run_cache(workspace):
    page, lock = ((workspace / name).read_bytes() for name in ("reports/index.html", "dvc.lock"))
    (workspace / "reports/index.html").unlink()
    (workspace / "dvc.lock").write_text("")
    status, stages, _ = run(workspace)
    assert status == 0 and stages <= {"mine"}
    assert (workspace / "reports/index.html").read_bytes() == page
    assert sorted((workspace / "dvc.lock").read_bytes().split()) == sorted(lock.split())


def test_a_cluster_without_the_workspaces_disk_gets_only_the_fits(workspace, tmp_path):
    from distributed import Client

    def hide_the_workspace():
        import genericpath

        exists = genericpath.exists
        genericpath.exists = lambda path: ".dvc" not in str(path) and exists(path)

    set_key(workspace, "stations.field.models", ["mlp"])
    for key, value in {"restarts": 2, "max_epochs": 3, "combinations": ["C3"]}.items():
        set_key(workspace, f"mlp.{key}", value)
    with dask_cluster(tmp_path) as cluster, Client(cluster.address, set_as_default=False) as client:
        client.run(hide_the_workspace)
        set_key(workspace, "compute.scheduler", cluster.address)
        status, stages, console = run(workspace)
        kinds = client.run_on_scheduler(lambda dask_scheduler: set(dask_scheduler.task_prefixes))
    assert status == 0 and "mlp_sweep@field" in stages
    assert "only the fits run there" in console
    assert kinds == {"data", "fit"}


def test_a_key_that_only_the_workspaces_own_code_knows_is_accepted(workspace):
    options = workspace / "pipeline/difusa/options/report.py"
    options.write_text(options.read_text() + '    footer: str = ""\n')
    set_key(workspace, "report.footer", "Made at our institute")
    assert run(workspace)[0] == 0
    assert "Made at our institute" in (workspace / "reports/index.html").read_text(encoding="utf-8")
