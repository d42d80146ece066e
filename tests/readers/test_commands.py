"""``difusa convert``, ``difusa.read``, and users' own frames."""

import pandas as pd
import pvlib
import pytest

import difusa
from difusa.cli import main
from difusa.core.clock_shift import ClockShift
from difusa.core.storage import read_record, write_record
from difusa.quality.clock.shifts import repair_clock
from difusa.readers.frames import from_frame, to_frame

GRAZ = {"latitude": 47.05, "longitude": 15.44}


@pytest.fixture
def convert(capsys, tmp_path):
    def run(*words, output=tmp_path / "out.csv"):
        status = main(["convert", *map(str, words), "-o", str(output)])
        return status, capsys.readouterr().err

    return run


@pytest.fixture(scope="module")
def an_hour_ahead():
    times = pd.date_range("2024-06-01", "2024-06-21", freq="10min", tz="UTC", name="time")
    clear = pvlib.location.Location(**GRAZ, altitude=0).get_clearsky(times, "haurwitz")
    return clear.shift(freq="55min").to_csv()  # the stamp starts 10 minutes around the instant


def test_convert_writes_the_canonical_table_and_reads_it_back(convert, save, truth, tmp_path):
    source = save(truth.rename(columns={"ghi": "Pyr"}).to_csv(sep=";", decimal=","))
    status, said = convert(
        source, "--timezone", "UTC-03:00", "--label", "end", "--column", "ghi=Pyr"
    )
    assert status == 0
    assert "ghi = Pyr in W/m2" in said
    written = (tmp_path / "out.csv").read_text()
    assert written.startswith("time,ghi,dhi,temp_air\n2024-03-13T02:30:00+00:00,-0.64,0.64,-2.36\n")
    status, said = convert(tmp_path / "out.csv", "--label=start", output=tmp_path / "again.csv")
    assert "warning" not in said
    assert (tmp_path / "again.csv").read_text() == written


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "--timezone"),
        (["--timezone", "Europe/Viena"], "--timezone: 'Europe/Viena' is not a time zone"),
        (["--latitude", "100"], "--latitude: should be less than or equal to 90"),
        (["--step-minutes", "0"], "--step-minutes: should be"),
        (["--column", "ghi"], "--column ghi=NAME"),
    ],
)
def test_one_message_and_no_output(words, message, convert, save, truth, tmp_path):
    status, said = convert(save(truth.to_csv()), *words)
    assert (status, said.count("\n")) == (1, 1)
    assert message in said
    assert not (tmp_path / "out.csv").exists()


def test_an_input_is_never_overwritten(convert, save, truth, tmp_path):
    source = save(truth.to_csv())
    for given in (source, tmp_path, tmp_path / "*.csv"):
        status, said = convert(given, "--timezone", "UTC", output=source)
        assert status == 1
        assert "one of the files to read" in said
    assert source.read_text() == truth.to_csv()


def test_convert_repairs_the_clock_unless_told_not_to(convert, save, an_hour_ahead, tmp_path):
    words = [save(an_hour_ahead), "--latitude", "47.05", "--longitude", "15.44", "--label=start"]
    assert "warning" in convert(*words, "--no-repair-clock")[1]
    assert pd.read_csv(tmp_path / "out.csv")["time"][0] == "2024-06-01T00:55:00+00:00"
    assert convert(*words)[0] == 0
    assert pd.read_csv(tmp_path / "out.csv")["time"][0] == "2024-05-31T23:55:00+00:00"


def test_read_warns_of_the_clock(save, an_hour_ahead):
    with pytest.warns(difusa.DifusaWarning, match="60 min"):
        difusa.read(save(an_hour_ahead), **GRAZ, label="start", repair_clock=False)


def test_read_gives_the_table_with_what_travels_with_it(save, truth):
    data = difusa.read(str(save(truth[:4].to_csv())), timezone="UTC", label="instant", **GRAZ)
    assert list(data) == ["ghi", "dhi", "dni", "temp_air"]
    notes = data.attrs.pop("notes")
    expected = GRAZ | {"step_minutes": 30, "label": "instant", "derived": ["dni"]}
    assert {key: data.attrs[key] for key in expected} == expected
    assert data.attrs["altitude"] == pytest.approx(344, abs=30)
    assert "4 rows" in notes[0]


def test_a_frame_becomes_a_record_and_back(truth, same):
    local = truth.shift(freq="30min").tz_localize("UTC").tz_convert("Europe/Vienna")
    given = from_frame(local[::-1].assign(other="x"), label="end", **GRAZ)
    record = given.record
    pd.testing.assert_frame_equal(given.on_index(record.data, record), local[::-1])
    same(record, truth)
    assert record.site.utc_offset_hours == 1
    again = from_frame(to_frame(record).resample("h").mean()["dhi"]).record
    assert (again.step, again.site.latitude, list(again.data)) == (
        pd.Timedelta("1h"),
        47.05,
        ["dhi"],
    )


def test_frames_that_are_refused(truth):
    aware = truth.tz_localize("UTC")
    for data, message in [
        (truth, "no time zone"),
        (aware.reset_index(), "DatetimeIndex"),
        (pd.concat([aware, aware]), "more than once"),
        (aware.assign(ghi="x"), "numbers"),
        (aware.add_prefix("my_"), "Rename"),
        ([1, 2], "not list"),
    ]:
        with pytest.raises(difusa.DifusaError, match=message):
            from_frame(data)


@pytest.mark.parametrize("name", ["out.xlsx", "out.csv.gz", "OUT.PARQUET"])
def test_text_is_not_written_under_another_formats_name(name, save, truth, tmp_path, capsys):
    words = [str(save(truth.to_csv())), "--timezone", "UTC", "-o", str(tmp_path / name)]
    assert main(["convert", *words]) == 1
    assert "plain text" in capsys.readouterr().err
    assert not (tmp_path / name).exists()


@pytest.mark.parametrize("command", ["check", "separate"])
def test_a_missing_site_names_its_options(command, save, truth, tmp_path, capsys):
    words = [str(save(truth.to_csv())), "--timezone", "UTC", "-o", str(tmp_path / "out.csv")]
    assert main([command, *words]) == 1
    assert "Give --latitude and --longitude" in capsys.readouterr().err


def test_devices_are_stored_and_follow_a_clock_repair(truth, tmp_path):
    table = truth.tz_localize("UTC").assign(**{"power:A:1": 1.0, "power:B": 2.0, "ghi:west": 3.0})
    write_record(tmp_path / "record.parquet", from_frame(table, **GRAZ).record)
    record = read_record(tmp_path / "record.parquet")
    moved = repair_clock(record, [ClockShift(record.times[5], record.times[-1], 60)])
    assert list(moved.data) == list(truth)
    assert moved.devices.mean().to_dict() == {"A:1": 1, "B": 2}
    assert len(moved.data) == len(truth) - 2
    assert moved.devices.index.equals(moved.times)
    assert moved.sensors["ghi"].index.equals(moved.times)


def test_a_series_named_dni_is_never_ghi(truth):
    with pytest.raises(difusa.DifusaError, match="no ghi"):
        difusa.separate(truth["ghi"].tz_localize("UTC").rename("dni"), **GRAZ)
