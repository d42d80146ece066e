"""The command, the function and the two stages."""

import dataclasses
import json
import tracemalloc
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest

import difusa
from difusa.analysis import station
from difusa.cli import main
from difusa.core import storage
from difusa.options.params import Params
from difusa.options.quality import QualityOptions
from difusa.plot.quality import GROUPS, flag_groups
from difusa.quality import flags
from difusa.quality.context import flag
from difusa.quality.declaration import QualityTest, Scope
from difusa.quality.flagging import flag_record
from difusa.report.page.blocks import Plot
from difusa.report.page.store import write_chapter
from difusa.report.quality.chapter import quality_chapter
from difusa.report.quality.pictures import as_table
from difusa.stages.common import paths
from difusa.stages.common.main import run_stage

PLACE = ["--latitude", "40", "--longitude", "-100", "--altitude", "100"]
SPIKE = pd.Timestamp("2021-04-03 18:30Z")
JUMP = ("2021-04-10 07:00Z", "2021-04-20 07:00Z")


@pytest.fixture
def faulty(simulated, restamped):
    record = restamped(simulated(days=30), 60, *JUMP)
    record.data.loc[SPIKE, "ghi"] = 1800
    record.data.loc["2021-04-04 18:00Z"] = np.nan
    return record


@pytest.fixture
def check(faulty, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    storage.write_csv(tmp_path / "in.csv", faulty.data)
    return lambda *more: main(["check", "in.csv", *PLACE, "-o", "out.csv", *more])


def written(name):
    return pd.read_csv(name, index_col="time", parse_dates=True).fillna({"reasons": ""})


def test_the_command_keeps_every_row_and_gives_its_reasons(check, faulty, tmp_path, capsys):
    assert check("--no-repair-clock", "--summary", "s.json", "--faults", "faults.csv") == 0
    assert "clock" in set(pd.read_csv("faults.csv")["instrument"])
    table, summary = written("out.csv"), json.loads((tmp_path / "s.json").read_text("utf-8"))
    assert list(table) == ["ghi", "dhi", "dni", "ok", "reasons"]
    assert np.allclose(table[list(faulty.data)], faulty.data, equal_nan=True)
    assert {"ghi_impossible", "closure"} < set(table.loc[SPIKE, "reasons"].split(";"))
    assert table.loc["2021-04-04 18:00Z", "reasons"] == "missing"
    assert table["ok"]["2021-04-22":].all()
    (shift,) = summary["clock_shifts"]
    assert (shift["start"][:10], shift["end"][:10], shift["minutes"]) == (
        "2021-04-10",
        "2021-04-20",
        60,
    )
    assert summary["ok_rows"] == table["ok"].sum()
    assert capsys.readouterr().err.count("The clock is 60 minutes ahead") == 1


def test_the_command_repairs_and_excludes_when_asked(check, tmp_path, capsys):
    log = "Start;End;Reason;Variables\r\n\r\n2021-04-25;2021-04-25;reparação;DHI, DNI\r\n"
    (tmp_path / "log.csv").write_bytes(log.encode("cp1252"))
    assert check("--repair-clock", "--maintenance", "log.csv", "--set", "max_kt=2.5") == 0
    table = written("out.csv")
    assert table["ok"]["2021-04-05":"2021-04-24"].all()
    assert (table["reasons"] == "dhi_maintenance;dni_maintenance").sum() == 144
    assert "kt_high" not in table.loc[SPIKE, "reasons"]
    said = capsys.readouterr().err
    assert "moved 60 minutes back" in said
    assert "reparação" in said


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "max_ktt=2"], "Did you mean max_kt?"),
        (["--set", "max_kt"], "KEY=VALUE"),
        (["--shadow-ring", "0.4", "0.1"], "half the radius"),
        (["--summary", "out.csv"], "a file of its own"),
        (["--summary", "in.csv"], "one of the files to read"),
        (["--maintenance", "in.csv"], "not a maintenance log"),
        (["--maintenance", "log.csv"], "log.csv, line 3: '05/04/2021' could be more than one"),
        (["--maintenance", "absent.csv"], "absent.csv"),
    ],
)
def test_the_command_refuses_with_one_message(check, tmp_path, capsys, words, message):
    (tmp_path / "log.csv").write_text("start,end\n\n05/04/2021,2021-04-26\n", "utf-8")
    assert check(*words) == 1
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert not (tmp_path / "out.csv").exists()


def test_the_function_agrees_with_the_command_on_the_callers_own_index(check, faulty):
    check("--no-repair-clock")
    frame = faulty.data.shift(freq="10min").tz_convert("Asia/Kolkata").assign(remark="mine")
    frame = frame.sample(frac=1, random_state=0)
    before = frame.copy()
    with pytest.warns(difusa.DifusaWarning) as told:
        result = difusa.check(
            frame, latitude=40, longitude=-100, altitude=100, label="end", repair_clock=False
        )
    assert "60 minutes ahead" in str(told[0].message)
    pd.testing.assert_frame_equal(frame, before)
    pd.testing.assert_frame_equal(result[list(frame)], frame)
    assert result["ok"].dtype == bool
    assert list(result.sort_index()["reasons"]) == list(written("out.csv")["reasons"])
    assert json.loads(json.dumps(result.attrs))["clock_shifts"][0]["minutes"] == 60


@pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")
def test_the_function_gives_repaired_times_beside_the_callers(faulty):
    result = difusa.check(faulty.data["ghi"].rename(None), 40, -100, repair_clock=True)
    assert list(result) == ["ghi", "ok", "reasons", "true_time"]
    assert result["ghi"].equals(faulty.data["ghi"])
    moved = result.index - result["true_time"]
    assert (moved["2021-04-11":"2021-04-19"] == pd.Timedelta(hours=1)).all()
    assert (moved["2021-04-21":] == pd.Timedelta(0)).all()
    assert (result["reasons"] == "clock_overlap").sum() == 6


def test_the_function_needs_a_zone_and_a_place(faulty):
    with pytest.raises(difusa.DifusaError, match="no time zone"):
        difusa.check(faulty.data.tz_localize(None), 40, -100)
    with pytest.raises(difusa.DifusaError, match="latitude=… and longitude"):
        difusa.check(faulty.data)


def test_the_stages_store_the_flags_and_draw_them(faulty, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    storage.write_record(paths.station_data("s", "ingest") / "record.parquet", faulty.as_modelled())
    stations = {"s": {"folder": "raw"}}
    params = Params.parse({"stations": stations, "quality": {"repair_clock": True}})
    run_stage(params, "quality", "s")
    run_stage(params, "chapter_quality", "s")

    clean = storage.read_record(paths.station_data("s", "quality") / "clean.parquet")
    assert clean.data.loc[SPIKE].isna().all()
    chapter = storage.read_json(paths.station_chapter("s", "quality") / "chapter.json")
    assert 98 < chapter["headline"]["usable_percent"] < 100
    assert "modelled" in chapter["findings"][0]
    assert "moved 60 minutes back" in chapter["warnings"][0]
    names = {block.get("name") for block in chapter["blocks"]}
    assert {
        "tests",
        "day_by_hour",
        "through_time",
        "kd_by_flag",
        "availability",
        "worst_days",
    } < names


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize(
    ("latitude", "start", "rows", "pictures"),
    [
        (40, "2021-04-01", slice(110, 112), True),
        (78, "2021-06-01", slice(None), True),
        (78, "2021-12-01", slice(None), False),
    ],
)
def test_a_chapter_is_drawn_of_any_record(simulated, tmp_path, latitude, start, rows, pictures):
    record = simulated(latitude, start=start, days=3)
    record = dataclasses.replace(record, data=record.data[["ghi"]].iloc[rows])
    chapter = quality_chapter(station.check(record, QualityOptions()))
    write_chapter(chapter, tmp_path / "chapter")
    assert any(isinstance(block, Plot) for block in chapter.blocks) == pictures
    assert len(chapter.findings) == 1


def test_a_declared_test_is_flagged_rejected_set_and_reported(simulated, monkeypatch):
    @QualityTest("Too bright for us", rejects=("ghi",), needs=("ghi",), group="Horizon")
    def glare(rows, *, most=2000.0):
        return flag(rows["ghi"] > most, rows.daylight)

    monkeypatch.setitem(flags.TESTS, "glare", glare)
    monkeypatch.setitem(flags.THRESHOLDS, "most", 2000.0)
    record = simulated(days=5)
    assert not station.check(record, QualityOptions()).flags["glare"].any()
    assessment = station.check(record, flags.parse_options({"most": 700}))
    bright = record.data["ghi"] > 700
    assert assessment.clean().data["ghi"].isna().equals(bright)
    assert any(text.startswith("Too bright for us in") for text in assessment.record.warnings)
    assert set(flag_groups(as_table(assessment))[bright]) == {list(GROUPS).index("Horizon")}
    with pytest.raises(difusa.DifusaError, match=r"thresholds\.mots: unknown key"):
        station.check(record, QualityOptions(thresholds={"mots": 1}))


def test_the_tests_of_ghi_alone_reject_what_all_tests_do(faulty):
    alone = station.screen(faulty, QualityOptions(), flags.rejecting(flags.TESTS, "ghi"))
    assert alone.rejected("ghi").any()
    assert (alone.rejected("ghi") == station.check(faulty, QualityOptions()).rejected("ghi")).all()


def test_the_manual_names_every_reason_and_setting():
    folder = Path(__file__).parents[2] / "docs/reference/generated"
    manual = "".join(page.read_text(encoding="utf-8") for page in folder.glob("*.md"))
    names = [f"X_{test.name}" if test.each else test.name for test in flags.DECLARED]
    names = [*names, *flags.THRESHOLDS, *QualityOptions.model_fields]
    assert [name for name in names if f"`{name}`" not in manual] == []


def test_each_test_reads_only_what_is_made_before_it():
    made = [test for scope in get_args(Scope) for test in flags.in_order(flags.TESTS, scope)]
    assert len(made) == len(flags.TESTS)
    for place, test in enumerate(made):
        assert set(test.reads) <= {*flags.TESTS, *get_args(Scope)}
        assert not any(flags.is_read_by(later.name, test) for later in made[place:])


def test_a_marked_row_stays_rejected_unless_its_reason_rejects_nothing(simulated):
    data = simulated(days=5).data.assign(ok=True, reasons="")
    rows = data.index[[110, 111, 112]]
    data.loc[rows, "ok"], data.loc[rows, "reasons"] = False, ["bird", "kt_high", "ghi_night_offset"]
    result = difusa.check(data, 40, -100, label="start")
    assert list(result.loc[rows, "reasons"]) == ["bird", "kt_high", ""]


def test_memory_follows_the_rows_and_not_the_span(simulated):
    day = simulated(days=1, minutes=1)
    record = day.with_data(pd.concat([day.data.shift(-70 * 365 - 18, freq="D"), day.data]))
    tracemalloc.start()
    flag_record(record, QualityOptions())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6  # one array of the span's minutes takes 295 MB
