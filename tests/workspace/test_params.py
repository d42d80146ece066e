import re
import shutil

import pytest

from difusa.core.errors import DifusaError
from difusa.options.params import Params
from difusa.stages.common.params_file import load_params, read_yaml
from difusa.workspace.create import SETTINGS_FILES
from difusa.workspace.params_text import params_text, yaml_text
from difusa.workspace.preflight import check_workspace
from difusa.workspace.presets import preset
from tools import ROOT


@pytest.fixture(autouse=True)
def graph(tmp_path):
    shutil.copy(ROOT / "dvc.yaml", tmp_path)


def changed(folder, key, value):
    """The example's params.yaml, with one dotted key set; or removed, by an Ellipsis."""
    values = inner = preset("example").model_dump(mode="json")
    *parents, last = key.split(".")
    for parent in parents:
        inner = inner[parent]
    inner[last] = value
    if value is ...:
        del inner[last]
    (folder / "params.yaml").write_text(yaml_text(values), encoding="utf-8")
    return folder


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("polynomial.degre", 3, "polynomial.degre: unknown key. Did you mean degree?"),
        ("polynomial.degree", "four", "polynomial.degree: should be a valid integer, not 'four'."),
        ("polynomial.degree", True, "polynomial.degree: should be a number, not true."),
        (
            "stations.graz.latitude",
            147,
            "stations.graz.latitude: should be less than or equal to 90",
        ),
        ("stations.graz.folder", ..., "stations.graz.folder: this key is missing."),
        ("stations.graz.mlp", {"hiden_units": 5}, "stations.graz.mlp.hiden_units: unknown key."),
        ("stations.graz.models", ["mlps"], "stations.graz.models.0: should be 'peers', "),
        ("stations.a/b", {"folder": "x"}, "stations: 'a/b' cannot be a name."),
        ("stations.GRAZ", {"folder": "x"}, "stations: two names differ only in letter case."),
        ("plants", None, "plants: this key has no value. Write {} for none."),
        (
            "plants.system_50.kd_model",
            "erbs",
            "plants.system_50.kd_model: there is no model 'erbs'",
        ),
        ("split.test", 0.9, "split: validation and test leave nothing to train on."),
        ("downloads", ["grazz"], "downloads: there is no data set 'grazz'. Did you mean graz?"),
        ("report", ..., "report: missing, and DVC needs every section."),
        ("version", 99, "version: this difusa reads up to 1."),
    ],
)
def test_a_mistake_gets_one_message_with_its_key(tmp_path, key, value, message):
    with pytest.raises(DifusaError, match=re.escape(f"params.yaml: {message}")):
        check_workspace(changed(tmp_path, key, value))


def test_missing_files_are_an_error_only_if_nothing_can_run(tmp_path, capsys):
    check_workspace(changed(tmp_path, "stations.graz.folder", "logs"))
    assert "stations.graz.folder: there is no folder logs." in capsys.readouterr().err
    with pytest.raises(DifusaError, match="there is no folder data/raw/graz"):
        check_workspace(changed(tmp_path, "downloads", []))


@pytest.mark.parametrize("model", ["builtin/starke_a", "graz/peers/erbs_refit", "graz/mlp/c2"])
def test_a_plant_may_name_any_saved_model(tmp_path, capsys, model):
    check_workspace(changed(tmp_path, "plants.system_50.kd_model", model))
    assert not capsys.readouterr().err


@pytest.mark.parametrize("text", ["split:\n\tseed: 1\n", "split: {}\nsplit: {}\n"])
def test_broken_yaml_names_its_line(tmp_path, text):
    (tmp_path / "params.yaml").write_text(text)
    with pytest.raises(DifusaError, match=r"params\.yaml, line 2"):
        load_params(tmp_path)


def test_numbers_are_read_as_dvc_writes_them(tmp_path):
    (tmp_path / "params.yaml").write_bytes(b"\xef\xbb\xbfsplit: {test: 1e-01}\r\n")
    assert load_params(tmp_path).split.test == 0.1


def test_a_station_overrides_only_the_keys_that_it_names(tmp_path):
    params = load_params(changed(tmp_path, "stations.graz.split", {"seed": 7}))
    own = params.overridden("stations", "graz").split
    assert (own.seed, own.method, params.split.seed) == (7, "days", 0)


@pytest.mark.parametrize("name", ["example", "papers", "benchmark"])
def test_a_preset_is_written_whole_and_is_valid(tmp_path, name):
    (tmp_path / "params.yaml").write_text(params_text(preset(name)), encoding="utf-8")
    check_workspace(tmp_path)
    assert read_yaml(tmp_path / "params.yaml") == preset(name).model_dump(mode="json")


def test_the_checkout_is_a_workspace_with_every_key():
    written = read_yaml(ROOT / "params.yaml")
    for section, default in Params().model_dump().items():
        if default and isinstance(default, dict):
            assert set(written[section]) == set(default), "Run `make params`."
    assert {name: (ROOT / name).read_text() for name in SETTINGS_FILES} == SETTINGS_FILES


def test_the_manual_names_every_section():
    page = (ROOT / "docs/reference/generated/parameters.md").read_text(encoding="utf-8")
    assert [key for key in Params.model_fields if f"`{key}`" not in page] == []
