"""Results that were stored under the keys of format version 1 still load."""

import json

import pytest

from difusa.core import storage
from difusa.core.errors import CannotFit
from difusa.core.results import load, save
from difusa.plant.causes import CAUSES
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.losses.summary import Losses, Totals
from tests.plants.synthetic import analysed, checked, table

OLD_KEYS = {
    "irradiance_name": "light",
    "step_seconds": "step",
    "model_scores": "contest",
    "soiling_corrected": "dirt_removed",
}


@pytest.mark.parametrize("kind", [PlantLog, Losses])
def test_the_old_keys_are_read_and_not_written(kind, tmp_path):
    log = checked(table()[:"2021-04-05"])
    save(tmp_path, log if kind is PlantLog else analysed(log))
    text = old = (file := tmp_path / "result.json").read_text("utf-8")
    for key, old_key in OLD_KEYS.items():
        assert f'"{old_key}":' not in text
        old = old.replace(f'"{key}":', f'"{old_key}":')
    assert old != text
    file.write_text(old, "utf-8")
    save(tmp_path, load(tmp_path, kind))
    assert json.loads(file.read_text("utf-8")) == json.loads(text)


def test_a_result_that_says_itself_that_it_was_skipped_gives_its_reason(tmp_path):
    storage.write_json(tmp_path / "result.json", {"skipped": "Too short."})
    with pytest.raises(CannotFit, match="Too short"):
        load(tmp_path, Losses)


def test_each_declared_cause_has_a_total():
    assert {f"{cause}_kwh" for cause in CAUSES} <= set(Totals.model_fields)
