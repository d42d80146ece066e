import csv
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from difusa.core import storage
from difusa.core.errors import DifusaError
from difusa.core.notices import note, warning
from difusa.core.record import Record
from difusa.solar.site import Site


def test_a_record_comes_back_whole(tmp_path):
    times = pd.date_range("2024-03-01", periods=3, freq="10min", tz="UTC", name="time")
    record = Record(
        pd.DataFrame({"ghi": [1.5, np.nan, 3.0]}, index=times),
        pd.Timedelta(minutes=10),
        instant=True,
        site=Site(-15.6, -47.7, 1020, -3),
        origin={"dhi": "derived"},
        notices=(note("unit", "Lida em W/m².", variables=["ghi"]), warning("gap", "A gap.")),
    )
    storage.write_record(tmp_path / "r.parquet", record)
    back = storage.read_record(tmp_path / "r.parquet")
    pd.testing.assert_frame_equal(back.data, record.data, check_freq=False)
    assert vars(back) | {"data": 0, "_sun": 0} == vars(record) | {"data": 0, "_sun": 0}


def test_a_newer_or_foreign_file_is_refused(tmp_path):
    path = tmp_path / "model.json"
    path.write_text(json.dumps({"format_version": storage.FORMAT_VERSION + 1}))
    with pytest.raises(DifusaError, match="newer difusa"):
        storage.read_json(path)
    path.write_text("[1, 2]")
    with pytest.raises(DifusaError, match="no format version"):
        storage.read_json(path)
    with pytest.raises(DifusaError, match="damaged"):
        storage.read_table(path)


def test_a_failed_write_leaves_the_old_output(tmp_path):
    storage.write_text(tmp_path / "out" / "a.txt", "old")
    with pytest.raises(KeyError), storage.atomic_folder(tmp_path / "out") as folder:
        storage.write_text(folder / "a.txt", "new")
        raise KeyError
    with pytest.raises(KeyError), storage.atomic_write(tmp_path / "out" / "a.txt") as file:
        file.write_text("half")
        raise KeyError
    assert [path.name for path in tmp_path.rglob("*")] == ["out", "a.txt"]
    assert (tmp_path / "out" / "a.txt").read_text() == "old"


def test_csv_has_iso_times_and_no_formulas(tmp_path):
    times = pd.DatetimeIndex(["2024-01-01 09:00", "2024-01-01 10:00"], tz="Etc/GMT+3", name="time")
    table = pd.DataFrame(
        {"=1+1": [-0.5, np.nan], "ok": [True, False], "text": ["@SUM(A1)", "-3"]}, index=times
    )
    storage.write_csv(tmp_path / "t.csv", table)
    with (tmp_path / "t.csv").open() as file:
        assert list(csv.reader(file)) == [
            ["time", "'=1+1", "ok", "text"],
            ["2024-01-01T12:00:00+00:00", "-0.5", "true", "'@SUM(A1)"],
            ["2024-01-01T13:00:00+00:00", "", "false", "-3"],
        ]


@settings(max_examples=30)
@given(
    st.lists(st.floats(allow_infinity=False), min_size=1),
    st.text(st.characters(codec="utf-8", min_codepoint=1)),
)
def test_csv_reads_back_to_seven_digits(tmp_path_factory, numbers, text):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    storage.write_csv(path, pd.DataFrame({"number": numbers, "text": f"a{text}"}))
    back = pd.read_csv(path, keep_default_na=False, na_values=[""], dtype={"number": float})
    np.testing.assert_allclose(back["number"], numbers, rtol=5.1e-7, atol=1e-300)
    assert set(back["text"]) == {f"a{text}"}
