"""The power stage and its chapter, in a scratch workspace."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from difusa.core import storage
from difusa.core.errors import DifusaError
from difusa.core.results import skip, skip_reason
from difusa.options.params import Params
from difusa.options.plant import PreparedTables
from difusa.options.power import PowerOptions
from difusa.plant.curves.fitted import from_json
from difusa.plant.curves.prepared import read_prepared
from difusa.stages.common.main import run_stage

RESULTS, MODELS = Path("data/plants/roof/power"), Path("models/plants/roof")
CHAPTER = Path("reports/plants/roof/curves")
LOGGED = {"sources": {"inverter": {"files": "*.csv"}}}


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def parameters(plant=LOGGED, **options):
    entry = {"folder": "raw", "kd_model": "builtin/erbs"} | plant
    return Params.parse({"plants": {"roof": entry}, "power": options})


def run_on(series, **options):
    file = Path("data/plants/roof/separate/series.parquet")
    storage.write_table(file, series, {"step_minutes": 15})
    run_stage(parameters(**options), "power", "roof")
    return skip_reason(RESULTS) or storage.read_json(RESULTS / "result.json")


def chapter():
    run_stage(parameters(), "chapter_power", "roof")
    return storage.read_json(CHAPTER / "chapter.json")


@pytest.fixture
def series(made_up_plant):
    data = made_up_plant(days=12)
    return data.assign(
        part=np.select([data["day"] > 10, data["day"] % 4 == 0], ["later", "held_out"], "fit"),
        day=pd.Timestamp("2020-03-01") + pd.to_timedelta(data["day"], "D"),
    )


@pytest.mark.slow
def test_the_study_is_reproduced_from_its_own_files(study_folder):
    columns = {"day": "DIA", "t": "TIME", "power": "PDC", "irradiance": "IRR", "particulates": "MA"}
    prepared = {"fit": "df_Outubro19.ods", "held_out": "df_Marco20.ods", "columns": columns}
    plant = {"folder": str(study_folder), "prepared": prepared}
    run_stage(parameters(plant, starts={"MG3": [1, 0.1, 1, 1, 1]}), "power", "roof")
    result = storage.read_json(RESULTS / "result.json")
    assert result["dropped_rows"] == 12
    assert result["models"]["MG3"]["aic"] == pytest.approx(-7543.194, abs=0.005)
    assert result["models"]["MG3_best"]["aic"] == pytest.approx(-8687.480, abs=0.005)

    days = storage.read_table(RESULTS / "daily.parquet").query("model == 'ML3'").set_index("day")
    assert list(days["mse"].loc[1:3]) == pytest.approx([0.0036, 0.0061, 0.0040], abs=5e-5)
    assert days["mse"].loc[22:42].mean() == pytest.approx(0.0083, abs=5e-5)
    difference = days["percent_difference"].round(2)
    assert difference[difference > 0].to_dict() == {14: 0.11, 19: 0.08, 42: 0.02}
    assert difference[23] == -0.20
    page = chapter()
    assert sum(block["kind"] == "plot" for block in page["blocks"]) == 5


@pytest.mark.slow
def test_a_planted_loss_is_found_and_changes_no_model(series):
    run_on(series)
    models = {file.name: file.read_bytes() for file in MODELS.iterdir()}
    before = storage.read_table(RESULTS / "daily.parquet")
    run_on(series.assign(power=series["power"].where(series["part"] == "fit", lambda p: 0.8 * p)))
    assert {file.name: file.read_bytes() for file in MODELS.iterdir()} == models
    assert len(models) == 6

    after = storage.read_table(RESULTS / "daily.parquet")
    assert after["predicted_energy"].equals(before["predicted_energy"])
    later = after.query("model == 'ML2' and part == 'later'")
    assert list(later["energy"] / later["predicted_energy"]) == pytest.approx([0.8] * 2, abs=0.05)
    assert (later["percent_difference"] < -1).all()

    saved = from_json(storage.read_json(MODELS / "MG3.json"))
    rows = storage.read_table(RESULTS / "fitted.parquet")
    assert saved.predict(series).to_numpy() == pytest.approx(rows["MG3"])


@pytest.mark.slow
def test_a_failed_model_stops_neither_the_others_nor_the_chapter(series):
    result = run_on(series.query("part == 'fit'"), starts={"ML3": [1, -900, 0, 0, 0]})
    assert [name for name, fit in result["models"].items() if fit["failed"]] == ["ML3"]
    assert not (MODELS / "ML3.json").exists()
    warnings = " ".join(chapter()["warnings"])
    assert "ML3 cannot be fitted" in warnings and "instead" in warnings


def test_incomplete_particulates_leave_every_model_the_same_rows(series):
    series.loc[3, "particulates"] = np.nan
    result = run_on(series)
    assert "b0.M" not in result["models"]["ML3"]["coefficients"]
    assert "M is left out" in result["notes"][0]


def test_no_series_and_too_few_days_are_reported(series):
    assert "at least 2 days" in run_on(series.iloc[:40])
    assert "at least 2 days" in chapter()["warnings"][0]
    skip(Path("data/plants/roof/separate"), "No sun.")
    assert run_on(series) == "No sun."
    assert "No sun." in chapter()["warnings"][0]


def test_a_start_of_the_wrong_length_is_refused():
    with pytest.raises(DifusaError, match=r"power\.starts: ML1 needs 3 numbers"):
        PowerOptions.parse({"starts": {"ML1": [1, 2]}}, "power")


def prepared(fit, held_out, **columns):
    Path("a.csv").write_text(fit, encoding="utf-8")
    Path("b.csv").write_text(held_out, encoding="utf-8")
    return read_prepared(Path(), PreparedTables(fit="a.csv", held_out="b.csv", columns=columns))


HEAD = "day,t,power,irradiance\n"


def test_prepared_tables_become_one_series():
    series = prepared(HEAD + "1,6,10,1\n2,5,20,2\n2,7,30,3\n", HEAD + "1,5,0,1\n1,6,40,4\n")
    assert series.to_dict("list") == {
        "day": [1, 2, 2, 3],
        "t": [1, 0, 2, 1],
        "power": [10, 20, 30, 40],
        "irradiance": [1, 2, 3, 4],
        "part": ["fit", "fit", "fit", "held_out"],
    }
    assert series.attrs["dropped_rows"] == 1


def test_prepared_tables_need_no_t():
    head = "day,power,irradiance\n"
    series = prepared(head + "1,0,0\n1,5,1\n1,0,1\n1,7,2\n", head + "2,5,1\n2,6,1\n")
    assert list(series["t"]) == [0, 2, 0, 1]


@pytest.mark.parametrize(
    ("held_out", "columns", "message"),
    [
        ("3,0,5,1\n3,1,5,1\n", {"power": "PDC"}, r"no column 'PDC'\. Set prepared\.columns\.power"),
        ("3,0,5,1\n3,1,5,1\n", {"watts": "power"}, r"prepared\.columns\.watts: unknown key"),
        ("2,0,5,1\n3,0,5,1\n", {}, "Day 2 is in both"),
        ("3,0,5,1\n3,1,5,1\n3,2,broken,1\n", {}, "'broken', not a number"),
    ],
)
def test_faults_in_prepared_tables_are_named(held_out, columns, message):
    with pytest.raises(DifusaError, match=message):
        prepared(HEAD + "1,0,5,1\n2,0,5,1\n", HEAD + held_out, **columns)
