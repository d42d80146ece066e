"""What a command may replace, and where it can write."""

import stat

import pytest

from difusa.cli import main
from difusa.cli.outputs import begins_alike
from difusa.core.files import atomic_write


@pytest.fixture
def convert(save, truth, capsys):
    source = save(truth.to_csv(), "source.csv")

    def run(output, *words):
        status = main(["convert", str(source), "--timezone", "UTC", "-o", str(output), *words])
        return status, capsys.readouterr()

    return run


@pytest.mark.parametrize("spelling", ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S+00:00"])
def test_a_loggers_file_is_replaced_only_by_force(spelling, convert, save, truth):
    text = truth.to_csv(date_format=spelling, float_format="%.2f")
    raw = save(text, "raw.csv")
    status, said = convert(raw)
    assert (status, raw.read_text()) == (1, text)
    assert "--force" in said.err
    assert convert(raw, "--force")[0] == 0
    assert raw.read_text() != text


def test_empty_files_and_own_outputs_are_replaced(convert, save):
    output = save("", "out.csv")
    assert [convert(output, "--label", label)[0] for label in ("end", "instant", "end")] == [0] * 3
    assert convert(output, "--label", "end", "--column", "dhi=none")[0] == 0


@pytest.mark.parametrize(
    ("old", "new", "alike"),
    [
        ("month,energy_kwh,my_kwh\n2024-01,1,2\n", "month,energy_kwh,lost_kwh\n2024-01,1,2\n", 0),
        ("month,energy_kwh\n2024-01,1\n", "month,energy_kwh,lost_kwh\n2024-01,1,2\n", 0),
        ("month,energy_kwh\n2023-12,7.5\n", "month,energy_kwh\n2024-01,1\n", 1),
        ("time,ghi,mine\n2024-01-01T00:00:00Z,1,2\n", "time,ghi\n2024-01-01T00:00:00Z,1\n", 0),
        ("time,dni\n2020-01-01T00:00:00Z,1\n", "time,ghi\n2024-01-01T00:00:00Z,1\n", 0),
        ("instrument,fault\n", "instrument,fault\nghi,stuck\n", 1),
        ('{\n "format_version": 1,\n', '{\n "format_version": 2,\n', 1),
        ('{\n "mine": 1,\n', '{\n "format_version": 2,\n', 0),
        ("Source,City\nNSRDB,x\n", "Source,City\ndifusa 0.2.0,x\n", 0),
        ("Source,City\ndifusa 0.1.0,x\n", "Source,City\ndifusa 0.2.0 from modelled data,x\n", 1),
        ("LOCATION,x,difusa 0.1.0,-3\n", "LOCATION,x,difusa 0.2.0 from modelled data,1\n", 1),
        ("LOCATION,year,difusa 0.2.0,1\n", "LOCATION,Graz,difusa 0.2.0,1\n", 1),
        ("LOCATION,Graz,IWEC,1\n", "LOCATION,Graz,difusa 0.2.0,1\n", 0),
    ],
)
def test_what_begins_alike(old, new, alike):
    assert begins_alike(old, new) == alike


def test_a_refusal_leaves_every_output_unwritten(save, truth, tmp_path, capsys):
    source, mine = save(truth.to_csv()), save("month,energy_kwh\n2024-01,5\n", "mine.csv")
    words = ["check", str(source), "--timezone=UTC", "--latitude=0", "--longitude=0"]
    words += ["-o", str(tmp_path / "out.csv"), "--summary", str(tmp_path / "summary.json")]
    assert main([*words, "--faults", str(mine)]) == 1
    assert "Wrote" not in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.csv", "mine.csv"]
    assert mine.read_text() == "month,energy_kwh\n2024-01,5\n"
    assert [main([*words, "--faults", str(tmp_path / "faults.csv")]) for _ in range(2)] == [0, 0]


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o444])
def test_a_replaced_files_mode_is_kept(mode, save):
    (path := save("old")).chmod(mode)
    with atomic_write(path) as scratch:
        scratch.write_text("new")
        assert stat.S_IMODE(scratch.stat().st_mode) == 0o600
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", mode)


def test_a_link_is_followed(convert, tmp_path):
    (tmp_path / "link.csv").symlink_to(tmp_path / "target.csv")
    assert convert(tmp_path / "link.csv")[0] == 0
    assert (tmp_path / "link.csv").is_symlink()
    assert (tmp_path / "target.csv").read_text().startswith("time,ghi")


def test_a_dash_is_standard_output(convert, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    convert("out.csv")
    assert convert("-")[1].out == (tmp_path / "out.csv").read_text()
    assert not (tmp_path / "-").exists()


def test_a_write_error_names_the_output(convert, save):
    status, said = convert(output := save("", "file") / "out.csv")
    assert status == 1
    assert f"{output} cannot be written" in said.err
