"""What a user stored with each release opens, predicts the same, upgrades and runs."""

import json
import re
import shutil

import pandas as pd
import pytest

from difusa.cli import main
from difusa.core import results, storage
from difusa.evaluation.results import Fitted
from difusa.options.quality import QualityOptions
from difusa.plant.curves.fitted import from_json
from difusa.plant.losses.summary import Losses
from difusa.stages.common.params_file import load_params, read_yaml
from difusa.workspace import code
from tests.release import make
from tests.release.conftest import ARCHIVES

#: It points to whichever pretrained model is installed.
SHIPPED = "models/builtin/difusa"
#: Outputs that the manual of a release names, and that users' programs therefore read.
DOCUMENTED = """
    data/stations/roof/separate/filled.csv
    data/stations/roof/resource/totals.csv
    data/stations/roof/quality/faults.csv
    data/stations/roof/mlp/combinations.parquet
    data/stations/roof/mlp/restarts.parquet
    data/plants/array/losses/daily.csv
    models/roof/site_model/model.json
    models/roof/mlp/model.json
    models/roof/mlp/c1/model.keras
    models/roof/classifier/model.keras
    reports/stations/roof/models/scores.csv
    reports/stations/roof/classifier/predictions.csv
    reports/overview/findings.csv
    reports/index.html
    reports/metrics.json
""".split()  # noqa: SIM905


@pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")
def test_every_saved_kd_model_predicts_the_same(release):
    station, workspace = release / "files" / "station.csv", release / "workspace"
    for file in release.glob("answers/saved_kd*.csv"):
        then = pd.read_csv(file, index_col=0, parse_dates=True)
        altitude = None if "no_altitude" in file.name else make.ALTITUDE
        now = make.saved_kd(station, workspace, then.columns, altitude)
        apart = (now.reindex(then.index) - then).abs().max(skipna=False)
        assert "models/roof/site_model" in apart and apart.notna().all()
        assert apart[apart > 1e-4].drop(SHIPPED, errors="ignore").to_dict() == {}, file.name


def test_every_saved_power_curve_predicts_the_same(release):
    steps = pd.read_csv(release / "files" / "steps.csv")
    for name, then in pd.read_csv(release / "answers" / "saved_curves.csv").items():
        curve = from_json(storage.read_json(release / "workspace" / name))
        assert curve.predict(steps).to_numpy() == pytest.approx(then.to_numpy(), rel=1e-9)


@pytest.mark.slow
def test_the_keras_files_open(release):
    from difusa.separation.keras_setup import keras

    for name, inputs, outputs in (("classifier", 3, 21), ("mlp/c1", 1, 1)):
        network = keras.saving.load_model(release / f"workspace/models/roof/{name}/model.keras")
        assert (network.input_shape[1], network.output_shape[1]) == (inputs, outputs)


def test_a_stored_record_holds_the_users_file(release):
    record = storage.read_record(release / "workspace/data/stations/roof/ingest/record.parquet")
    raw = pd.read_csv(release / "files" / "station.csv", index_col="time", parse_dates=True)
    assert list(record.data.index) == list(raw.index)
    assert record.data[raw.columns].to_numpy().tolist() == raw.to_numpy().tolist()
    assert (record.step, record.site.latitude) == (pd.Timedelta("30min"), -25)
    assert not record.derived and not record.modelled and record.notices


def test_a_stored_result_of_a_kd_model_opens_with_its_tables(release):
    fitted = results.load(release / "workspace/data/stations/roof/polynomial", Fitted)
    assert [entry.use for entry in fitted.entries] == ["models/roof/polynomial"]
    assert len(fitted.predictions) == 90 * 24 and len(fitted.tables["degrees"]) > 1
    assert 0.2 < fitted.predictions["polynomial"].mean() < 0.8


@pytest.mark.parametrize("release", [ARCHIVES[1]], ids=["0.2.0"], indirect=True)
def test_a_plants_stored_losses_open_with_the_numbers_of_its_csv(release):
    folder = release / "workspace/data/plants/array/losses"
    losses, written = results.load(folder, Losses), pd.read_csv(folder / "daily.csv")
    assert losses.daily["loss_kwh"].sum() == pytest.approx(written["loss_kwh"].sum(), rel=1e-4)


def test_a_run_asks_for_the_upgrade(release, capsys):
    assert main(["run", str(release / "workspace")]) == 1
    assert "difusa upgrade" in capsys.readouterr().err


@pytest.fixture
def upgraded(release, tmp_path):
    workspace = shutil.copytree(release / "workspace", tmp_path / "workspace")
    assert main(["upgrade", str(workspace)]) == 0
    return workspace


def test_the_workspace_upgrades_and_keeps_its_values_and_stages(release, upgraded):
    before = release / "workspace"
    assert load_params(upgraded) == load_params(before)
    lines = (upgraded / "params.yaml").read_text(encoding="utf-8").splitlines()
    assert set((before / "params.yaml").read_text(encoding="utf-8").splitlines()) <= set(lines)
    stages = [set(read_yaml(folder / "dvc.yaml")["stages"]) for folder in (before, upgraded)]
    assert stages[0] <= stages[1]
    found = {path.relative_to(upgraded).as_posix() for path in upgraded.glob("pipeline/**/*.py")}
    assert found == {name for name in code.installed_files() if name.endswith(".py")}


def test_the_lines_that_the_upgrade_names_give_todays_defaults(upgraded, capsys):
    assert main(["upgrade", str(upgraded)]) == 0
    lines = (upgraded / "params.yaml").read_text(encoding="utf-8").split("\n")
    for number, old, new in re.findall(
        r"line (\d+), .*: change (\w+) to (\w+)", capsys.readouterr().err
    ):
        lines[int(number) - 1] = lines[int(number) - 1].replace(f": {old}", f": {new}", 1)
    (upgraded / "params.yaml").write_text("\n".join(lines), encoding="utf-8")

    params = load_params(upgraded)
    assert params.quality == QualityOptions()
    sources = [params.stations["roof"], *params.plants["array"].sources.values()]
    assert {source.label for source in sources} == {None}
    assert main(["upgrade", str(upgraded)]) == 0
    assert "line" not in capsys.readouterr().err


@pytest.mark.slow
def test_the_upgraded_workspace_runs_and_writes_the_documented_outputs(release, upgraded):
    for name in DOCUMENTED:
        (upgraded / name).unlink(missing_ok=True)
    assert main(["run", str(upgraded)]) == 0
    assert [name for name in DOCUMENTED if not (upgraded / name).exists()] == []
    for name in DOCUMENTED:
        if name.endswith(".csv") and (stored := release / "workspace" / name).exists():
            then, now = (set(pd.read_csv(file, nrows=0)) for file in (stored, upgraded / name))
            assert then <= now, name
    then, now = (
        json.loads((folder / "reports/metrics.json").read_text())["roof"]
        for folder in (release / "workspace", upgraded)
    )
    assert now["polynomial_rmse"] == pytest.approx(then["polynomial_rmse"], rel=0.05)
