"""One table, saved in the ways that people save it, gives one result."""

import bz2
import csv
import gzip
import io
import lzma
import re
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest

from difusa import DifusaError
from difusa.readers.read import read_plain_table
from difusa.readers.text import decoding


def under_header(text, *rows):
    header, rest = text.split("\n", 1)
    return "\n".join([header, *rows, rest])


def halves(text, between):
    lines = text.splitlines()
    return "\n".join([*lines[:40], between, *lines[40:], ""])


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def tarred(text):
    buffer, member = io.BytesIO(), tarfile.TarInfo("data.csv")
    member.size = len(text)
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(text.encode()))
    return buffer.getvalue()


def european(text):
    return text.replace(",", ";").replace(".", ",")


SAVED = {
    "as it is": lambda text: text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "CR CR LF": lambda text: text.replace("\n", "\r\r\n"),
    "no final line end": str.rstrip,
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", " | "),
    "blanks": lambda text: text.replace(",", " "),
    "aligned": lambda text: text.replace(",", "    "),
    "padded": lambda text: text.replace(",", ", "),
    "semicolons and decimal commas": european,
    "tabs and decimal commas": lambda text: european(text).replace(";", "\t"),
    "quoted decimal commas": lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text),
    "all quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "single quotes": lambda text: re.sub(r"[^,\n]+", r"'\g<0>'", text),
    "whole lines quoted": lambda text: re.sub(r".+", r'"\g<0>"', text),
    "sep line": lambda text: "sep=;\n" + european(text),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "trailing separator in rows only": lambda text: re.sub(r"(\d)\n", r"\1,\n", text),
    "trailing separator in the header only": lambda text: text.replace("\n", ",\n", 1),
    "empty first column": lambda text: re.sub(r"(?m)^(?=.)", ",", text),
    "upper case": str.upper,
    "no name for the time": lambda text: text.removeprefix("time"),
    "commented header": lambda text: "# made by a logger\n# " + text,
    "titles": lambda text: "Station 12, roof\nExported,2024-04-01 10:00\nRows,96\n\n" + text,
    "long preamble": lambda text: "# a remark, with a comma\n" * 300 + text,
    "units": lambda text: under_header(text, ",W/m²,W/m²,°C", ",Avg,Avg,Avg"),
    "header with line breaks": lambda text: text.replace("ghi", '"ghi\n(W/m2)"'),
    "footer": lambda text: text + "\nTotal,123456.7,1234.5,\nEnd of report\n",
    "blank rows": lambda text: halves(text, "\n,,,\n   "),
    "comment among the rows": lambda text: halves(text, "# cleaned at 10:00, by hand"),
    "header repeated": lambda text: halves(text, "time,ghi,dhi,temp_air"),
    "newest first": lambda text: "\n".join([*text.split("\n")[:1], *text.split("\n")[:0:-1], ""]),
    "typographic minus": lambda text: text.replace(",-", ",−"),
    "thousands commas": lambda text: re.sub(r",(1)(\d{3}\.\d+)", r',"\1,\2"', text),
    "thousands points": lambda text: re.sub(r";(1)(\d{3},)", r";\1.\2", european(text)),
    "thousands blanks": lambda text: re.sub(r";(1)(\d{3},)", ";\\1\u202f\\2", european(text)),
    "units in cells": lambda text: re.sub(r"(\d)\n", r"\1 °C\n", text),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows-1252": lambda text: text.replace("temp_air", "Temperatura (°C)").encode("cp1252"),
    "zeros after a power cut": lambda text: text + "\0" * 512,
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": lambda text: zipped(**{"a/data.csv": text, "__MACOSX/._data.csv": "\0\5"}),
    "tar": tarred,
}


@pytest.mark.parametrize("way", SAVED)
def test_a_text_gives_the_same_table_however_it_was_saved(way, read, truth, same):
    record = read(SAVED[way](truth.to_csv()))
    same(record, truth)
    assert record.warnings == ()
    assert record.step == pd.Timedelta(minutes=30)


@pytest.mark.parametrize("way", ["CRLF", "CR", "UTF-16", "long preamble", "thousands points"])
def test_the_size_of_blocks_changes_nothing(way, read, truth, same, monkeypatch):
    monkeypatch.setattr(decoding, "_BLOCK_SIZE", 101)
    same(read(SAVED[way](truth.to_csv())), truth)


@pytest.mark.parametrize(
    "names",
    [
        ("time", "ghi", "dhi", "temp_air"),
        ("date", "time", "ghi", "dhi", "temp_air"),
        ("Date", "Time", "Global radiation", "Diffuse radiation", "Air temperature"),
        ("Date Time", "Global radiation", "Diffuse radiation", "Air temperature"),
    ],
    ids=" ".join,
)
def test_any_blanks_between_columns(names, read, truth, same):
    cells = truth.reset_index().astype(str).to_numpy()
    least = 2 if " " in names[-1] else 1  # or nothing would show where a name ends
    generator = np.random.default_rng(0)
    for _ in range(10):
        in_header = [" " * n for n in generator.integers(least, 4, len(names))]
        in_rows = [" " * n for n in generator.integers(1, 3, cells.shape[1])]
        lines = [map(str.__add__, names, in_header), *(map(str.__add__, r, in_rows) for r in cells)]
        same(read("".join("".join(line) + "\n" for line in lines)), truth)


@pytest.mark.parametrize("gap", [" ", "  "])
def test_a_name_of_two_words_does_not_make_room_for_the_clock(gap, read, truth, same):
    table = truth.assign(battery=12.5)[["battery", *truth]]
    rows = table.to_csv(header=False).replace(",", gap)
    same(read("Timestamp  Batt  GHI  DHI  Air temperature\n" + rows), truth)


@pytest.mark.parametrize(
    ("header", "gaps"),
    [
        ("Date  Time  Global radiation  Diffuse radiation Air temperature", (2, 1, 2, 1)),
        ("Date  Time Global radiation  Diffuse radiation  Air temperature", (2, 1, 1, 1)),
        ("Timestamp GHI DHI  Logger state", (1, 2, 2, 2)),
        ("Timestamp GHI [W/m2]  DHI [W/m2]  Air temperature", (1, 2, 2, 1)),
    ],
)
@pytest.mark.parametrize("whole_numbers", [False, True])
def test_names_that_blanks_do_not_part_are_refused(header, gaps, whole_numbers, read, truth):
    table = truth.round().astype(int) if whole_numbers else truth
    rows = [row.split(",") for row in table.to_csv().replace(" ", ",").splitlines()[1:]]
    blanks = [" " * n for n in (*gaps, 0)]
    with pytest.raises(DifusaError, match="do not show where a name ends"):
        read("\n".join([header, *("".join(map(str.__add__, row, blanks)) for row in rows)]))


def test_text_columns_and_row_numbers_do_not_disturb(read, truth, same):
    table = truth.reset_index().assign(site="Graz, roof", remark='said "hi"\nand left', flag="ok")
    same(read(table.to_csv()), truth)
    same(read(table.to_csv(index_label=False, quoting=csv.QUOTE_NONNUMERIC)), truth)  # as R does


def test_a_series_and_a_table_without_a_header(read, truth, same):
    same(read(truth["ghi"].rename_axis(None).to_csv()), truth[["ghi"]])
    same(read(truth.to_csv(header=False), columns={"ghi": "#2"}), truth[["ghi"]])


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "parquet"])
def test_workbooks_and_parquet(suffix, read, truth, same, tmp_path):
    path = tmp_path / f"data.{suffix}"
    truth.to_parquet(path) if suffix == "parquet" else truth.to_excel(path, startrow=2, startcol=1)
    same(read(path), truth)


def test_a_workbook_with_dates_and_times_in_cells_of_their_own(read, truth, same, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Datum", "Uhrzeit", *truth])
    for time, row in truth.iterrows():
        book.active.append(
            [time.normalize(), time.time(), row.ghi, f"{row.dhi}".replace(".", ","), row.temp_air]
        )
    book.save(tmp_path / "data.xlsx")
    same(read(tmp_path / "data.xlsx"), truth)


def test_every_sheet_with_a_table_is_read_unless_one_is_named(read, truth, same, tmp_path):
    path = tmp_path / "data.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Cleaned weekly"]}).to_excel(book, sheet_name="Notes", index=False)
        truth[48:].to_excel(book, sheet_name="second")
        truth[:48].to_excel(book, sheet_name="first")
    record = read(path)
    same(record, truth)
    assert "Notes" in record.warnings[0]
    same(read(path, sheet="first"), truth[:48])
    with pytest.raises(DifusaError, match="'Notes', 'second', 'first'"):
        read(path, sheet="third")


@pytest.mark.parametrize("calendar", [["Year", "Month", "Day"], ["Month", "Day"], ["Day"]])
def test_yearly_workbooks_with_hours_from_1_to_24(calendar, read, tmp_path):
    starts = pd.date_range("2003-12-30", "2004-01-02 23:00", freq="h")
    day = starts.day if "Month" in calendar else starts.day_of_year
    parts = {"Year": starts.year, "Month": starts.month, "Day": day}
    table = pd.DataFrame({name: parts[name] for name in calendar})
    table["Hour"], table["GHI (MJ/m2)"] = starts.hour + 1, np.arange(96) % 24 * 0.036
    for year, rows in table.groupby(starts.year):
        rows.to_excel(tmp_path / f"site_{year}.xlsx", index=False)
    record = read(*tmp_path.glob("*.xlsx"), timezone="Asia/Tokyo", label=None)
    assert list(record.times) == list(starts.tz_localize("Asia/Tokyo"))
    assert record.data["ghi"].to_numpy() == pytest.approx(np.arange(96) % 24 * 10)
    assert record.notice("label-from-24-hours")


def column(*cells, name="ghi", separator=";"):
    rows = [f"2024-06-01 {hour:02}:00{separator}{cell}" for hour, cell in enumerate(cells)]
    return "\n".join([f"time{separator}{name}", *rows, ""])


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "12.5"], [1234, 12.5]),
        (["1.234", "12,5"], [1234, 12.5]),
        (["123,456", "234,567", "0"], [123.456, 234.567, 0]),
        (["0.5", "12,5"], [0.5, 12.5]),
        ([",8", "+3", "1,5E+02", "(2,5)", "4,5-"], [0.8, 3, 150, -2.5, -4.5]),
        (["１２．５", "1'100.5"], [12.5, 1100.5]),
    ],
)
def test_marks_in_numbers(cells, values, read):
    assert read(column(*cells)).data["ghi"].tolist() == values


def test_a_mark_that_may_be_either_is_refused_until_it_is_named(read):
    text = column("850", "987", "1.023")
    with pytest.raises(DifusaError, match=r"line 4: '1.023'.*--decimal"):
        read(text)
    assert read(text, decimal="comma").data["ghi"].iloc[-1] == 1023
    assert read(text, decimal="point").data["ghi"].iloc[-1] == 1.023


@pytest.mark.parametrize(
    "mark", ["", "NAN", "n/a", "////", "--", "#N/A", "INF", "-999", "-9999,9", "-99999", "9999"]
)
def test_missing_values_keep_their_rows(mark, read):
    record = read(column("1,5", mark, "2,5", "3,5"))
    assert record.data["ghi"].isna().tolist() == [False, True, False, False]
    assert record.warnings == ()


def test_codes_that_a_variable_can_reach_are_values_unless_named(read):
    assert read(column(9999, -99, name="power")).data["power"].tolist() == [9999, -99]
    assert read(column(99999, name="pressure")).data["pressure"].tolist() == [99999]
    assert read(column(999, 1, "off", 2), missing=[1, "OFF"]).data["ghi"].count() == 2


def test_values_that_were_filled_from_a_model_are_dropped(read):
    rows = ["0;0;0;0", "500;600;500;600", "100;0;100;0", "200;0;180;0", "300;50;310;50"]
    fillers = {"ghi": "sat1", "dni": "sat2"}
    data = read(column(*rows, name="ghi;dni;sat1;sat2"), filled_from=fillers).data
    assert data.fillna(-1).to_numpy().tolist() == [[0, 0], [-1, -1], [-1, -1], [200, 0], [300, -1]]


def test_a_table_without_times(save):
    table = read_plain_table(save("Day;Name;Power\n1;a;1,5\n\n2;b;\n3;c;2,5\n"))
    assert table.fillna(0).to_dict("list") == {
        "Day": [1, 2, 3],
        "Name": ["a", "b", "c"],
        "Power": [1.5, 0, 2.5],
    }


def test_a_sheet_of_events_is_passed_over(read, truth, same, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "data.xlsx") as book:
        truth.to_excel(book, sheet_name="data")
        truth[:3].set_axis(["a", "b", "c"], axis=1).to_excel(book, sheet_name="events")
    same(record := read(path), truth)
    assert "events" in record.warnings[0]
