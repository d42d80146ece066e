"""Stamps, the order of dates, zones, labels and steps."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from difusa import DifusaError

HOUR = pd.Timedelta(hours=1)


def rows(stamps, header="time"):
    lines = [f"{stamp};{number}" for number, stamp in enumerate(stamps)]
    return "\n".join([f"{header};ghi", *lines, ""])


def serial(time):
    return (time - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)


def minutes(time):
    return 60 * time.hour + time.minute


SPELLINGS = [
    ("time", "%Y-%m-%dT%H:%M:%S"),
    ("time", "%Y-%m-%d %H:%M:%S.000"),
    ("time", "%Y/%m/%d %H:%M"),
    ("time", "%Y.%m.%d %H:%M"),
    ("time", "%Y-%m-%d_%H-%M-%S"),
    ("time", "%d/%m/%Y %H:%M"),
    ("time", "%d/%m/%y %H:%M"),
    ("time", "%d.%m.%Y, %H:%M Uhr"),
    ("time", "%d.%m.%Y %H.%M"),
    ("time", "%m/%d/%Y %I:%M:%S %p"),
    ("time", "%d-%b-%Y %H:%M"),
    ("time", "%B %d, %Y %I:%M %p"),
    ("time", "%a %b %d %H:%M:%S %Y"),
    ("time", "%d de março de %Y %Hh%M"),
    ("time", "%d. März %Y %H:%M"),
    ("time", "%H:%M %d/%m/%Y"),
    ("time", "%Y%m%d%H%M"),
    ("time", "%Y%m%d%H%M.0"),
    ("time", "%Y%m%d%H%M%S"),
    ("time", "%Y%m%dT%H%M%S"),
    ("time", "%Y%m%d:%H%M"),
    ("time", "%Y-%j %H:%M"),
    ("Zeitstempel", lambda time: f"{serial(time):.5f}".replace(".", ",")),
    ("when", lambda time: f"{serial(time):.6f}"),
    ("timestamp", lambda time: time.value // 10**9),
    ("timestamp", lambda time: time.value // 10**6),
    ("time", lambda time: f"{time:%d/%m/%Y %H:%M}".removesuffix(" 00:00")),
    ("Date;Time", "%d/%m/%Y;%H:%M:%S"),
    ("Time;Date", "%I:%M %p;%m/%d/%Y"),
    ("Fecha;Hora", "%Y%m%d;%H%M"),
    ("Data;Hora", "%Y%m%d;%H%M%S"),
    ("Datum;Zeit", "%d.%m.%Y;%H.%M"),
    ("Date;Time", "%Y-%m-%d 00:00:00;1899-12-30 %H:%M:%S"),
    ("Date;Hour;Minute", "%Y-%m-%d;%H;%M"),
    ("Date;Time", lambda time: f"{time:%Y-%m-%d};{int(f'{time:%H%M}')}"),
    ("Date;Time", lambda time: f"{serial(time) // 1:.0f};{serial(time) % 1:.6f}"),
    ("Date;Hour", lambda time: f"{time:%Y-%m-%d};{minutes(time) / 60}"),
    ("Year;Month;Day;Hour;Minute", "%Y;%m;%d;%H;%M"),
    ("YYYY;MM;DD;HH;MM", "%Y;%m;%d;%H;%M"),
    ("Ano;Mês;Dia;Hora;Minuto", "%Y;%m;%d;%H;%M"),
    ("Jahr;Monat;Tag;Stunde;Minute;Sekunde", "%Y;%m;%d;%H;%M;%S"),
    ("Date;Time", lambda time: f"{time:%Y-%m-%d};{time:%H:%M}"[0 if minutes(time) == 0 else 10 :]),
    ("Date;Time", lambda time: f"{time:%Y-%m-%d;%H:%M}-{time + HOUR / 2:%H:%M}"),
    ("Year;Month;Day;Time", "%Y;%b;%d;%H:%M"),
    ("Año;Día juliano;Hora", "%Y;%j;%H:%M"),
    ("Year;DOY;HHMM", "%Y;%j;%H%M"),
    ("Year;Day;Min", lambda time: f"{time:%Y;%j};{minutes(time)}"),
    ("Year;DOY", lambda time: f"{time.year};{time.day_of_year + minutes(time) / 1440:.5f}"),
    ("PeriodEnd;PeriodStart", lambda time: f"{time + HOUR / 2};{time}"),
    ("local;UTC", lambda time: f"{time + HOUR};{time}"),
]


@pytest.mark.parametrize(("header", "spelling"), SPELLINGS)
def test_spellings_of_the_time(header, spelling, read, truth):
    stamps = truth.index.map(spelling) if callable(spelling) else truth.index.strftime(spelling)
    record = read(rows(stamps, header))
    assert list(record.times) == list(truth.index.tz_localize("UTC"))
    assert bool(record.notice("date-order-assumed")) == (
        spelling == "%d/%m/%y %H:%M"
    )  # or is 13 the year?


def test_time_columns_by_name_when_nothing_tells(read, truth):
    text = rows(truth.index.strftime("%Y;%m;%d;%H;%M"), "a;b;c;d;e")
    with pytest.raises(DifusaError, match="--column time=NAME"):
        read(text)
    assert read(text, columns={"time": "a+b+c+d+e"}).times[-1] == pd.Timestamp("2024-03-14 23:30Z")


@pytest.mark.parametrize(
    ("header", "suffix", "hours"),
    [
        ("time", "Z", 0),
        ("time", "-03:00", -3),
        ("time", " +0530", 5.5),
        ("time", "+01", 1),
        ("time", " UTC+2", 2),
        ("time", " CEST", 2),
        ("Time (UTC-3)", "", -3),
        ("Date Time, GMT+05:30", "", 5.5),
        ("time_utc", "", 0),
    ],
)
def test_zones_that_the_file_states(header, suffix, hours, read, truth):
    record = read(rows(truth.index.strftime(f"%Y-%m-%d %H:%M:%S{suffix}"), header), timezone=None)
    assert record.times[0] == pd.Timestamp("2024-03-13", tz="UTC") - hours * HOUR


def test_a_zone_is_never_guessed(read, truth):
    with pytest.raises(DifusaError, match=r"line 2.*--timezone"):
        read(truth.to_csv(), timezone=None)


def test_offsets_in_stamps_go_before_the_option(read, truth, same):
    record = read(truth.tz_localize("UTC").to_csv(), timezone="UTC-03:00")
    same(record, truth)
    assert "their own offsets" in record.warnings[0]


def test_day_or_month_first(read):
    one_day = rows(f"01/02/2024 {hour}:00" for hour in range(6))
    with pytest.raises(DifusaError, match=r"--date-order dmy\|mdy"):
        read(one_day)
    assert read(one_day, date_order="mdy").times[0].month == 1
    assert read(one_day, one_day.replace("01/", "13/")).times[0].month == 2  # another file tells
    run = read(one_day, one_day.replace("01/", "02/"))
    assert run.times[0].month == 2
    assert "days then follow one another" in run.notice("date-order-assumed").text
    with pytest.raises(DifusaError, match="no date in the order mdy"):
        read(one_day.replace("01/", "13/"), date_order="mdy")


def test_dates_that_a_spreadsheet_half_converted_are_refused(read):
    days = pd.date_range("2024-03-08", "2024-03-16", freq="6h")
    stamps = [f"{t:%Y-%d-%m %H:%M}" if t.day <= 12 else f"{t:%d/%m/%Y %H:%M}" for t in days]
    with pytest.raises(DifusaError, match="swapped day and month"):
        read(rows(stamps))


@pytest.mark.parametrize(
    ("label", "back"), [("start", 0), ("centre", 15), ("end", 30), ("instant", 0)]
)
def test_labels(label, back, read, truth):
    record = read(truth.to_csv(), label=label)
    assert record.times[0] == pd.Timestamp("2024-03-13", tz="UTC") - pd.Timedelta(minutes=back)
    assert record.instant == (label == "instant")


def test_an_unstated_label_is_left_to_the_sun(read, truth):
    assert read(truth.to_csv(), label=None).label_assumed
    assert read(truth.rename_axis("period_end").to_csv(), label=None).times[0].hour == 23


@pytest.mark.parametrize("zone", ["Europe/Vienna", "America/Sao_Paulo", "Australia/Lord_Howe"])
@pytest.mark.parametrize("step", ["10min", "30min"])
@pytest.mark.parametrize("order", ["logged", "newest first", "sorted", "ends in the old time"])
def test_a_year_of_daylight_saving(zone, step, order, read):
    times = pd.date_range("2018-01-01", "2018-12-31", freq=step, tz="UTC")
    clock = times.tz_convert(zone).tz_localize(None)
    changes = np.flatnonzero(np.diff(clock) != pd.Timedelta(step))
    near = (changes[:, None] + np.arange(-40, 40)).ravel()
    table = pd.DataFrame({"ghi": np.arange(len(near))}, clock[near].rename("time"))
    label = "end" if order == "ends in the old time" else "start"
    arranged = {
        "logged": table,
        "newest first": table[::-1],
        "sorted": table.sort_index(kind="stable"),
        "ends in the old time": table.shift(freq=step),
    }
    record = read(arranged[order].to_csv(), timezone=zone, label=label)
    assert list(record.times) == list(times[near])
    assert record.data["ghi"].tolist() == list(range(len(near)))


def test_hourly_rows_through_the_repeated_hour_in_two_files(read):
    first = rows(["2024-10-27 00:00", "2024-10-27 01:00", "2024-10-27 02:00"])
    second = rows(["2024-10-27 02:00", "2024-10-27 03:00", "2024-10-27 04:00"])
    times = read(second, first, timezone="Europe/Berlin").times
    assert list(times) == list(pd.date_range("2024-10-26 22:00Z", periods=6, freq="h"))


def test_a_logger_on_standard_time_is_not_read_in_a_zone_that_changes(read):
    spring = rows(pd.date_range("2024-03-31", periods=6, freq="h"))
    with pytest.raises(DifusaError, match=r"line 4.*does not exist.*--timezone UTC\+01:00"):
        read(spring, timezone="Europe/Vienna")
    autumn = rows(pd.date_range("2024-10-27", periods=6, freq="h"))
    assert "only once" in read(autumn, timezone="Europe/Vienna").warnings[0]


def test_the_machines_zone_and_locale_change_nothing(save, truth, monkeypatch):
    path = save(rows(truth.index.strftime("%d %B %Y %I:%M %p"), "Hora média"))
    for key, value in {"TZ": "Asia/Kathmandu", "LC_ALL": "C", "PYTHONUTF8": "0"}.items():
        monkeypatch.setenv(key, value)
    code = "import difusa, sys; print(difusa.read(sys.argv[1], timezone='UTC+01:00').index[-1])"
    done = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert done.stdout.strip() == "2024-03-14 22:30:00+00:00"


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_the_resolution_of_stored_times_changes_nothing(unit, read, truth, same, tmp_path):
    index = truth.index.tz_localize("UTC").tz_convert("America/Denver").as_unit(unit)
    truth.set_axis(index).to_parquet(tmp_path / "data.parquet")
    same(read(tmp_path / "data.parquet", timezone=None), truth)


def test_the_step_of_a_wavering_clock_and_of_a_record_with_gaps(read):
    rng = np.random.default_rng(1)
    times = pd.date_range("2024-06-01", periods=300, freq="10min")
    wavering = times + pd.to_timedelta(rng.integers(-3, 4, 300), unit="s")
    assert read(rows(wavering)).step == pd.Timedelta(minutes=10)
    assert read(rows(times[rng.random(300) < 0.4])).step == pd.Timedelta(minutes=10)


def test_one_row_or_a_few(read):
    assert read(rows(["2024-06-01 10:00"])).data["ghi"].tolist() == [0]
    few = read(rows(["2024-06-01 10:00", "2024-06-01 10:10", "2024-06-01 10:40"]))
    assert few.step == pd.Timedelta(minutes=10)
    assert "--step-minutes" in few.warnings[0]
    with pytest.raises(DifusaError, match="--step-minutes"):
        read(rows(["2024-06-01 10:00"]), label="end")
    assert read(rows(["2024-06-01 10:00"]), label="end", step_minutes=60).times[0].hour == 9


def test_a_stated_step_longer_than_the_spacing_is_refused(read, truth):
    with pytest.raises(DifusaError, match="30 min apart"):
        read(truth.to_csv(), step_minutes=60)


@pytest.mark.parametrize("name", ["Energy_2024_03_13.csv", "20240313.csv", "day 2024-03-13 b.csv"])
def test_times_of_day_take_their_date_from_the_files_name(name, read, save, truth, same):
    day = truth[:48]
    ends = (day.index + pd.Timedelta("30min")).strftime("%H:%M")  # the last is 00:00
    record = read(save(day.set_axis(ends).to_csv(), name), label="end")
    same(record, day)
    assert "file's name" in " ".join(record.warnings)


@pytest.mark.parametrize("name", ["day.csv", "2024-03-13_2024-03-14.csv", "13-03-2024.csv"])
def test_times_of_day_without_one_date_in_the_name_are_refused(name, read, save, truth):
    text = truth[:48].set_axis(truth.index[:48].strftime("%H:%M")).to_csv()
    with pytest.raises(DifusaError, match="put the date in its name"):
        read(save(text, name))


def test_two_days_of_times_are_not_folded_into_the_files_date(read, save, truth):
    text = truth.set_axis(truth.index.strftime("%H:%M")).to_csv()
    with pytest.raises(DifusaError, match="conflicting duplicates"):
        read(save(text, "2024-03-13.csv"))


@pytest.mark.parametrize("date", ["Mi, 13.03.2024", "mer. 13/03/2024", "Wednesday 13 March 2024"])
def test_a_weekday_says_nothing(date, read):
    record = read("time;ghi\n" + "".join(f"{date} {hour}:00;500\n" for hour in range(10, 15)))
    assert record.times[0] == pd.Timestamp("2024-03-13 10:00", tz="UTC")


def test_a_zone_under_the_times_heading_is_used(read):
    rows = "".join(f"2023-06-14 {hour}:00,500\n" for hour in range(10, 15))
    record = read("timestamp,ghi\nEurope/Vienna (+02:00),W/m2\n" + rows, timezone=None)
    assert record.times[0] == pd.Timestamp("2023-06-14 08:00", tz="UTC")


def test_a_period_of_the_day_is_read_at_its_start(read):
    rows = "".join(f'"Tuesday, 6/13/2023 - {h}:00AM - {h + 1}:00AM",500\n' for h in range(6, 11))
    assert read("Period,ghi\n" + rows).times[0] == pd.Timestamp("2023-06-13 06:00", tz="UTC")


def test_new_zealands_standard_time_in_a_heading(read):
    rows = "".join(f"2023-06-14 {hour}:00,500\n" for hour in range(12, 17))
    record = read("Date(NZST),ghi\n" + rows, timezone=None)
    assert record.times[0] == pd.Timestamp("2023-06-14 00:00", tz="UTC")
