"""Damage costs what it touches, and what cannot be read is refused with its place."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from difusa import DifusaError
from difusa.readers import limits

NOISE = np.random.default_rng(0).bytes(5000)
ROW = "2024-03-13 10:00,1\n"


def with_line(text, number, line):
    lines = text.split("\n")
    lines[number - 1] = line
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("\n \n", "empty"),
        ("time,ghi\n", "without rows"),
        (NOISE, "binary"),
        (b"\x89PNG\r\n\x1a\n" + NOISE, "binary"),
        ("%PDF-1.7\n", "binary"),
        ("<!DOCTYPE html>\n<html>404</html>\n", "line 1.*web page"),
        ('{"time": 1, "ghi": 2}\n', "JSON"),
        ("Dear colleague\nhere are the data\n", "no date and time"),
        ("name,price\napple,1\npear,2\n", "no date and time"),
        (gzip.compress(b"time,ghi\n" + NOISE)[:-20], "cut short"),
        (b"PK\x03\x04" + NOISE, "cut short"),
        (b"PAR1" + NOISE, "damaged"),
        (b"\xd0\xcf\x11\xe0" + NOISE, "workbook"),
        (gzip.compress(gzip.compress(gzip.compress(b"time,ghi\n"))), "archive inside"),
        ("time,ghi\n" + "2024-03-13 10:00,1,5\n" * 3, "line 2.*decimal commas"),
        ("time" + ",x" * 3000 + "\n", "3,001 columns"),
        ("time,ghi\n" + ROW + "9" * 2**23, "longer than"),
        ("time,ghi\n1901-01-01 10:00,1\n" + ROW + ROW.replace("10:", "11:"), "line 2.*100 years"),
        ("time,ghi\n" + "".join(f"2024-0{m}-01,1\n" for m in range(1, 8)), "longer than a day"),
    ],
    # Four bytes only: gzip stamps the time after them, and every worker must see the same ids.
    ids=lambda value: repr(value[:4] if isinstance(value, bytes) else value[:22]),
)
def test_refusals_name_the_file(content, message, read):
    with pytest.raises(DifusaError, match=f"file0.csv.*{message}"):
        read(content)


def test_a_missing_file(read, tmp_path):
    with pytest.raises(DifusaError, match=r"absent.csv does not exist"):
        read(tmp_path / "absent.csv")


def test_limits_on_size(read, truth, monkeypatch):
    zeros = b"0" * 2**26
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.csv", zeros)
    for packed in (gzip.compress(zeros), buffer.getvalue()):
        with pytest.raises(DifusaError, match=r"unpacks to.*limit"):
            read(packed)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    with pytest.raises(DifusaError, match="limit"):
        read(truth.to_csv())


def test_a_stray_cell_far_out_in_a_workbook(read, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ1000000"] = "time", 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(DifusaError, match="1,000,000 rows and 702 columns"):
        read(tmp_path / "far.xlsx")


def test_an_ods_row_that_stands_for_a_million(read):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table-row table:number-rows-repeated="1000000">'
            '<table:table-cell table:number-columns-repeated="60" office:value-type="float"/>',
        )
    with pytest.raises(DifusaError, match="1,000,000 rows and 60 columns"):
        read(buffer.getvalue())


@pytest.mark.slow
def test_a_last_line_cut_anywhere_costs_only_itself(read, truth, same):
    text = truth.to_csv(float_format="%.2f").rstrip()
    for cut in range(text.rindex("\n") + 2, len(text)):
        record = read(text[:cut])
        same(record, truth[:-1])
        assert record.warnings == ("file0.csv, line 97: cut short, so left out.",)


def test_a_last_value_that_is_merely_short_stays(read):
    lines = [f"2024-06-01 10:{minute:02},0.25" for minute in range(50)]
    assert len(read("\n".join(["time,rain", *lines, "2024-06-01 10:50,0"])).data) == 51


@pytest.mark.parametrize(
    ("line", "message", "rows"),
    [
        ("2024-03-13 04:00:00,err,1,2", "'err' in column 'ghi'.*1 unreadable cell", 96),
        ("2024-03-13 04:00:00,1", "fewer cells", 96),
        ("2024-03-13 04:00:00,1,2024-03-13 04:30:00,1,2,3", "do not fit", 95),
        ("2024-13-45 04:00:00,1,2,3", "not a date and time", 95),
        ("2024-03-13 25:00:00,1,2,3", "not a date and time", 95),
        (",1,2,3", "not a date and time", 95),
        ('2024-03-13 04:00:00,"1,2,3', "", 96),
    ],
)
def test_a_damaged_line_is_named_and_spares_the_others(line, message, rows, read, truth):
    record = read(with_line(truth.to_csv(), 10, line))
    assert len(record.data) == rows
    assert pd.Series(record.warnings).str.contains(f"line 10: .*{message}").all()
    assert record.warnings
    others = truth.drop(truth.index[8]).tz_localize("UTC")
    pd.testing.assert_frame_equal(record.data.loc[others.index], others)


def test_many_unreadable_cells_stop_the_reading(read, truth):
    table = truth.astype(object)
    table.iloc[20:40, 0] = "off"
    with pytest.raises(DifusaError, match=r"line 22: 'off'.*20 unreadable cells.*--missing"):
        read(table.to_csv())
    assert read(table.to_csv(), missing=["off"]).data["ghi"].count() == 76
    spare = read(table.rename(columns={"ghi": "wind_speed"}).to_csv())
    assert "wind_speed is left out" in spare.warnings[0]


def test_a_second_header_with_other_columns_is_refused(read, truth):
    with pytest.raises(DifusaError, match="line 50: a second header"):
        read(truth[:48].to_csv() + truth[48:][["dhi", "ghi", "temp_air"]].to_csv())


def test_a_stamp_from_a_clock_that_was_reset_is_left_out(read, truth, same):
    record = read(with_line(truth.to_csv(), 10, "2000-01-01 00:00:00,1,2,3"))
    assert "2000-01-01 (file0.csv, line 10)" in record.warnings[0]
    same(record, truth.drop(truth.index[8]))


def test_a_gap_between_blanks_does_not_shift_the_values(read, truth, same):
    text = with_line(truth.to_csv(), 10, "2024-03-13 04:00:00,,2,3").replace(",", "    ")
    same(read(text), truth.drop(truth.index[8]))
