"""The logbook, on a real record with planted faults."""

from contextlib import chdir

import pandas as pd
import pvlib
import pytest

import difusa
from difusa.cli import main
from difusa.options.logbook import Entry
from difusa.options.params import Params
from difusa.quality.maintenance import entries_between
from difusa.readers.maintenance import read_log
from difusa.stages.common.logbook import remove_dead_links
from tests.routes import GRAZ, ROUTES, graz, resource, run_stages

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")

HEADER = "start,end,reason,variables,action,value\n"
READ = GRAZ | {"label": "start"}


@pytest.fixture(scope="module")
def summer():
    return graz().loc["2017-05":"2017-07"]


def planted(table, name, factor, start="2017-06-05", end="2017-06-20"):
    table = table.copy()
    table.loc[start:end, name] *= factor
    return table


def logbook(folder, rows):
    (folder / "log.csv").write_text(HEADER + rows, "utf-8")
    return folder / "log.csv"


def offered(faults):
    return {each["action"].partition("logbook: ")[2] for each in faults} - {""}


@pytest.mark.parametrize("route", ROUTES)
def test_a_scale_row_gives_the_original_totals(summer, tmp_path, route):
    planted(summer, "ghi", 1.06, end=None).to_csv(tmp_path / "in.csv")
    row = {"start": "2017-06-05", "variables": ["ghi"], "action": "scale", "value": 1 / 1.06}
    log = [row | {"end": "", "reason": "new factor"}]
    totals, _ = resource(route, tmp_path / "in.csv", tmp_path, READ, {"maintenance": log})
    truth = difusa.resource(summer, **READ)
    for name in ("ghi", "dhi", "dni"):
        assert totals[name].to_numpy() == pytest.approx(truth[name].to_numpy(), rel=1e-3)


def test_the_complete_record_and_the_fault_log_say_what_was_done(summer, tmp_path):
    planted(summer[["ghi"]], "ghi", 0.5).to_csv(tmp_path / "in.csv")
    rows = "2017-06-05,2017-06-20,eclipse,ghi,keep,\n2017-07-01,2017-07-01,zero,ghi,offset,-1\n"
    words = [f"--{key}={value}" for key, value in READ.items()]
    words += ["--maintenance", str(logbook(tmp_path, rows)), "--filled", "filled.csv"]
    with chdir(tmp_path):
        assert main(["resource", "in.csv", *words, "-o", "totals.csv"]) == 0
    filled = pd.read_csv(tmp_path / "filled.csv", index_col=0, parse_dates=True)
    kept = filled["2017-06-05":"2017-06-19"].query("ghi > 20 and flag != 'missing'")
    assert set(kept["ghi_source"]) <= {"measured", "restored"} and set(kept["logbook"]) == {
        "ghi keep"
    }
    assert (filled["logbook"] == "ghi offset -1").sum() == 24

    dim = planted(summer[["ghi"]], "ghi", 0.5)
    assert not difusa.check(dim, **READ).dropna()["ok"]["2017-06-05":"2017-06-19"].all()
    checked = difusa.check(dim, **READ, maintenance=tmp_path / "log.csv")
    assert checked.dropna()["ok"]["2017-06-05":"2017-06-19"].all()
    assert ["eclipse" in each["fault"] for each in checked.attrs["faults"]].count(True) == 1
    split = difusa.separate(dim["ghi"], **READ, maintenance=tmp_path / "log.csv")
    assert "rejected" not in set(split["flag"]["2017-06-05":"2017-06-19"])


@pytest.mark.parametrize("route", ROUTES)
def test_a_kept_period_is_in_the_totals(summer, tmp_path, route):
    dim = planted(summer[["ghi"]], "ghi", 0.1, "2017-07-05", "2017-07-19")
    dim.to_csv(tmp_path / "in.csv")
    log = [{"start": "2017-07-05", "end": "2017-07-20", "reason": "smoke", "action": "keep"}]
    logged = dim.loc["2017-07", "ghi"].clip(lower=0).sum() / 1000
    for quality, is_kept in (({}, False), ({"maintenance": log}, True)):
        totals, _ = resource(route, tmp_path / "in.csv", tmp_path, READ, quality)
        assert (totals.loc["2017-07", "ghi"] == pytest.approx(logged, rel=0.01)) == is_kept


def test_a_kept_period_is_in_the_weather_file(tmp_path):
    dim = planted(graz()[["ghi", "temp_air"]], "ghi", 0.1, "2017-07-05", "2017-07-19")
    dim.to_csv(tmp_path / "in.csv")
    words = [f"--{key}={value}" for key, value in READ.items()]
    words += ["--maintenance", str(logbook(tmp_path, "2017-07-05,2017-07-20,smoke,,keep,"))]
    words += ["--wind-speed=2", "--utc-offset=0"]
    with chdir(tmp_path):
        assert main(["separate", "in.csv", *words, "--fill-gaps", "-o", "year.epw"]) == 0
    written, _ = pvlib.iotools.read_epw(tmp_path / "year.epw")
    days = slice("2017-07-05", "2017-07-19")
    assert written["ghi"][days].sum() == pytest.approx(dim["ghi"][days].clip(0).sum(), rel=0.01)


def test_a_shift_is_made_once_though_the_reader_repaired_it(summer, tmp_path):
    summer.shift(freq="2h").to_csv(tmp_path / "in.csv")
    log = logbook(tmp_path, "2017-01-01,,wrong zone,,shift,120\n")
    for repair in (True, False):
        data = difusa.read(tmp_path / "in.csv", **READ, repair_clock=repair)
        checked = difusa.check(data, maintenance=log, repair_clock=False)
        times = checked.get("true_time", checked.index.to_series())
        assert times[checked["ghi"].idxmax()] == summer["ghi"].idxmax()


def test_the_offered_row_mends_a_gain(summer, tmp_path):
    sun = difusa.separate(summer["ghi"], **READ)
    three = summer.assign(dhi=sun["dhi"].round(), dni=sun["dni"].round())
    faults = difusa.check(planted(three, "ghi", 1.06), **READ).attrs["faults"]
    (row,) = offered(faults)
    assert row.startswith("2017-06-05,2017-06-20,")
    mended = difusa.resource(
        planted(three, "ghi", 1.06), **READ, maintenance=logbook(tmp_path, row)
    )
    assert mended["ghi"].sum() == pytest.approx(difusa.resource(three, **READ)["ghi"].sum(), 1e-3)
    faults = difusa.check(planted(three, "dni", 0.85), **READ).attrs["faults"]
    assert faults and not offered(faults)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2024-03-02,2024-03-01", "line 2: .*ends before"),
        ("2024-02-30,", "line 2: .*not a date"),
        ("2024-03-01,,,ghi,scale,0", "line 2: .*above zero"),
        ("2024-03-01,,,ghi,scale,", "line 2: .*needs a number"),
        ("2024-03-01,,,,scale,2", "line 2: .*needs the variables"),
        ("2024-03-01,,,ghi,,2", "line 2: .*needs the action"),
        ("2024-03-01,,,ghi,clean,", "line 2: action"),
        ("2024-03-01,,,ghi,scale,2\n2024-04-01,,,ghi,scale,3", "line 3 overlaps .*line 2"),
        ("2024-03-01,,,,keep,\n\n2024-04-01,2024-04-01,,ghi", "line 4 overlaps .*line 2"),
    ],
)
def test_an_impossible_row_is_named_by_its_line(tmp_path, rows, message):
    with pytest.raises(difusa.DifusaError, match=message):
        read_log(logbook(tmp_path, rows))


def test_a_spreadsheets_dates_and_decimal_commas(tmp_path):
    text = "Start;End;Reason;Variables;Action;Value\n"
    text += "25/03/2024 9:30;01/04/2024;;GHI;Scale;0,95\n;;;;;\n"
    (tmp_path / "log.csv").write_text(text, "utf-8-sig")
    (entry,) = read_log(tmp_path / "log.csv")
    assert (entry.start, entry.end, entry.value) == ("2024-03-25 09:30", "2024-04-01", 0.95)


@pytest.mark.parametrize(
    "text",
    [
        "Station log, start to end\n\nStart;End;Variables\n25.03.2024 14:30;01.04.2024;GHI",
        "start\tend\tvariable\n3/25/2024 2:30 PM\t4/1/2024\tghi\n\t\t",
        "start,end,variables\n25-Mar-24 14:30,1 April 2024,ghi",
        "start,end,variables\n2024/03/25 14:30:00,20240401,ghi",
        'Roof,,\n"start","end","variables"\n2024-03-25T14:30,"Apr 1, 2024",ghi',
    ],
)
def test_a_logbook_as_people_save_it(tmp_path, text):
    (tmp_path / "log.csv").write_text(text, "utf-8")
    (entry,) = read_log(tmp_path / "log.csv")
    assert (entry.start, entry.end, entry.variables) == ("2024-03-25 14:30", "2024-04-01", ["ghi"])
    assert entry.place.endswith(f"line {text.strip().count(chr(10)) + 1}")


def test_a_workbooks_date_as_the_end_includes_that_day(tmp_path):
    times = {"start": [pd.Timestamp("2024-03-25 14:30")], "end": [pd.Timestamp("2024-04-01")]}
    pd.DataFrame(times | {"variables": "all"}).to_excel(
        tmp_path / "log.xlsx", startrow=2, index=False
    )
    (entry,) = read_log(tmp_path / "log.xlsx")
    assert (entry.start, entry.end, entry.variables) == ("2024-03-25 14:30", "2024-04-01", [])


def test_a_time_keeps_its_offset(tmp_path):
    (entry,) = read_log(logbook(tmp_path, "25.03.2024 14:30 +02:00,2024-04-01T00:00Z"))
    assert (entry.start, entry.end) == ("2024-03-25 14:30+02:00", "2024-04-01 00:00+00:00")


def test_the_entries_of_a_month():
    log = [Entry(start="2024-01-01"), Entry(start="2024-05-01", end="2024-05-31")]
    june = pd.Timestamp("2024-06-01", tz="UTC"), pd.Timestamp("2024-07-01", tz="UTC")
    assert entries_between(log, *june, pd.Timedelta(0)) == log[:1]


def test_a_workspace_follows_the_entries_of_its_file(summer, tmp_path):
    summer.to_csv(tmp_path / "in.csv")
    (tmp_path / "logbooks").mkdir()

    def arguments(rows):
        logbook(tmp_path, rows)
        station = READ | {"quality": {"maintenance": "log.csv"}}
        folder = run_stages(["settings"], [tmp_path / "in.csv"], tmp_path, station)
        return (folder / "settings" / "quality.json").read_text("utf-8")

    assert arguments("2017-06-01,") == arguments("\n2017-06-01,,") != arguments("2017-06-02,")
    (link,) = (tmp_path / "logbooks").iterdir()
    assert link.samefile(tmp_path / "log.csv")
    remove_dead_links(tmp_path)
    assert link.exists()
    (tmp_path / "log.csv").unlink()
    remove_dead_links(tmp_path)
    assert not link.is_symlink()


def test_a_logbook_outside_its_section_is_sent_there():
    station = READ | {"folder": "raw", "maintenance": "log.csv"}
    for values in ({"stations": {"here": station}}, {"maintenance": "log.csv"}):
        with pytest.raises(difusa.DifusaError, match="It belongs under quality"):
            Params.parse(values)
