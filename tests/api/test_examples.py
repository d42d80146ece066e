"""The example data, as tables and as files."""

import pandas as pd
import pytest

import difusa
from difusa.examples import measured
from difusa.examples.files import write_files
from difusa.studies import datasets


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example") / "new" / "data"
    write_files(folder)
    return folder


@pytest.mark.parametrize("name", ["station", "plant", "satellite"])
def test_a_file_reads_back_as_the_table_and_models_are_labelled(folder, name):
    table, read = getattr(difusa.examples, name)(), difusa.read(folder / f"{name}.csv")
    pd.testing.assert_frame_equal(read, table[read.columns], check_freq=False)
    assert set(table) - set(read) == set(table.attrs["derived"])
    assert read.attrs.get("modelled") == table.attrs.get("modelled") == (name != "station" or None)


def test_the_plants_clock_is_put_right():
    """The array faces east of south, so in every month its power comes a little before GHI."""
    data = difusa.examples.plant()[["power", "ghi"]].dropna()
    hour = (data.index.hour + data.index.minute / 60 - 7) % 24
    months = data.index.month
    mean_hour = data.mul(hour, axis="index").groupby(months).sum() / data.groupby(months).sum()
    assert (mean_hour["ghi"] - mean_hour["power"]).between(0, 0.75).all()


def test_the_satellite_has_its_planted_bias():
    station = difusa.examples.station()["ghi"].clip(lower=0).resample("h").mean().dropna()
    satellite = difusa.examples.satellite()["ghi"].reindex(station.index)
    assert satellite.sum() / station.sum() == pytest.approx(1.06, abs=0.015)


def test_the_files_can_be_written_twice_but_replace_nothing(folder, tmp_path):
    write_files(folder)
    (tmp_path / "plant.csv").write_text("mine")
    with pytest.raises(difusa.DifusaError, match=r"plant\.csv exists"):
        write_files(tmp_path)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"plant.csv": "mine"}
    with pytest.raises(difusa.DifusaError, match="is a file"):
        write_files(tmp_path / "plant.csv")


def test_a_release_with_other_files_is_named(monkeypatch):
    monkeypatch.setitem(datasets._PACKAGED, "system_50", ("pvanalytics", ["data/gone.csv"]))
    with pytest.raises(difusa.DifusaError, match="pip install pvanalytics=="):
        difusa.examples.plant()


def test_a_release_with_other_columns_is_named(monkeypatch, tmp_path):
    (tmp_path / "graz.csv").write_text("time;GHI\n2017-01-01 00:00;0\n")
    monkeypatch.setattr(measured, "dataset_files", lambda _: {"graz.csv": tmp_path / "graz.csv"})
    with pytest.raises(difusa.DifusaError, match="pip install sunpeek-exampledata=="):
        difusa.examples.station()
