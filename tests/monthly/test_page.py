"""The month's page, from stages that are called in this process."""

import json
import subprocess
import sys
from contextlib import chdir

import pandas as pd
import pytest

from difusa.cli import main
from difusa.core import results, storage
from difusa.core.errors import DifusaError
from difusa.options.params import Params
from difusa.quality.checked import CheckedRecord
from difusa.quality.context import QCContext
from difusa.quality.summary import by_month
from difusa.report.month.page import month_page
from difusa.report.month.plant import plant_sheet
from difusa.report.month.sheet import Incident
from difusa.report.quality.figures import availability
from difusa.stages.common.main import run_stage
from difusa.studies.datasets import dataset_files
from difusa.workspace import month, tools
from difusa.workspace.create import SETTINGS_FILES
from difusa.workspace.params_text import params_text
from difusa.workspace.run.dvc_repo import open_pipeline
from difusa.workspace.run.schedule import run_workspace
from tests.routes import GRAZ, graz

HOSTILE = "<script>alert(1)</script>"
STATION_STAGES = ("ingest", "quality", "separate", "resource")
PLANT_STAGES = ("plant_ingest", "plant_quality", "plant_separate", "losses")


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """``young`` has three healthy months and 8 hours. ``old`` has two Junes, and an outage."""
    folder, hours = tmp_path_factory.mktemp("network"), graz()
    june = hours.loc["2017-06"]
    next_june = june.shift(365, freq="D")
    records = {
        "young": hours["2017-09-01":"2017-12-01 14:00"],
        "old": pd.concat([june, hours["2017-07-01":"2017-07-10"], next_june])[["ghi"]],
    }
    for name, rows in records.items():
        storage.write_text(folder / name / "hours.csv", rows.to_csv())
    log = [{"start": "2017-07-02", "end": "2017-07-02", "reason": HOSTILE}]
    log.append({"start": "2018-06-01", "variables": ["ghi"], "action": "scale", "value": 0.97})
    old = {"folder": "old", "title": HOSTILE, "quality": {"maintenance": log}}
    params = Params.parse(
        {
            "stations": {"young": GRAZ | {"folder": "young"}, "old": GRAZ | old},
            "resource": {"weather_files": []},
        }
    )
    storage.write_text(folder / "params.yaml", params_text(params))
    with chdir(folder):
        for name in records:
            for stage in STATION_STAGES:
                run_stage(params, stage, name)
    return folder, params


@pytest.fixture
def report(network, monkeypatch, tmp_path):
    """The command, with DVC's part left to the slow test."""
    monkeypatch.setattr(month, "_require_current", lambda stages: {})
    monkeypatch.setattr(month.code, "require_current", lambda workspace: None)
    monkeypatch.chdir(tmp_path)
    return lambda *words: main(["report", str(network[0]), "-o", "page.html", *words])


def sheet(network, name, period):
    with chdir(network[0]):
        return month._station_sheet(network[1], name, pd.Period(period))


def test_a_young_healthy_station_is_in_order_with_the_sum_of_its_hours(network):
    november = sheet(network, "young", "2017-11")
    assert (november.status, list(november.next_steps())) == ("in order", [])
    total = graz().loc["2017-11", "ghi"].clip(lower=0).sum() / 1000
    assert float(november.key_figures["GHI"].split()[0]) == pytest.approx(total, rel=0.005)
    chapter = storage.read_json(network[0] / "reports/stations/young/resource/chapter.json")
    assert chapter["verdict"] == "not yet a whole year"
    assert chapter["summary"]["Verdict"] == "not fit for design"


def test_eight_hours_are_not_a_usable_month_on_either_page(network):
    december = sheet(network, "young", "2017-12")
    assert 0 < december.share("usable") < 1.2 / 31
    assert december.status != "in order"
    (step,) = december.next_steps()
    assert "ends on 2017-12-01" in step
    checked = results.load(network[0] / "data/stations/young/quality", CheckedRecord)
    figure = availability(by_month(checked, QCContext(checked.record, checked.options)))
    drawn = {bar.get_label(): bar.get_data().values for bar in figure.axes[0].patches}
    assert drawn["Usable"][-1] == pytest.approx(100 * december.share("usable"))
    assert drawn["Usable"][0] > 95


def test_a_total_that_is_mostly_not_measured_says_so_wherever_it_stands(network):
    def marked(name, period):
        figures = sheet(network, name, period).key_figures
        return [label for label, text in figures.items() if "estimate" in text]

    assert marked("young", "2017-11") == []
    assert marked("old", "2017-06") == ["DHI", "DNI"]  # it has GHI alone
    assert marked("old", "2017-07") == ["GHI", "DHI", "DNI", "POA"]  # and only ten days
    shares = sheet(network, "old", "2017-07").tables[0].frame["DHI and DNI estimated (%)"]
    assert shares.round().tolist() == [100]


def test_a_failed_station_does_not_hold_up_the_networks_page(report, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(month, "_require_current", lambda _: {"resource@old": "b.csv is empty."})
    assert report("--month", "2017-11", "--name", "old") == 1
    assert "b.csv is empty." in capsys.readouterr().err
    assert report("--month", "2017-11") == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert (
        "b.csv is empty." in page and page.count(">Needs action<") == page.count(">In order<") == 2
    )


def test_the_month_is_compared_with_the_same_month_of_other_years(network):
    assert sheet(network, "old", "2018-06").anomaly == pytest.approx(-3, abs=0.3)
    assert sheet(network, "young", "2017-11").anomaly is None


def test_a_month_has_the_entries_in_force_and_does_not_call_them_faults(network):
    months = [sheet(network, "old", period) for period in ("2017-06", "2017-07", "2018-06")]
    assert [[e.action for e in each.entries] for each in months] == [[], ["exclude"], ["scale"]]
    assert {fault.fault for each in months for fault in each.faults} == {"Outage: no values"}


@pytest.mark.parametrize(
    ("period", "last", "is_open", "state"),
    [
        ("2024-04", "2024-07-01", True, None),
        ("2024-05", "2024-05-31", False, "opened and closed"),
        ("2024-05", "2024-06-01", False, "opened"),
        ("2024-05", "2024-05-31", True, "opened"),
        ("2024-06", "2024-07-01", False, "continued"),
        ("2024-06", "2024-05-31", True, "continued"),
        ("2024-06", "2024-06-01", False, "closed"),
        ("2024-06", "2024-05-31", False, None),
    ],
)
def test_what_became_of_a_fault_in_the_month(period, last, is_open, state):
    fault = Incident("ghi", "", pd.Timestamp("2024-05-01"), pd.Timestamp(last), is_open, "")
    period = pd.Period(period)
    assert (fault.state(period) if fault.touches(period) else None) == state


def test_the_networks_page_has_faults_and_the_logbook_as_text(report, tmp_path):
    assert report("--month", "2017-07") == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "<script" not in page
    assert page.count("&lt;script&gt;") == 3  # the overview, the heading and the logbook
    assert "Outage" in page
    assert report("--month", "2018-06") == 0
    assert "The record ends on 2017-12-01" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--month", "2017-13"], "as in 2024-06"),
        (["--month", "2018-02"], "no data in daylight for 2018-02"),
        (["--month", "2018-06", "--name", "young"], "2017-09-01 to 2017-12-01"),
        (["--month", "2017-06", "--name", "roof"], "young"),
    ],
)
def test_refusals_say_why_and_write_nothing(report, tmp_path, capsys, words, message):
    assert report(*words) == 1
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_another_page_is_replaced_only_by_force(report, tmp_path):
    (tmp_path / "page.html").write_text("<!doctype html>\n<p>My notes on difusa 1.0")
    assert report("--month", "2017-06") == 1
    assert report("--month", "2017-06", "--force") == 0


def test_a_plants_month_has_its_energy_and_a_planted_outage(tmp_path, monkeypatch):
    power, weather = (
        pd.read_csv(file, index_col=0, parse_dates=True)
        for file in dataset_files("serf_east").values()
    )
    rows = weather[["ghi", "temp_air"]].assign(power=power["ac_power"]).rename_axis("time")
    rows.loc["2016-09-12":"2016-09-14", "power"] = 0.0
    storage.write_text(tmp_path / "raw/log.csv", rows.to_csv())
    plant = {"folder": "raw", "latitude": 39.742, "longitude": -105.1727}
    plant |= {"kd_model": "builtin/erbs", "sources": {"log": {"modelled": True}}}
    params = Params.parse({"plants": {"east": plant}})
    monkeypatch.chdir(tmp_path)
    run_stage(params, "builtin_models")
    for stage in PLANT_STAGES:
        run_stage(params, stage, "east")

    september = month._plant_sheet(params, "east", pd.Period("2016-09"))
    kwh = rows.loc["2016-09", "power"].clip(lower=0).sum() / 4000
    assert september.key_figures["Energy logged"] == f"{kwh:,.0f} kWh"
    outages = [each for each in september.faults if each.fault == "Outage"]
    assert [(each.first.day, each.last.day, each.open) for each in outages] == [(12, 14, False)]
    page = month_page("east", [september])
    assert "Opened and closed" in page and f"{outages[0].lost_kwh:.0f} kWh lost" in page
    assert month._plant_sheet(params, "east", pd.Period("2016-10")).share("usable") < 0.5
    assert month._plant_sheet(params, "east", pd.Period("2017-01")).status == "no data"


@pytest.mark.parametrize("irradiation", [None, 60.0])
def test_a_plant_with_power_alone_is_not_said_to_meet_expectations(irradiation):
    dates = pd.date_range("2024-06-01", "2024-06-12")
    daily = pd.DataFrame({"energy_kwh": 10.0, "loss_kwh": 0.0, "flag": ""}, dates)
    sums = {"energy_kwh": 120.0, "expected_kwh": 120.0, "irradiation_kwh_m2": irradiation}
    monthly = pd.DataFrame(sums, ["2024-06"], dtype=float)
    june = plant_sheet("roof", pd.Period("2024-06"), daily, monthly, [], pd.Timedelta(0))
    assert ("120 kWh expected" in june.remarks[0]) == bool(irradiation)
    assert june.key_figures["Energy logged"] == "120 kWh (part of the month)"


@pytest.mark.slow
def test_results_are_stale_if_any_stage_before_them_is(tmp_path, monkeypatch):
    stages = {
        "ingest": {"cmd": "echo a> read", "deps": ["raw"], "outs": ["read"]},
        "resource": {"foreach": ["roof"], "do": {"cmd": "echo b> b", "deps": ["read"]}},
    }
    monkeypatch.chdir(tmp_path)
    tools.git(tmp_path, "init", "--quiet")
    for name, text in {**SETTINGS_FILES, "dvc.yaml": json.dumps({"stages": stages})}.items():
        storage.write_text(tmp_path / name, text)
    (tmp_path / "raw").write_text("May")
    with pytest.raises(DifusaError, match="roof are missing or out of date"):
        month._require_current(["resource@roof"])
    with open_pipeline(force=False) as pipeline:
        for node in pipeline.nodes:
            pipeline.reproduce(node)
    month._require_current(["resource@roof"])
    (tmp_path / "raw").write_text("May and June")
    with pytest.raises(DifusaError, match="roof are missing or out of date"):
        month._require_current(["resource@roof"])
    (tmp_path / "raw").unlink()
    (tmp_path / "params.yaml").write_text(params_text(Params.parse({})))
    assert not run_workspace(tmp_path, force=False)
    assert "raw" in month._require_current(["resource@roof"])["resource@roof"]


@pytest.mark.slow
def test_the_page_needs_no_tensorflow():
    code = "import sys, difusa.workspace.month; sys.exit('tensorflow' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
