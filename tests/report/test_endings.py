"""A command ends on its result and on what to do next."""

import re

import pytest

import difusa
from difusa.cli import main

GRAZ = ["--latitude", "47.0472", "--longitude", "15.4364", "--altitude", "344"]


@pytest.fixture(scope="module")
def spring(tmp_path_factory):
    """Seven weeks of Graz with three outages, whose pyrheliometer fails for good on 28 March."""
    data = difusa.examples.station().loc["2017-02-20":"2017-04-07", ["ghi", "dni"]]
    data.loc["2017-03-28":, "dni"] = None
    data.to_csv(file := tmp_path_factory.mktemp("spring") / "log.csv")
    return file


@pytest.mark.parametrize("command", ["check", "resource"])
def test_the_last_words_are_the_result_and_the_repair(command, spring, tmp_path, capsys):
    assert main([command, str(spring), *GRAZ, "-o", str(tmp_path / "out.csv")]) == 0
    printed = capsys.readouterr()
    *_, result, steps = printed.err.split("\n\n")
    assert printed.out == ""
    assert re.match(r"Result:\n.*GHI \d", result)
    assert re.match(r"What to do next:\n.*dni.*Repair", steps)
    if command == "check":
        assert re.findall(r"(\d) times .* Outage", printed.err) == ["3"]


def test_a_usage_error_is_short(capsys):
    with pytest.raises(SystemExit):
        main(["resource", "log.csv"])
    usage, error = capsys.readouterr().err.splitlines()
    assert "[options] -o FILE" in usage
    assert "required: -o" in error
