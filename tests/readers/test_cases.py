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
#: The cases that only a fact from outside the file can settle, and what their refusal must say.
REFUSED = {
    "toa5_shortwave_volts_as_watts": r"'Vx10\^-5', which is not a unit of ghi.*--unit ghi=.*factor",
    "azimuth_0_faces_the_pole": "faces north",
}


def run(case, output, *further):
    options = [*case["options"], *further, "-o", str(output)]
    return main([case["command"], str(FOLDER / case["file"]), *options])


def offered(messages):
    """The options in the messages that can be pasted as they are."""
    found = re.findall(r"(--[a-z-]+) ('[^']+'|\S*[^\s.,;:])", messages)
    usable = (each for each in found if not re.search(r"NAME|UNIT|FILE|none|^takes$", each[1]))
    return [(flag, *shlex.split(value)) for flag, value in dict.fromkeys(usable)]


def assert_probes(case, output, tilted=False):
    table = pd.read_csv(output, index_col="time", parse_dates=True)
    table = table.rename(columns={"poa_global": "ghi"}) if tilted else table
    for probe in case["probes"]:
        row = table.loc[pd.Timestamp(probe["time"])]
        for variable in probe.keys() - {"time"}:
            expected = float("nan") if probe[variable] is None else probe[variable]
            assert row.get(variable, float("nan")) == pytest.approx(expected, abs=0.6, nan_ok=True)
    if not case["probes"]:
        inverters = 3.9 if "devices" in case["id"] else 1
        assert table["power"].max() == pytest.approx(4115 * inverters, rel=0.1)


@pytest.mark.parametrize("name", [n for n in CASES if n not in {*REFUSED, "year_with_a_spare_day"}])
def test_a_case_gives_its_probes_and_keeps_them_under_every_piece_of_advice(name, tmp_path, capsys):
    case, output, given = CASES[name], tmp_path / "out.csv", []
    if name in ADVICE:
        assert run(case, output) == 1
        assert " ".join(offered(capsys.readouterr().err)[0]) == ADVICE[name]
        given = shlex.split(ADVICE[name].replace("YEAR", "2023"))
    assert run(case, output, *given) == 0
    messages = capsys.readouterr().err
    assert name not in ADVICE or ADVICE[name] not in messages
    assert_probes(case, output)
    for flag, value in offered(messages) if case["command"] == "convert" else ():
        # Only the user knows whether a sensor is tilted. The values must then keep their size.
        tilted = value.startswith("poa_global=")
        assert run(case, output, *given, flag, value) == 0
        assert_probes(case, output, tilted)


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_the_cause_and_offers_nothing_that_fails(name, tmp_path, capsys):
    assert run(CASES[name], tmp_path / "out.csv") == 1
    message = capsys.readouterr().err
    assert re.search(REFUSED[name], message)
    assert offered(message) == []


def test_a_year_with_a_spare_day_keeps_its_number(tmp_path):
    assert run(CASES["year_with_a_spare_day"], tmp_path / "out.csv") == 0
    periods = pd.read_csv(tmp_path / "out.csv", dtype=str)["period"]
    assert {"2021-01", "2021-12", "2021"} <= set(periods)
    assert not periods.str.startswith("1990").any()
