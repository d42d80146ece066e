import os

import pandas as pd
import pytest

from difusa.cli import main
from difusa.options.source import ReadOptions
from difusa.readers.read import from_files

from .conftest import EMAIL, KEY, sky


@pytest.fixture
def fetch(tmp_path, capsys):
    def run(provider, *words, start=2019, end=2019):
        place = ["--latitude=40", "--longitude=5", f"--start={start}", f"--end={end}"]
        status = main(["fetch", provider, *place, "-o", str(tmp_path / "series.csv"), *words])
        return status, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("provider", ["nasa-power", "pvgis", "cams", "nsrdb"])
def test_two_years_make_one_file_that_is_read_with_no_option(provider, fetch, tmp_path):
    status, said = fetch(provider, end=2020)
    record = from_files([tmp_path / "series.csv"], ReadOptions())
    assert (status, record.warnings, record.label_assumed) == (0, (), False)
    assert (record.site.latitude, record.site.longitude, record.site.altitude) == (40, 5, 250)
    assert (record.modelled, record.step, len(record.data)) == (True, pd.Timedelta("1h"), 17544)
    truth = sky(record.times + record.span / 2)
    for name in ("ghi", "dhi"):
        assert record.data[name].to_numpy() == pytest.approx(truth[name].to_numpy(), abs=0.01)
    if provider in ("nasa-power", "nsrdb"):
        assert record.data["pressure"].mean() == pytest.approx(98_200)
    written = said + (tmp_path / "series.csv").read_text()
    assert not [each for each in (KEY, EMAIL, "warning") if each in written]


@pytest.mark.parametrize(
    ("provider", "words", "years", "cause"),
    [
        ("nasa-power", [], (1999, 1999), "Data start in 2001"),
        ("pvgis", [], (1999, 2006), "between 2005 and 2023"),
        ("cams", ["--email=stranger@example.org"], (2019, 2019), "Please register ***"),
        ("nsrdb", ["--api-key=stranger"], (2019, 2019), "*** is bad"),
        ("nsrdb", [], (2020, 2021), "2021: NSRDB refused"),
        ("pvgis", [], (2020, 2019), "--end"),
        ("pvgis", ["--url=127.0.0.1"], (2019, 2019), "--url"),
    ],
)
def test_a_refusal_has_its_cause_and_no_secret(provider, words, years, cause, fetch, tmp_path):
    status, said = fetch(provider, *words, start=years[0], end=years[1])
    assert (status, cause in said, [*tmp_path.iterdir()]) == (1, True, [])
    assert not [each for each in (KEY, "example.org", "stranger") if each in said]


def test_nothing_is_sent_without_the_key(fetch, server, monkeypatch):
    monkeypatch.delenv("DIFUSA_API_KEY")
    status, said = fetch("nsrdb")
    assert (status, "DIFUSA_API_KEY" in said, server.paths) == (1, True, [])


def test_a_busy_server_is_asked_again(fetch, server):
    server.planned += [(429, "", {"Retry-After": "7"}), (529, "Site is overloaded")]
    assert (fetch("pvgis")[0], server.waits) == (0, [7, 5])


@pytest.mark.parametrize(("headers", "requests"), [({}, 4), ({"Retry-After": "3600"}, 1)])
def test_a_lasting_limit_ends_the_command(headers, requests, fetch, server):
    server.planned += [(429, {"error": {"message": "Over your rate limit."}}, headers)] * 9
    status, said = fetch("nsrdb")
    assert (status, "Over your rate limit." in said, len(server.paths)) == (1, True, requests)


@pytest.mark.parametrize("provider", ["nasa-power", "pvgis", "cams", "nsrdb"])
@pytest.mark.parametrize(
    "answer",
    [
        (200, "<html>Sign in to this network</html>"),
        (200, '"properties" "hourly" Year,\n# Observation period'),
        (200, "Year,", {"Content-Length": 999}),
        (500, "<html>Oops</html>"),
    ],
)
def test_a_broken_answer_leaves_the_old_file(provider, answer, fetch, server, tmp_path):
    (tmp_path / "series.csv").write_text("old")
    server.planned.append(answer)
    status, said = fetch(provider, "--force")
    assert (status, (tmp_path / "series.csv").read_text()) == (1, "old")
    assert not [each for each in (KEY, "example.org") if each in said]


def test_only_an_earlier_download_is_replaced(fetch, tmp_path):
    assert [fetch("cams")[0], fetch("cams", start=2018, end=2018)[0]] == [0, 0]
    (tmp_path / "series.csv").write_text("time,ghi\n")
    assert "--force" in fetch("cams")[1]


def test_a_url_with_a_path_names_another_endpoint(fetch, server):
    server.planned += [(404, "")] * 2
    for path in ("/api/v5_2/", "/other.csv"):
        fetch("pvgis", f"--url={os.environ['DIFUSA_FETCH_URL']}{path}")
    assert server.paths == ["/api/v5_2/seriescalc", "/other.csv"]
