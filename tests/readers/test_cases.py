"""Invented files in the layouts of real portals, loggers and networks, with their right values."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from difusa.cli import main

FOLDER = Path(__file__).with_name("cases")
CASES = {case["id"]: case for case in json.loads((FOLDER / "cases.json").read_text("utf-8"))}
#: The cases that a file alone cannot settle, and the advice that their message must give first.
ADVICE = {
    "dkasc_kw_as_w": "--unit power=kW",
    "home_assistant_devices_interleaved": "--column device=entity_id",
    "several_inverters_same_stamps": "--column device=SOURCE_KEY",
    "pvwatts_no_year": "--year YEAR",
}


@pytest.mark.parametrize("name", CASES)
def test_a_case_gives_its_probes_at_once_or_after_the_advice(name, tmp_path, capsys):
    case, output = CASES[name], tmp_path / "out.csv"
    words = [case["command"], str(FOLDER / case["file"]), *case["options"], "-o", str(output)]
    if name in ADVICE:
        assert main(words) == 1
        assert re.search(r"--\S+ [^\s.,]+", capsys.readouterr().err)[0] == ADVICE[name]
        words += shlex.split(ADVICE[name].replace("YEAR", "2023"))
    assert main(words) == 0
    assert name not in ADVICE or ADVICE[name] not in capsys.readouterr().err
    table = pd.read_csv(output, index_col="time", parse_dates=True)
    for probe in case["probes"]:
        row = table.loc[pd.Timestamp(probe["time"])]
        for variable in probe.keys() - {"time"}:
            expected = float("nan") if probe[variable] is None else probe[variable]
            assert row.get(variable, float("nan")) == pytest.approx(expected, abs=0.6, nan_ok=True)
    if not case["probes"]:
        inverters = 3.9 if "devices" in name else 1
        assert table["power"].max() == pytest.approx(4115 * inverters, rel=0.1)
