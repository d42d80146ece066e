"""Appending files: what the models see, and what a run says of earlier totals."""

import io

import pandas as pd
import pytest

from difusa.core import storage
from difusa.core.errors import DifusaError
from difusa.options.features import FeatureOptions
from difusa.workspace.run import revisions, schedule
from difusa.workspace.run.workers import Outcome
from tests.routes import GRAZ, graz, run_stages

UNTIL = {"train_until": "2017-04-30"}


def features(folder, *tables, log=(), **options):
    folder.mkdir()
    files = [folder / f"{number}.csv" for number in range(len(tables))]
    for file, table in zip(files, tables, strict=True):
        table.to_csv(file)
    sections = {"features": options, "quality": {"maintenance": log}}
    made = run_stages(["ingest", "quality", "features"], files, folder, GRAZ, **sections)
    return made / "features" / "table.parquet"


@pytest.fixture(scope="module")
def april(tmp_path_factory):
    # The day's last row comes with the next file, as from a logger that stamps the end.
    rows = graz()["2017-04-01":"2017-04-30 22:00"]
    return rows, features(tmp_path_factory.mktemp("april") / "w", rows, **UNTIL)


LATER = {
    "healthy": lambda rows: rows,
    "clock an hour ahead": lambda rows: rows.shift(freq="1h"),
    "gain and night offset": lambda rows: rows.assign(ghi=1.2 * rows["ghi"] - 9),
    "a new sensor": lambda rows: rows.assign(wind_speed=rows["temp_air"].abs() / 7),
    "a finer step": lambda rows: graz("10min")[rows.index[0] : rows.index[-1]],
}


@pytest.mark.parametrize("change", LATER)
def test_later_files_leave_what_the_models_read_byte_for_byte(april, tmp_path, change):
    rows, before = april
    later = LATER[change](graz()["2017-04-30 23:00":"2017-06-30"])
    assert features(tmp_path / "w", rows, later, **UNTIL).read_bytes() == before.read_bytes()


@pytest.mark.parametrize(("start", "same"), [("2017-05-05", True), ("2017-04-05", False)])
def test_only_entries_of_the_logbook_before_the_date_reach_the_models(april, tmp_path, start, same):
    log = [
        {"start": start, "variables": ["ghi"], "action": "scale", "value": 1.02},
        {"start": "2017-05-10", "end": "2017-05-11", "variables": ["dni"]},
        {"start": "2017-05-20", "end": "2017-05-21", "action": "keep"},
    ]
    after = features(tmp_path / "w", april[0], graz().loc["2017-05"], log=log, **UNTIL)
    assert (after.read_bytes() == april[1].read_bytes()) == same


def test_the_models_see_the_whole_last_day_and_without_a_date_all(april, tmp_path):
    assert storage.read_table(april[1]).index[-1] == pd.Timestamp("2017-04-30 18:00Z")
    whole = storage.read_table(features(tmp_path / "w", april[0]))
    assert whole.index[-1] == april[0].index[-1]


def test_a_date_outside_the_record_is_refused_or_warned_of(april, tmp_path, capsys):
    with pytest.raises(DifusaError, match="train_until is 2016-04-30"):
        features(tmp_path / "early", april[0], train_until="2016-04-30")
    features(tmp_path / "late", april[0], train_until="2017-05-31")
    assert "will still retrain" in capsys.readouterr().err


@pytest.mark.parametrize("value", ["30/04/2017", "2017-04", 2017, True, "2017-02-30"])
def test_train_until_must_be_a_date(value):
    with pytest.raises(DifusaError, match="train_until"):
        FeatureOptions.parse({"train_until": value})


def test_a_run_names_the_changed_months_even_after_a_failed_one(tmp_path):
    station = tmp_path / "data/stations/roof/resource/totals.csv"
    plant = tmp_path / "data/plants/field/losses/daily.csv"
    header = "period,ghi,dni\n2024-01,40,50\n"
    storage.write_text(station, f"{header}2024-02,50,60\n2024-03,100,90\n2024-04,9,9\n2024,1,1\n")
    storage.write_text(plant, "date,energy_kwh\n2024-01-01,10\n2024-01-02,\n2024-01-03,10\n")
    revisions.remember_totals(tmp_path)
    station.unlink()
    before = revisions.remember_totals(tmp_path)
    storage.write_text(station, f"{header}2024-02,53,60\n2024-03,100.01,90\n2024-05,9,9\n")
    storage.write_text(plant, "date,energy_kwh\n2024-01-01,10\n2024-01-03,10\n2024-02-01,5\n")
    after = revisions.read_totals(tmp_path)
    assert "\n".join(revisions.describe(before, after)).splitlines() == [
        "Station roof: new totals for 2024-05. Earlier totals changed:",
        "  2024-02: GHI 50.00 to 53.00 kWh/m² (+6.0%)",
        "  2024-04: it no longer has totals",
        "  by 0.05% at most: 2024-03",
        "Plant field: new totals for 2024-02. No earlier total changed.",
    ]
    assert [*revisions.describe(after, after), *revisions.describe({}, after)] == []


def test_a_change_that_an_interrupted_run_made_is_told_once_by_the_next(tmp_path):
    def run():
        return revisions.changes_since(tmp_path, revisions.remember_totals(tmp_path))

    file = tmp_path / "data/stations/roof/resource/totals.csv"
    storage.write_text(file, "period,ghi\n2024-01,40\n")
    assert run() == []
    storage.write_text(file, "period,ghi\n2024-01,44\n")
    assert "GHI 40.00 to 44.00" in run()[0]
    assert run() == []


def test_a_run_shows_new_warnings_and_counts_the_old(tmp_path, monkeypatch, capsys):
    def run(**warnings):
        earlier = schedule._from_last_run(schedule._WARNINGS)
        progress = schedule._Progress(1, io.StringIO(), earlier)
        for stage, texts in warnings.items():
            progress.started(f"{stage}@roof")
            progress.finished(f"{stage}@roof", Outcome(warnings=texts))
        progress.close(schedule.LOG)
        return capsys.readouterr().err

    monkeypatch.chdir(tmp_path)
    assert "Frost." in run(quality=["Frost."], estimators=["Line 3 failed."])
    run(resource=[])
    said = run(quality=["Frost.", "Shade."], estimators=["Line 3 failed."])
    assert "Frost." not in said and "1 warning" in said
    assert "Shade." in said and "Line 3 failed." in said
    run(quality=[])
    assert "Frost." in run(quality=["Frost."])
