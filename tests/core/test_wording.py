"""Advice can be pasted into a shell, Python or params.yaml."""

import re
import shutil
import subprocess

import pytest
from ruamel.yaml import YAML

from difusa.cli import main
from difusa.core.wording import front_end, option
from difusa.options.source import ReadOptions

NAMES = ["$(touch ran)", "`touch ran`", 'it\'s "$PATH" & more!']


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
@pytest.mark.parametrize("name", NAMES)
def test_advice_pasted_into_a_shell_names_the_column_and_runs_nothing(name, tmp_path, capsys):
    values = [max(0, 900 - 150 * abs(hour - 12)) for hour in range(24)]
    rows = "".join(f"2024-06-01T{hour:02}:00Z;{value}\n" for hour, value in enumerate(values))
    (tmp_path / "in.csv").write_text(f"time;{name}\n{rows}")
    words = ["convert", str(tmp_path / "in.csv"), "-o", str(tmp_path / "out.csv")]
    assert main(words) == 1
    advice = re.search(r"(--column .*)\.$", capsys.readouterr().err)[1]
    shell = ["sh", "-c", f"printf '%s\\n' {advice}"]
    pasted = subprocess.run(shell, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert not (tmp_path / "ran").exists()
    assert pasted.stdout.splitlines() == ["--column", f"ghi={name}"]
    assert main([*words, *pasted.stdout.splitlines()]) == 0


def test_a_value_like_a_flag_is_joined_to_its_option():
    assert (option("missing", "-x-"), option("missing", "-99")) == (
        "--missing=-x-",
        "--missing -99",
    )


def test_advice_for_python_and_for_params():
    with front_end("function"):
        assert option('where.a "b"', "c") == r'where={"a \"b\"": "c"}'
        assert option("year", "YEAR") == "year=YEAR"
    with front_end("stage"):
        line = option("prefer", NAMES[2]).removesuffix(" in params.yaml")
    assert ReadOptions.parse(YAML(typ="safe").load(line)).prefer == [NAMES[2]]
