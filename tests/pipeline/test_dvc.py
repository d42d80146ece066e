"""The graph, through DVC itself, on two months of Graz. Tests that write take a copy."""

import json
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from dvc import api as dvc_api

from difusa.core import storage
from difusa.options.params import Params
from difusa.stages.common.params_file import read_yaml
from difusa.workspace import tools
from difusa.workspace.create import create_workspace
from difusa.workspace.params_text import yaml_text
from tests.dask_cluster import dask_cluster, wait_until
from tests.pipeline.browser import page_faults

pytestmark = pytest.mark.slow

PLACE = {"latitude": 47.0472, "longitude": 15.4364, "altitude": 344}
MODELS = ("peers", "polynomial", "mlp", "classifier", "site_model")
FITTING_STAGES = ("peers", "polynomial", "mlp_sweep", "classifier", "site_model")
GHI_ONLY = "=1+1"
TITLE = "<script>alert(1)</script>"


def dvc(workspace, *arguments):
    done = subprocess.run(
        tools.dvc_command(*arguments),
        cwd=workspace,
        env=tools.own_environment(),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def repro(workspace, *targets):
    """The stages that ran."""
    printed = dvc(workspace, "repro", "--no-run-cache", *targets)
    return set(re.findall(r"Running stage '(.+)':", printed))


def set_key(workspace, key, value):
    values = inner = read_yaml(workspace / "params.yaml")
    *parents, last = key.split(".")
    for parent in parents:
        inner = inner[parent]
    inner[last] = value
    (workspace / "params.yaml").write_text(yaml_text(values), encoding="utf-8")


@pytest.fixture(scope="module")
def workspace(tmp_path_factory, graz):
    root = tmp_path_factory.mktemp("dvc")
    summer = graz.loc["2017-06-01":"2017-07-31"]
    summer.to_csv(root / "full.csv")
    summer[["ghi"]].rename(columns={"ghi": "<b>=1+1"}).to_csv(root / "ghi.csv")
    params = {
        "stations": {
            "full": {"folder": "data/raw/full", "title": TITLE, **PLACE},
            GHI_ONLY: {"folder": "data/raw/ghi", "columns": {"ghi": "<b>=1+1"}, **PLACE},
        },
        "peers": {"models": ["erbs", "dirint", "brl"]},
        "mlp": {"hidden_units": 4, "restarts": 1, "combinations": ["C3", "C4"]},
        "classifier": {"epochs": 2, "layers": [8]},
        "compute": {"workers": 1},
    }
    files = {f"data/raw/{name}/{name}.csv": root / f"{name}.csv" for name in ("full", "ghi")}
    folder = root / "estação solar"
    create_workspace(folder, Params.parse(params), files)
    assert "report" in repro(folder)
    return folder


@pytest.fixture
def copy(workspace, tmp_path):
    return shutil.copytree(workspace, tmp_path / "copy")


def test_difusa_run_on_a_cluster_that_loses_a_worker_gives_the_bytes_of_dvc_repro(
    workspace, tmp_path
):
    clone = tmp_path / "clone"
    tools.git(tmp_path, "clone", "--quiet", str(workspace), "clone")
    shutil.copytree(workspace / "data/raw", clone / "data/raw", dirs_exist_ok=True)
    tools.git(clone, "update-index", "--assume-unchanged", "params.yaml")  # for the provenance
    with dask_cluster(tmp_path) as cluster:
        set_key(clone, "compute.scheduler", cluster.address)
        with subprocess.Popen([sys.executable, "-m", "difusa", "run", clone]) as run:
            wait_until(lambda: any(clone.glob("models/full/.partial-*")))
            cluster.processes[-1].kill()
    assert run.returncode == 0
    assert read_yaml(clone / "dvc.lock") == read_yaml(workspace / "dvc.lock")
    metrics = "reports/metrics.json"
    assert (clone / metrics).read_bytes() == (workspace / metrics).read_bytes()
    assert json.loads(dvc(clone, "status", "--json")) == {}


def test_a_second_run_does_nothing_wherever_the_fits_would_run(copy):
    set_key(copy, "compute.workers", 2)
    assert repro(copy) == set()


def test_a_station_with_ghi_only_is_reported_as_that_and_still_filled_in(workspace):
    page = (workspace / "reports" / "index.html").read_text(encoding="utf-8")
    assert "No Kd model could be scored. There is no good DHI or DNI" in page
    assert "Use this model" in page
    filled = pd.read_csv(workspace / "data" / "stations" / GHI_ONLY / "separate" / "filled.csv")
    assert filled["dhi"].notna().mean() > 0.8


def test_the_page_in_a_browser(workspace):
    faults, text = page_faults(workspace / "reports" / "index.html")
    assert faults == []
    assert TITLE in text and "<b>=1+1" in text


def test_names_stay_text_in_the_csvs(workspace):
    table = pd.read_csv(workspace / "reports" / "overview" / "stations.csv")
    assert list(table["Station"]) == [TITLE, f"'{GHI_ONLY}"]


def test_altering_the_held_out_targets_changes_no_fitted_model(workspace, copy):
    features = storage.read_table(copy / "data/stations/full/features/table.parquet")
    held_out = features.index[features["split"] == "test"]
    raw = pd.read_csv(copy / "data/raw/full/full.csv", index_col="time", parse_dates=True)
    raw.loc[raw.index.floor("h").isin(held_out), "dhi"] *= 0.93
    raw.to_csv(copy / "data/raw/full/full.csv")
    for stage in ("ingest", "quality", "features", *FITTING_STAGES):
        subprocess.run([sys.executable, "pipeline", stage, "full"], cwd=copy, check=True)

    altered = storage.read_table(copy / "data/stations/full/features/table.parquet")
    assert (features["kd"] - altered["kd"]).loc[held_out].mean() > 0.01
    for model in MODELS:
        saved = [path.relative_to(copy) for path in copy.glob(f"models/full/{model}/**/model.json")]
        assert saved
        assert all((copy / path).read_bytes() == (workspace / path).read_bytes() for path in saved)


def test_a_changed_key_reruns_what_it_affects_and_nothing_else(copy):
    set_key(copy, "stations.full.polynomial", {"degree": 2})
    assert repro(copy) == {"settings@full", "polynomial@full", "chapter_models@full", "report"}


def test_changed_code_reruns_the_stages_that_import_it(copy):
    source = copy / "pipeline" / "difusa" / "report" / "page" / "templates" / "page.css"
    source.write_text(source.read_text() + "/* changed */\n")
    assert repro(copy) == {"source", "report"}


def test_an_experiment_in_its_own_folder_has_the_logbook_as_it_was_queued(copy):
    header = "start,end,reason,variables,action,value\n"
    (copy / "log.csv").write_text(f"{header}2017-06-05,2017-06-09,queued,ghi,scale,1.05\n")
    set_key(copy, "quality.maintenance", "log.csv")
    tools.git(copy, "add", "log.csv")
    dvc(copy, "exp", "run", "--queue", "--name", "scaled", "settings@full")
    (copy / "log.csv").write_text(header)
    dvc(copy, "exp", "run", "--run-all")
    settings = "data/stations/full/settings/quality.json"
    assert "queued" in dvc_api.read(settings, repo=str(copy), rev="scaled")


def test_an_edit_in_custom_reruns_its_stage_alone_and_an_experiment_keeps_its_copy(copy):
    helper, stages = copy / "custom/helper.py", [f"{stage}@full" for stage in FITTING_STAGES]
    helper.write_text("LAG = 1\n")
    (copy / "custom/inputs.py").write_text(
        "from custom.helper import LAG\ndef previous_kt(table): return table.kt.shift(LAG)\n"
    )
    set_key(copy, "features.extra", {"previous_kt": "custom.inputs.previous_kt"})
    line = {"class": "sklearn.linear_model.Ridge", "inputs": ["kt", "previous_kt"]}
    set_key(copy, "estimators", {"line": line})
    assert repro(copy, "estimators@full", *stages) == {"settings@full", "estimators@full"}

    helper.write_text("LAG = 2\n")
    tools.git(copy, "add", "custom")
    dvc(copy, "exp", "run", "--queue", "--name", "two", "estimators@full")
    helper.write_text("LAG = 3\n")
    dvc(copy, "exp", "run", "--run-all")
    saved = "models/full/estimators/line/custom/helper.py"
    assert dvc_api.read(saved, repo=str(copy), rev="two") == "LAG = 2\n"


def test_dvc_shows_an_experiments_metrics_and_draws_its_plots(copy):
    tools.commit_all(copy, "First run")
    dvc(copy, "exp", "run", "--name", "line", "-S", "polynomial.degree=1")
    commits = json.loads(dvc(copy, "exp", "show", "--json"))
    (experiment,) = (each for commit in commits for each in commit.get("experiments") or [])
    metrics = [run["data"]["metrics"] for run in (commits[1], experiment["revs"][0])]
    before, after = (each["reports/metrics.json"]["data"]["full"] for each in metrics)
    assert after["polynomial_rmse"] > before["polynomial_rmse"]
    dvc(copy, "plots", "diff")
    assert "vega" in (copy / "dvc_plots" / "index.html").read_text("utf-8")


def test_a_remote_shares_the_run_between_two_clones(workspace, copy, tmp_path):
    dvc(copy, "remote", "add", "--default", "shared", str(tmp_path / "remote"))
    tools.commit_all(copy, "Share the run")
    dvc(copy, "push")
    tools.git(tmp_path, "clone", "--quiet", str(copy), "clone")
    dvc(tmp_path / "clone", "pull")
    for name in ("reports/index.html", "models/full/mlp/model.keras", "data/raw/full/full.csv"):
        assert (tmp_path / "clone" / name).read_bytes() == (workspace / name).read_bytes()
    assert repro(tmp_path / "clone") == set()
    metrics = json.loads((tmp_path / "clone" / "reports" / "metrics.json").read_text())
    assert 0 < metrics["full"]["best_rmse"] < 0.2


def test_a_killed_stage_leaves_no_half_written_output(copy):
    outputs = [copy / "data/stations/full/classifier", copy / "models/full/classifier"]
    for output in outputs:
        shutil.rmtree(output)
    set_key(copy, "classifier.epochs", 1_000_000)
    command = [sys.executable, "pipeline", "classifier", "full"]
    with subprocess.Popen(command, cwd=copy) as stage:
        try:
            wait_until((copy / "models/full/.partial-classifier").exists)
        finally:
            stage.kill()
    assert not any(output.exists() for output in outputs)
