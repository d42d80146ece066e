"""Files that give the same times: merged, chosen between, or refused."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from difusa import DifusaError
from difusa.cli import main
from difusa.core.wording import front_end
from difusa.options.source import ReadOptions
from difusa.readers.read import from_files
from difusa.workspace.own_files import entry_for_files
from tests import routes

READ = routes.GRAZ | {"label": "start"}


@pytest.fixture(scope="module")
def june():
    return routes.graz().loc["2017-06", ["ghi"]]


@pytest.mark.parametrize("route", routes.ROUTES)
def test_a_corrected_export_is_refused_until_it_is_preferred(route, june, save, tmp_path, capsys):
    files = [save((0.85 * june).to_csv(), "a.csv"), save(june[5:].to_csv(), "corrected.csv")]
    with pytest.raises(DifusaError) as refusal:
        routes.resource(route, files, tmp_path, READ)
    said = str(refusal.value) + capsys.readouterr().err
    assert re.search(r"a\.csv, line.*corrected\.csv, line.*prefer\W+corrected\.csv", said)
    totals, _ = routes.resource(route, files, tmp_path, READ | {"prefer": "corrected.csv"})
    alone, _ = routes.resource("function", files[1], tmp_path, READ)
    assert totals["ghi"].iloc[0] == pytest.approx(alone["ghi"].iloc[0], rel=1e-3)


@pytest.mark.parametrize("names", [("old/a.csv", "new/a.csv"), ("a.csv", "new/b [1].csv")])
def test_the_advice_holds_once_the_files_are_copied(names, june, tmp_path):
    files = [tmp_path / name for name in names]
    for file, factor in zip(files, (0.85, 1), strict=True):
        file.parent.mkdir(exist_ok=True)
        (factor * june).to_csv(file)
    with pytest.raises(DifusaError) as refusal:
        from_files(files, ReadOptions(**READ))
    advice = re.findall(r"--prefer ('.*?'|\S+csv)", str(refusal.value))
    (advised,) = (shlex.split(each)[0] for each in advice if re.search(r"new/|b \[", each))
    for given in (advised, str(files[1])):
        entry = entry_for_files(files, ReadOptions(**READ, prefer=[given]), "here")
        copies = [tmp_path / "workspace" / name for name in entry.copies]
        for copy, file in zip(copies, entry.copies.values(), strict=True):
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(file.read_bytes())
        assert from_files(copies, entry.options).data["ghi"].max() == june["ghi"].max()


def test_one_differing_value_is_enough(read, truth):
    later = truth[40:].copy()
    later.iloc[2, 0] += 50
    with pytest.raises(DifusaError, match=r"2024-03-13 21:00 UTC \(file0.csv, line 44, and file1"):
        read(truth[:48].to_csv(), later.to_csv())


def test_a_preferred_files_gaps_stand_only_in_its_own_columns(read, truth, same):
    cleaned = truth[["ghi"]].mask(truth[["ghi"]] > 1000)
    record = read(truth.to_csv(), cleaned.to_csv(), prefer="*1.csv")
    same(record, truth.assign(ghi=cleaned["ghi"]))


@pytest.mark.parametrize("digits", ["%.0f", "%.1f", "%.3g"])
@pytest.mark.parametrize(("name", "factor"), [("ghi", 1), ("GHI (J/cm2)", 0.18)])
def test_rounding_is_no_conflict(digits, name, factor, read, truth):
    truth = truth[["ghi"]]
    copy = (truth["ghi"] * factor).rename(name)
    assert not read(truth.to_csv(), copy.to_csv(float_format=digits)).warnings
    with pytest.raises(DifusaError, match="disagree"):
        read(truth.to_csv(), (1.03 * copy).to_csv(float_format=digits))


def test_a_preferred_file_wins_over_finer_rows(read, truth):
    hours = truth[:48].resample("h").mean()
    record = read(truth.to_csv(), hours.to_csv(), prefer="file1.csv")
    assert record.data["ghi"].tolist() == pytest.approx([*hours["ghi"], *truth["ghi"][48:]])


def test_a_complete_row_wins_over_a_files_last(read, truth, same):
    cut = truth[:25].copy()
    cut.iloc[-1] *= 0.5
    same(read(cut.to_csv(), truth[24:].to_csv()), truth)
    assert read(cut.to_csv(), truth[:25].to_csv()).data.iloc[-1].isna().all()


def test_a_conflict_within_a_file_is_left_out(read, truth, same):
    record = read(pd.concat([truth, truth[24:25].assign(ghi=500)]).to_csv())
    same(record, truth.assign(ghi=truth["ghi"].mask(np.arange(96) == 24)))
    assert record.notice("duplicates-conflict")


@pytest.mark.parametrize("split", [False, True])
def test_the_hour_that_autumn_repeats_does_not_stop_the_read(split, read):
    table = routes.graz("10min")["2017-10-27":"2017-10-31"].tz_convert("Europe/Vienna")
    winter = table.index >= pd.Timestamp("2017-10-29 01:00Z")
    parts = [table[~winter], table[winter]] if split else [table]
    record = read(*(part.tz_localize(None).to_csv() for part in parts), timezone="UTC+01:00")
    assert record.notice("clock-set-back")
    assert (len(record.data), record.warnings) == (len(table) - 6, ())


def test_a_plants_corrected_export_is_not_a_second_inverter(read, save, truth):
    power = (4 * truth["ghi"]).rename("Pac (W)")
    files = [save((0.85 * power).to_csv(), "roof.csv"), save(power.to_csv(), "roof_corrected.csv")]
    with front_end("function"), pytest.raises(DifusaError, match=r'prefer="roof_corrected\.csv"'):
        read(*files)
    files[1] = files[1].rename(files[1].with_name("roof_b.csv"))
    assert read(*files, prefer="roof_b.csv").data["power"].max() == power.max()


def test_the_flag_may_be_repeated(save, truth, tmp_path):
    files = [str(save((truth * n).to_csv(), f"{n}.csv")) for n in (0.8, 0.9, 1)]
    words = ["--timezone=UTC", "--prefer", files[1], "--prefer", "1.csv"]
    assert main(["convert", *files, *words, "-o", str(tmp_path / "out")]) == 0
    assert pd.read_csv(tmp_path / "out")["ghi"].max() == pytest.approx(0.9 * truth["ghi"].max())
