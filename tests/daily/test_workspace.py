"""A station of daily totals goes through every stage, and its report says what it can."""

import json
import re

import pandas as pd
import pytest

from difusa.stages.common.main import main
from tests.pipeline.test_odd_stations import STAGES

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]


def test_the_hourly_stages_skip_and_the_others_deliver(year, tmp_path, monkeypatch):
    days, place = year
    days.loc["2001-08", ["ghi", "dhi"]] *= 0.5
    (tmp_path / "raw").mkdir()
    table = days.drop(columns="dni").tz_localize(None).rename_axis("date")
    table.to_csv(tmp_path / "raw" / "days.csv")
    (tmp_path / "params.yaml").write_text(
        json.dumps({"stations": {"farm": {"folder": "raw", **place}}})
    )
    monkeypatch.chdir(tmp_path)
    for stage in STAGES:
        assert main([stage, "farm"]) == 0, stage
    assert main(["report"]) == 0

    data = tmp_path / "data" / "stations" / "farm"
    assert "daily totals" in (data / "peers" / "skipped.json").read_text("utf-8")
    assert "synthetic" in (data / "resource" / "weather" / "2001.epw").read_text("ascii")[:2000]
    findings = " ".join(pd.read_csv("reports/overview/findings.csv")["text"])
    assert "no Kd model is fitted" in findings
    assert "does not take such data" not in findings
    for file in tmp_path.glob("reports/stations/*/*/chapter.json"):
        assert not re.search(r"\b(nan|inf|NaT|None)\b", file.read_text("utf-8")), file
