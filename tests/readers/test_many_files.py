"""One logger's many files, and the choices that are written down for them."""

import numpy as np
import pandas as pd
import pytest

from difusa import DifusaError
from difusa.core.averaging import at_one_step
from difusa.options.source import ReadOptions, Source
from difusa.readers import read as files
from difusa.readers.files.finding import expand, find_files


def ramp(start, periods, step, name="ghi"):
    times = pd.date_range(start, periods=periods, freq=step, name="time")
    return pd.DataFrame({name: np.arange(periods, dtype=float)}, times)


def test_out_of_order_overlapping_and_header_only(read, truth, same):
    parts = [truth[60:], truth[:0], truth[:40], truth[30:70]]
    record = read(*(part.to_csv() for part in parts), "")
    same(record, truth)
    assert record.warnings == ("2 files without data: file1.csv, file4.csv.",)
    assert "20 duplicate rows" in record.notice("duplicates-merged").text


def test_files_with_different_variables_for_the_same_times(read, truth, same):
    same(read(truth[["ghi"]].to_csv(), truth[["temp_air", "dhi"]].to_csv()), truth)


def test_stamps_that_lost_their_time_of_day_are_refused(read, truth):
    with pytest.raises(DifusaError, match="AM and PM"):
        read(truth.to_csv(date_format="%Y-%m-%d %I:%M"))


def test_columns_and_units_change_between_files(read, truth, same):
    later = truth[48:][["temp_air", "dhi", "ghi"]] * [1, 1, 1.8]
    same(read(truth[:48].to_csv(), later.rename(columns={"ghi": "Global (kJ/m2)"}).to_csv()), truth)


@pytest.mark.parametrize("in_one_file", [False, True])
def test_a_step_that_changes(in_one_file, save):
    hourly = ramp("2024-06-01 01:00", 24, "h", "ghi (Wh/m2)")
    finer = ramp("2024-06-02 00:10", 36, "10min", "ghi (Wh/m2)")
    tables = [pd.concat([hourly, finer])] if in_one_file else [hourly, finer]
    paths = [save(table.to_csv(), f"{number}.csv") for number, table in enumerate(tables)]
    options = ReadOptions(timezone="UTC", label="end")

    records = files.from_files(paths, options).by_step()
    assert [record.step for record in records] == [pd.Timedelta("10min"), pd.Timedelta("1h")]
    own = pd.concat([record.data["ghi"] for record in records]).sort_index()
    assert own.tolist() == [*range(24), *range(0, 216, 6)]
    assert list(own.index[23:26].strftime("%H:%M")) == ["23:00", "00:00", "00:10"]

    record = at_one_step(files.from_files(paths, options))
    assert record.step == pd.Timedelta(hours=1)
    assert record.data["ghi"].tolist() == [*range(24), *range(15, 216, 36)]
    assert record.notice("steps-averaged")


def test_a_summary_does_not_displace_the_rows_it_was_made_from(read, truth, same):
    same(read(truth.to_csv(), truth.resample("2h").mean().to_csv()), truth)


def test_a_file_of_one_row_takes_the_step_of_the_others(read, truth, same):
    ends = truth.shift(freq="30min")
    same(read(ends[:-1].to_csv(), ends[-1:].to_csv(), label="end"), truth)


def test_files_of_two_stations_are_refused(read, truth):
    with pytest.raises(DifusaError, match="one station at a time"):
        read(*(f"Latitude: {north}\nLongitude: 15\n{truth.to_csv()}" for north in (47, 48)))


def test_what_was_understood_reads_the_same_again(save, truth):
    kelvin = truth.assign(temp_air=truth["temp_air"] + 273.15)
    texts = [kelvin[:48].rename(columns={"ghi": "Global", "temp_air": "Temp"}), kelvin[48:]]
    paths = [
        save("Lat: 7.05\nLon: 15.44\n" + table.to_csv(date_format="%d/%m/%Y %H:%M"), f"{n}.csv")
        for n, table in enumerate(texts)
    ]
    given = Source(timezone="Europe/Vienna", files="*.csv")
    settled = files.read(paths, given).options
    assert settled.model_dump(exclude_defaults=True) == {
        "latitude": 7.05,
        "longitude": 15.44,
        "timezone": "Europe/Vienna",
        "date_order": "dmy",
        "columns": {
            "time": "time",
            "ghi": "Global | ghi",
            "dhi": "dhi",
            "temp_air": "Temp | temp_air",
        },
        "units": {"ghi": "W/m2", "dhi": "W/m2", "temp_air": "K"},
    }
    before, after = files.from_files(paths, given), files.from_files(paths, settled)
    pd.testing.assert_frame_equal(before.data, after.data)
    assert (after.site, after.warnings) == (before.site, ())


def test_finding_files(tmp_path):
    (tmp_path / "2024").mkdir()
    for name in ("b.CSV", "a.csv", ".hidden.csv", "~$a.csv", "Thumbs.db", "2024/c.csv", "[1].txt"):
        (tmp_path / name).touch()

    def names(paths):
        return [path.name for path in paths]

    assert names(find_files(tmp_path, "*.csv")) == ["a.csv", "b.CSV"]
    assert names(find_files(tmp_path, "**/*.csv")) == ["c.csv", "a.csv", "b.CSV"]
    assert names(expand([tmp_path])) == ["[1].txt", "a.csv", "b.CSV"]
    assert names(expand([tmp_path / "*" / "?.csv", tmp_path / "[1].txt"])) == [
        "c.csv",
        "[1].txt",
    ]
    for folder, pattern, message in [
        (tmp_path, "*.dat", r"matches '\*.dat'. It holds 2024, \[1\].txt, a.csv"),
        (tmp_path, "../*", "inside"),
        (tmp_path / "none", "*", "does not exist"),
    ]:
        with pytest.raises(DifusaError, match=message):
            find_files(folder, pattern)
