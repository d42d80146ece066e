"""params.yaml as people type it, and as the manual shows it, must suit both difusa and DVC."""

import re

import pytest
from dvc.exceptions import DvcException
from dvc.fs import LocalFileSystem
from dvc.parsing.context import Context

from difusa.core.errors import DifusaError
from difusa.options.params import Params
from difusa.stages.common.params_file import load_params, read_yaml
from difusa.workspace.params_text import params_text
from difusa.workspace.preflight import check_workspace
from difusa.workspace.quotes import add_quotes
from tools import ROOT

BLOCKS = {
    f"{page.relative_to(ROOT)}:{number}": block
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    for number, block in enumerate(
        re.findall(r"^```yaml\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S), 1
    )
}
TYPED = """\
\ufeff# Washed on 2019-11-21, at 25 °C ☀️
plants:
  roof:
    title: 2019-11-01
    folder: logs
    kd_model: builtin/erbs
    baseline: 2019-10-25/2019-11-16
    cleanings: &washed [2019-11-21,   '2019-12-01', 2020-01-05]  # by hand
    sources: {inverter: {timezone: UTC-04:00}}
    quality:
      maintenance:
      - {start: 2024-03-01, end: 2024-03-04}
      - start: 2024-05-10 09:00:00
        end: &end 2024-05-10T11:30:00-03:00
""".replace("\n", "\r\n")


def load_by_dvc(path):
    return Context.load_from(LocalFileSystem(), str(path))


@pytest.mark.parametrize("block", BLOCKS)
def test_a_block_of_the_manual_loads(tmp_path, block):
    path = tmp_path / "params.yaml"
    path.write_text(BLOCKS[block], encoding="utf-8")
    assert add_quotes(path) == [] and load_by_dvc(path)
    if read_yaml(path).keys() & Params.model_fields.keys():  # others are parts of dvc.yaml
        load_params(tmp_path)


def test_a_run_names_bare_dates_and_an_upgrade_quotes_them(tmp_path):
    path = tmp_path / "params.yaml"
    others = "".join(
        f"{key}: {'{}' if key != 'version' else 1}\n".replace("downloads: {}", "downloads: []")
        for key in Params.model_fields
        if key != "plants"
    )
    path.write_bytes((TYPED + others).encode())
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "inverter.csv").write_text("time,power\n")
    with pytest.raises((TypeError, DvcException), match=r"type 'date'|corrupted"):
        load_by_dvc(path)

    with pytest.raises(DifusaError, match=r"2019-11-01 \(line 4\), 2019-11-21 \(line 8\)"):
        check_workspace(tmp_path)
    assert path.read_bytes().decode() == TYPED + others

    add_quotes(path)
    check_workspace(tmp_path)
    assert path.read_bytes().decode().replace('"', "") == TYPED + others
    assert load_by_dvc(path)["plants"]["roof"]["cleanings"][2].value == "2020-01-05"
    assert load_params(tmp_path).plants["roof"].title == "2019-11-01"
    assert add_quotes(path) == []


def test_the_template_quotes_its_dates(tmp_path):
    plant = {"folder": "x", "kd_model": "builtin/erbs"}
    plant |= {"cleanings": ["2019-11-21"], "sources": {"a": {"columns": {"power": "P:1"}}}}
    params = Params.parse({"plants": {"roof": plant}})
    (tmp_path / "params.yaml").write_text(params_text(params), encoding="utf-8")
    assert load_by_dvc(tmp_path / "params.yaml")


@pytest.mark.parametrize(
    ("line", "place"),
    [
        ("title: 2024", "stations.roof.title"),
        ("title: true", "stations.roof.title"),
        ("sheet: 2017", "stations.roof.sheet"),
        ("columns: {ghi: 1.10}", "stations.roof.columns.ghi"),
        ("files: *.csv", "line 4"),
        ("title: Roof: east", "line 4"),
        ("units: {relative_humidity: %}", "line 4"),
        ("columns: {ghi: GHI [W/m2]}", "line 4"),
    ],
)
def test_text_that_yaml_reads_as_something_else_asks_for_quotes(tmp_path, line, place):
    (tmp_path / "params.yaml").write_text(f"stations:\n  roof:\n    folder: x\n    {line}\n")
    with pytest.raises(DifusaError, match=f"{place}: .* in quotes"):
        check_workspace(tmp_path)
