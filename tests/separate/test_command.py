import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pvlib import iotools

import difusa
from difusa.cli import main

PLACE = ["--latitude", "47.0472", "--longitude", "15.4364", "--altitude", "344"]
WEATHER = ["--temp-air", "20", "--wind-speed", "1"]


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs the command on a Series or table, and gives its status and messages."""
    monkeypatch.chdir(tmp_path)

    def run(data, *words, output="out.csv"):
        data.to_csv("in.csv")
        status = main(["separate", "in.csv", *PLACE, "-o", output, *words])
        return status, capsys.readouterr().err

    return run


@pytest.fixture(scope="module")
def year(cloudy):
    return cloudy("2017", 365, tz="Etc/GMT-1")


def test_the_table_is_the_functions(command, cloudy):
    ghi = (cloudy(days=3, step="10min") - 3).round(2)
    ghi.iloc[60:70] = np.nan
    assert command(ghi.tz_convert("Europe/Vienna"))[0] == 0
    out = pd.read_csv("out.csv", index_col="time", parse_dates=True)
    assert list(out) == ["ghi", "kd", "dhi", "dni", "kd_low", "kd_high", "flag"]
    assert (out.index == ghi.index).all()
    expected = difusa.separate(ghi, 47.0472, 15.4364, 344)
    np.testing.assert_allclose(out.iloc[:, :6], expected.iloc[:, :6], rtol=1e-6)
    assert list(out["flag"].fillna("")) == list(expected["flag"])


@pytest.mark.parametrize("rows", [[10], [10, 11], [0, 1, 2], [8, 11, 36]])
def test_a_few_rows_work(command, cloudy, rows):
    words = ["--step-minutes", "60"] if 36 in rows else []
    assert command(cloudy(days=2).iloc[rows], *words)[0] == 0
    assert pd.read_csv("out.csv")["dni"].count() == len(rows)


def test_a_weather_file_is_in_the_files_standard_time(command, year):
    status, said = command(year.tz_convert("Europe/Vienna"), *WEATHER, output="graz.epw")
    assert status == 0
    assert "--utc-offset" not in said
    data, about = iotools.read_epw("graz.epw")
    assert (about["TZ"], set(data["temp_air"])) == (1, {20})
    np.testing.assert_allclose(data["ghi"], year, atol=1)


def test_a_zone_is_never_guessed_silently(command, year):
    year = year.tz_convert("UTC")
    assert "UTC+1, from the longitude" in command(year, *WEATHER, "--format", "sam")[1]
    said = command(year, *WEATHER, "--format", "SAM", "--utc-offset", "2")[1]
    assert "from the longitude" not in said
    data, _ = iotools.read_nsrdb_psm4("out.csv")
    assert data["ghi"]["2017-06-01 13:30+02:00"] == round(year["2017-06-01 12:00+01:00"], 1)


def test_impossible_ghi_is_a_gap_in_a_weather_file(command, year):
    spiked = year.mask(year.index == "2017-06-01 12:00+01:00", 2400)
    status, said = command(spiked, *WEATHER, "--format", "pvsyst")
    assert status == 1
    assert "2017-06-01 12:00 local standard time. Add --fill-gaps" in said
    assert not Path("out.csv").exists()
    assert command(spiked, *WEATHER, "--format", "pvsyst", "--fill-gaps")[0] == 0
    assert "Filled ghi from 2017-06-01 12:00 to 2017-06-01 13:00" in Path("out.csv").read_text()


@pytest.mark.parametrize(
    ("change", "words", "message"),
    [
        (lambda ghi: ghi, ["--model", "nonesuch"], "The names are"),
        (lambda ghi: ghi, ["--fill-gaps"], "Add --format"),
        (lambda ghi: ghi, ["--format", "sam", "--utc-offset", "60"], "in hours"),
        (lambda ghi: ghi, ["--format", "sam"], "whole year"),
        (lambda ghi: ghi, ["-o", "in.csv"], "one of the files to read"),
        (lambda ghi: ghi.rename("temp_air") / 50, [], "--column ghi="),
        (lambda ghi: ghi.resample("3h").mean(), [], "an hour or less"),
    ],
)
def test_bad_input_gets_one_message_and_no_file(command, cloudy, change, words, message):
    status, said = command(change(cloudy(days=5)), *words)
    assert status == 1
    assert said.count("error:") == 1
    assert message in said
    assert not Path("out.csv").exists()


def test_separating_needs_no_tensorflow(cloudy, tmp_path):
    cloudy(days=1).to_csv(tmp_path / "in.csv")
    script = (
        "import sys; from difusa.cli import main;"
        f"sys.exit(main(['separate', 'in.csv', *{PLACE}, '-o', 'out.csv'])"
        " or bool({'tensorflow', 'keras'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


@pytest.mark.parametrize("name", ["separate", "check"])
def test_each_row_is_kept_when_the_step_changes(name, cloudy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parts = {"a": cloudy(days=3), "b": cloudy("2017-05-04", 3, "10min")}
    parts["b"].iloc[60] = 2400
    for key, ghi in parts.items():
        ghi.to_csv(f"{key}.csv")
        assert main([name, f"{key}.csv", *PLACE, "-o", f"{key}.out"]) == 0
    summary = ["--summary", "both.json"] * (name == "check")
    assert main([name, "b.csv", "a.csv", *PLACE, "-o", "both.out", *summary]) == 0
    apart = pd.concat([pd.read_csv(f"{key}.out") for key in parts], ignore_index=True)
    assert len(apart) == 3 * 24 + 3 * 144
    pd.testing.assert_frame_equal(pd.read_csv("both.out")[apart.columns], apart, check_dtype=False)
    if summary:
        found = json.loads(Path("both.json").read_text())
        assert (found["rows"], found["end"]) == (len(apart), "2017-05-07T00:00:00+00:00")
        assert found["tests"]["ghi_impossible"]["failed"] == 1


@pytest.mark.parametrize("name", ["separate", "check"])
def test_rows_without_ghi_are_counted(name, cloudy, tmp_path, capsys):
    ghi = cloudy(days=2)
    ghi.iloc[:4] = np.nan
    ghi.to_csv(tmp_path / "in.csv")
    assert main([name, str(tmp_path / "in.csv"), *PLACE, "-o", str(tmp_path / "out.csv")]) == 0
    assert re.search("DNI: 4 missing|by day or night: 4 rows", capsys.readouterr().err)


def test_a_typical_year_is_one_year_and_has_no_gaps(tmp_path, capsys):
    source = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    assert main(["separate", str(source), "--format", "sam", "-o", str(tmp_path / "out.csv")]) == 0
    assert "typical year" in capsys.readouterr().err
    data, _ = iotools.read_nsrdb_psm4(tmp_path / "out.csv")
    given, _ = iotools.read_tmy3(source)
    assert (data["Year"] == 1990).all()
    assert (data["Fill Flag"] == 0).all()
    assert data["temp_air"].tolist() == given["temp_air"].tolist()
    np.testing.assert_allclose(data["ghi"], given["ghi"], atol=12)  # twilight is dropped
