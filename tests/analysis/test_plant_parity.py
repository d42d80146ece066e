"""A plant's losses are the same by the command, the function and the stages."""

import json
import warnings
from contextlib import chdir

import pandas as pd
import pytest

import difusa
from difusa.options.params import Params
from difusa.stages.common.arguments import plant_arguments
from difusa.stages.common.main import run_stage
from tests.plants.synthetic import SITE, table
from tests.routes import ROUTES, run_command

PLACE = {"latitude": SITE.latitude, "longitude": SITE.longitude, "altitude": SITE.altitude}
BASELINE = "2021-03-01/2021-03-21"
DAY = "2021-03-25"


@pytest.fixture
def logs():
    columns = ["power", "poa_global", "temp_air"]
    return table()[columns][:"2021-03-31"].round(2).rename_axis("time")


def parameters(modelled=False, shared=None, **own):
    sources = {"logs": {"files": "*.csv", "label": "start", "modelled": modelled}}
    plant = {"folder": "raw", "kd_model": "builtin/erbs", "sources": sources, **PLACE, **own}
    return Params.parse({"plants": {"roof": plant}, "quality": shared or {}})


def losses(route, logs, folder, quality, modelled):
    """The daily table and the summary by one route."""
    (folder / "raw").mkdir(parents=True)
    logs.to_csv(file := folder / "raw" / "logs.csv")
    read, options = PLACE | {"label": "start"}, {"baseline": BASELINE, "model": "erbs"}
    options |= {"modelled": True} if modelled else {}
    if route == "function":
        with warnings.catch_warnings(action="ignore", category=difusa.DifusaWarning):
            data = difusa.read(file, **read, repair_clock=quality.get("repair_clock", True))
            daily = difusa.losses(data, **options, **quality)
        return daily, daily.attrs
    if route == "command":
        run_command("losses", [file], folder, read | options, quality)
        outputs = folder / "out.csv", folder / "summary.json"
    else:
        params = parameters(modelled, baseline=BASELINE, quality=quality)
        with chdir(folder):
            for stage in ("plant_ingest", "plant_quality", "plant_separate", "losses"):
                run_stage(params, stage, "roof")
        folder = folder / "data/plants/roof/losses"
        outputs = folder / "daily.csv", folder / "result.json"
    daily = pd.read_csv(outputs[0], index_col="date", parse_dates=True)
    return daily, json.loads(outputs[1].read_text("utf-8"))


@pytest.fixture
def agreed(tmp_path):
    """The command's daily table and every summary, once the three routes are seen to agree."""

    def run(logs, modelled=False, **quality):
        results = [losses(route, logs, tmp_path / route, quality, modelled) for route in ROUTES]
        first, *others = (daily.filter(like="_kwh").to_numpy() for daily, _ in results)
        for other in others:
            assert other == pytest.approx(first, abs=1e-3, nan_ok=True)
        return results[0][0], [summary for _, summary in results]

    return run


def test_a_day_in_the_maintenance_log_is_not_judged(agreed, logs):
    logs.loc[DAY, "power"] *= 0.5
    daily, _ = agreed(logs, maintenance=[{"start": DAY, "end": DAY, "reason": "meter swapped"}])
    assert daily.index[daily["loss_kwh"].isna()].tolist() == [pd.Timestamp(DAY)]


def test_the_logbook_recalibrates_a_plants_meter(agreed, logs):
    energy = logs.loc[DAY, "power"].sum() * (logs.index[1] - logs.index[0]).seconds / 3.6e6
    logs.loc["2021-03-23":, "power"] *= 0.8
    entry = {"start": "2021-03-23", "end": "", "variables": ["power"], "action": "scale"}
    daily, _ = agreed(logs, maintenance=[entry | {"value": 1.25}])
    assert abs(daily.loc[DAY, "loss_kwh"]) < 0.03 * energy


@pytest.mark.parametrize("changing", [False, True])
def test_rows_marked_as_not_ok_are_not_judged_whatever_the_step(agreed, logs, changing):
    energy = logs.loc["2021-03-05", "power"].sum() / 6000
    if changing:
        logs = pd.concat([logs[:"2021-03-12"].resample("30min").mean(), logs["2021-03-13":]])
    logs = logs.assign(ok=True, reasons="")
    logs.loc[DAY, "ok"] = False
    daily, _ = agreed(logs)
    assert daily.index[daily["loss_kwh"].isna()].tolist() == [pd.Timestamp(DAY)]
    assert daily.loc["2021-03-05", "energy_kwh"] == pytest.approx(energy, rel=1e-4)


def test_modelled_weather_is_called_so(agreed, logs):
    _, summaries = agreed(logs, modelled=True)
    assert all(summary["irradiance"]["modelled"] for summary in summaries)


@pytest.mark.parametrize(("repair", "minutes"), [(True, [60]), (False, [])])
def test_a_clock_is_repaired_unless_that_is_declined(agreed, logs, repair, minutes):
    _, summaries = agreed(logs.shift(freq="1h"), repair_clock=repair)
    for summary in summaries:
        assert [shift["minutes"] for shift in summary["clock_shifts"]] == minutes
        assert repair or any("60 minutes ahead" in text for text in summary["warnings"])


def test_a_night_offset_is_subtracted(agreed, logs):
    offset = logs.assign(poa_global=logs["poa_global"] + 15)
    _, summaries = agreed(offset, subtract_night_offset=True)
    (month,) = summaries[0]["monthly"]
    assert month["irradiation_kwh_m2"] == pytest.approx(logs["poa_global"].sum() / 6000, rel=0.005)


@pytest.mark.parametrize("route", ROUTES)
def test_a_place_that_does_not_fit_the_sun_is_refused(route, logs, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(PLACE, "longitude", -SITE.longitude)
    with pytest.raises(difusa.DifusaError) as refusal:
        losses(route, logs, tmp_path, {}, False)
    assert "longitude" in str(refusal.value) + capsys.readouterr().err


def test_only_a_plants_own_setting_keeps_its_clock():
    def repairs(**given):
        return plant_arguments(parameters(**given), "roof")["plant_quality"]["options"].repair_clock

    assert repairs(shared={"repair_clock": False})
    assert not repairs(quality={"repair_clock": False})
