import json
from pathlib import Path

import pandas as pd
import pytest

from difusa.cli import main
from difusa.core import storage
from difusa.options.params import Params
from difusa.options.source import ReadOptions
from difusa.readers.loggers import read_loggers
from difusa.report.losses.wording import with_interval
from difusa.stages.common.main import run_stage
from tests.plants.synthetic import BASELINE, SITE, sawtooth, table

PLACE = ["--latitude", str(SITE.latitude), "--longitude", str(SITE.longitude)]
PROMISED = "date energy_kwh expected_kwh expected_low expected_high loss_percent soiling_ratio flag"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    share = sawtooth(0.3, ["2021-04-20"])
    share["2021-05-05":] -= 0.12
    logs = table(share)[:"2021-05-15"].rename_axis("time")
    logs.loc["2021-04-02 09:00":"2021-04-02 13:00", "power"] = None
    (logs[["power"]] / 1000).rename(columns={"power": "Pac"}).to_csv("inverter.csv")
    logs[["poa_global", "temp_air"]].resample("30min").mean().to_csv("weather.csv")
    return logs


def command(*more):
    named = ["--column", "power=Pac", "--unit", "power=kW"]
    return main(["losses", "weather.csv", "inverter.csv", *PLACE, *named, "-o", "out.csv", *more])


@pytest.mark.slow
def test_the_command_reads_two_loggers_with_different_steps(files, capsys):
    assert command("--baseline", BASELINE, "--cleanings", "2021-04-20", "--summary", "s.json") == 0
    days = pd.read_csv("out.csv")
    assert list(days)[:8] == PROMISED.split()
    days = days.set_index("date")
    assert days.loc["2021-03-09", "energy_kwh"] == pytest.approx(
        files.loc["2021-03-09", "power"].sum() / 6000, rel=1e-4
    )
    assert days.loc["2021-04-19", "soiling_ratio"] == pytest.approx(0.937, abs=0.015)
    assert days.loc[["2021-04-02", "2021-05-05"], "flag"].tolist() == ["partial", "fault"]
    assert "Fault: on 2021-05-05" in capsys.readouterr().err
    assert json.loads(Path("s.json").read_text("utf-8"))["soiling"]["detected"]


@pytest.mark.slow
def test_the_report_of_power_alone_is_one_page_that_opens_with_the_map(files):
    (files[["power"]].rename(columns={"power": "Pac"}) / 1000)[:"2021-03-31"].to_csv("inverter.csv")
    named = ["--column", "power=Pac", "--unit", "power=kW", "--report", "a&b.html"]
    assert main(["losses", "inverter.csv", *PLACE, *named, "-o", "out.csv"]) == 0
    page = Path("a&b.html").read_text("utf-8")
    assert page.index("fraction of clear-sky power") < page.index("From expected to delivered")
    assert "data:image/webp" in page
    assert "a&b" not in page


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--baseline", "2021-03-01"], "--baseline: '2021-03-01' is not a period"),
        (["--baseline", "2021-03-09/2021-03-01"], "ends before it starts"),
        (["--baseline", "2021-03-01/2021-03-03"], "too short"),
        (["--cleanings", "20/04/2021"], "--cleanings: '20/04/2021' is not a date"),
        (["--tilt", "120"], "--tilt:"),
        (["--capacity", "6000"], "wrong unit"),
        (["--longitude", "51"], "-51"),
        (["--column", "temp_module=Tm"], "no column 'Tm'"),
        (["-o", "weather.csv"], "one of the files to read"),
        (["--summary", "out.csv"], "same file"),
    ],
)
def test_bad_input_gets_one_message_and_no_output(files, capsys, more, message):
    assert command(*more) == 1
    last = capsys.readouterr().err.splitlines()[-1]
    assert last.startswith("error:")
    assert message in last
    assert not Path("out.csv").exists()


def test_a_named_column_chooses_between_two_loggers(files):
    files[["power"]].assign(rain=1.0).to_csv("a.csv")
    files[["poa_global"]].assign(gauge=0.0).to_csv("b.csv")
    paths = [Path("a.csv"), Path("b.csv")]
    assert "precipitation" in read_loggers(paths, ReadOptions())["a.csv"].data
    records = read_loggers(paths, ReadOptions(columns={"precipitation": "gauge"}))
    assert [name for name in records if "precipitation" in records[name].data] == ["b.csv"]


def test_what_rounds_to_zero_has_no_minus_sign():
    assert with_interval([0.07, -0.001, 0.15]) == "0.07% (90% interval 0.00 to 0.15)"


def run_stages(baseline, kd_model="builtin/erbs"):
    inverter = {"files": "inverter.csv", "columns": {"power": "Pac"}, "units": {"power": "kW"}}
    plant = {
        "folder": ".",
        "kd_model": kd_model,
        "latitude": SITE.latitude,
        "longitude": SITE.longitude,
        "baseline": baseline,
        "sources": {"inverter": inverter, "weather": {"files": "weather.csv"}},
    }
    params = Params.parse({"plants": {"roof": plant}})
    for stage in (
        "plant_ingest",
        "plant_quality",
        "plant_separate",
        "power",
        "losses",
        "chapter_losses",
    ):
        run_stage(params, stage, "roof")
    return json.loads(Path("reports/plants/roof/losses/chapter.json").read_text("utf-8"))


@pytest.mark.slow
def test_the_stages_agree_with_the_command_and_open_with_the_map(files):
    chapter = run_stages(BASELINE)
    assert "By cause: " in chapter["findings"][0]
    assert any(each.startswith("Soiling cost") for each in chapter["findings"])
    assert chapter["blocks"][1]["name"] == chapter["picture"] == "waterfall"
    command("--baseline", BASELINE)
    staged, commanded = pd.read_csv("data/plants/roof/losses/daily.csv"), pd.read_csv("out.csv")
    pd.testing.assert_frame_equal(staged, commanded, atol=1e-3, rtol=1e-3)


def test_a_short_baseline_is_reported_and_stops_no_stage(files):
    assert "too short" in run_stages("2021-03-01/2021-03-03")["warnings"][0]


def test_a_skipped_kd_model_is_reported_and_stops_no_stage(files):
    files[["ghi"]].to_csv("weather.csv")
    storage.write_json(Path("models/mast/mlp/skipped.json"), {"reason": "It has no DHI."})
    (warning,) = run_stages(BASELINE, "mast/mlp")["warnings"]
    assert "plants.roof.kd_model names mast/mlp, which was skipped. It has no DHI." in warning
